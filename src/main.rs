//! The `topofront` command.

fn main() -> std::process::ExitCode {
    topofront::main()
}
