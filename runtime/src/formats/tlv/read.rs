//! The TLV reader.

use super::{
    INSTANCE_ENTRY, KIND, LENGTH_SIZE_SHIFT, MULTIPLE_ENTRY, RESOURCE_INSTANCE_ENTRY, SHORT_LENGTH,
    SINGLE_ENTRY, Tlv, WIDE_ID,
};
use crate::decode::{Form, Reader};
use crate::formats::{ReadFormat, ReadValues};
use crate::path::{INSTANCE, NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::{Bytes, ErrorKind, ObjectLink, Text, Type, Value};

/// Where the containers that were last opened end.
#[derive(Clone, Copy)]
pub(crate) struct ReadState {
    instance_end: usize,
    resource_end: usize,
    /// Up to where every entry is in scope.
    usual_end: usize,
    /// The payload is resource instances with no entry around them.
    bare_values: bool,
}

impl ReadState {
    pub(crate) const START: Self = Self {
        instance_end: 0,
        resource_end: 0,
        usual_end: 0,
        bare_values: false,
    };
}

impl ReadFormat for Tlv {
    type Values = Self;
    const SHOWS_EMPTY: bool = true;

    #[inline(always)]
    fn advance(reader: &mut Reader<'_>) -> Result<bool, ErrorKind> {
        let offset = reader.position;
        reader.offset = offset;
        if offset == 0 {
            reader.target.object_id().ok_or(ErrorKind::SeveralObjects)?;
            open_implied_containers(reader);
        }
        let ReadState {
            instance_end,
            resource_end,
            bare_values,
            ..
        } = reader.state.tlv;
        let (previous, mut parent) = (
            reader.path.id(INSTANCE),
            reader.path.with(RESOURCE_INSTANCE, NO_ID),
        );
        let mut end = resource_end;
        if offset >= resource_end {
            (parent, end) = (parent.with(RESOURCE, NO_ID), instance_end);
        }
        if offset >= end {
            (parent, end) = (parent.with(INSTANCE, NO_ID), reader.bytes.len());
        }
        reader.path = parent;
        if offset >= end {
            return Ok(false);
        }
        match entry(reader, end)? {
            RESOURCE_INSTANCE_ENTRY if offset < resource_end => {}
            // Drafts of the standard mark a resource's instances as single resources.
            SINGLE_ENTRY if offset < instance_end && !bare_values => {}
            MULTIPLE_ENTRY if (resource_end..instance_end).contains(&offset) => {
                reader.state.tlv.resource_end = enter(reader);
            }
            INSTANCE_ENTRY if parent.id(INSTANCE) == NO_ID => {
                if offset > 0 && reader.path.id(INSTANCE) == previous {
                    return Err(ErrorKind::Duplicate);
                }
                reader.state.tlv.instance_end = enter(reader);
            }
            _ => {
                reader.path = parent;
                return Err(ErrorKind::Nesting);
            }
        }
        Ok(true)
    }

    /// A resource or a resource instance with one byte each of ID and length, in an instance that is in scope.
    #[inline(always)]
    fn advance_usual(reader: &mut Reader<'_>) -> bool {
        let (offset, state) = (reader.position, &mut reader.state.tlv);
        let in_resource = offset < state.resource_end;
        let end = if in_resource {
            state.resource_end
        } else {
            state.usual_end
        };
        let Some(&[type_byte, id, ref rest @ ..]) = reader.bytes.get(offset..end) else {
            return false;
        };
        let (len, rest) = match (type_byte & !KIND, rest) {
            (len @ ..8, _) => (len, rest),
            (8, [len, rest @ ..]) => (*len, rest),
            _ => return false,
        };
        let Some(raw) = rest.get(..len.into()) else {
            return false;
        };
        let start = end - rest.len();
        if in_resource {
            if type_byte & KIND != RESOURCE_INSTANCE_ENTRY || offset >= state.usual_end {
                return false;
            }
            reader.path.set(RESOURCE_INSTANCE, id.into());
            (reader.form, reader.position) = (Form::Value, start + raw.len());
        } else if type_byte >= MULTIPLE_ENTRY {
            reader.path = reader.path.truncate(RESOURCE).with(RESOURCE, id.into());
            (reader.form, reader.position) = (Form::Value, start + raw.len());
            if type_byte < SINGLE_ENTRY {
                (reader.form, state.resource_end, reader.position) =
                    (Form::Container, reader.position, start);
            }
        } else {
            return false;
        }
        (reader.offset, reader.raw) = (offset, raw);
        true
    }

    #[inline(always)]
    fn admitted(reader: &mut Reader<'_>) {
        let is_whole = reader.scope.id(RESOURCE) == NO_ID;
        reader.state.tlv.usual_end = if is_whole {
            reader.state.tlv.instance_end
        } else {
            0
        };
    }
}

impl ReadValues for Tlv {
    #[inline(always)]
    fn plain<'de>(reader: &Reader<'de>, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match (ty, reader.raw) {
            (Type::String | Type::CoreLink, bytes) => Text::value_from_utf8(bytes),
            (Type::Boolean, &[byte @ (0 | 1)]) => Ok(Value::Boolean(byte == 1)),
            (Type::Boolean, [_]) => Err(ErrorKind::InvalidBoolean),
            // Widths of 3, 5, 6 and 7 bytes are not legal, but they can only mean one thing.
            (Type::Integer | Type::Time | Type::Unsigned, &[first, ref rest @ ..])
                if rest.len() < 8 =>
            {
                let start = if ty == Type::Unsigned {
                    first.into()
                } else {
                    i64::from(first.cast_signed())
                };
                let number = rest
                    .iter()
                    .fold(start, |number, &byte| number << 8 | i64::from(byte));
                Value::from_bits(ty, ty == Type::Unsigned, number.cast_unsigned())
            }
            _ => Err(ErrorKind::InvalidLength),
        }
    }

    #[inline(always)]
    fn float(reader: &Reader<'_>) -> Result<f64, ErrorKind> {
        match *reader.raw {
            [a, b, c, d] => Ok(f32::from_be_bytes([a, b, c, d]).into()),
            _ => reader
                .raw
                .try_into()
                .map(f64::from_be_bytes)
                .map_err(|_| ErrorKind::InvalidLength),
        }
    }

    #[inline(always)]
    fn opaque<'de>(reader: &Reader<'de>) -> Result<Bytes<'de>, ErrorKind> {
        Ok(Bytes::new(reader.raw))
    }

    #[inline(always)]
    fn link(reader: &Reader<'_>) -> Result<ObjectLink, ErrorKind> {
        let [a, b, c, d] = *reader.raw else {
            return Err(ErrorKind::InvalidLength);
        };
        Ok(ObjectLink::new(
            u16::from_be_bytes([a, b]),
            u16::from_be_bytes([c, d]),
        ))
    }
}

