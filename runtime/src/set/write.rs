//! Writing a payload into a set, all or nothing.
//!
//! Each pass of a write is made over every instance before the next pass starts.

use super::members::Members;
use super::{ObjectSet, is_hidden};
use crate::decode::{PASSES, Reader, Rules, check_target, pass};
use crate::error::NOWHERE;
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
    let mut batch = Batch::<false>::new(table, path, bytes, rules.and(Rules::GIVES_LINKED));
    batch
        .prepare(set, S::INFO.grows)
        .and_then(|()| PASSES.iter().try_for_each(|&pass| batch.run(set, pass)))
        .map_err(|kind| batch.error(kind))
}

/// A payload, to be read an instance at a time.
///
/// `REQUEST` says that it is the handler's, which so links none of the rules for reports.
/// As with a reader, errors travel as one byte, and take their place from here at the end.
pub(crate) struct Batch<'de, const REQUEST: bool> {
    /// The instance that `advance` has reached, or the root.
    pub(crate) instance: Path,
    pub(crate) target: Path,
    /// The path and the offset at fault.
    place: (Path, usize),
    table: &'static ReadTable,
    bytes: &'de [u8],
    rules: Rules,
    /// The records by instance, for a set on the heap. Without them each instance takes a pass
    /// over the payload, which is only linear because a set with no heap holds so many.
    #[cfg(feature = "alloc")]
    sorted: Option<alloc::vec::Vec<Reader<'de>>>,
}

impl Batch<'_, true> {
    #[inline(always)]
    pub(crate) fn advance(&mut self) -> bool {
        self.advance_in(None)
    }
}

