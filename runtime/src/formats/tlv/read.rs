//! The TLV reader.

use super::{
    INSTANCE_ENTRY, KIND, LENGTH_SIZE_SHIFT, MULTIPLE_ENTRY, RESOURCE_INSTANCE_ENTRY, SHORT_LENGTH,
    SINGLE_ENTRY, WIDE_ID,
};
use crate::decode::payload::Payload;
use crate::decode::{Flow, RawValue, Receiver, Record};
use crate::formats::FloatCodec;
use crate::path::{INSTANCE, NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::{Bytes, Error, ErrorKind, ObjectLink, Path, Text, Type, Value};

#[cfg_attr(for_speed, inline(always))]
pub(super) fn read<'de, R: Receiver<'de> + ?Sized>(
    payload: &Payload<'de>,
    receiver: &mut R,
) -> Result<(), Error> {
    let target = payload.path;
    let mut reader = Reader {
        receiver,
        floats: payload.floats,
    };
    let mut top = Entries {
        rest: payload.bytes,
        end: payload.bytes.len(),
    };
    // The first entry says which level the payload starts at.
    let wrapped = match payload.bytes.first().map(|type_byte| type_byte & KIND) {
        Some(RESOURCE_INSTANCE_ENTRY) if target.id(RESOURCE) != NO_ID => {
            return reader.bare_values(top, target.truncate(3));
        }
        kind => kind == Some(INSTANCE_ENTRY),
    };
    let mut previous = NO_ID;
    while !top.rest.is_empty() {
        let (instance, resources) = if wrapped {
            let entry = top.next(target.truncate(1), INSTANCE)?;
            if entry.kind != INSTANCE_ENTRY {
                return Err(Error::at(ErrorKind::Nesting, target, entry.offset));
            } else if core::mem::replace(&mut previous, entry.path.id(INSTANCE)) == previous {
                return Err(entry.error(ErrorKind::Duplicate));
            } else if reader.offer(&entry, false)? == Flow::Skipped {
                continue;
            }
            (entry.path, entry.contents)
        } else {
            let resources = top;
            top.rest = &[];
            (
                target
                    .truncate(1)
                    .with(INSTANCE, target.instance_id().unwrap_or(0)),
                resources,
            )
        };
        reader.resources(resources, instance)?;
    }
    Ok(())
}

struct Reader<'a, R: ?Sized> {
    receiver: &'a mut R,
    floats: &'static FloatCodec,
}

impl<'de, R: Receiver<'de> + ?Sized> Reader<'_, R> {
    #[cfg_attr(for_speed, inline(always))]
    fn resources(&mut self, mut entries: Entries<'de>, instance: Path) -> Result<(), Error> {
        while !entries.rest.is_empty() {
            let entry = entries.next(instance, RESOURCE)?;
            match entry.kind {
                SINGLE_ENTRY => _ = self.offer(&entry, true)?,
                MULTIPLE_ENTRY if self.offer(&entry, false)? == Flow::Skipped => {}
                MULTIPLE_ENTRY => self.values(entry.contents, entry.path)?,
                _ => return Err(Error::at(ErrorKind::Nesting, instance, entry.offset)),
            }
        }
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn values(&mut self, mut entries: Entries<'de>, resource: Path) -> Result<(), Error> {
        while !entries.rest.is_empty() {
            let entry = entries.next(resource, RESOURCE_INSTANCE)?;
            match entry.kind {
                // Drafts of the standard mark a resource's instances as single resources.
                RESOURCE_INSTANCE_ENTRY | SINGLE_ENTRY => _ = self.offer(&entry, true)?,
                _ => return Err(Error::at(ErrorKind::Nesting, resource, entry.offset)),
            }
        }
        Ok(())
    }

    /// Resource instances with no entry around them. With none, a single resource's entry among
    /// them is not the drafts' spelling but another resource.
    #[inline]
    fn bare_values(&mut self, entries: Entries<'de>, resource: Path) -> Result<(), Error> {
        let mut rest = entries;
        while let Ok(entry) = rest.next(resource, RESOURCE_INSTANCE) {
            if entry.kind == SINGLE_ENTRY {
                return Err(Error::at(ErrorKind::Nesting, resource, entry.offset));
            }
        }
        self.values(entries, resource)
    }

    #[cfg_attr(for_speed, inline(always))]
    fn offer(&mut self, entry: &Entry<'de>, is_value: bool) -> Result<Flow, Error> {
        let value = is_value.then_some(Raw {
            bytes: entry.contents.rest,
            floats: self.floats,
        });
        self.receiver
            .receive(Record {
                path: entry.path,
                offset: entry.offset,
                value,
            })
            .map_err(|kind| entry.error(kind))
    }
}

