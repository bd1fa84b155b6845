//! Writing CBOR, always with definite lengths and the shortest heads.

use super::{DOUBLE, NEGATIVE, SINGLE, TEXT, UNSIGNED};
use crate::Bytes;
use crate::encode::Writer;
use crate::syntax::float::Float;

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn write_head(out: &mut Writer<'_>, major: u8, argument: u64) {
    let first = |size: u8| u64::from(major | size);
    match argument {
        ..24 => out.byte(major | argument as u8),
        24..=0xFF => out.big_endian(2, first(24) << 8 | argument),
        0x100..=0xFFFF => out.big_endian(3, first(25) << 16 | argument),
        _ => {
            let wide = argument > 0xFFFF_FFFF;
            out.byte(major | (26 + u8::from(wide)));
            out.big_endian(if wide { 8 } else { 4 }, argument);
        }
    }
}

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn write_signed(out: &mut Writer<'_>, number: i64) {
    let (major, argument) = match number {
        0.. => (UNSIGNED, number),
        _ => (NEGATIVE, !number),
    };
    write_head(out, major, argument.cast_unsigned());
}

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn write_float(out: &mut Writer<'_>, number: Float) {
    let (bits, width) = number.shortest_bits();
    out.byte(if width == 4 { SINGLE } else { DOUBLE });
    out.big_endian(width, bits);
}

#[cfg_attr(for_speed, inline(always))]
pub(crate) fn write_string(out: &mut Writer<'_>, major: u8, bytes: &Bytes<'_>) {
    write_head(out, major, bytes.len() as u64);
    out.put_all(bytes);
}

/// A text string of what `spell` writes, which is under 256 bytes.
#[inline(always)]
pub(crate) fn write_text_with(out: &mut Writer<'_>, spell: impl Fn(&mut Writer<'_>)) {
    let len = out.measure(
        #[inline(always)]
        |out| spell(out),
    );
    write_head(out, TEXT, u64::from(len as u8));
    spell(out);
}
