//! The one place where a file or standard input becomes a payload's bytes.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lwm2m_definitions::Diagnostic;

use super::{hex, log};
use crate::console;

const MAX_MIB: u64 = 64;

/// A file or standard input, to be read bit by bit.
pub(super) fn stream(file: Option<&Path>) -> Result<Box<dyn Read>, Diagnostic> {
    match file.map(File::open) {
        Some(Ok(file)) => Ok(Box::new(file)),
        Some(Err(cause)) => Err(Diagnostic::error(format!(
            "cannot read the capture: {cause}"
        ))),
        None => {
            ask_to_paste("log");
            Ok(Box::new(io::stdin()))
        }
    }
}

fn ask_to_paste(what: &str) {
    if io::stdin().is_terminal() {
        let end = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };
        console::note(format!("paste the {what}, then press {end} on a new line"));
    }
}

pub(crate) fn read(file: Option<&Path>) -> Result<Vec<u8>, Diagnostic> {
    if file.is_none() {
        ask_to_paste("payload");
    }
    let (mut bytes, limit) = (Vec::new(), MAX_MIB << 20);
    let read = match file {
        Some(file) => {
            File::open(file).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        }
        None => io::stdin().take(limit + 1).read_to_end(&mut bytes),
    };
    match read {
        Ok(len) if len as u64 <= limit => Ok(bytes),
        Ok(_) => Err(Diagnostic::error(format!(
            "the input is larger than {MAX_MIB} MiB"
        ))),
        Err(cause) => Err(
            Diagnostic::error(format!("cannot read the payload: {cause}"))
                .with_hint("the argument names a file; a payload itself goes to standard input"),
        ),
    }
}

/// The bytes that hexadecimal text spells, alone or in a log.
pub(super) fn unhex(text: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let text = dump_text(text);
    hex::parse(&text).or_else(|mistake| log::payload(&text).unwrap_or(Err(mistake)))
}

/// What cannot be decoded is no hex digit either, and is reported as that.
fn dump_text(bytes: &[u8]) -> Cow<'_, str> {
    let unmarked = match bytes {
        [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    };
    unmarked.decode(bytes).0
}

/// Text as UTF-8, and a warning if it had a byte-order mark. That is usually an editor's or a
/// shell's doing, but a device may have sent it.
pub(crate) fn without_mark(
    bytes: &[u8],
) -> Result<(Cow<'_, [u8]>, Option<Diagnostic>), Diagnostic> {
    let Some((encoding, mark)) = Encoding::for_bom(bytes) else {
        return Ok((bytes.into(), None));
    };
    let (name, rest) = (encoding.name(), &bytes[mark..]);
    let found = format!("the input starts with the byte-order mark of {name}");
    let text = match encoding.decode_without_bom_handling_and_without_replacement(rest) {
        _ if encoding == UTF_8 => rest.into(),
        Some(text) => text.into_owned().into_bytes().into(),
        None => {
            return Err(Diagnostic::error(format!(
                "{found}, but is not valid {name}"
            )));
        }
    };
    let hint = "it is read as UTF-8 without the mark, which is how a payload must be sent";
    Ok((text, Some(Diagnostic::warning(found).with_hint(hint))))
}
