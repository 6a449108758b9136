//! An editing session in a real client.

use libtest_mimic::Trial;

use crate::needs::{named, with_tools};
use crate::sandbox::Sandbox;

const BEFORE: &str =
    "func main() {\r\n\tgreeting:=\"😀 hello\"\r\n\tprint(\"😀\", strings.ToUpper(greeting))\r\n}\r\n";
const AFTER: &str = "import \"strings\"\r\n\r\nfunc main() {\r\n    greeting := \"😀 hello\"\r\n    \
                     print(\"😀\", strings.ToUpper(greeting))\r\n}\r\n";

pub fn trials() -> Vec<Trial> {
    with_tools(named![neovim_edits_a_program], &["nvim"])
}

fn neovim_edits_a_program() {
    let sandbox = Sandbox::new(&[("main.ori", BEFORE), ("session.lua", include_str!("session.lua"))]);
    let outcome = sandbox.shell(
        "export HOME=$PWD/.home XDG_CACHE_HOME=$PWD/.cache
         nvim --headless --clean -n -c 'luafile session.lua' -c 'cquit' main.ori",
    );
    assert!(outcome.status.success(), "{}", outcome.errors);
    assert_eq!(String::from_utf8(sandbox.read("main.ori")).unwrap(), AFTER);
}
