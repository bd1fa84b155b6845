//! A path with a value, as bytes: what the batch, the history and the saved state are made of.
//!
//! An entry is two bytes of flags, the highest first, and then numbers in LEB128: the path's depth
//! and IDs, a stamp, the value's type, and its bits or its length. Text and opaque bytes follow.

use lwm2m_runtime::{Bytes, ObjectLink, Path, Text, Time, Value};

use crate::bytes;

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
        let ((ty, bits, tail), (other_ty, other_bits, other_tail)) = (self.parts(), other.parts());
        // A field need not keep a number as signed or unsigned as the wire has it.
        let is_same_type = ty == other_ty || ty.max(other_ty) <= 2;
        is_same_type && bits == other_bits && tail.as_slice().is_some_and(|it| other_tail == *it)
    }

    /// Its value's type, bits and bytes.
    fn parts(&self) -> (u64, u64, Bytes<'a>) {
        let mut tail = Bytes::new(&[]);
        let (ty, bits) = match self.value {
            Value::Integer(number) => (0, number.cast_unsigned()),
            Value::Unsigned(number) => (1, number),
            Value::Time(time) => (2, time.unix().cast_unsigned()),
            Value::Boolean(flag) => (3, flag.into()),
            Value::Float32(number) => (4, number.to_bits().into()),
            Value::Float(number) => (5, number.to_bits()),
            Value::ObjectLink(link) => (
                6,
                u64::from(link.object_id()) << 16 | u64::from(link.instance_id()),
            ),
            Value::String(text) => {
                tail = text.bytes();
                (7, tail.len() as u64)
            }
            Value::Opaque(bytes) => {
                tail = bytes;
                (8, tail.len() as u64)
            }
            _ => (8, 0),
        };
        (ty, bits, tail)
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
        let (ty, bits, tail) = self.parts();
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
        let mut tail = || bytes.split_off(..bits.try_into().ok()?);
        let value = match ty {
            0 => Value::Integer(bits.cast_signed()),
            1 => Value::Unsigned(bits),
            2 => Value::Time(Time::from_unix(bits.cast_signed())),
            3 => Value::Boolean(bits != 0),
            4 => Value::Float32(f32::from_bits(bits as u32)),
            5 => Value::Float(f64::from_bits(bits)),
            6 => Value::ObjectLink(ObjectLink::new((bits >> 16) as u16, bits as u16)),
            7 => Value::String(Text::new(str::from_utf8(tail()?).ok()?)),
            8 => Value::Opaque(Bytes::new(tail()?)),
            _ => return None,
        };
        Some(Self {
            flags,
            path,
            stamp,
            value,
        })
    }
}

pub(crate) fn entries(mut bytes: &[u8]) -> impl Iterator<Item = Entry<'_>> {
    core::iter::from_fn(move || Entry::take(&mut bytes))
}

fn write_number(sink: Sink<'_>, mut number: u64) {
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
