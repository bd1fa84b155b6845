//! From the arguments to a payload whose format and path are settled.

use std::fmt::Display;
use std::io::Read;
use std::path::PathBuf;

use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::{ContentFormat, Path};

use super::catalog::Catalog;
use super::coap::{self, Message};
use super::reading::Reading;
use super::{Payload, hex, input, recognition};
use crate::console::{self, Failure};
use crate::escape::is_printable;
use crate::lookup::Places;
use crate::traffic;

const FOR_MANY: &str = "to read many messages, use `decode --capture`";

/// The arguments that say where a payload is and what it is about.
#[derive(clap::Args)]
pub(crate) struct Source {
    /// The path of the request that the payload belongs to, such as /3/0. A payload that names
    /// full paths does without it
    #[arg(long, value_parser = parse_path)]
    pub(crate) path: Option<Path>,

    /// Binary formats are hexadecimal text: plain digits, a hex dump, or a line of a modem's log
    #[arg(long)]
    pub(crate) hex: bool,

    /// The input is hexadecimal text, whatever its format
    #[arg(long)]
    hex_input: bool,

    /// Use this definition; other objects are taken to be version 1.0
    #[arg(long, value_name = "ID@VERSION|FILE")]
    object: Vec<PathBuf>,

    #[command(flatten)]
    places: Places,

    /// The file with the payload, or - [default: standard input]
    file: Option<PathBuf>,
}

/// A payload, with the definitions to read it under.
pub(crate) struct Opened {
    format: ContentFormat,
    path: Path,
    bytes: Vec<u8>,
    was_hex: bool,
    pub(crate) is_request: bool,
    pub(crate) catalog: Catalog,
}

impl Opened {
    pub(crate) fn payload(&self) -> Payload<'_> {
        let Self {
            format,
            path,
            was_hex,
            ..
        } = *self;
        Payload {
            format,
            path,
            bytes: &self.bytes,
            was_hex,
        }
    }
}

impl Source {
    /// Reads a bare payload. `output` is the format that the command writes, if any.
    pub(crate) fn open(
        &self,
        format: Option<ContentFormat>,
        output: Option<ContentFormat>,
    ) -> Result<Opened, Failure> {
        // Bad usage is told before anyone is asked to paste a payload.
        if let Some(format) = format {
            request_path(self.path, format, b"");
        }
        let catalog = Catalog::new(&self.object, self.places.open()?)?;
        let bytes = self.read()?;
        // Plain text takes anything, and so would pass damaged hex for a value.
        let is_text = || {
            let format = recognition::format(&bytes, self.path, &catalog);
            format.is_ok_and(|it| !it.is_binary() && it != ContentFormat::Text)
        };
        let (bytes, was_hex) = match format {
            None if self.hex && !self.hex_input => match self.unhex(&bytes) {
                Err(_) if is_text() => (bytes, false),
                spelled => (spelled?, true),
            },
            _ if self.hex_input || self.hex && format.is_some_and(ContentFormat::is_binary) => {
                (self.unhex(&bytes)?, true)
            }
            _ => (bytes, false),
        };
        let message = Message {
            bytes,
            format,
            path: self.path,
            ..Message::default()
        };
        let opened = self.settle(message, was_hex, catalog)?;
        if self.hex && !was_hex && opened.format == ContentFormat::Text {
            warn_of_hex(&opened, output);
        }
        Ok(opened)
    }

