//! The `lwm2m-codegen` command.

mod commands;
mod console;

use std::process::ExitCode;

use clap::Parser;

/// Generates typed Rust structs from OMA LwM2M object definitions.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 on success, 1 for bad input, 2 for bad usage."
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::report(&failure.diagnostics);
            ExitCode::FAILURE
        }
    }
}
