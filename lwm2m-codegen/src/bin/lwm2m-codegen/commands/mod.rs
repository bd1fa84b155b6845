//! One module per subcommand.

mod check;
mod completions;
mod convert;
mod decode;
mod diff;
mod encode;
mod export;
mod generate;
mod job;
mod list;
mod show;

use clap::CommandFactory;

use crate::console::Failure;

const HELP: &str = "\
Examples:
  lwm2m-codegen generate 3 5@1.1 -o src/objects.rs
  lwm2m-codegen export objects/meter.xml --to typescript
  lwm2m-codegen check objects/meter.xml
  lwm2m-codegen show 3303
  lwm2m-codegen diff 3303 3303@latest
  echo c1 09 64 | lwm2m-codegen decode --path /3/0 --format tlv --hex
  echo c1 09 64 | lwm2m-codegen convert --path /3/0 --from tlv --to json --hex

Exit status: 0 on success, 1 for bad input, 2 for bad usage.
Warnings do not change it, nor does a reader that closes the pipe early.
Diagnostics are in color on a terminal, unless NO_COLOR is set.";

/// Generates typed Rust structs from OMA LwM2M object definitions, and explains payloads.
#[derive(clap::Parser)]
#[command(version, after_help = HELP)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Generate(generate::Generate),
    Export(export::Export),
    Check(check::Check),
    List(list::List),
    Show(show::Show),
    Diff(diff::Diff),
    Decode(decode::Decode),
    Encode(encode::Encode),
    Convert(convert::Convert),
    Completions(completions::Completions),
}

impl Cli {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self.command {
            Command::Generate(command) => command.run(),
            Command::Export(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::List(command) => command.run(),
            Command::Show(command) => command.run(),
            Command::Diff(command) => command.run(),
            Command::Decode(command) => command.run(),
            Command::Encode(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Completions(command) => command.run(Self::command()),
        }
    }
}
