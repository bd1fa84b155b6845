//! Writing a message.

use super::header::{Header, PAYLOAD_MARKER, VERSION};
use super::numbers::option;
use super::read::Message;
use crate::{bytes, uri};

/// The options of a message, which must be given in order. What does not fit is only counted.
pub(crate) struct Options<'a> {
    buffer: &'a mut [u8],
    len: usize,
    number: u16,
}

impl Options<'_> {
    fn put(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if let Some(slot) = self.buffer.get_mut(self.len) {
                *slot = byte;
            }
            self.len += 1;
        }
    }

    fn start(&mut self, number: u16, len: usize) {
        let delta = usize::from(number - core::mem::replace(&mut self.number, number));
        let nibble = |field: usize| if field < 269 { field.min(13) as u8 } else { 14 };
        self.put(&[nibble(delta) << 4 | nibble(len)]);
        for &field in &[delta, len] {
            match field {
                ..13 => {}
                13..269 => self.put(&[(field - 13) as u8]),
                _ => self.put(&((field - 269) as u16).to_be_bytes()),
            }
        }
    }

    /// An option whose value is a `prefix`, such as `ep=`, and the rest.
    pub(crate) fn joined(&mut self, number: u16, prefix: &[u8], rest: &[u8]) {
        self.start(number, prefix.len() + rest.len());
        self.put(prefix);
        self.put(rest);
    }

    /// Uri-Host, which is in lower case (RFC 7252, 6.4).
    pub(super) fn host(&mut self, name: &[u8]) {
        self.start(option::URI_HOST, name.len());
        for letter in name {
            self.put(&[letter.to_ascii_lowercase()]);
        }
    }

    /// An option for each part of a URI's path or query, which starts with its own delimiter.
    pub(super) fn parts(&mut self, number: u16, mut text: &[u8], separator: u8) {
        while text.split_off_first().is_some() {
            let mut part = uri::take_until(&mut text, &[separator]);
            let (mut counted, mut len) = (part, 0);
            while uri::take_unescaped(&mut counted).is_some() {
                len += 1;
            }
            self.start(number, len);
            while let Some(byte) = uri::take_unescaped(&mut part) {
                self.put(&[byte]);
            }
        }
    }

    pub(crate) fn bytes(&mut self, number: u16, value: &[u8]) {
        self.joined(number, &[], value);
    }

    /// An unsigned option, if there is one.
    pub(crate) fn number(&mut self, number: u16, value: Option<u32>) {
        if let Some(value) = value {
            let zeros = value.leading_zeros() as usize / 8;
            self.bytes(number, value.to_be_bytes().get(zeros..).unwrap_or_default());
        }
    }

    /// A prefix, and a number in decimal.
    pub(crate) fn decimal(&mut self, number: u16, prefix: &[u8], mut value: u32) {
        let (mut digits, mut start) = ([0; 10], 10);
        for slot in digits.iter_mut().rev() {
            *slot = b'0' + (value % 10) as u8;
            value /= 10;
            start -= 1;
            if value == 0 {
                break;
            }
        }
        self.joined(number, prefix, digits.get(start..).unwrap_or_default());
    }
}

/// How many bytes some options take.
pub(super) fn measure(options: &dyn Fn(&mut Options<'_>)) -> usize {
    let mut out = Options {
        buffer: &mut [],
        len: 0,
        number: 0,
    };
    options(&mut out);
    out.len
}

/// Makes a message at the start of `buffer`, whose payload of `len` bytes stands at `head`. That
/// must be room enough for the rest. It returns the message's length.
pub(crate) fn assemble(
    buffer: &mut [u8],
    (head, len): (usize, usize),
    header: &Header,
    options: &dyn Fn(&mut Options<'_>),
) -> Option<usize> {
    buffer.get(head..head.checked_add(len)?)?;
    let token = header.token.bytes();
    let mut out = Options {
        buffer: buffer.get_mut(..head)?,
        len: 0,
        number: 0,
    };
    let ([high, low], kind) = (header.id.to_be_bytes(), header.kind as u8);
    out.put(&[
        VERSION | kind << 4 | token.len() as u8,
        header.code.into(),
        high,
        low,
    ]);
    out.put(token);
    options(&mut out);
    if len != 0 {
        out.put(&[PAYLOAD_MARKER]);
    }
    let end = Some(out.len).filter(|&end| end <= head)?;
    bytes::shift(buffer, head..head + len, end);
    Some(end + len)
}

/// Gives the request in the first `len` bytes of `buffer` an Echo, and a header of the same length.
pub(super) fn add_echo(
    buffer: &mut [u8],
    len: usize,
    header: &Header,
    echo: &[u8],
) -> Option<usize> {
    let request = Message::parse(bytes::head(buffer, len)).ok()?;
    // Request-Tag is the only later option that a request of the client's may have.
    let (kept, tag) = (
        request.options_below(option::ECHO),
        request.tag(option::REQUEST_TAG),
    );
    let payload_len = request.payload.len();
    let head = buffer.len() - payload_len;
    bytes::shift(buffer, len - payload_len..len, head);
    assemble(buffer, (head, payload_len), header, &|out| {
        out.len += kept.0;
        out.number = kept.1;
        out.bytes(option::ECHO, echo);
        if let Some(tag) = tag {
            out.bytes(option::REQUEST_TAG, tag.bytes());
        }
    })
}
