//! The one place where a file's bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub(crate) struct Decoded<'a> {
    /// The text, with U+FFFD for whatever could not be decoded.
    pub(crate) text: Cow<'a, str>,
    /// Why the text cannot be trusted.
    pub(crate) fault: Option<String>,
}

/// Decodes by the byte-order mark, else by the XML declaration, else as UTF-8.
pub(crate) fn decode(bytes: &[u8]) -> Decoded<'_> {
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = bytes {
        return Decoded {
            text: "".into(),
            fault: Some("the file is in UTF-32, which is not supported".into()),
        };
    }
    let (encoding, body) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, [1..=127, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=127, ..]) => (UTF_16BE, bytes),
        (None, _) => match declared_label(bytes)
            .map(|label| (label, Encoding::for_label_no_replacement(label)))
        {
            None => (UTF_8, bytes),
            // A declaration that is legible byte by byte is not in UTF-16, whatever it says.
            Some((_, Some(encoding))) => (encoding.output_encoding(), bytes),
            Some((label, None)) => {
                let fault = format!("unknown encoding `{}`", label.escape_ascii());
                return Decoded {
                    text: String::from_utf8_lossy(bytes),
                    fault: Some(fault),
                };
            }
        },
    };
    // Editors save as UTF-8 and leave the declaration. Obeying it would turn `°` into `Â°`.
    if encoding.is_single_byte()
        && !body.is_ascii()
        && let Ok(text) = str::from_utf8(body)
    {
        let fault = "the file looks like UTF-8, but declares another encoding".into();
        return Decoded {
            text: text.into(),
            fault: Some(fault),
        };
    }
    // The standard library is optimized even in a build script; encoding_rs is not.
    if encoding == UTF_8
        && let Ok(text) = str::from_utf8(body)
    {
        return Decoded {
            text: text.into(),
            fault: None,
        };
    }
    let (text, malformed) = encoding.decode_without_bom_handling(body);
    Decoded {
        text,
        fault: malformed.then(|| format!("the file is not valid {}", encoding.name())),
    }
}

fn declared_label(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = declaration.split(|&byte| byte == b'>').next()?;
    let name = declaration
        .windows(8)
        .position(|word| word == b"encoding")?;
    declaration[name..]
        .split(|byte| matches!(byte, b'"' | b'\''))
        .nth(1)
}
