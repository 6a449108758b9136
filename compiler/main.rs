//! The `oric` command.

fn main() -> std::process::ExitCode {
    oric::main()
}
