//! Writing a payload.

use std::io::{self, IsTerminal};

use lwm2m_runtime::ContentFormat;

use super::hex;
use crate::console::{self, Failure};
use crate::escape::visible;

/// A pipe or a file gets the payload and nothing more. A terminal gets a line that is safe to show.
pub(crate) fn print(format: ContentFormat, as_hex: bool, payload: &[u8]) -> Result<(), Failure> {
    let is_binary = format.is_binary();
    if !io::stdout().is_terminal() {
        return match is_binary && as_hex {
            true => console::print(hex::encode(payload).as_bytes()),
            false => console::print(payload),
        };
    }
    if is_binary && !as_hex {
        console::note("shown as hex on a terminal; a pipe or a file gets the bytes");
    }
    let line = match is_binary {
        true => hex::encode(payload),
        false => visible(&String::from_utf8_lossy(payload)),
    };
    console::print((line + "\n").as_bytes())
}