    /// Reads a CoAP message. It gives `None` if that has no payload to explain.
    pub(crate) fn open_coap(
        &self,
        format: Option<ContentFormat>,
    ) -> Result<Option<Opened>, Failure> {
        let catalog = Catalog::new(&self.object, self.places.open()?)?;
        let datagram = match self.hex || self.hex_input {
            true => {
                let text = self.read()?;
                if let lines @ 2.. = traffic::messages_in_log(&text) {
                    let warning =
                        format!("{lines} lines each look like a CoAP message, but are read as one");
                    console::report(&[Diagnostic::warning(warning).with_hint(FOR_MANY)]);
                }
                self.unhex(&text)?
            }
            false => self.read()?,
        };
        let Some(message) = coap::read(&datagram, format).map_err(|error| self.in_file(error))?
        else {
            return Ok(None);
        };
        let format = stated_or_given(message.format, format, "--format");
        let path = stated_or_given(message.path, self.path, "--path");
        let root = format!(r#"<{}>;rt="oma.lwm2m""#, message.alternate_path);
        let catalog = catalog.registered("1.0", root.as_bytes());
        self.settle(
            Message {
                format,
                path,
                ..message
            },
            true,
            catalog,
        )
        .map(Some)
    }

    /// Opens a capture or a log, with the definitions to read it under.
    pub(crate) fn open_capture(&self) -> Result<(Box<dyn Read>, Catalog), Failure> {
        let catalog = Catalog::new(&self.object, self.places.open()?)?;
        let input = input::stream(self.file()).map_err(|error| self.in_file(error))?;
        Ok((input, catalog))
    }

    fn settle(
        &self,
        message: Message,
        was_hex: bool,
        mut catalog: Catalog,
    ) -> Result<Opened, Failure> {
        let Message {
            mut bytes,
            is_request,
            ..
        } = message;
        let format = match message.format {
            Some(format) => format,
            None => {
                let format = recognition::format(&bytes, message.path, &catalog)?;
                console::note(format!(
                    "the payload is read as {format}, the only format that fits"
                ));
                format
            }
        };
        if !format.is_binary()
            && let (text, Some(warning)) =
                input::without_mark(&bytes).map_err(|error| self.in_file(error))?
        {
            console::report(&[warning]);
            bytes = text.into_owned();
        }
        let is_blank = bytes.is_empty() || !format.is_binary() && bytes.trim_ascii().is_empty();
        // That may be legal, but is more often the output of a command that failed.
        if is_blank && format != ContentFormat::Text {
            console::report(&[Diagnostic::warning("the payload is empty")]);
        }
        if format == ContentFormat::LinkFormat {
            catalog = catalog.registered(&message.lwm2m, &bytes);
        }
        let path = request_path(message.path, format, &bytes);
        Ok(Opened {
            format,
            path,
            bytes,
            was_hex,
            is_request,
            catalog,
        })
    }

    fn file(&self) -> Option<&std::path::Path> {
        self.file.as_deref().filter(|file| file.as_os_str() != "-")
    }

    fn read(&self) -> Result<Vec<u8>, Diagnostic> {
        let bytes = input::read(self.file()).map_err(|error| self.in_file(error))?;
        if traffic::is_capture(&bytes) {
            console::report(&[
                Diagnostic::warning("the input looks like pcap or pcapng").with_hint(FOR_MANY)
            ]);
        }
        Ok(bytes)
    }

    fn unhex(&self, text: &[u8]) -> Result<Vec<u8>, Diagnostic> {
        input::unhex(text).map_err(|error| self.in_file(error))
    }

    fn in_file(&self, error: Diagnostic) -> Diagnostic {
        self.file().into_iter().fold(error, Diagnostic::with_file)
    }
}

/// Clap cannot require one argument by the parsed value of another.
fn request_path(given: Option<Path>, format: ContentFormat, bytes: &[u8]) -> Path {
    given.or_else(|| recognition::implied_path(format, bytes)).unwrap_or_else(|| {
        console::exit_for_usage(&format!(
            "this {format} payload names no full paths, so it needs --path <PATH>: the path of the request, such as /3/0"
        ))
    })
}

/// What a message says prevails, so that one command line serves a whole capture.
fn stated_or_given<T: PartialEq + Display>(
    stated: Option<T>,
    given: Option<T>,
    option: &str,
) -> Option<T> {
    if let (Some(stated), Some(given)) = (&stated, &given)
        && stated != given
    {
        let warning = format!("the message says {stated}, so `{option} {given}` is not used");
        console::report(&[Diagnostic::warning(warning)]);
    }
    stated.or(given)
}

/// Any other text format fails on hex, with a hint. Plain text would pass for a value.
fn warn_of_hex(opened: &Opened, output: Option<ContentFormat>) {
    let Some(bytes) = &hex::spelled_by(&opened.bytes) else {
        return;
    };
    let is_a_value = || {
        str::from_utf8(bytes).is_ok_and(is_printable)
            && Reading::new(
                Payload {
                    bytes,
                    ..opened.payload()
                },
                &opened.catalog,
            )
            .is_ok_and(|it| it.is_sound())
    };
    if !output.is_some_and(ContentFormat::is_binary) || is_a_value() {
        let warning = Diagnostic::warning(
            "the input is read as plain text: --hex applies to binary formats only",
        );
        console::report(&[warning.with_hint("if the input is hex, add --hex-input")]);
    }
}

pub(crate) fn parse_path(text: &str) -> Result<Path, &'static str> {
    let path = text.parse().ok().filter(|_| !text.is_empty());
    path.ok_or("a path is up to four IDs from 0 to 65534, such as /3/0 or /3/0/9")
}
