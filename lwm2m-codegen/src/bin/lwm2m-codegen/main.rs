//! The `lwm2m-codegen` command.

mod commands;
mod console;
mod escape;
mod lookup;
mod pairs;
mod payload;
mod story;
mod table;
mod traffic;
mod words;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;

fn main() -> ExitCode {
    match Cli::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::report(&failure.diagnostics);
            ExitCode::FAILURE
        }
    }
}
