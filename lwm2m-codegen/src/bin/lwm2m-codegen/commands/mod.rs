//! One module per subcommand.

mod check;
mod completions;
mod convert;
mod decode;
mod generate;
mod list;
mod show;

use crate::console::Failure;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Generate(generate::Generate),
    Check(check::Check),
    List(list::List),
    Show(show::Show),
    Decode(decode::Decode),
    Convert(convert::Convert),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Generate(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Show(command) => command.run(),
            Self::Decode(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
