//! Writing a payload into a set, all or nothing.
//!
//! Each pass of a write is made over every instance before the next pass starts.

use core::marker::PhantomData;

use super::members::Members;
use super::{ObjectSet, is_hidden};
use crate::decode::{PASSES, Reader, Rules, check_target, pass};
use crate::formats::ReadFormat;
use crate::formats::shared::ReadTable;
use crate::path::{INSTANCE, NO_ID, OBJECT};
use crate::{Error, ErrorKind, Path};

pub(crate) fn decode<F: ReadFormat, S: ObjectSet + Default>(
    path: Path,
    bytes: &[u8],
) -> Result<S, Error> {
    let mut set = S::default();
    let rules = Rules::REPORT
        .and(Rules::ADDS_INSTANCES)
        .and(Rules::COMPLETE);
    write::<F, S>(&mut set, path, bytes, rules)?;
    Ok(set)
}

pub(crate) fn write<F: ReadFormat, S: ObjectSet>(
    set: &mut S,
    path: Path,
    bytes: &[u8],
    rules: Rules,
) -> Result<(), Error> {
    let table = const { &ReadTable::of::<F>(S::INFO.groups) };
    path.checked().map_err(|kind| Error::new(kind, path))?;
    let start = Reader::new(table, path, bytes, rules.and(Rules::GIVES_LINKED));
    let sorted = Sorted::of(set, &start, S::INFO.grows)?;
    let batch = Batch::new(&start, &sorted);
    PASSES.iter().try_for_each(|&pass| batch.run(set, pass))
}

/// A payload's records by instance, for a set on the heap. Without them each instance takes a pass
/// over the payload, which is only linear because a set with no heap holds so many.
pub(crate) struct Sorted<'de> {
    #[cfg(feature = "alloc")]
    records: Option<alloc::vec::Vec<Reader<'de>>>,
    payload: PhantomData<&'de [u8]>,
}

impl<'de> Sorted<'de> {
    #[cfg(feature = "alloc")]
    pub(crate) fn of(set: &dyn Members, start: &Reader<'de>, grows: bool) -> Result<Self, Error> {
        let (mut reader, mut records) = (start.again(Rules::TIMES), alloc::vec::Vec::new());
        while grows && reader.next().map_err(|kind| reader.error(kind))? {
            if is_taken(set, &reader) {
                records.push(reader);
            }
        }
        if grows {
            records.sort_by_cached_key(|record| record.path.truncate(2));
        }
        Ok(Self {
            records: grows.then_some(records),
            payload: PhantomData,
        })
    }

    #[cfg(not(feature = "alloc"))]
    #[inline(always)]
    pub(crate) fn of(_: &dyn Members, _: &Reader<'de>, _: bool) -> Result<Self, Error> {
        Ok(Self {
            payload: PhantomData,
        })
    }
}

/// A payload, ready to be read an instance at a time.
pub(crate) struct Batch<'a, 'de> {
    start: &'a Reader<'de>,
    #[cfg(feature = "alloc")]
    sorted: Option<&'de [Reader<'de>]>,
}

impl<'a, 'de> Batch<'a, 'de> {
    #[inline(always)]
    pub(crate) fn new(start: &'a Reader<'de>, _sorted: &'de Sorted<'de>) -> Self {
        Self {
            start,
            #[cfg(feature = "alloc")]
            sorted: _sorted.records.as_deref(),
        }
    }

