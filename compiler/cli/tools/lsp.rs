//! `oric lsp`.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Args;

pub const EXAMPLES: &str = "\
Examples:
  An editor starts the server. For Neovim, in ftplugin/ori.lua:
    vim.lsp.start({ name = 'oric', cmd = { 'oric', 'lsp' }, root_dir = vim.fn.getcwd() })
  For Emacs:
    (add-to-list 'eglot-server-programs '(ori-mode \"oric\" \"lsp\"))";

#[derive(Args)]
pub struct Arguments {
    /// Use standard input and output, as the server always does; some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub fn run() -> ExitCode {
    match crate::lsp::serve() {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            _ = writeln!(io::stderr(), "error: the language server has stopped: {cause}");
            ExitCode::FAILURE
        }
    }
}
