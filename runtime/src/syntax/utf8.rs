//! Checking UTF-8.

use super::words;

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    match crate::FOR_SPEED {
        // Nearly all text on a device is ASCII, which is far quicker to check.
        true => !words::any(bytes, |word| word) || core::str::from_utf8(bytes).is_ok(),
        false => is_utf8_bytewise(bytes),
    }
}

/// A tenth of the flash of `core`'s check, which has a table and reads by words.
fn is_utf8_bytewise(bytes: &[u8]) -> bool {
    let mut bytes = bytes.iter();
    while let Some(&first) = bytes.next() {
        if first.is_ascii() {
            continue;
        }
        // Each further leading one asks for a byte. `lead` follows it as the character grows.
        let (mut code, mut lead, mut least) = (u32::from(first), 0x40, 0x80);
        while code & lead != 0 {
            let Some(&byte @ 0x80..0xC0) = bytes.next() else {
                return false;
            };
            (code, least, lead) = (code << 6 | u32::from(byte & 0x3F), lead, lead << 5);
        }
        code &= lead.wrapping_sub(1);
        let is_surrogate = code >> 11 == 0xD800 >> 11;
        if code < least || code < 0x80 || code > char::MAX.into() || is_surrogate {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_small_check_refuses_forms_of_more_than_four_bytes() {
        for (first, len) in (0xF8..=0xFF).flat_map(|first| (1..=8).map(move |len| (first, len))) {
            let bytes = [first, 0x80, 0x80, 0x80, 0x82, 0x82, 0x82, 0x82];
            assert!(!super::is_utf8_bytewise(&bytes[..len]), "{bytes:02X?}");
        }
    }

    #[test]
    fn the_small_check_agrees_with_core() {
        let edges = [
            0, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xC2, 0xFF,
        ];
        for (first, second) in (0..=0xFF).flat_map(|first| edges.map(|second| (first, second))) {
            for (third, fourth) in edges
                .iter()
                .flat_map(|&third| edges.map(|fourth| (third, fourth)))
            {
                for len in 0..=4 {
                    let bytes = &[first, second, third, fourth][..len];
                    assert_eq!(
                        super::is_utf8_bytewise(bytes),
                        str::from_utf8(bytes).is_ok(),
                        "{bytes:02X?}"
                    );
                }
            }
        }
    }
}
