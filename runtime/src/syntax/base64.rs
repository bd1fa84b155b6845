//! Base64 in pieces. Either alphabet is read, padded or not.

use crate::encode::Writer;
use crate::value::Scratch;
use crate::{Bytes, ErrorKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alphabet {
    /// With `+` and `/`, padded.
    Standard,
    /// With `-` and `_`, not padded.
    UrlSafe,
}

pub(crate) fn write(out: &mut Writer<'_>, bytes: Bytes<'_>, alphabet: Alphabet) {
    let symbol = |bits: u32| match (bits & 0x3F) as u8 {
        value @ 0..26 => b'A' + value,
        value @ 26..52 => b'a' + (value - 26),
        value @ 52..62 => b'0' + (value - 52),
        62 if alphabet == Alphabet::Standard => b'+',
        _ if alphabet == Alphabet::Standard => b'/',
        62 => b'-',
        _ => b'_',
    };
    let (mut bits, mut count) = (0u32, 0);
    bytes.for_each_chunk(|chunk| {
        for &byte in chunk {
            (bits, count) = (bits << 8 | u32::from(byte), count + 8);
            while count >= 6 {
                count -= 6;
                out.byte(symbol(bits >> count));
            }
        }
    });
    if count > 0 {
        out.byte(symbol(bits << (6 - count)));
        if alphabet == Alphabet::Standard {
            out.put(if count == 2 { b"==" } else { b"=" });
        }
    }
}

/// Checks `text`, and leaves it to be decoded when it is copied.
pub(crate) fn parse(text: &[u8]) -> Result<Bytes<'_>, ErrorKind> {
    check(Bytes::new(text))?;
    Ok(Bytes::encoded(text, |text, scratch| {
        decode(text, scratch, |text| {
            text.split_first().map(|(&first, rest)| (first, rest))
        })
    }))
}

pub(crate) fn check(text: Bytes<'_>) -> Result<(), ErrorKind> {
    let (mut symbols, mut padding, mut valid) = (0usize, 0usize, true);
    text.for_each_chunk(|chunk| {
        for &symbol in chunk {
            if symbol == b'=' {
                padding += 1;
            } else {
                valid &= padding == 0 && value_of(symbol) != NOT_A_SYMBOL;
                symbols += 1;
            }
        }
    });
    match (symbols % 4, padding) {
        (0 | 2 | 3, 0) | (2, 2) | (3, 1) if valid => Ok(()),
        _ => Err(ErrorKind::InvalidBase64),
    }
}

/// A `Decoder`, for text from which `split` takes one character at a time.
#[inline(always)]
pub(crate) fn decode<'a>(
    text: &[u8],
    scratch: &'a mut Scratch,
    split: impl Fn(&[u8]) -> Option<(u8, &[u8])>,
) -> (&'a [u8], usize) {
    let (mut rest, mut len, mut bits, mut count) = (text, 0, 0u32, 0);
    while let Some(slot) = scratch.get_mut(len) {
        let Some((symbol, after)) = split(rest).filter(|&(symbol, _)| symbol != b'=') else {
            rest = &[];
            break;
        };
        (rest, bits, count) = (after, bits << 6 | u32::from(value_of(symbol)), count + 6);
        if count >= 8 {
            count -= 8;
            *slot = (bits >> count) as u8;
            len += 1;
        }
    }
    (
        scratch.get(..len).unwrap_or_default(),
        text.len() - rest.len(),
    )
}

const NOT_A_SYMBOL: u8 = 0xFF;

fn value_of(symbol: u8) -> u8 {
    match symbol {
        b'A'..=b'Z' => symbol - b'A',
        b'a'..=b'z' => symbol - b'a' + 26,
        b'0'..=b'9' => symbol - b'0' + 52,
        b'+' | b'-' => 62,
        b'/' | b'_' => 63,
        _ => NOT_A_SYMBOL,
    }
}
