//! `lwm2m-codegen convert`

use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::{ContentFormat, Error, ErrorKind, Path, senml_cbor, senml_json, untyped};

use crate::console::{self, Failure};
use crate::escape::visible;
use crate::payload::{self, Carried, FormatParser, Reading, Source};

const EXAMPLES: &str = "\
Examples:
  echo c1 09 64 | lwm2m-codegen convert --path /3/0 --from tlv --to json --hex
  lwm2m-codegen convert --path /3/0 --from json --to tlv device.json > device.bin
  lwm2m-codegen convert --path / --from senml-cbor --to senml-json send.cbor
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
        if [self.from, self.to].contains(&ContentFormat::LinkFormat) {
            let (from, to, cause) = (self.from, self.to, ErrorKind::OnlyLinks);
            let error = Diagnostic::error(format!("cannot convert {from} to {to}: {cause}"));
            return Err(error
                .with_hint("`decode --format link-format` explains links")
                .into());
        }
        let opened = self.source.open(Some(self.from), Some(self.to))?;
        let payload = opened.payload();
        if let Some(paths) = payload.path_list().filter(|_| payload.path == Path::ROOT) {
            return self.print(&self.path_list(&Vec::from_iter(paths))?);
        }
        let reading = Reading::new(payload, &opened.catalog)?;
        reading.check()?;
        if let Some(prefix) = reading.prefix() {
            let problem = format!(
                "cannot convert names with a prefix, such as `{}`",
                visible(&prefix)
            );
            return Err(Diagnostic::error(problem)
                .with_hint("`decode` shows their values")
                .into());
        }
        let mut carried = Carried::new(&reading, self.to);
        let converted = untyped::to_vec(self.to, payload.path, &mut carried.entries)
            .map_err(|error| self.refusal(error))?;
        drop(carried.entries);
        console::report(&carried.warnings);
        self.print(&converted)
    }

    fn path_list(&self, paths: &[Path]) -> Result<Vec<u8>, Diagnostic> {
        let list = match self.to {
            ContentFormat::SenmlJson => senml_json::paths_to_vec(paths),
            ContentFormat::SenmlCbor => senml_cbor::paths_to_vec(paths),
            to => {
                let cause = ErrorKind::NoPathLists;
                return Err(Diagnostic::error(format!("cannot write {to}: {cause}")));
            }
        };
        list.map_err(|error| self.refusal(error))
    }

    fn refusal(&self, error: Error) -> Diagnostic {
        let (path, kind) = (error.path(), error.kind());
        let refusal = Diagnostic::error(format!("cannot write {path} as {}: {kind}", self.to));
        refusal.with_hint(match kind {
            ErrorKind::OutsidePath => {
                "to keep every value, give `--path /` and a format that names full paths"
            }
            ErrorKind::SeveralObjects => {
                "give one object's path with --path, or a format that names full paths with --to"
            }
            _ => "choose another format with --to",
        })
    }

    fn print(&self, bytes: &[u8]) -> Result<(), Failure> {
        payload::print(self.to, self.source.hex, bytes)
    }
}
