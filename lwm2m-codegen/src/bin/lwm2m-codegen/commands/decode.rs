//! `lwm2m-codegen decode`

use lwm2m_runtime::ContentFormat;

use crate::console::Failure;
use crate::payload::{FormatParser, Reading, Source, listing, values};
use crate::story::{self, Contents};

const EXAMPLES: &str = "\
Examples:
  echo c1 09 64 | lwm2m-codegen decode --path /3/0 --format tlv --hex
  echo 81a200662f332f302f39021864 | lwm2m-codegen decode --format senml-cbor --hex --json
  echo 33 30 30 | lwm2m-codegen decode --path /1/0/1 --format text --hex-input
  lwm2m-codegen decode --coap --hex datagram.txt
  lwm2m-codegen decode --capture meter.pcapng
  lwm2m-codegen decode registration.txt
  lwm2m-codegen decode --path /3303 --format 11543 --object 3303@1.1 report.json
  lwm2m-codegen decode --path /33000/0 --object meter.xml --config lwm2m.toml payload.bin";

/// Explain a payload, value by value, or a whole capture
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Decode {
    /// The payload's format: a name, a Content-Format number or a media type [default: the only
    /// one that fits]
    #[arg(long, value_parser = FormatParser)]
    format: Option<ContentFormat>,

    /// Print one JSON object a line for each value
    #[arg(long)]
    json: bool,

    /// The input is a whole CoAP message, which may give the format and the path
    #[arg(long)]
    coap: bool,

    /// The input is pcap, pcapng, or one device's log with a CoAP message in hex on each line.
    /// --path and --format then serve the messages that do not say
    #[arg(long, conflicts_with = "coap")]
    capture: bool,

    #[command(flatten)]
    source: Source,
}

impl Decode {
    pub(crate) fn run(self) -> Result<(), Failure> {
        if self.capture {
            let (input, catalog) = self.source.open_capture()?;
            let contents = Contents::new(catalog, self.format, self.source.path);
            return story::tell(input, contents, self.json);
        }
        let opened = match self.coap {
            true => self.source.open_coap(self.format)?,
            false => Some(self.source.open(self.format, None)?),
        };
        let Some(opened) = opened else {
            return Ok(());
        };
        if let Some(outcome) = listing::explain(opened.payload(), &opened.catalog, self.json) {
            return outcome;
        }
        let reading = Reading::new(opened.payload(), &opened.catalog)?;
        match self.json {
            true => values::print_json(&reading)?,
            false => values::print_table(&reading, !opened.is_request)?,
        }
        reading.check()
    }
}
