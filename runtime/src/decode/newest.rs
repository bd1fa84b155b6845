//! Keeping the newest of several timed values.
//!
//! A decode stores each value over the last, which needs no memory for times. Only if a path has
//! repeated is the payload read again, to store the newest value of each.

use super::{Form, Reader, Rules};
use crate::object::info::ObjectInfo;
use crate::path::RESOURCE;
use crate::{ErrorKind, Path};

/// Stores a reader's record.
pub(crate) type Store<'a, 'de> = &'a mut dyn FnMut(&mut Reader<'de>) -> Result<(), ErrorKind>;

pub(crate) type Keep =
    for<'a, 'de> fn(&mut Reader<'de>, &ObjectInfo, bool, Store<'a, 'de>) -> Result<(), ErrorKind>;

/// Does nothing unless a path has repeated. `grows` says whether the destination is on the heap.
#[inline(always)]
pub(crate) fn settle<'de>(
    reader: &mut Reader<'de>,
    info: &ObjectInfo,
    grows: bool,
    store: Store<'_, 'de>,
) -> Result<(), ErrorKind> {
    match reader.table.newest {
        Some(keep) if reader.repeats => keep(reader, info, grows, store),
        _ => Ok(()),
    }
}

/// After an error, `reader` holds its place.
pub(crate) fn keep<'de>(
    reader: &mut Reader<'de>,
    info: &ObjectInfo,
    grows: bool,
    store: Store<'_, 'de>,
) -> Result<(), ErrorKind> {
    *reader = reader.again(Rules::TIMES);
    #[cfg(feature = "alloc")]
    if grows || info.any(crate::object::info::ResourceInfo::GROWS) {
        let mut all = alloc::collections::BTreeMap::<Path, Newest<'de>>::new();
        while next_value(reader, info)? {
            all.entry(reader.path).or_default().offer(reader);
        }
        all.into_values()
            .try_for_each(|newest| newest.store(reader, store))?;
        reader.offset = reader.bytes.len();
        return Ok(());
    }
    let _ = grows;
    // One pass for each path, of which a fixed destination has only so many.
    let mut done = Path::ROOT;
    loop {
        let mut lowest = Newest::default();
        while next_value(reader, info)? {
            if reader.path > done {
                lowest.offer(reader);
            }
        }
        if lowest.record.is_none() {
            return Ok(());
        }
        lowest.store(reader, store)?;
        done = reader.path;
        *reader = reader.again(Rules::NONE);
    }
}

fn next_value(reader: &mut Reader<'_>, info: &ObjectInfo) -> Result<bool, ErrorKind> {
    while reader.next()? {
        if reader.form == Form::Value && info.find(reader.path.id(RESOURCE)).is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The newest record with the lowest path, of those that it was offered.
#[derive(Default)]
struct Newest<'de> {
    record: Option<Reader<'de>>,
    is_tied: bool,
}

impl<'de> Newest<'de> {
    fn offer(&mut self, new: &Reader<'de>) {
        self.is_tied = match &self.record {
            Some(old) if old.path == new.path && old.time >= new.time => {
                if old.time > new.time || self.is_tied {
                    return;
                }
                true
            }
            Some(old) if old.path < new.path => return,
            _ => false,
        };
        self.record = Some(*new);
    }

    fn store(self, reader: &mut Reader<'de>, store: Store<'_, 'de>) -> Result<(), ErrorKind> {
        if let Some(record) = self.record {
            *reader = record;
        }
        if self.is_tied {
            Err(ErrorKind::Duplicate)
        } else {
            store(reader)
        }
    }
}
