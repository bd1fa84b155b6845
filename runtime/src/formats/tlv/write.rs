//! The TLV writer.

use super::{
    INSTANCE_ENTRY, LENGTH_SIZE_SHIFT, MULTIPLE_ENTRY, RESOURCE_INSTANCE_ENTRY, SINGLE_ENTRY, Tlv,
    WIDE_ID,
};
use crate::encode::{Source, Writer};
use crate::formats::{WriteFormat, Written};
use crate::path::{INSTANCE, NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::syntax::float::Float;
use crate::{Bytes, ErrorKind, FOR_SPEED, ObjectLink, Text};

impl WriteFormat for Tlv {
    #[cfg_attr(for_speed, inline(always))]
    fn write_container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        writer.target.object_id().ok_or(ErrorKind::SeveralObjects)?;
        let (kind, id) = match writer.path.id(RESOURCE) {
            NO_ID => (INSTANCE_ENTRY, writer.path.id(INSTANCE)),
            id => (MULTIPLE_ENTRY, id),
        };
        // An instance has an entry of its own only in the answer for a whole object.
        if kind == MULTIPLE_ENTRY || id != writer.target.id(INSTANCE) {
            // A fault is met again below.
            let len = writer.measure(
                #[inline(always)]
                |writer| _ = contents.walk::<Self>(writer),
            );
            header(writer, kind, id, len)?;
        }
        contents.walk::<Self>(writer)
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_integer(writer: &mut Writer<'_>, number: i64) -> Written {
        let bits = number.cast_unsigned();
        // A negative number needs the same width as its complement.
        match i32::try_from(bits ^ (number >> 63).cast_unsigned()) {
            Ok(..0x80) => fixed(writer, 1, bits),
            Ok(0x80..0x8000) => fixed(writer, 2, bits),
            Ok(_) => fixed(writer, 4, bits),
            Err(_) => fixed(writer, 8, bits),
        }
    }

    /// The top bit stays clear where it can, so that a peer that reads it as signed gets the same number.
    #[cfg_attr(for_speed, inline(always))]
    fn write_unsigned(writer: &mut Writer<'_>, number: u64) -> Written {
        match i64::try_from(number) {
            Ok(number) => Self::write_integer(writer, number),
            Err(_) => fixed(writer, 8, number),
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_boolean(writer: &mut Writer<'_>, flag: bool) -> Written {
        fixed(writer, 1, flag.into())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_text(writer: &mut Writer<'_>, text: &Text<'_>) -> Written {
        Self::write_opaque(writer, text.as_bytes())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_float(writer: &mut Writer<'_>, number: Float) -> Written {
        let (bits, width) = number.shortest_bits();
        fixed(writer, width, bits)
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_opaque(writer: &mut Writer<'_>, bytes: &Bytes<'_>) -> Written {
        value_header(writer, bytes.len())?;
        writer.put_all(bytes);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_link(writer: &mut Writer<'_>, link: ObjectLink) -> Written {
        fixed(
            writer,
            4,
            u64::from(link.object_id()) << 16 | u64::from(link.instance_id()),
        )
    }
}

#[cfg_attr(for_speed, inline(always))]
fn fixed(writer: &mut Writer<'_>, width: usize, bits: u64) -> Written {
    if !FOR_SPEED {
        // As bytes, so that one routine puts every value's header.
        let bytes = bits.to_be_bytes();
        return Tlv::write_opaque(writer, &Bytes::new(&bytes[8 - width.min(8)..]));
    }
    value_header(writer, width)?;
    writer.big_endian(width, bits);
    Ok(())
}

#[cfg_attr(for_speed, inline(always))]
fn value_header(writer: &mut Writer<'_>, len: usize) -> Written {
    match writer.path.id(RESOURCE_INSTANCE) {
        NO_ID => header(writer, SINGLE_ENTRY, writer.path.id(RESOURCE), len),
        id => header(writer, RESOURCE_INSTANCE_ENTRY, id, len),
    }
}

#[cfg_attr(for_speed, inline(always))]
fn header(writer: &mut Writer<'_>, kind: u8, id: u16, len: usize) -> Written {
    let length_size = match len as u64 {
        ..8 => 0,
        // Arithmetic is smaller, and branches let each size be written in one store.
        8..=0xFF_FFFF if !FOR_SPEED => len.ilog2() as u8 / 8 + 1,
        8..=0xFF => 1,
        0x100..=0xFFFF => 2,
        0x1_0000..=0xFF_FFFF => 3,
        _ => return Err(ErrorKind::TooLongForTlv),
    };
    let type_byte = kind
        | if length_size == 0 {
            len as u8
        } else {
            length_size << LENGTH_SIZE_SHIFT
        };
    match id.to_be_bytes() {
        // Joined as a number: bytes that are stored apart and loaded together stall the processor.
        [0, id] if FOR_SPEED => writer.big_endian(2, u64::from(type_byte) << 8 | u64::from(id)),
        [high, low] if FOR_SPEED => writer.put(&[type_byte | WIDE_ID, high, low]),
        [high, _] => {
            let is_wide = u8::from(high != 0);
            writer.byte(type_byte | (is_wide * WIDE_ID));
            writer.big_endian(usize::from(is_wide) + 1, id.into());
        }
    }
    writer.big_endian(length_size.into(), len as u64);
    Ok(())
}
