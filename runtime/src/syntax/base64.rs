//! Base64 in pieces. Either alphabet is read, padded or not.

use crate::encode::output::Output;
use crate::{Bytes, ErrorKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alphabet {
    /// With `+` and `/`, padded.
    Standard,
}

pub(crate) fn write(out: &mut Output<'_>, bytes: Bytes<'_>, alphabet: Alphabet) {
    let symbol = |bits: u32| match (bits & 0x3F) as u8 {
        value @ 0..26 => b'A' + value,
        value @ 26..52 => b'a' + (value - 26),
        value @ 52..62 => b'0' + (value - 52),
        62 => b'+',
        _ => b'/',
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
    Ok(Bytes::encoded(text, |text, emit| {
        _ = decode(Bytes::new(text), emit)
    }))
}

pub(crate) fn check(text: Bytes<'_>) -> Result<(), ErrorKind> {
    decode(text, &mut |_| {})
}

pub(crate) fn decode(text: Bytes<'_>, emit: &mut dyn FnMut(&[u8])) -> Result<(), ErrorKind> {
    let (mut bits, mut count, mut padding, mut valid) = (0u32, 0, 0usize, true);
    text.for_each_chunk(|chunk| {
        for &symbol in chunk {
            let value = match symbol {
                b'A'..=b'Z' => symbol - b'A',
                b'a'..=b'z' => symbol - b'a' + 26,
                b'0'..=b'9' => symbol - b'0' + 52,
                b'+' | b'-' => 62,
                b'/' | b'_' => 63,
                _ => {
                    valid &= symbol == b'=';
                    padding += 1;
                    continue;
                }
            };
            valid &= padding == 0;
            (bits, count) = (bits << 6 | u32::from(value), count + 6);
            if count >= 8 {
                count -= 8;
                emit(&[(bits >> count) as u8]);
            }
        }
    });
    // Each `=` stands for two spare bits, and six spare bits are a symbol that holds no byte.
    if valid && count != 6 && (padding == 0 || padding == count / 2) {
        Ok(())
    } else {
        Err(ErrorKind::InvalidBase64)
    }
}