/// The first entry says which level the payload starts at, and the request path gives those above.
#[inline(always)]
fn open_implied_containers(reader: &mut Reader<'_>) {
    let (state, len) = (&mut reader.state.tlv, reader.bytes.len());
    let kind = reader
        .bytes
        .first()
        .map_or(INSTANCE_ENTRY, |type_byte| type_byte & KIND);
    if kind == RESOURCE_INSTANCE_ENTRY && reader.path.id(RESOURCE) != NO_ID {
        (state.resource_end, state.bare_values) = (len, true);
    } else if kind != INSTANCE_ENTRY {
        state.instance_end = len;
        reader.path = reader
            .path
            .with(INSTANCE, reader.path.instance_id().unwrap_or(0));
    }
}

/// Reads an entry that must stop by `end`, adds its ID to the path, and returns its kind.
#[cfg_attr(for_speed, inline(always))]
fn entry(reader: &mut Reader<'_>, end: usize) -> Result<u8, ErrorKind> {
    let (type_byte, id, mut rest) = match *reader
        .bytes
        .get(reader.position..end)
        .unwrap_or_default()
    {
        [type_byte, id, ref rest @ ..] if type_byte & WIDE_ID == 0 => (type_byte, id.into(), rest),
        [_, 0xFF, 0xFF, ..] => return Err(ErrorKind::ReservedId),
        [type_byte, high, low, ref rest @ ..] => (type_byte, u16::from_be_bytes([high, low]), rest),
        _ => return Err(ErrorKind::Truncated),
    };
    reader.path = match (reader.path.id(INSTANCE), reader.path.id(RESOURCE)) {
        (NO_ID, _) => reader.path.with(INSTANCE, id),
        (_, NO_ID) => reader.path.with(RESOURCE, id),
        _ => reader.path.with(RESOURCE_INSTANCE, id),
    };
    let mut len = usize::from(type_byte & SHORT_LENGTH);
    if let size @ 1.. = type_byte >> LENGTH_SIZE_SHIFT & 0b11 {
        let length;
        (length, rest) = rest
            .split_at_checked(size.into())
            .ok_or(ErrorKind::Truncated)?;
        len = length.iter().fold(0, |len: usize, &byte| {
            len.saturating_mul(0x100) | usize::from(byte)
        });
    }
    reader.raw = rest.get(..len).ok_or(ErrorKind::Truncated)?;
    reader.form = Form::Value;
    reader.position = end - rest.len() + len;
    Ok(type_byte & KIND)
}

/// Steps into the entry that was just read, and returns its end.
#[inline(always)]
fn enter(reader: &mut Reader<'_>) -> usize {
    let end = reader.position;
    (reader.form, reader.position) = (Form::Container, end - reader.raw.len());
    end
}
