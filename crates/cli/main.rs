//! The `dustfit` program.

fn main() -> std::process::ExitCode {
    dustfit::run(std::env::args_os(), None).into()
}
