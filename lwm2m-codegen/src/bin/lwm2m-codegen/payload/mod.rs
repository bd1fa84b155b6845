//! What `decode` and `convert` share: from a file or a pasted dump to values with their definitions.

mod dump;
mod fault;
mod format;
pub(crate) mod hex;
mod input;
pub(crate) mod notes;
mod reading;

use std::path::PathBuf;

use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::{ContentFormat, Path};

use crate::catalog::{Catalog, Folders};
use crate::console::{self, Failure};

pub(crate) use format::FormatParser;
pub(crate) use reading::{Content, Item, Reading};

/// The arguments that say where a payload is and what it is about.
#[derive(clap::Args)]
pub(crate) struct Source {
    /// The path of the request that the payload belongs to, such as /3/0
    #[arg(long, value_parser = parse_path)]
    pub(crate) path: Path,

    /// Binary formats are hexadecimal text; spaces, colons, 0x and hex dumps are accepted
    #[arg(long)]
    pub(crate) hex: bool,

    /// Use this definition; other objects are taken to be version 1.0
    #[arg(long, value_name = "ID@VERSION|FILE")]
    object: Vec<PathBuf>,

    #[command(flatten)]
    folders: Folders,

    /// The payload [default: standard input]
    file: Option<PathBuf>,
}

impl Source {
    /// Reads the payload, and passes `then` what it holds, even if it is broken.
    pub(crate) fn read(
        &self,
        format: ContentFormat,
        then: impl FnOnce(Reading<'_>, &Catalog) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut catalog = Catalog::new(&self.object, self.folders.open())?;
        let file = self.file.as_deref().filter(|file| file.as_os_str() != "-");
        let bytes = input::read(file, format, self.hex)?;
        // That is a legal payload, but more often the output of a command that failed.
        if bytes.is_empty() && format.is_binary() {
            console::report(&[Diagnostic::warning("the payload is empty")]);
        }
        let payload = Payload {
            format,
            path: self.path,
            bytes: &bytes,
            hex: self.hex,
        };
        then(Reading::new(payload, &mut catalog)?, &catalog)
    }
}

/// A payload, and how the user described it.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a> {
    pub(crate) format: ContentFormat,
    pub(crate) path: Path,
    bytes: &'a [u8],
    hex: bool,
}

fn parse_path(text: &str) -> Result<Path, &'static str> {
    let path = text.parse().ok().filter(|_| !text.is_empty());
    path.ok_or("a path is up to four IDs from 0 to 65534, such as /3/0 or /3/0/9")
}
