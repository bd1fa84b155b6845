//! `lwm2m-codegen encode`

use std::fmt;
use std::path::PathBuf;

use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::{ContentFormat, Path};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::Value as Json;

use crate::console::Failure;
use crate::escape::one_line;
use crate::lookup::Places;
use crate::payload::{self, Catalog, FormatParser};

const EXAMPLES: &str = r#"Examples:
  echo '{"Lifetime": 300}' | lwm2m-codegen encode --path /1/0 --format tlv --hex
  lwm2m-codegen encode --path /33000/0 --format senml-cbor --object meter.xml form.json > write.bin
  echo '{"/1/0/1": 60, "/3/0/Timezone": "UTC"}' | lwm2m-codegen encode --path / --format senml-json"#;

/// Make the payload of a Write from JSON, and check it against the definitions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Encode {
    /// What is written: an instance such as /1/0, a resource, or / for a Write-Composite
    #[arg(long, value_parser = payload::parse_path)]
    path: Path,

    /// The format to write: a name, a Content-Format number or a media type
    #[arg(long, value_parser = FormatParser)]
    format: ContentFormat,

    /// Write a binary format as hexadecimal text
    #[arg(long)]
    hex: bool,

    /// Use this definition; other objects are taken to be version 1.0
    #[arg(long, value_name = "ID@VERSION|FILE")]
    object: Vec<PathBuf>,

    #[command(flatten)]
    places: Places,

    /// A JSON object of resources, by name or ID [default: standard input]
    file: Option<PathBuf>,
}

impl Encode {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let catalog = Catalog::new(&self.object, self.places.open()?)?;
        let bytes = payload::read_input(self.file.as_deref())?;
        let (text, _) = payload::without_mark(&bytes)?;
        let fields = fields(&text).map_err(|cause| {
            let error = Diagnostic::error(one_line(&format!(
                "the input is not a JSON object: {cause}"
            )));
            let error = self.file.iter().fold(error, Diagnostic::with_file);
            error.with_hint(r#"give each resource by its name or its ID, as in {"Lifetime": 300}"#)
        })?;
        let write = match self.path {
            Path::ROOT => catalog.device().write_composite(),
            path => catalog.device().write(path),
        };
        let made = write.set_all(fields).to_vec(self.format);
        catalog.report_warnings();
        let made = made.map_err(|refusal| Failure {
            diagnostics: Vec::from_iter(
                refusal
                    .faults()
                    .iter()
                    .map(|it| Diagnostic::error(one_line(&it.to_string()))),
            ),
        })?;
        payload::print(self.format, self.hex, &made)
    }
}

/// In their order, and with any key that comes twice, so that the write can refuse it.
fn fields(text: &[u8]) -> serde_json::Result<Vec<(String, Json)>> {
    struct Fields;

    impl<'de> Visitor<'de> for Fields {
        type Value = Vec<(String, Json)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }

    let mut input = serde_json::Deserializer::from_slice(text);
    let fields = input.deserialize_map(Fields)?;
    input.end().map(|()| fields)
}
