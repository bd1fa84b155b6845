//! A cursor over a payload's records, and the rule for those outside the request path.

use super::Rules;
use crate::formats::shared::ReadTable;
use crate::formats::{ReadState, Records};
use crate::path::{INSTANCE, OBJECT, RESOURCE};
use crate::{Error, ErrorKind, FOR_SPEED, Path};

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
            table,
            bytes,
            position: 0,
            offset: 0,
            raw: &[],
            state: ReadState::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::at(kind, self.path, self.offset)
    }

    /// Moves to the next record in scope, if there is one.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn next<F: Records>(&mut self) -> Result<bool, ErrorKind> {
        let mut stray = None;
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
                if F::SHARED && self.rules.have(Rules::GIVES_LINKED) {
                    return Ok(true);
                }
                stray = stray.or(Some((self.path, self.offset)));
            } else if self.form != Form::Container || !self.target.is_under(&self.path) {
                return Err(ErrorKind::OutsidePath);
            }
        }
        // With nothing under the request path, nothing can have linked to the rest.
        if let (Some(place), false) = (stray, self.found) {
            (self.path, self.offset) = place;
            return Err(ErrorKind::OutsidePath);
        }
        self.offset = self.bytes.len();
        Ok(false)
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
