//! A format's records, less those that the request is not about.

use super::rules::Rules;
use crate::format::{Abilities, Form, Input, Record};
use crate::model::{INSTANCE, OBJECT};
use crate::{Error, ErrorKind, Path};

/// A format's reader, however it is reached.
pub(crate) trait Dispatch: Copy {
    fn abilities(&self) -> &Abilities;

    /// Calls [`Cursor::advance`] with the reader.
    fn next(cursor: &mut Cursor<'_, Self>) -> Result<bool, ErrorKind>;

    fn skip_contents(&mut self, record: &Record<'_>);
}

/// A payload, and the record that has just been read from it.
///
/// Errors travel as one byte, and take their place from here at the end.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'de, D> {
    pub(crate) record: Record<'de>,
    pub(crate) input: Input<'de>,
    pub(crate) rules: Rules,
    /// That of the request path.
    span: u64,
    /// Whether anything under the request path has been read.
    has_found: bool,
    /// The place of the first record of another instance, or the root.
    stray: (Path, usize),
    pub(crate) reader: D,
}

impl<'de, D: Dispatch> Cursor<'de, D> {
    #[inline]
    pub(crate) fn new(reader: D, input: Input<'de>, rules: Rules) -> Self {
        let record = Record::naming(input.target, 0);
        Self {
            record,
            input,
            rules,
            span: input.target.span(),
            has_found: false,
            stray: (Path::ROOT, 0),
            reader,
        }
    }

    #[inline]
    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::at(kind, self.record.path, self.record.offset)
    }

    /// Moves to the next record, if there is one.
    #[inline(always)]
    pub(crate) fn next(&mut self) -> Result<bool, ErrorKind> {
        D::next(self)
    }

    /// Moves to the next record, where a fault has been ruled out or is left for a later read to find.
    pub(crate) fn step(&mut self) -> bool {
        self.next() == Ok(true)
    }

    #[inline]
    pub(crate) fn skip_contents(&mut self) {
        self.reader.skip_contents(&self.record);
    }

    /// Whether a path may repeat with another time.
    #[inline]
    pub(crate) fn takes_history(&self) -> bool {
        self.reader.abilities().carries_times && self.rules.have(Rules::HISTORY)
    }

    /// What `next` is, given how to read a record.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        read: impl Fn(&mut D, &Input<'de>, &mut Record<'de>) -> Result<bool, ErrorKind>,
    ) -> Result<bool, ErrorKind> {
        while read(&mut self.reader, &self.input, &mut self.record)? {
            if self.record.path.is_within(self.input.target, self.span) || self.adopts_instance()? {
                self.has_found = true;
                return Ok(true);
            } else if self.gives_outsider()? {
                return Ok(true);
            }
        }
        // With nothing under the request path, nothing can have linked to the rest.
        if !self.has_found && self.stray.0 != Path::ROOT {
            (self.record.path, self.record.offset) = self.stray;
            return Err(ErrorKind::OutsidePath);
        }
        self.record.offset = self.input.payload.len();
        Ok(false)
    }

    /// Takes the record's instance as the request's, where that was only a guess.
    #[inline(always)]
    fn adopts_instance(&mut self) -> Result<bool, ErrorKind> {
        let (path, target) = (self.record.path, &mut self.input.target);
        if !self.rules.have(Rules::ANY_INSTANCE) || path.id(OBJECT) != target.id(OBJECT) {
            return Ok(false);
        } else if self.has_found {
            return Err(ErrorKind::SeveralInstances);
        }
        target.set(INSTANCE, path.id(INSTANCE));
        Ok(true)
    }

    /// A record outside the request path must lead there, or be of a linked instance in a report.
    #[inline(always)]
    fn gives_outsider(&mut self) -> Result<bool, ErrorKind> {
        let (record, target) = (&self.record, self.input.target);
        if record.form == Form::Container && target.starts_with(record.path) {
            return Ok(false);
        } else if !(self.reader.abilities().names_paths && self.rules.have(Rules::SKIPS_LINKED))
            || record.path.truncate(2) == target.truncate(2)
        {
            return Err(ErrorKind::OutsidePath);
        } else if self.stray.0 == Path::ROOT {
            self.stray = (record.path, record.offset);
        }
        Ok(self.rules.have(Rules::GIVES_LINKED))
    }
}
