//! Writing a payload into a set, all or nothing.
//!
//! Each pass of a write is made over every instance before the next pass starts.

use super::members::Members;
use super::{ObjectSet, is_hidden};
use crate::decode::{PASSES, Reader, Rules, check_target, pass};
use crate::formats::ReadFormat;
use crate::formats::shared::{ReadTable, Shared};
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
    batch.prepare(set, S::INFO.grows)?;
    PASSES.iter().try_for_each(|&pass| batch.run(set, pass))
}

/// A payload, to be read an instance at a time.
///
/// `REQUEST` says that it is the handler's, which so links none of the rules for reports.
pub(crate) struct Batch<'de, const REQUEST: bool> {
    /// The instance that `advance` has reached, or the root.
    pub(crate) instance: Path,
    pub(crate) target: Path,
    table: &'static ReadTable,
    bytes: &'de [u8],
    rules: Rules,
    /// The records by instance, for a set on the heap. Without them each instance takes a pass
    /// over the payload, which is only linear because a set with no heap holds so many.
    #[cfg(feature = "alloc")]
    sorted: Option<alloc::vec::Vec<Reader<'de>>>,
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
            target,
            table,
            bytes,
            rules,
            #[cfg(feature = "alloc")]
            sorted: None,
        }
    }

    /// Whether it has a rule that the handler never uses.
    #[inline(always)]
    fn has(&self, rule: Rules) -> bool {
        !REQUEST && self.rules.have(rule)
    }

    /// Reads the payload once, so that no later step meets a fault in its syntax.
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub(crate) fn prepare(&mut self, set: &dyn Members, grows: bool) -> Result<(), Error> {
        let mut reader = self.whole();
        #[cfg(feature = "alloc")]
        if grows {
            let mut records = alloc::vec::Vec::new();
            reader.rules = reader.rules.and(Rules::TIMES);
            while reader.next::<Shared>().map_err(|kind| reader.error(kind))? {
                if self.is_taken(set, &reader) {
                    records.push(reader);
                }
            }
            records.sort_by_cached_key(|record| record.path.truncate(2));
            self.sorted = Some(records);
            return Ok(());
        }
        while reader.next::<Shared>().map_err(|kind| reader.error(kind))? {}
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
    #[inline(always)]
    pub(crate) fn advance(&mut self, set: &dyn Members) -> bool {
        self.advance_in((!REQUEST).then_some(set))
    }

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
            if reader.next::<Shared>() != Ok(true) {
                break;
            }
        }
        self.instance = next;
        next != Path::ROOT
    }

    /// Makes one of the passes over every instance.
    #[inline(never)]
    pub(crate) fn run(&mut self, set: &mut dyn Members, pass: Rules) -> Result<(), Error> {
        let (mut object, mut added) = (NO_ID, 0);
        while self.advance(set) {
            let instance = &self.instance;
            if object != instance.id(OBJECT) || pass.have(Rules::STORES) {
                (object, added) = (instance.id(OBJECT), 0);
            }
            if is_hidden(object) && self.has(Rules::OPERATIONS) {
                return Err(Error::new(ErrorKind::NotWritable, *instance));
            }
            let is_new = set.instance(instance).is_none() && self.rules.have(Rules::ADDS_INSTANCES);
            if is_new {
                added += 1;
                set.add(instance, added)
                    .map_err(|kind| Error::new(kind, *instance))?;
            }
            let result = self.fill(
                set,
                if is_new {
                    pass.and(Rules::COMPLETE)
                } else {
                    pass
                },
            );
            if is_new
                && !pass.have(Rules::STORES)
                && let Some(all) = set.population(instance)
            {
                all.remove(instance.id(INSTANCE));
            }
            result?;
        }
        Ok(())
    }

    /// Makes a pass over the current instance.
    pub(crate) fn fill(&self, set: &mut dyn Members, pass: Rules) -> Result<(), Error> {
        let instance = &self.instance;
        let Some(object) = set.instance_mut(instance) else {
            return Err(Error::new(ErrorKind::NotFound, *instance));
        };
        // Only a report reaches beyond its target.
        if !self.has(Rules::HISTORY) {
            let rules = if REQUEST { Rules::NONE } else { self.rules };
            check_target(object, &self.target, rules)
                .map_err(|kind| Error::new(kind, self.target))?;
        }
        let mut reader = self.reader(pass);
        let mut result = Ok(());
        if self.table.shows_empty && pass.have(Rules::REHEARSES) {
            result = check_opened_once(&mut reader, instance);
        }
        if result.is_ok() {
            reader = self.reader(pass);
            result = pass::shared::<false>(object, &mut reader);
        }
        result.map_err(|kind| reader.error(kind))
    }
}

/// In TLV an instance is one entry, so a second entry is not more of the same instance.
fn check_opened_once(reader: &mut Reader<'_>, instance: &Path) -> Result<(), ErrorKind> {
    let mut opened = false;
    while reader.next::<Shared>() == Ok(true) {
        if reader.path == *instance && core::mem::replace(&mut opened, true) {
            return Err(ErrorKind::Duplicate);
        }
    }
    Ok(())
}
