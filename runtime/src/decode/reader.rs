//! A cursor over a payload's records, and the rule for those outside the request path.

use super::Rules;
use crate::formats::shared::ReadTable;
use crate::formats::{ReadState, Records};
use crate::path::{INSTANCE, OBJECT, RESOURCE};
use crate::{Error, ErrorKind, FOR_SPEED, Path, Timestamp};

/// A payload, and the record that has just been read from it.
///
/// Errors travel as one byte, and take their place from here at the end.
#[derive(Clone)]
pub(crate) struct Reader<'de> {
    pub(crate) path: Path,
    /// The request path.
    pub(crate) target: Path,
    /// The part of it that is wanted now. The rest is passed over.
    pub(crate) scope: Path,
    pub(crate) rules: Rules,
    pub(crate) form: Form,
    /// Whether anything under the request path has been read.
    found: bool,
    /// The place of the first record of another instance.
    stray: Option<(Path, usize)>,
    /// Whether a stored value has been given again, so that the newest must be looked for.
    pub(crate) repeats: bool,
    /// The record's time, under `Rules::TIMES`.
    pub(crate) time: Timestamp,
    /// Records that were read earlier, to be given in place of the payload's.
    #[cfg(feature = "alloc")]
    pub(crate) replay: Option<&'de [Reader<'de>]>,
    pub(crate) table: &'static ReadTable,
    pub(crate) bytes: &'de [u8],
    /// Where the next record is looked for.
    pub(crate) position: usize,
    /// Where this record starts, or the byte at fault.
    pub(crate) offset: usize,
    /// The value in its wire form, since some formats need its type to read it. For a container,
    /// the contents, if the format can skip them.
    pub(crate) raw: &'de [u8],
    pub(crate) state: ReadState,
}

/// What a record holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// It opens an instance or a multiple resource.
    Container,
    Value,
}

impl<'de> Reader<'de> {
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn new(
        table: &'static ReadTable,
        target: Path,
        bytes: &'de [u8],
        rules: Rules,
    ) -> Self {
        Self {
            path: target,
            target,
            scope: target,
            rules,
            form: Form::Container,
            found: false,
            stray: None,
            repeats: false,
            time: Timestamp::NOW,
            #[cfg(feature = "alloc")]
            replay: None,
            table,
            bytes,
            position: 0,
            offset: 0,
            raw: &[],
            state: ReadState::default(),
        }
    }

    /// A reader at the start of the same scope, with more rules.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn again(&self, more: Rules) -> Self {
        Self {
            scope: self.scope,
            #[cfg(feature = "alloc")]
            replay: self.replay,
            ..Self::new(self.table, self.target, self.bytes, self.rules.and(more))
        }
    }

    /// Notes that the current record's path has had a value already, if that can be history.
    #[inline(always)]
    pub(crate) fn repeat<F: Records>(&mut self) -> Result<(), ErrorKind> {
        self.repeats = true;
        match self.takes_history::<F>() {
            true => Ok(()),
            false => Err(ErrorKind::Duplicate),
        }
    }

    #[inline(always)]
    pub(crate) fn takes_history<F: Records>(&self) -> bool {
        F::carries_times(self) && self.rules.have(Rules::HISTORY)
    }

    #[inline(always)]
    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::at(kind, self.path, self.offset)
    }

    /// Moves to the next record in scope, if there is one.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn next<F: Records>(&mut self) -> Result<bool, ErrorKind> {
        #[cfg(feature = "alloc")]
        if F::SHARED
            && let Some(records) = self.replay
        {
            return Ok(self.next_of(records));
        }
        while F::next(self)? {
            if FOR_SPEED && !F::may_stray(self) {
                return Ok(true);
            }
            let same_object = self.path.id(OBJECT) == self.target.id(OBJECT);
            if same_object
                && self.rules.have(Rules::ANY_INSTANCE)
                && self.path.id(INSTANCE) != self.target.id(INSTANCE)
            {
                if self.found {
                    return Err(ErrorKind::SeveralInstances);
                }
                self.target = self.target.with(INSTANCE, self.path.id(INSTANCE));
                self.scope = self.target;
            }
            if self.path.is_under(&self.target) {
                self.found = true;
                if self.path.is_under(&self.scope) {
                    return Ok(true);
                }
            } else if self.rules.have(Rules::SKIPS_LINKED)
                && self.table.names_paths
                && !(same_object && self.path.id(INSTANCE) == self.target.id(INSTANCE))
            {
                self.stray.get_or_insert((self.path, self.offset));
                if F::SHARED
                    && self.rules.have(Rules::GIVES_LINKED)
                    && (self.scope == self.target || self.path.is_under(&self.scope))
                {
                    return Ok(true);
                }
            } else if self.form != Form::Container || !self.target.is_under(&self.path) {
                return Err(ErrorKind::OutsidePath);
            }
        }
        // With nothing under the request path, nothing can have linked to the rest.
        if let (Some(place), false) = (self.stray, self.found) {
            (self.path, self.offset) = place;
            return Err(ErrorKind::OutsidePath);
        }
        self.offset = self.bytes.len();
        Ok(false)
    }

    /// In a replay, the position counts records.
    #[cfg(feature = "alloc")]
    fn next_of(&mut self, records: &[Self]) -> bool {
        while let Some(record) = records.get(self.position) {
            self.position += 1;
            if record.path.is_under(&self.scope) {
                (self.path, self.form, self.offset) = (record.path, record.form, record.offset);
                (self.time, self.state) = (record.time, record.state.clone());
                self.raw = if record.form == Form::Value {
                    record.raw
                } else {
                    &[]
                };
                return true;
            }
        }
        self.offset = self.bytes.len();
        false
    }

    /// Passes over what the current record contains.
    #[inline(always)]
    pub(crate) fn skip_contents(&mut self) {
        if self.form == Form::Container {
            self.position += self.raw.len();
        }
    }

    /// Reads the whole payload as the one value at the request path.
    pub(crate) fn next_as_one_value(&mut self) -> Result<bool, ErrorKind> {
        if self.target.id(RESOURCE) == crate::path::NO_ID {
            return Err(ErrorKind::NotOneValue);
        }
        self.raw = self.bytes;
        Ok(core::mem::replace(&mut self.form, Form::Value) == Form::Container)
    }
}
