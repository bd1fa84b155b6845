//! JSON strings: finding their end, and their escapes in both directions.

use crate::encode::Writer;
use crate::syntax::{base64, is_utf8, words};
use crate::value::Scratch;
use crate::{Bytes, ErrorKind, FOR_SPEED, Text};

/// What stands between the quotes. Its escapes have been checked, but not its UTF-8.
#[derive(Clone, Copy)]
pub(crate) struct JsonString<'de> {
    pub(crate) raw: &'de [u8],
    pub(crate) escaped: bool,
}

impl<'de> JsonString<'de> {
    /// Takes a string, and its closing quote, off the front of `rest`.
    #[cfg_attr(for_speed, inline(always))]
    pub(super) fn split(rest: &mut &'de [u8]) -> Result<Self, ErrorKind> {
        let start = *rest;
        let mut escaped = false;
        loop {
            *rest = split_plain(rest).1;
            match *rest {
                [b'"', after @ ..] => {
                    let raw = start.get(..start.len() - rest.len()).unwrap_or_default();
                    *rest = after;
                    return Ok(Self { raw, escaped });
                }
                [b'\\', escape @ ..] => {
                    *rest = split_escape(escape).ok_or(ErrorKind::InvalidEscape)?.1;
                    escaped = true;
                }
                [_, ..] => return Err(ErrorKind::Syntax),
                [] => return Err(ErrorKind::Truncated),
            }
        }
    }

    #[inline(always)]
    pub(crate) fn bytes(self) -> Bytes<'de> {
        if self.escaped {
            Bytes::encoded(self.raw, unescape)
        } else {
            Bytes::new(self.raw)
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn text(self) -> Result<Text<'de>, ErrorKind> {
        if is_utf8(self.raw) {
            Ok(Text::checked(self.bytes()))
        } else {
            Err(ErrorKind::InvalidUtf8)
        }
    }

    /// Base64, in which many JSON writers escape the slashes.
    pub(crate) fn base64(self) -> Result<Bytes<'de>, ErrorKind> {
        if !self.escaped {
            return base64::parse(self.raw);
        }
        base64::check(self.raw, split_symbol)?;
        Ok(Bytes::encoded(self.raw, |raw, scratch| {
            base64::decode(raw, scratch, split_symbol)
        }))
    }
}

/// Takes a character, which beyond ASCII becomes one that base64 lacks.
fn split_symbol(text: &[u8]) -> Option<(u8, &[u8])> {
    match text {
        [b'\\', escape @ ..] => {
            split_escape(escape).map(|(symbol, rest)| (u8::try_from(symbol).unwrap_or(0), rest))
        }
        _ => base64::split_byte(text),
    }
}

/// Splits before the first byte that cannot stand for itself in a string.
#[cfg_attr(for_speed, inline(always))]
fn split_plain(text: &[u8]) -> (&[u8], &[u8]) {
    let mut rest = text;
    while FOR_SPEED && let Some((word, after)) = rest.split_first_chunk() {
        match special(u64::from_le_bytes(*word)) & words::each(0x80) {
            0 => rest = after,
            flags => {
                let len = text.len() - rest.len() + flags.trailing_zeros() as usize / 8;
                return text.split_at_checked(len).unwrap_or((text, &[]));
            }
        }
    }
    while let [b' '..=0xFF, after @ ..] = rest
        && !matches!(rest, [b'"' | b'\\', ..])
    {
        rest = after;
    }
    (
        text.get(..text.len() - rest.len()).unwrap_or_default(),
        rest,
    )
}

/// Sets the top bit of the first such byte in a word, and of none before it.
#[inline(always)]
fn special(word: u64) -> u64 {
    let below = |word: u64, limit| word.wrapping_sub(words::each(limit));
    // Flipping this bit brings the quote down to 0x20, just above the control characters.
    (below(word ^ words::each(2), 0x21) | below(word ^ words::each(b'\\'), 1)) & !word
}

/// The letters that follow a backslash, with what each stands for.
const SHORT_ESCAPES: [(u8, u8); 8] = [
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'/', b'/'),
    (b'b', 8),
    (b'f', 12),
    (b'n', b'\n'),
    (b'r', b'\r'),
    (b't', b'\t'),
];

/// Reads what follows a backslash.
fn split_escape(text: &[u8]) -> Option<(char, &[u8])> {
    let (letter, rest) = text.split_first()?;
    if *letter != b'u' {
        return SHORT_ESCAPES
            .iter()
            .find(|escape| escape.0 == *letter)
            .map(|escape| (escape.1.into(), rest));
    }
    let (code, rest) = match split_hex(rest)? {
        (high @ 0xD800..0xDC00, [b'\\', b'u', rest @ ..]) => match split_hex(rest)? {
            (low @ 0xDC00..0xE000, rest) => {
                (0x1_0000 + ((high - 0xD800) << 10) + (low - 0xDC00), rest)
            }
            _ => return None,
        },
        single => single,
    };
    Some((char::from_u32(code)?, rest))
}

fn split_hex(text: &[u8]) -> Option<(u32, &[u8])> {
    let (digits, rest) = text.split_first_chunk::<4>()?;
    Some((
        digits.iter().try_fold(0, |code, &digit| {
            Some(code << 4 | char::from(digit).to_digit(16)?)
        })?,
        rest,
    ))
}

fn unescape<'a>(raw: &'a [u8], scratch: &'a mut Scratch) -> (&'a [u8], usize) {
    match split_plain(raw) {
        ([], [_, escape @ ..]) => match split_escape(escape) {
            Some((character, rest)) => (
                character.encode_utf8(scratch).as_bytes(),
                raw.len() - rest.len(),
            ),
            None => (&[], raw.len()),
        },
        (plain, _) => (plain, plain.len()),
    }
}

/// Writes what goes between the quotes.
#[cfg_attr(for_speed, inline(always))]
pub(crate) fn write_string(out: &mut Writer<'_>, text: &Text<'_>) {
    match text.bytes().as_slice() {
        Some(plain) if FOR_SPEED && !words::any(plain, special) => out.put(plain),
        // Made anew, so that the usual case need not put `text` in memory.
        Some(plain) if FOR_SPEED => out.aside(|out| write_escaped(out, Bytes::new(plain))),
        _ => out.aside(|out| write_escaped(out, text.bytes())),
    }
}

#[inline(never)]
fn write_escaped(out: &mut Writer<'_>, text: Bytes<'_>) {
    text.for_each_chunk(|mut chunk| {
        loop {
            let (plain, rest) = split_plain(chunk);
            out.put(plain);
            let Some((&byte, rest)) = rest.split_first() else {
                return;
            };
            match SHORT_ESCAPES.iter().find(|escape| escape.1 == byte) {
                Some(&(letter, _)) => out.put(&[b'\\', letter]),
                None => out.put(&[
                    b'\\',
                    b'u',
                    b'0',
                    b'0',
                    b'0' + (byte >> 4),
                    b"0123456789abcdef"[usize::from(byte & 0xF)],
                ]),
            }
            chunk = rest;
        }
    });
}
