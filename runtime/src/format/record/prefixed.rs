//! SenML names with something before their IDs: an alternate path, or a gateway's prefix for a device.

use super::label;
use super::read::{Pack, Reader};
use crate::Bytes;
use crate::format::{Input, Record};
use crate::model::{NO_ID, Name, RESOURCE};

/// The most bytes that JSON spends on a byte of text, which is more than CBOR does.
const LONGEST_ESCAPE: usize = r"\u0000".len();

impl<L> Reader<L> {
    /// Places the record whose name has just been refused, if that is a prefix and a value's path.
    /// The whole name must fit `buffer`.
    pub(crate) fn place_prefixed<'de, 'b, P: Pack<'de>>(
        &self,
        input: &Input<'de>,
        record: &mut Record<'de>,
        buffer: &'b mut [u8],
    ) -> Option<&'b str> {
        // Each record reads the base name again, so it must not read far.
        let base = match input.payload.get(self.bases.name_at..)? {
            _ if self.bases.name_at == 0 => Bytes::new(&[]),
            rest => {
                let near = rest.get(..LONGEST_ESCAPE * buffer.len()).unwrap_or(rest);
                P::text(&P::any_value(near, &mut 0).ok()?.0).ok()?
            }
        };
        let mut len = base.fill(buffer);
        len += name_of_value::<P>(input.payload, record.offset)?.fill(buffer.get_mut(len..)?);
        let (prefix, ids) = split(str::from_utf8(buffer.get(..len)?).ok()?)?;
        let name = Name::of_plain(ids.as_bytes());
        self.place::<P>(&name, &[], input, record).ok()?;
        (record.path.id(RESOURCE) != NO_ID).then_some(prefix)
    }
}

/// The name of the record at `offset`, if it has just one value.
fn name_of_value<'de, P: Pack<'de>>(payload: &'de [u8], offset: usize) -> Option<Bytes<'de>> {
    let (mut pack, mut name, mut values) = (P::at(payload, offset), Bytes::new(&[]), 0);
    let mut more = pack.open_record().ok()?;
    while more {
        let label = pack.label().ok()?;
        let mut offset = pack.offset();
        let (value, _) = P::any_value(payload, &mut offset).ok()?;
        pack.move_to(offset);
        if label == label::NAME {
            name = P::text(&value).ok()?;
        }
        values += usize::from(label::value_type(label).is_some());
        more = pack.more_fields().ok()?;
    }
    (values == 1).then_some(name)
}

/// Splits a name before its first segment that is a number, which no alternate path has
/// (Transport, "Alternate Path").
fn split(name: &str) -> Option<(&str, &str)> {
    let segments = name.strip_prefix('/')?.split('/');
    let words = segments.take_while(|segment| !segment.bytes().all(|byte| byte.is_ascii_digit()));
    let len = words.map(|word| 1 + word.len()).sum();
    name.split_at_checked(len).filter(|_| len != 0)
}
