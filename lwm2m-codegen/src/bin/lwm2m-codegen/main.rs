//! The `lwm2m-codegen` command.

mod catalog;
mod commands;
mod console;
mod escape;
mod payload;
mod table;

use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  lwm2m-codegen generate 3 5@1.1 -o src/objects.rs
  lwm2m-codegen check objects/meter.xml
  lwm2m-codegen show 3303
  echo c1 09 64 | lwm2m-codegen decode --path /3/0 --format tlv --hex
  echo c1 09 64 | lwm2m-codegen convert --path /3/0 --from tlv --to json --hex

Exit status: 0 on success, 1 for bad input, 2 for bad usage.";

/// Generates typed Rust structs from OMA LwM2M object definitions, and explains payloads.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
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
