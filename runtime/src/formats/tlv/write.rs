//! The TLV writer.

use super::{
    INSTANCE_ENTRY, LENGTH_SIZE_SHIFT, MULTIPLE_ENTRY, RESOURCE_INSTANCE_ENTRY, SHORT_LENGTH,
    SINGLE_ENTRY, WIDE_ID,
};
use crate::encode::output::Output;
use crate::encode::source::{Sink, Source};
use crate::formats::FloatCodec;
use crate::path::{INSTANCE, NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::syntax::float::Binary;
use crate::{Bytes, ErrorKind, FOR_SPEED, Path, Value};

const MAX_LENGTH: usize = 0xFF_FFFF;

pub(super) struct Writer<'a, 'b> {
    out: &'a mut Output<'b>,
    /// An instance has an entry of its own only in the answer for a whole object.
    wraps_instances: bool,
}

impl<'a, 'b> Writer<'a, 'b> {
    #[inline(always)]
    pub(super) fn new(out: &'a mut Output<'b>, target: Path) -> Self {
        Self {
            out,
            wraps_instances: target.id(INSTANCE) == NO_ID,
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn header(&mut self, kind: u8, path: Path, len: usize) {
        let id = path.last();
        let length_size = length_size(len);
        let length_bits = if length_size == 0 {
            len as u8
        } else {
            length_size << LENGTH_SIZE_SHIFT
        };
        match id.to_be_bytes() {
            [0, low] => self.out.put(&[kind | length_bits, low]),
            [high, low] => self.out.put(&[kind | WIDE_ID | length_bits, high, low]),
        }
        if len > MAX_LENGTH {
            self.out.fail(ErrorKind::TooLongForTlv, path);
        }
        for byte in (0..length_size).rev() {
            self.out.byte((len >> (8 * byte)) as u8);
        }
    }
}

impl Sink for Writer<'_, '_> {
    #[cfg_attr(for_speed, inline(always))]
    fn value(&mut self, path: Path, value: &Value<'_>) {
        let kind = if path.id(RESOURCE_INSTANCE) == NO_ID {
            SINGLE_ENTRY
        } else {
            RESOURCE_INSTANCE_ENTRY
        };
        let body = Body::of(value);
        self.header(kind, path, body.len(self.out.floats()));
        match body {
            Body::Bytes(bytes) => self.out.put_all(bytes),
            Body::Float(value) => self.out.float(value, path),
            // A copy of known size is a single store.
            Body::Number(bits, 1) if FOR_SPEED => self.out.byte(bits as u8),
            Body::Number(bits, 2) if FOR_SPEED => self.out.put(&(bits as u16).to_be_bytes()),
            Body::Number(bits, 4) if FOR_SPEED => self.out.put(&(bits as u32).to_be_bytes()),
            Body::Number(bits, width) => self.out.put(
                bits.to_be_bytes()
                    .get(8 - usize::from(width)..)
                    .unwrap_or_default(),
            ),
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn container<C: Source>(&mut self, path: Path, contents: &C) {
        let is_resource = path.id(RESOURCE) != NO_ID;
        if is_resource || (self.wraps_instances && path.id(INSTANCE) != NO_ID) {
            let len = Measure::of(contents, self.out.floats());
            self.header(
                if is_resource {
                    MULTIPLE_ENTRY
                } else {
                    INSTANCE_ENTRY
                },
                path,
                len,
            );
        }
        contents.walk(self);
    }

    #[inline(always)]
    fn fail(&mut self, kind: ErrorKind, path: Path) {
        self.out.fail(kind, path);
    }
}

/// Adds up the length of a container's entries.
struct Measure {
    len: usize,
    floats: &'static FloatCodec,
}

impl Measure {
    #[cfg_attr(for_speed, inline(always))]
    fn of(contents: &impl Source, floats: &'static FloatCodec) -> usize {
        let mut measure = Self { len: 0, floats };
        contents.walk(&mut measure);
        measure.len
    }

    #[cfg_attr(for_speed, inline(always))]
    fn add(&mut self, path: Path, len: usize) {
        let header = 2 + usize::from(path.last() > 0xFF) + usize::from(length_size(len));
        self.len = self.len.saturating_add(header + len.min(MAX_LENGTH));
    }
}

impl Sink for Measure {
    #[cfg_attr(for_speed, inline(always))]
    fn value(&mut self, path: Path, value: &Value<'_>) {
        self.add(path, Body::of(value).len(self.floats));
    }

    #[cfg_attr(for_speed, inline(always))]
    fn container<C: Source>(&mut self, path: Path, contents: &C) {
        self.add(path, Self::of(contents, self.floats));
    }

    /// The writer meets the same fault.
    #[inline(always)]
    fn fail(&mut self, _: ErrorKind, _: Path) {}
}

#[inline(always)]
fn length_size(len: usize) -> u8 {
    match len {
        _ if len <= SHORT_LENGTH.into() => 0,
        ..=0xFF => 1,
        0x100..=0xFFFF => 2,
        _ => 3,
    }
}

/// What follows a value's header.
enum Body<'a> {
    /// The low bytes of a number, and how many.
    Number(u64, u8),
    Bytes(Bytes<'a>),
    Float(&'a Value<'a>),
}

impl<'a> Body<'a> {
    #[cfg_attr(for_speed, inline(always))]
    fn of(value: &'a Value<'a>) -> Self {
        match *value {
            Value::Integer(number) => Self::signed(number),
            Value::Time(time) => Self::signed(time.unix()),
            // With its top bit clear, a peer that reads it as signed gets the same number.
            Value::Unsigned(number) => {
                i64::try_from(number).map_or(Self::Number(number, 8), Self::signed)
            }
            Value::Boolean(flag) => Self::Number(flag.into(), 1),
            Value::ObjectLink(link) => Self::Number(
                u64::from(link.object_id()) << 16 | u64::from(link.instance_id()),
                4,
            ),
            Value::String(text) => Self::Bytes(text.bytes()),
            Value::Opaque(bytes) => Self::Bytes(bytes),
            Value::Float(_) | Value::Float32(_) => Self::Float(value),
        }
    }

    #[cfg_attr(for_speed, inline(always))]
    fn signed(number: i64) -> Self {
        let width = match number {
            -0x80..0x80 => 1,
            -0x8000..0x8000 => 2,
            -0x8000_0000..0x8000_0000 => 4,
            _ => 8,
        };
        Self::Number(number.cast_unsigned(), width)
    }

    #[cfg_attr(for_speed, inline(always))]
    fn len(&self, floats: &'static FloatCodec) -> usize {
        match *self {
            Self::Number(_, width) => width.into(),
            Self::Bytes(bytes) => bytes.len(),
            Self::Float(value) => {
                let mut counter = Output::new(&mut [], floats);
                counter.float(value, Path::ROOT);
                counter.finish().unwrap_or(0)
            }
        }
    }
}

pub(super) fn float(out: &mut Output<'_>, value: &Value<'_>) -> Result<(), ErrorKind> {
    match Binary::shortest(value)? {
        Binary::Single(number) => out.put(&number.to_be_bytes()),
        Binary::Double(number) => out.put(&number.to_be_bytes()),
    }
    Ok(())
}
