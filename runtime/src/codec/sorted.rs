//! A payload's records in tree order, each path once, whatever order the payload has.
//!
//! A write needs that order to find duplicates, count instances and miss resources with no memory
//! of its own. The payload is read once if its records fit the window or the destination is on the
//! heap. A longer one is read again for each walk or, if it is out of order, for each window.

use super::cursor::Cursor;
use super::table::ByTable;
use crate::format::{Form, Record};
use crate::model::{INSTANCE, NO_ID, NOWHERE};
use crate::{Error, ErrorKind, Path};

const WINDOW: usize = 8;

#[derive(Clone, Copy)]
struct Entry<'de> {
    record: Record<'de>,
    /// Whether the payload gives its path twice, and not with an older time.
    is_repeated: bool,
}

/// What to do with a record as it is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Keep,
    /// Its value is of no use, but its instance counts as named.
    KeepInstance,
    Drop,
}

/// Judges each record by its path.
pub(crate) type Filter<'a> = &'a mut dyn FnMut(&Path) -> Result<Verdict, ErrorKind>;

pub(crate) struct Sorted<'de> {
    /// The path and the offset at fault.
    pub(crate) place: (Path, usize),
    pub(crate) cursor: Cursor<'de, ByTable>,
    /// The path of the record that the reader gave last, or the root at the payload's start.
    last_read: Path,
    is_ascending: bool,
    /// Whether the window holds all records, and else whether any follow those in it.
    is_whole: bool,
    has_more: bool,
    len: usize,
    next: usize,
    window: [Entry<'de>; WINDOW],
    #[cfg(feature = "alloc")]
    heap: Option<alloc::vec::Vec<Entry<'de>>>,
}

impl<'de> Entry<'de> {
    const fn new(record: Record<'de>) -> Self {
        Self {
            record,
            is_repeated: false,
        }
    }

    /// Takes in a later record of the same path.
    fn merge(&mut self, later: &Record<'de>, cursor: &Cursor<'_, ByTable>) {
        let first = &mut self.record;
        let is_series =
            cursor.takes_history() && first.form == Form::Value && later.form == Form::Value;
        // SenML-ETCH applies its records in order.
        if first.form == Form::Name
            || cursor.input.is_etch
            || (is_series && later.time > first.time)
        {
            *self = Self::new(*later);
        } else if later.form != Form::Name
            && !(self.is_repeated || is_series && later.time < first.time)
        {
            (self.is_repeated, first.offset) = (true, later.offset);
        }
    }
}

