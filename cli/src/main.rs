//! The `libauth` command.

fn main() -> std::process::ExitCode {
    libauth_cli::run(std::env::args_os()).into()
}
