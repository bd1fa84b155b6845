//! `lwm2m-codegen decode`

use lwm2m_runtime::ContentFormat;

use crate::console::Failure;
use crate::payload::{FormatParser, Reading, Source, listing, values};
use crate::story::{self, Contents};

const HELP: &str = "\
Examples:
  echo c1 09 64 | lwm2m-codegen decode --path /3/0 --format tlv --hex
  echo 81a200662f332f302f39021864 | lwm2m-codegen decode --format senml-cbor --hex --json
  echo 33 30 30 | lwm2m-codegen decode --path /1/0/1 --format text --hex-input
  lwm2m-codegen decode --coap --hex datagram.txt
  lwm2m-codegen decode --capture meter.pcapng
  lwm2m-codegen decode registration.txt
  lwm2m-codegen decode --path /3303 --format 11543 --object 3303@1.1 report.json
  lwm2m-codegen decode --path /33000/0 --object meter.xml --config lwm2m.toml payload.bin

Hex:
  --hex and --hex-input read these forms, in either letter case:
    digits, on one line or wrapped     c10964
    bytes with a separator             C1 09 64, c1:09:64, c1-09-64 or c1,09,64
    literals from source code          0xc10964, {0xc1, 0x9, 0x64} or \"\\xc1\\x09\\x64\"
    a dump with offsets                from xxd, hexdump -Cv, od -v -tx1 or Wireshark
    one dump in Zephyr's log           with the lines around it
    one line of a modem's log          +NSONMI: 0,3,C10964
  Half a byte, any other character, or an offset that does not follow from the lines above is an
  error. A modem's line is refused if more than one run of digits could be the payload. A length
  just before a run marks it as the payload, and up to five decimal digits are never taken for one.
  With --hex alone, plain text that could be hex is read as text, with a warning.

Text:
  A byte-order mark of UTF-8 or UTF-16 is obeyed and removed, with a warning. White space at the
  end is part of a String, so give a String with printf. After any other value it is ignored.
  An empty payload gives a warning, except in plain text.

The table:
  Control and bidirectional characters are escaped. A 4-byte float has the digits of its own
  precision. An Opaque value that is printable UTF-8 is also shown as text. Only TLV can show an
  empty multiple resource, so in other formats a mandatory one is noted as `empty or missing`.

Faults:
  Reading goes on past a duplicate or a value of the wrong type, and the first ten faults are
  explained. A payload that has values, but none under --path, is an error.
  Two faults hide the values before them. A TLV instance or multiple resource that is cut short is
  at fault from its first byte. JSON is checked whole when no `bn` precedes its entries, since one
  could still follow and change every path.
  Without --format, a payload that has a fault in every format is read in the only one that gives
  a known value. If there is no such format, each one's reason is printed.

Links:
  Names come from the version that `ver` states. If --object gives another, or that version is not
  known, a note says which was used. An unknown object is only a note, as it is in a list of paths.
  Malformed links are an error, after a table of all that can be read. With --json, a link has
  `version`, `dimension` and `attributes` in place of `value`.

With --coap:
  The message is summed up on standard error. Its Content-Format and its path prevail over the
  options, with a warning. A message with no payload, an error response and an Execute give only
  the summary.

With --capture:
  A log's frames are its lines. A retransmitted message counts once.
  With --json, a row also has `frame` (the last one, for a payload in blocks), `operation` and,
  once its device's Register was seen, `endpoint`. Faults and the summary go to standard error.
  Memory stays under 100 MB: past about 20,000 devices or open requests, the one that has been
  quiet longest is forgotten. A payload in blocks may have 8 MiB.";

/// Explain a payload, value by value, or a whole capture
#[derive(clap::Args)]
#[command(after_help = HELP)]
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