impl<'de> Sorted<'de> {
    pub(crate) fn new(cursor: Cursor<'de, ByTable>) -> Self {
        Self {
            place: (cursor.input.target, NOWHERE),
            cursor,
            last_read: Path::ROOT,
            is_ascending: true,
            is_whole: false,
            has_more: false,
            len: 0,
            next: 0,
            window: [Entry::new(Record::naming(Path::ROOT, 0)); WINDOW],
            #[cfg(feature = "alloc")]
            heap: None,
        }
    }

    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::at(kind, self.place.0, self.place.1)
    }

    /// Reads the whole payload, so that no walk meets a fault in its syntax. `grows` says whether
    /// the destination is on the heap, where nothing bounds how many paths there are.
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub(crate) fn load(&mut self, filter: Filter<'_>, grows: bool) -> Result<(), ErrorKind> {
        let mut record = Record::naming(Path::ROOT, 0);
        #[cfg(feature = "alloc")]
        if grows {
            let mut all = alloc::vec::Vec::new();
            while self.read(filter, &mut record)? {
                all.push(Entry::new(record));
            }
            all.sort_by_key(|entry| entry.record.path);
            all.dedup_by(|later, first| {
                (later.record.path == first.record.path)
                    .then(|| first.merge(&later.record, &self.cursor))
                    .is_some()
            });
            (self.len, self.is_whole, self.heap) = (all.len(), true, Some(all));
            return Ok(());
        }
        while self.read(filter, &mut record)? {
            self.insert(&record);
        }
        self.is_whole = !self.has_more;
        Ok(())
    }

    /// Goes back to before the first record.
    pub(crate) fn rewind(&mut self) {
        self.next = 0;
        if !self.is_whole {
            self.restart();
            (self.len, self.has_more) = (0, true);
        }
    }

    /// The next record's path, or the root after the last.
    pub(crate) fn peek(&mut self, filter: Filter<'_>) -> Path {
        if self.next == self.len && self.has_more {
            self.refill(filter);
        }
        self.entry(self.next)
            .map_or(Path::ROOT, |entry| entry.record.path)
    }

    /// Takes the record that `peek` has found, and makes it the place of any fault.
    pub(crate) fn take(&mut self) -> Result<&Record<'de>, ErrorKind> {
        let index = self.next;
        let record = &self.entry(index).ok_or(ErrorKind::Truncated)?.record;
        (self.place, self.next) = ((record.path, record.offset), index + 1);
        let entry = self.entry(index).filter(|entry| !entry.is_repeated);
        Ok(&entry.ok_or(ErrorKind::Duplicate)?.record)
    }

    /// Makes the place of a fault a map's first instance, in the payload's order, that is beyond its
    /// capacity. If those given would fit by themselves, it is the map's first record.
    pub(crate) fn blame_overflow(&mut self, map: &Path, capacity: usize) {
        let (mut cursor, mut records, mut values) = (self.cursor.restarted(), 0, 0);
        while values <= capacity && cursor.step() {
            let Record { path, offset, .. } = cursor.record;
            if path.truncate(3) == *map {
                (records, values) = (records + 1, values + usize::from(path != *map));
                if records == 1 || values > capacity {
                    self.place = (path, offset);
                }
            }
        }
    }

    fn entry(&self, index: usize) -> Option<&Entry<'de>> {
        #[cfg(feature = "alloc")]
        if let Some(all) = &self.heap {
            return all.get(index);
        }
        self.window.get(index).filter(|_| index < self.len)
    }

    fn restart(&mut self) {
        (self.cursor, self.last_read) = (self.cursor.restarted(), Path::ROOT);
    }

    /// Fills the window with the records that follow those in it.
    #[cold] // Most payloads fit the window.
    fn refill(&mut self, filter: Filter<'_>) {
        let done = self.window.get(self.len.wrapping_sub(1));
        let done = done.map_or(Path::ROOT, |entry| entry.record.path);
        if !self.is_ascending {
            self.restart();
        }
        (self.len, self.next, self.has_more) = (0, 0, false);
        let mut record = Record::naming(Path::ROOT, 0);
        while self.read(filter, &mut record) == Ok(true) {
            if record.path > done {
                self.insert(&record);
            }
            if self.is_ascending && self.len == WINDOW {
                self.has_more = true;
                break;
            }
        }
    }

    /// Puts a record in its place in the window, from which the highest may drop.
    fn insert(&mut self, record: &Record<'de>) {
        let mut moving = Entry::new(*record);
        // In a payload that ascends, each record belongs after all the others.
        let rivals = if self.is_ascending { 0 } else { self.len };
        for held in self.window.iter_mut().take(rivals) {
            if held.record.path == record.path {
                return held.merge(record, &self.cursor);
            } else if held.record.path > record.path {
                core::mem::swap(held, &mut moving);
            }
        }
        match self.window.get_mut(self.len) {
            Some(free) => (*free, self.len) = (moving, self.len + 1),
            None => self.has_more = true,
        }
    }

    /// Reads the next record that the filter keeps. The request path's own instance comes first,
    /// since a write is about it even if the payload is empty.
    fn read(&mut self, filter: Filter<'_>, record: &mut Record<'de>) -> Result<bool, ErrorKind> {
        let cursor = &mut self.cursor;
        if self.last_read == Path::ROOT && cursor.input.target.id(INSTANCE) != NO_ID {
            self.last_read = cursor.input.target.truncate(2);
            *record = Record::naming(self.last_read, NOWHERE);
            return Ok(true);
        }
        loop {
            let verdict = match cursor.next() {
                Ok(false) => return Ok(false),
                Ok(true) => filter(&cursor.record.path),
                Err(kind) => Err(kind),
            };
            *record = cursor.record;
            let verdict = verdict.inspect_err(|_| self.place = (record.path, record.offset))?;
            if verdict == Verdict::Keep {
                break;
            }
            cursor.skip_contents();
            (record.path, record.form) = (record.path.truncate(2), Form::Name);
            if verdict == Verdict::KeepInstance && self.last_read.truncate(2) != record.path {
                break;
            }
        }
        self.is_ascending &= record.path > self.last_read;
        self.last_read = record.path;
        Ok(true)
    }
}