impl<'de, const REQUEST: bool> Batch<'de, REQUEST> {
    #[inline(always)]
    pub(crate) fn new(
        table: &'static ReadTable,
        target: Path,
        bytes: &'de [u8],
        rules: Rules,
    ) -> Self {
        Self {
            instance: Path::ROOT,
            place: (Path::ROOT, 0),
            target,
            table,
            bytes,
            rules,
            #[cfg(feature = "alloc")]
            sorted: None,
        }
    }

    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::at(kind, self.place.0, self.place.1)
    }

    /// Whether it has a rule that the handler never uses.
    #[inline(always)]
    fn has(&self, rule: Rules) -> bool {
        !REQUEST && self.rules.have(rule)
    }

    /// Reads the payload once, so that no later step meets a fault in its syntax.
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub(crate) fn prepare(&mut self, set: &dyn Members, grows: bool) -> Result<(), ErrorKind> {
        let mut reader = self.whole();
        #[cfg(feature = "alloc")]
        if grows {
            reader.rules = reader.rules.and(Rules::TIMES);
            self.sorted = Some(alloc::vec::Vec::new());
        }
        while reader
            .next()
            .inspect_err(|_| self.place = (reader.path, reader.offset))?
        {
            #[cfg(feature = "alloc")]
            if self.is_taken(set, &reader)
                && let Some(records) = &mut self.sorted
            {
                records.push(reader);
            }
        }
        #[cfg(feature = "alloc")]
        if let Some(records) = &mut self.sorted {
            records.sort_by_cached_key(|record| record.path.truncate(2));
        }
        Ok(())
    }

    /// A report may hold objects that the set lacks.
    fn is_taken(&self, set: &dyn Members, reader: &Reader<'_>) -> bool {
        !self.has(Rules::HISTORY) || set.object(&reader.path).is_some()
    }

    /// A reader for the whole payload.
    #[inline(never)]
    pub(crate) fn whole(&self) -> Reader<'de> {
        crate::by_reference(self);
        Reader::new(self.table, self.target, self.bytes, self.rules)
    }

    /// A reader for what the payload has for the current instance.
    #[inline(never)]
    pub(crate) fn reader(&self, pass: Rules) -> Reader<'_> {
        let (mut reader, instance) = (self.whole(), &self.instance);
        reader.rules = reader.rules.and(pass);
        if !self.target.is_under(instance) {
            reader.scope = *instance;
        } else if self.has(Rules::GIVES_LINKED) {
            reader.rules = reader.rules.without(Rules::GIVES_LINKED);
        }
        #[cfg(feature = "alloc")]
        if let Some(sorted) = &self.sorted {
            let rest =
                &sorted[sorted.partition_point(|record| record.path.truncate(2) < *instance)..];
            reader.replay =
                Some(&rest[..rest.partition_point(|record| record.path.is_under(instance))]);
        }
        reader
    }

    /// Moves to the next instance that the write is about, or after the last back to the root.
    /// Only a report needs the set for that.
    #[inline(never)]
    fn advance_in(&mut self, set: Option<&dyn Members>) -> bool {
        let (done, mut next) = (self.instance.truncate(2), Path::ROOT);
        let mut offer = |path: &Path| {
            let instance = path.truncate(2);
            if path.id(INSTANCE) != NO_ID
                && instance > done
                && (next == Path::ROOT || instance < next)
            {
                next = instance;
            }
        };
        // A new set may start with instances, none of whose values may be invented.
        let mut own = done;
        if self.has(Rules::COMPLETE)
            && set
                .and_then(|set| set.next_instance(&mut own, &Path::ROOT))
                .is_some()
        {
            offer(&own);
        }
        let mut reader = self.whole();
        #[cfg(feature = "alloc")]
        if let Some(sorted) = &self.sorted {
            let rest = &sorted[sorted.partition_point(|record| record.path.truncate(2) <= done)..];
            rest.iter().take(1).for_each(|record| offer(&record.path));
            reader.replay = Some(&[]);
        }
        // A reader's first path is the target.
        loop {
            if reader.path == self.target || set.is_none_or(|set| self.is_taken(set, &reader)) {
                offer(&reader.path);
            }
            if !reader.step() {
                break;
            }
        }
        (self.instance, self.place) = (next, (next, NOWHERE));
        next != Path::ROOT
    }

    /// Makes one of the passes over every instance.
    pub(crate) fn run(&mut self, set: &mut dyn Members, pass: Rules) -> Result<(), ErrorKind> {
        let (mut object, mut added) = (NO_ID, 0);
        while self.advance_in((!REQUEST).then_some(&*set)) {
            if object != self.instance.id(OBJECT) || pass.have(Rules::STORES) {
                (object, added) = (self.instance.id(OBJECT), 0);
            }
            if is_hidden(object) && self.has(Rules::OPERATIONS) {
                return Err(ErrorKind::NotWritable);
            }
            let is_new =
                self.rules.have(Rules::ADDS_INSTANCES) && set.instance(&self.instance).is_none();
            if is_new {
                added += 1;
                set.add(&self.instance, added)?;
            }
            let result = self.fill(
                set,
                if is_new {
                    pass.and(Rules::COMPLETE)
                } else {
                    pass
                },
            );
            if is_new && !pass.have(Rules::STORES) {
                set.remove(&self.instance);
            }
            result?;
        }
        Ok(())
    }

    /// Makes a pass over the current instance.
    pub(crate) fn fill(&mut self, set: &mut dyn Members, pass: Rules) -> Result<(), ErrorKind> {
        let object = set
            .instance_mut(&self.instance)
            .ok_or(ErrorKind::NotFound)?;
        // Only a report reaches beyond its target.
        if !self.has(Rules::HISTORY) {
            self.place.0 = self.target;
            check_target(
                object,
                &self.target,
                if REQUEST { Rules::NONE } else { self.rules },
            )?;
        }
        if self.table.shows_empty && pass.have(Rules::REHEARSES) {
            self.check_opened_once()?;
        }
        let mut reader = self.reader(pass);
        let result = pass::shared::<false>(object, &mut reader);
        self.place = (reader.path, reader.offset);
        result
    }

    /// In TLV an instance is one entry, so a second entry is not more of the same instance.
    fn check_opened_once(&mut self) -> Result<(), ErrorKind> {
        let (mut reader, mut opened) = (self.reader(Rules::NONE), false);
        while reader.step() {
            if reader.path == self.instance && core::mem::replace(&mut opened, true) {
                self.place = (reader.path, reader.offset);
                return Err(ErrorKind::Duplicate);
            }
        }
        Ok(())
    }
}
