//! One module per subcommand.

mod generate;

use crate::console::Failure;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Generate(generate::Generate),
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Generate(command) => command.run(),
        }
    }
}
