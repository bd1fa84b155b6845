//! A path with a value, as bytes: what the batch, the history and the saved state are made of.
//!
//! An entry is two bytes of flags, the highest first, and then numbers in LEB128: the path's depth
//! and IDs, a stamp, the value's type, and its bits or its length. Text and opaque bytes follow.

use lwm2m_runtime::{Bytes, ObjectLink, Path, Text, Time, Value};

use crate::bytes;

/// The numbers of the types of values. They are stored, so they never change.
pub(crate) mod ty {
    pub(crate) const INTEGER: u64 = 0;
    pub(crate) const UNSIGNED: u64 = 1;
    pub(crate) const TIME: u64 = 2;
    pub(crate) const BOOLEAN: u64 = 3;
    pub(crate) const FLOAT32: u64 = 4;
    pub(crate) const FLOAT: u64 = 5;
    pub(crate) const LINK: u64 = 6;
    pub(crate) const STRING: u64 = 7;
    pub(crate) const OPAQUE: u64 = 8;
}

pub(crate) type Each<'a> = &'a mut dyn FnMut(&Entry<'_>);
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[u8]);

#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) flags: u16,
    pub(crate) path: Path,
    /// A time, or a Short Server ID.
    pub(crate) stamp: u64,
    pub(crate) value: Value<'a>,
}

impl<'a> Entry<'a> {
    /// One whose stamp and value mean nothing.
    pub(crate) const fn bare(flags: u16, path: Path) -> Self {
        Self {
            flags,
            path,
            stamp: 0,
            value: Value::Integer(0),
        }
    }

    /// The bytes of an Opaque value.
    pub(crate) fn bytes(&self) -> &'a [u8] {
        match self.value {
            Value::Opaque(bytes) => bytes.as_slice().unwrap_or_default(),
            _ => &[],
        }
    }

    pub(crate) fn len(&self) -> usize {
        let mut len = 0;
        self.write(&mut |bytes| len += bytes.len());
        len
    }

    /// Whether the two have one value. Those of this one's bytes are not escaped.
    pub(crate) fn has_value_of(&self, other: &Entry<'_>) -> bool {
        let ((ty, bits, tail), (other_ty, other_bits, other_tail)) =
            (parts(&self.value), parts(&other.value));
        // A field need not keep a number as signed or unsigned as the wire has it.
        let is_same_type = ty == other_ty || ty.max(other_ty) <= ty::TIME;
        is_same_type && bits == other_bits && tail.as_slice().is_some_and(|it| other_tail == *it)
    }

    /// Writes it at the start of `room`, and gives its length if it fits.
    pub(crate) fn store(&self, room: &mut [u8]) -> Option<usize> {
        let mut len = 0;
        self.write(&mut |part| {
            bytes::copy(room, len, part);
            len += part.len();
        });
        (len <= room.len()).then_some(len)
    }

    pub(crate) fn write(&self, sink: Sink<'_>) {
        let (ty, bits, tail) = parts(&self.value);
        sink(&self.flags.to_be_bytes());
        write_number(sink, self.path.depth() as u64);
        for &id in &*self.path.ids() {
            write_number(sink, id.into());
        }
        for &number in &[self.stamp, ty, bits] {
            write_number(sink, number);
        }
        tail.for_each_chunk(sink);
    }

    /// Takes one from the front, unless the bytes end or are malformed.
    pub(crate) fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let flags = u16::from_be_bytes(*bytes.split_off(..2)?.first_chunk()?);
        let mut ids = [0; 4];
        let ids = ids.get_mut(..take_number(bytes)?.try_into().ok()?)?;
        for id in &mut *ids {
            *id = take_number(bytes)?.try_into().ok()?;
        }
        let (path, stamp) = (Path::try_from(&*ids).ok()?, take_number(bytes)?);
        let (ty, bits) = (take_number(bytes)?, take_number(bytes)?);
        let value = take_value(ty, bits, bytes)?;
        Some(Self {
            flags,
            path,
            stamp,
            value,
        })
    }
}

/// A value's type, bits and bytes.
pub(crate) fn parts<'a>(value: &Value<'a>) -> (u64, u64, Bytes<'a>) {
    let mut tail = Bytes::new(&[]);
    let (ty, bits) = match *value {
        Value::Integer(number) => (ty::INTEGER, number.cast_unsigned()),
        Value::Unsigned(number) => (ty::UNSIGNED, number),
        Value::Time(time) => (ty::TIME, time.unix().cast_unsigned()),
        Value::Boolean(flag) => (ty::BOOLEAN, flag.into()),
        Value::Float32(number) => (ty::FLOAT32, number.to_bits().into()),
        Value::Float(number) => (ty::FLOAT, number.to_bits()),
        Value::ObjectLink(link) => (
            ty::LINK,
            u64::from(link.object_id()) << 16 | u64::from(link.instance_id()),
        ),
        Value::String(text) => {
            tail = text.bytes();
            (ty::STRING, tail.len() as u64)
        }
        Value::Opaque(bytes) => {
            tail = bytes;
            (ty::OPAQUE, tail.len() as u64)
        }
        _ => (ty::OPAQUE, 0),
    };
    (ty, bits, tail)
}

/// The value that has this type and these bits. It takes its own bytes, if any, from the front.
pub(crate) fn take_value<'a>(ty: u64, bits: u64, bytes: &mut &'a [u8]) -> Option<Value<'a>> {
    let mut tail = || bytes.split_off(..bits.try_into().ok()?);
    Some(match ty {
        ty::INTEGER => Value::Integer(bits.cast_signed()),
        ty::UNSIGNED => Value::Unsigned(bits),
        ty::TIME => Value::Time(Time::from_unix(bits.cast_signed())),
        ty::BOOLEAN => Value::Boolean(bits != 0),
        ty::FLOAT32 => Value::Float32(f32::from_bits(bits as u32)),
        ty::FLOAT => Value::Float(f64::from_bits(bits)),
        ty::LINK => Value::ObjectLink(ObjectLink::new((bits >> 16) as u16, bits as u16)),
        ty::STRING => Value::String(Text::new(str::from_utf8(tail()?).ok()?)),
        ty::OPAQUE => Value::Opaque(Bytes::new(tail()?)),
        _ => return None,
    })
}

pub(crate) fn entries(mut bytes: &[u8]) -> impl Iterator<Item = Entry<'_>> {
    core::iter::from_fn(move || Entry::take(&mut bytes))
}

pub(crate) fn write_number(sink: Sink<'_>, mut number: u64) {
    while number >= 0x80 {
        sink(&[number as u8 | 0x80]);
        number >>= 7;
    }
    sink(&[number as u8]);
}

fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let len = bytes.iter().take(10).position(|&byte| byte < 0x80)? + 1;
    let groups = bytes.split_off(..len)?.iter().rev();
    Some(groups.fold(0, |number, byte| number << 7 | u64::from(byte & 0x7F)))
}
