//! `lwm2m-codegen convert`

use std::io::{self, IsTerminal};

use lwm2m_definitions::{Diagnostic, Severity};
use lwm2m_runtime::untyped::{self, Entry};
use lwm2m_runtime::{ContentFormat, Error, ErrorKind};

use crate::catalog::Catalog;
use crate::console::{self, Failure};
use crate::escape::visible;
use crate::payload::{Content, FormatParser, Item, Reading, Source, hex};

const EXAMPLES: &str = "\
Examples:
  echo c1 09 64 | lwm2m-codegen convert --path /3/0 --from tlv --to json --hex
  lwm2m-codegen convert --path /3/0 --from json --to tlv device.json > device.bin
  echo 300 | lwm2m-codegen convert --path /1/0/1 --from text --to tlv --hex";

/// Translate a payload to another format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Convert {
    /// The payload's format: a name, a Content-Format number or a media type
    #[arg(long, value_name = "FORMAT", value_parser = FormatParser)]
    from: ContentFormat,

    /// The format to write
    #[arg(long, value_name = "FORMAT", value_parser = FormatParser)]
    to: ContentFormat,

    #[command(flatten)]
    source: Source,
}

impl Convert {
    pub(crate) fn run(self) -> Result<(), Failure> {
        self.source.read(self.from, |reading, catalog| {
            reading.check(catalog)?;
            let (mut entries, warnings) = self.entries(&reading, catalog);
            let payload = untyped::to_vec(self.to, self.source.path, &mut entries)
                .map_err(|error| self.refusal(error))?;
            console::report(&warnings);
            self.print(&payload)
        })
    }

    /// What to write, and a warning for all that will not arrive as it was meant.
    fn entries<'a>(
        &self,
        reading: &Reading<'a>,
        catalog: &Catalog,
    ) -> (Vec<Entry<'a>>, Vec<Diagnostic>) {
        let (mut entries, mut warnings) = (Vec::new(), Vec::new());
        for Item { record, content } in &reading.items {
            let path = record.path();
            let warning = if let Content::Value(value) = *content {
                entries.push(Entry::value(path, value));
                let why = catalog.why_untyped(path);
                why.map(|why| format!("{path} is {why}: it is written as {}", value.ty()))
            } else {
                entries.push(Entry::container(path));
                (!self.to.shows_empty()).then(|| {
                    format!(
                        "{path} is left out: it holds nothing, which {} cannot show",
                        self.to
                    )
                })
            };
            warnings.extend(warning.map(Diagnostic::warning));
        }
        (entries, warnings)
    }

    fn refusal(&self, error: Error) -> Diagnostic {
        let (path, kind) = (error.path(), error.kind());
        let refusal = Diagnostic::error(format!("cannot write {path} as {}: {kind}", self.to));
        refusal.with_hint(match kind {
            ErrorKind::OutsidePath => {
                "to keep every value, give `--path /` and a format that names full paths"
            }
            _ => "choose another format with --to",
        })
    }

    /// A pipe or a file gets the payload and nothing more. A terminal gets a line that is safe to show.
    fn print(&self, payload: &[u8]) -> Result<(), Failure> {
        let is_binary = self.to.is_binary();
        if !io::stdout().is_terminal() {
            return match is_binary && self.source.hex {
                true => console::print(hex::encode(payload).as_bytes()),
                false => console::print(payload),
            };
        }
        if is_binary && !self.source.hex {
            let note = "shown as hex on a terminal; a pipe or a file gets the bytes";
            console::report(&[Diagnostic::new(Severity::Note, note)]);
        }
        let line = match is_binary {
            true => hex::encode(payload),
            false => visible(&String::from_utf8_lossy(payload)),
        };
        console::print((line + "\n").as_bytes())
    }
}
