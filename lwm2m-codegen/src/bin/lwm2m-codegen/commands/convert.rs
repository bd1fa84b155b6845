//! `lwm2m-codegen convert`

use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::{ContentFormat, Error, ErrorKind, Path, senml_cbor, senml_json, untyped};

use crate::console::{self, Failure};
use crate::escape::visible;
use crate::payload::{self, Carried, FormatParser, Reading, Source};

const HELP: &str = "\
Examples:
  echo c1 09 64 | lwm2m-codegen convert --path /3/0 --from tlv --to json --hex
  lwm2m-codegen convert --path /3/0 --from json --to tlv device.json > device.bin
  lwm2m-codegen convert --path / --from senml-cbor --to senml-json send.cbor
  echo 300 | lwm2m-codegen convert --path /1/0/1 --from text --to tlv --hex

Input and output:
  The input is read as `decode --help` describes. Where the output needs --hex, plain text that
  could be hex gives a warning only if the hex would be a valid value too.
  The output is canonical and sorted by path. Linked instances follow the requested ones, and a
  resource's timed values keep their order. A pipe or a file gets the payload alone, with no line
  break. A terminal gets one line, with binary as hex and control characters escaped.

These are errors, and nothing is written:
  - The payload is broken, or an object has no definition.
  - The target cannot carry the values: several as text, a number as opaque, or NaN as JSON.
  - A SenML name has a prefix, such as a gateway's /d01/3303/0/5700. `decode` shows such names.
  - Either side is link format, which holds no values.
  - The payload is a list of paths, and the target is not SenML. SenML keeps the list's order.
  - The target would read a time as another, as SenML would a date before July 1978 (2^28 s).
  - An instance is outside --path with no link to it, and the target is not LwM2M JSON, SenML or
    LwM2M CBOR.

These give a warning, and after 100 warnings the rest are only counted:
  - Only LwM2M JSON and SenML have times. In other formats each path keeps its newest value, and
    an offset from now counts as newer than any date.
  - Only LwM2M JSON, SenML and LwM2M CBOR keep linked instances. Other formats leave them out.
  - Only TLV can show an empty instance or multiple resource. Other formats leave it out.
  - A resource that the definition lacks is kept, as the type that the payload suggests. If it
    suggests none, the type is Opaque, or String from a text format.";

/// Translate a payload to another format
#[derive(clap::Args)]
#[command(after_help = HELP)]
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
