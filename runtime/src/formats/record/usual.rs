//! The shortcut for records that are a name and a value, and nothing more.

use super::{Label, Pack};
use crate::decode::{Reader, Take};
use crate::formats::Wire;
use crate::path::NO_ID;
use crate::syntax::cbor::Length;

/// How such a record is written, after the first of its payload.
pub(crate) trait Usual<'de>: Pack<'de> + Copy {
    /// Steps up to the name's text, and returns what may hold it.
    fn open_name(&mut self) -> Option<&'de [u8]>;

    /// Steps over a name that leaves `rest` of that, and returns the value's label.
    fn close_name(&mut self, rest: &'de [u8]) -> Option<Label>;

    /// Steps out of the record, which must be one of those that are left.
    fn close_record(&mut self, records: &mut Length) -> Option<()>;
}

/// See `ReadFormat::read_usual`.
#[inline(always)]
pub(crate) fn read<'de, P: Usual<'de>>(reader: &mut Reader<'de>, take: &mut impl Take<'de>) {
    let pack = P::at(reader.bytes, reader.position);
    if { pack }.open_name().is_none() {
        return;
    }
    // Names that start as the last one did are in the same instance.
    let prefix = reader
        .state
        .record
        .base_name
        .up_to_resource(reader.name.unwrap_or_default());
    let (Some(prefix), None) = (prefix, reader.wire.base) else {
        return;
    };
    let mut cursor = Cursor {
        pack,
        records: reader.state.records,
        prefix,
    };
    loop {
        let mut ahead = cursor;
        let is_taken = match ahead.resource() {
            Some((id, [b'/', ..])) => {
                ahead = cursor;
                // With no entry there would be no progress, so that is a doubt.
                take.multiple(
                    id,
                    #[inline(always)]
                    || match ahead.next_of(id) {
                        None if ahead.pack.offset() == cursor.pack.offset() => None,
                        entry => Some(entry),
                    },
                )
            }
            Some((id, rest)) => match &ahead.value(rest) {
                Some(wire) => take.single(id, wire),
                None => false,
            },
            None => false,
        };
        if !is_taken {
            break;
        }
        cursor = ahead;
    }
    reader.state.records = cursor.records;
    reader.pass_usual(cursor.pack.offset());
}

#[derive(Clone, Copy)]
struct Cursor<'de, P> {
    pack: P,
    records: Length,
    prefix: &'de [u8],
}

impl<'de, P: Usual<'de>> Cursor<'de, P> {
    /// The next record, if it is another instance of this resource.
    #[inline(always)]
    fn next_of(&mut self, resource: u16) -> Option<(u16, Wire<'de>)> {
        let mut ahead = *self;
        let (entry, rest) = match ahead.resource()? {
            (id, [b'/', rest @ ..]) if id == resource => split_id(rest)?,
            _ => return None,
        };
        let wire = ahead.value(rest)?;
        *self = ahead;
        Some((entry, wire))
    }

    /// Reads a record up to the end of its resource ID, and returns what may be left of its name.
    #[inline(always)]
    fn resource(&mut self) -> Option<(u16, &'de [u8])> {
        let mut name = self.pack.open_name()?;
        for byte in self.prefix {
            name = name.split_first().filter(|(next, _)| *next == byte)?.1;
        }
        split_id(name)
    }

    #[inline(always)]
    fn value(&mut self, rest: &'de [u8]) -> Option<Wire<'de>> {
        let label = self.pack.close_name(rest)?;
        let wire = self.pack.value(label).ok()?;
        self.pack.close_record(&mut self.records)?;
        Some(wire)
    }
}

#[inline(always)]
fn split_id(text: &[u8]) -> Option<(u16, &[u8])> {
    let [first @ b'0'..=b'9', ref after @ ..] = *text else {
        return None;
    };
    let (mut id, mut rest) = (u32::from(first - b'0'), after);
    while let [digit @ b'0'..=b'9', ref after @ ..] = *rest {
        (id, rest) = (id * 10 + u32::from(digit - b'0'), after);
        if id >= NO_ID.into() {
            return None;
        }
    }
    Some((id as u16, rest))
}
