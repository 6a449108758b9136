//! The `oric` command.

/// The passes make and drop many small lists, which took a quarter of a build with the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    oric::main()
}