/// The entries of one level that are still to be read.
#[derive(Clone, Copy)]
struct Entries<'de> {
    rest: &'de [u8],
    /// The offset in the payload at which `rest` ends.
    end: usize,
}

struct Entry<'de> {
    kind: u8,
    path: Path,
    offset: usize,
    contents: Entries<'de>,
}

impl Entry<'_> {
    #[inline(always)]
    fn error(&self, kind: ErrorKind) -> Error {
        Error::at(kind, self.path, self.offset)
    }
}

impl<'de> Entries<'de> {
    /// The next entry, whose ID belongs at `level` below `parent`.
    #[cfg_attr(for_speed, inline(always))]
    fn next(&mut self, parent: Path, level: usize) -> Result<Entry<'de>, Error> {
        let offset = self.end - self.rest.len();
        let (type_byte, id, rest) = match *self.rest {
            [type_byte, id, ref rest @ ..] if type_byte & WIDE_ID == 0 => {
                (type_byte, id.into(), rest)
            }
            [_, 0xFF, 0xFF, ..] => return Err(Error::at(ErrorKind::ReservedId, parent, offset)),
            [type_byte, high, low, ref rest @ ..] => {
                (type_byte, u16::from_be_bytes([high, low]), rest)
            }
            _ => return Err(Error::at(ErrorKind::Truncated, parent, offset)),
        };
        let path = parent.with(level, id);
        let split = match type_byte >> LENGTH_SIZE_SHIFT & 0b11 {
            0 => rest.split_at_checked((type_byte & SHORT_LENGTH).into()),
            size => rest
                .split_at_checked(size.into())
                .and_then(|(length, rest)| {
                    rest.split_at_checked(usize::try_from(big_endian(0, length)).ok()?)
                }),
        };
        let (value, rest) = split.ok_or(Error::at(ErrorKind::Truncated, path, offset))?;
        self.rest = rest;
        Ok(Entry {
            kind: type_byte & KIND,
            path,
            offset,
            contents: Entries {
                rest: value,
                end: self.end - rest.len(),
            },
        })
    }
}

/// Shifts `bytes` into `start` from the right.
#[inline(always)]
fn big_endian(start: u64, bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(start, |number, &byte| number << 8 | u64::from(byte))
}

#[derive(Clone, Copy)]
struct Raw<'de> {
    bytes: &'de [u8],
    floats: &'static FloatCodec,
}

impl<'de> RawValue<'de> for Raw<'de> {
    #[inline(always)]
    fn parse(self, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match (ty, self.bytes) {
            (Type::String | Type::CoreLink, bytes) => Text::from_utf8(bytes).map(Value::String),
            (Type::Opaque, bytes) => Ok(Value::Opaque(Bytes::new(bytes))),
            (Type::Float, bytes) => (self.floats.read)(bytes).map(Value::Float),
            // Widths of 3, 5, 6 and 7 bytes are not legal, but they can only mean one thing.
            (Type::Integer | Type::Time | Type::Unsigned, &[first, ref rest @ ..])
                if rest.len() < 8 =>
            {
                let start = if ty == Type::Unsigned {
                    first.into()
                } else {
                    i64::from(first.cast_signed())
                };
                let bits = big_endian(start.cast_unsigned(), rest);
                Ok(match ty {
                    Type::Integer => Value::Integer(bits.cast_signed()),
                    Type::Time => Value::Time(bits.cast_signed().into()),
                    _ => Value::Unsigned(bits),
                })
            }
            (Type::Boolean, &[byte @ (0 | 1)]) => Ok(Value::Boolean(byte == 1)),
            (Type::Boolean, [_]) => Err(ErrorKind::InvalidBoolean),
            (Type::ObjectLink, &[a, b, c, d]) => Ok(Value::ObjectLink(ObjectLink::new(
                u16::from_be_bytes([a, b]),
                u16::from_be_bytes([c, d]),
            ))),
            _ => Err(ErrorKind::InvalidLength),
        }
    }
}

pub(super) fn float(bytes: &[u8]) -> Result<f64, ErrorKind> {
    match (bytes.try_into(), bytes.try_into()) {
        (Ok(four), _) => Ok(f32::from_be_bytes(four).into()),
        (_, Ok(eight)) => Ok(f64::from_be_bytes(eight)),
        _ => Err(ErrorKind::InvalidLength),
    }
}
