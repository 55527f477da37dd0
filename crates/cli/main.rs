//! The `dustfit` program: the terminal, and the exit status.

mod commands;
mod flags;
mod reading;
mod summary;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use dustfit_driver::Fault;

fn main() -> ExitCode {
    terminal::survive_file_size_limit();
    let arguments = commands::Arguments::parse();
    let text = match commands::run(&arguments) {
        Ok(text) => text,
        Err(error) => {
            terminal::tell("error", &error.to_string());
            return ExitCode::from(if error.fault() == Fault::Input { 2 } else { 1 });
        }
    };
    match terminal::print(&text) {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            terminal::tell("error", &format!("standard output cannot be written: {cause}"));
            ExitCode::FAILURE
        }
    }
}