    /// A reader for what the payload has for one instance.
    pub(crate) fn reader(&self, instance: &Path, more: Rules) -> Reader<'de> {
        let mut reader = self.start.again(more);
        if !reader.target.is_under(instance) {
            reader.scope = *instance;
        } else if reader.rules.have(Rules::GIVES_LINKED) {
            reader.rules = reader.rules.without(Rules::GIVES_LINKED);
        }
        #[cfg(feature = "alloc")]
        if let Some(sorted) = self.sorted {
            let rest =
                &sorted[sorted.partition_point(|record| record.path.truncate(2) < *instance)..];
            reader.replay =
                Some(&rest[..rest.partition_point(|record| record.path.is_under(instance))]);
        }
        reader
    }

    /// Moves `cursor`, from the root, to the next instance that the write is about.
    pub(crate) fn advance(&self, set: &dyn Members, cursor: &mut Path) -> Result<bool, Error> {
        let (done, mut next) = (*cursor, None);
        let mut offer = |path: &Path| {
            let instance = path.truncate(2);
            if path.id(INSTANCE) != NO_ID
                && instance > done
                && next.is_none_or(|next| instance < next)
            {
                next = Some(instance);
            }
        };
        offer(&self.start.target);
        // A new set may start with instances, none of whose values may be invented.
        let mut own = done;
        if self.start.rules.have(Rules::COMPLETE) && set.next_instance(&mut own, &Path::ROOT) {
            offer(&own);
        }
        let mut reader = *self.start;
        #[cfg(feature = "alloc")]
        if let Some(sorted) = self.sorted {
            let rest = &sorted[sorted.partition_point(|record| record.path.truncate(2) <= done)..];
            rest.iter().take(1).for_each(|record| offer(&record.path));
            reader.replay = Some(&[]);
        }
        while reader.next().map_err(|kind| reader.error(kind))? {
            if is_taken(set, &reader) {
                offer(&reader.path);
            }
        }
        *cursor = next.unwrap_or(done);
        Ok(next.is_some())
    }

    /// Makes one of the passes over every instance.
    pub(crate) fn run(&self, set: &mut dyn Members, pass: Rules) -> Result<(), Error> {
        let (mut instance, mut object, mut added) = (Path::ROOT, NO_ID, 0);
        while self.advance(set, &mut instance)? {
            if object != instance.id(OBJECT) || pass.have(Rules::STORES) {
                (object, added) = (instance.id(OBJECT), 0);
            }
            if is_hidden(object) && self.start.rules.have(Rules::OPERATIONS) {
                return Err(Error::new(ErrorKind::NotWritable, instance));
            }
            let (id, is_new) = (instance.id(INSTANCE), set.instance(&instance).is_none());
            if is_new {
                added += 1;
                let allowed = self.start.rules.have(Rules::ADDS_INSTANCES);
                match set.population(object).filter(|_| allowed) {
                    Some(all) if all.has_room(id, added) => all.add(id),
                    Some(_) => return Err(Error::new(ErrorKind::TooManyInstances, instance)),
                    None => return Err(Error::new(ErrorKind::NotFound, instance)),
                }
            }
            let result = self.fill(
                set,
                &instance,
                if is_new {
                    pass.and(Rules::COMPLETE)
                } else {
                    pass
                },
            );
            if is_new
                && !pass.have(Rules::STORES)
                && let Some(all) = set.population(object)
            {
                all.remove(id);
            }
            result?;
        }
        Ok(())
    }

    /// Makes a pass over one instance that exists.
    pub(crate) fn fill(
        &self,
        set: &mut dyn Members,
        instance: &Path,
        rules: Rules,
    ) -> Result<(), Error> {
        let mut reader = self.reader(instance, rules);
        let object = set
            .instance_mut(instance)
            .ok_or(Error::new(ErrorKind::NotFound, *instance))?;
        if reader.target.is_under(instance) && !reader.rules.have(Rules::HISTORY) {
            check_target(object, &reader.target, reader.rules)
                .map_err(|kind| Error::new(kind, reader.target))?;
        }
        if reader.table.shows_empty && rules.have(Rules::REHEARSES) {
            check_opened_once(reader, instance)?;
        }
        pass::shared::<false>(object, &mut reader).map_err(|kind| reader.error(kind))
    }
}

/// In TLV an instance is one entry, so a second entry is not more of the same instance.
fn check_opened_once(mut reader: Reader<'_>, instance: &Path) -> Result<(), Error> {
    let mut opened = false;
    while reader.next().map_err(|kind| reader.error(kind))? {
        if reader.path == *instance && core::mem::replace(&mut opened, true) {
            return Err(reader.error(ErrorKind::Duplicate));
        }
    }
    Ok(())
}

/// A report may hold objects that the set lacks.
fn is_taken(set: &dyn Members, reader: &Reader<'_>) -> bool {
    !reader.rules.have(Rules::HISTORY) || set.object(reader.path.id(OBJECT)).is_some()
}
