//! The `softmatch` command.

fn main() -> std::process::ExitCode {
    softmatch::cli::main()
}
