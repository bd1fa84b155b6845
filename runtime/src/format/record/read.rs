//! Reading a record, whatever its syntax and the order of its fields.

use super::label::{self, Label};
use super::{JSON_EPOCH, SENML_EPOCH};
use crate::format::{Form, Input, ReadValues, Record};
use crate::model::{MILLION, NO_ID, Name, RESOURCE};
use crate::syntax::Token;
use crate::{Bytes, ErrorKind, Path, Timestamp, tuning};

/// The version of SenML that RFC 8428 defines, in millionths.
const VERSION: i64 = 10 * MILLION as i64;

/// The base value is read again for each record, as that record's type. A limit keeps that linear.
const MAX_BASE_VALUE_LEN: usize = 64;

/// Room for an alternate path and four IDs.
const MAX_ROOTED_NAME_LEN: usize = 96;

// The fields that a record has had.
const HAS_NAME: u32 = 1;
const HAS_TIME: u32 = 1 << 1;
const HAS_VALUE: u32 = 1 << 2;
const HAS_SEVERAL_VALUES: u32 = HAS_VALUE << 1;
/// Its name has escapes or comes in pieces, and so was read as it came.
const HAS_ENCODED_NAME: u32 = 1 << 4;
/// Only SenML-ETCH takes note of it.
const HAS_UNIT: u32 = 1 << 5;
/// This bit and those above it are for the base fields.
const HAS_BASES: u32 = 1 << 6;
const HAS_BASE_NAME: u32 = HAS_BASES << (label::BASE_NAME - label::VERSION);

/// A payload in one of the formats, as it is being read. After an error it stands at the fault.
pub(crate) trait Pack<'de>: Copy {
    const IS_SENML: bool;
    /// What it remembers of the list around the records.
    type List: Copy + Default;
    type Values: ReadValues;

    fn at(payload: &'de [u8], offset: usize) -> Self;

    fn offset(&self) -> usize;

    /// Moves to the start of the next record, if there is one.
    fn next_record(
        &mut self,
        list: &mut Self::List,
        bases: &mut Bases,
        input: &Input<'de>,
    ) -> Result<bool, ErrorKind>;

    /// Steps into a record, and says whether it has a field.
    fn open_record(&mut self) -> Result<bool, ErrorKind>;

    /// Ends a field, and says whether another follows.
    fn more_fields(&mut self) -> Result<bool, ErrorKind>;

    /// Reads a key, up to its value.
    fn label(&mut self) -> Result<Label, ErrorKind>;

    /// Reads a value that is text with no encoding, if one is next.
    fn plain_text(&mut self) -> Option<&'de [u8]>;

    /// Reads a whole number, if one is next that is short enough to count in millionths.
    fn small_number(&mut self) -> Option<i64>;

    fn value(&mut self, value: &mut Token<'de>) -> Result<(), ErrorKind>;

    /// Reads any value out of line, and gives its offset too.
    fn any_value<'a>(
        payload: &'a [u8],
        offset: &mut usize,
    ) -> Result<(Token<'a>, usize), ErrorKind>;

    /// A name's text.
    fn text(value: &Token<'de>) -> Result<Bytes<'de>, ErrorKind>;

    /// Any number, in millionths.
    fn millionths(value: &Token<'de>) -> Option<i64>;

    fn move_to(&mut self, offset: usize);
}

/// The base fields in force.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bases {
    pub(crate) name: Name,
    /// Where the name's text stands, or zero.
    pub(crate) name_at: usize,
    pub(crate) time: i64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Reader<L> {
    position: usize,
    list: L,
    pub(super) bases: Bases,
    /// The current record's own time, and where its name stands if that is encoded. They mean
    /// nothing until its base fields have been read too.
    time: i64,
    encoded_name: usize,
}

/// What a step through the list has found.
enum Step {
    Record,
    BasesAlone,
    End,
}

impl<L> Reader<L> {
    #[inline]
    pub(crate) fn next<'de, P: Pack<'de, List = L>>(
        &mut self,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        loop {
            match self.step::<P>(input, record)? {
                Step::Record => return Ok(true),
                Step::BasesAlone => {}
                Step::End => return Ok(false),
            }
        }
    }

    /// `next` with no call, for a caller that there is only one of.
    #[inline(always)]
    pub(crate) fn next_inlined<'de, P: Pack<'de, List = L>>(
        &mut self,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        match self.step_inlined::<P>(input, record)? {
            Step::Record => Ok(true),
            Step::BasesAlone => self.next::<P>(input, record),
            Step::End => Ok(false),
        }
    }

    #[inline(never)] // One copy serves every struct.
    fn step<'de, P: Pack<'de, List = L>>(
        &mut self,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<Step, ErrorKind> {
        self.step_inlined::<P>(input, record)
    }

    #[inline(always)]
    fn step_inlined<'de, P: Pack<'de, List = L>>(
        &mut self,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<Step, ErrorKind> {
        let (mut pack, mut name, mut seen) = (P::at(input.payload, self.position), &[][..], 0);
        self.time = 0;
        let found = attempt(
            #[inline(always)]
            || {
                if !pack.next_record(&mut self.list, &mut self.bases, input)? {
                    return Ok(false);
                }
                record.offset = pack.offset();
                let mut more = pack.open_record()?;
                while more {
                    let label = pack.label()?;
                    if label == label::NAME
                        && seen & HAS_NAME == 0
                        && let Some(text) = pack.plain_text()
                    {
                        (name, seen) = (text, seen | HAS_NAME);
                    } else if let Some(ty) = label::value_type(label) {
                        (record.label, seen) = (ty, seen | HAS_VALUE | (seen & HAS_VALUE) << 1);
                        pack.value(&mut record.value)?;
                    } else if label == label::TIME
                        && seen & HAS_TIME == 0
                        && let Some(seconds) = tuning::shortcut(|| pack.small_number())
                    {
                        (self.time, seen) = (seconds * i64::from(MILLION), seen | HAS_TIME);
                    } else if P::IS_SENML
                        && label == label::BASE_NAME
                        && seen & HAS_BASE_NAME == 0
                        && input.root.is_empty()
                        && let Some((start, text)) =
                            tuning::shortcut(|| Some((pack.offset(), pack.plain_text()?)))
                    {
                        self.bases.name_at = start;
                        (self.bases.name, seen) = (Name::of_plain(text), seen | HAS_BASE_NAME);
                    } else {
                        self.position = pack.offset();
                        let field = self.other_field::<P>(label, seen, input, record);
                        pack.move_to(self.position);
                        seen |= field?;
                    }
                    more = pack.more_fields()?;
                }
                Ok(true)
            },
        );
        self.position = pack.offset();
        match found {
            Ok(true)
                if seen & !HAS_TIME & (HAS_BASES - 1) == HAS_NAME | HAS_VALUE
                    && input.root.is_empty() =>
            {
                match tuning::shortcut(
                    #[inline(always)]
                    || P::IS_SENML.then_some(&self.bases.name)?.full_of_long(name),
                ) {
                    Some(path) => {
                        record.path = path;
                        self.date::<P>(input, record)?;
                    }
                    None => self.place::<P>(&self.bases.name, name, input, record)?,
                }
                if record.path.id(RESOURCE) == NO_ID {
                    return Err(ErrorKind::InvalidPath);
                }
                record.form = Form::Value;
                Ok(Step::Record)
            }
            Ok(true) => self.other_record::<P>(name, seen, input, record),
            Ok(false) => self.end::<P>(input, record),
            Err(kind) => {
                (record.path, record.offset) = (input.target, self.position);
                record.form = Form::Unmatched;
                Err(kind)
            }
        }
    }

    /// Works out a record's path and time.
    #[inline]
    pub(super) fn place<'de, P: Pack<'de>>(
        &self,
        base: &Name,
        name: &[u8],
        input: &Input<'_>,
        record: &mut Record<'_>,
    ) -> Result<(), ErrorKind> {
        let path = if P::IS_SENML {
            base.full(name)
        } else {
            base.below(name, input.target)
        };
        record.path = path.inspect_err(|_| record.path = input.target)?;
        self.date::<P>(input, record)
    }

    #[inline(always)]
    fn date<'de, P: Pack<'de>>(
        &self,
        input: &Input<'_>,
        record: &mut Record<'_>,
    ) -> Result<(), ErrorKind> {
        if input.wants_times {
            let micros = self
                .bases
                .time
                .checked_add(self.time)
                .ok_or(ErrorKind::InvalidTime)?;
            let epoch = if P::IS_SENML { SENML_EPOCH } else { JSON_EPOCH };
            record.time = Timestamp::new(micros >= epoch, micros);
        }
        Ok(())
    }

    /// Reads any field but a value, and returns its bits.
    #[cold]
    #[inline(never)]
    fn other_field<'de, P: Pack<'de>>(
        &mut self,
        label: Label,
        seen: u32,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<u32, ErrorKind> {
        let (payload, is_fetch) = (input.payload, input.is_etch && input.is_path_list);
        if label == label::MUST_UNDERSTAND && !input.is_etch {
            return Err(ErrorKind::UnknownLabel);
        }
        let (value, start) = P::any_value(payload, &mut self.position)?;
        let end = core::mem::replace(&mut self.position, start);
        let micros = || P::millionths(&value).ok_or(ErrorKind::InvalidTime);
        let field = match label {
            label::NAME => {
                self.encoded_name = P::text(&value).map(|_| start)?;
                HAS_NAME | HAS_ENCODED_NAME
            }
            label::TIME => {
                self.time = micros()?;
                HAS_TIME
            }
            label::UNIT if is_fetch => HAS_UNIT,
            label::UNIT if P::IS_SENML => {
                record.unit_at = start as u32;
                0
            }
            _ if is_fetch && !(label::BASE_NAME..=label::BASE_UNIT).contains(&label) => {
                return Err(ErrorKind::NotFetchRecord);
            }
            _ if !P::IS_SENML || !(label::VERSION..=label::BASE_SUM).contains(&label) => 0,
            _ => {
                match label {
                    label::BASE_NAME => {
                        (self.bases.name, self.bases.name_at) =
                            (Name::of(&P::text(&value)?), start);
                    }
                    label::BASE_UNIT => record.base_unit_at = start as u32,
                    label::BASE_TIME => self.bases.time = micros()?,
                    label::BASE_VALUE if end - start > MAX_BASE_VALUE_LEN => {
                        return Err(ErrorKind::InvalidNumber);
                    }
                    label::BASE_VALUE => record.base_value = payload.get(start..),
                    label::VERSION if !matches!(micros(), Ok(..=VERSION)) => {
                        return Err(ErrorKind::UnknownVersion);
                    }
                    _ => {}
                }
                HAS_BASES << (label - label::VERSION)
            }
        };
        if seen & field != 0 {
            return Err(ErrorKind::DuplicateKey);
        }
        self.position = end;
        Ok(field)
    }

    /// Finishes a record that is not just a name, a value and perhaps a time.
    #[cold]
    #[inline(never)]
    fn other_record<'de, P: Pack<'de>>(
        &self,
        name: &[u8],
        seen: u32,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<Step, ErrorKind> {
        let (mut base, mut name) = (self.bases.name, Bytes::new(name));
        if seen & HAS_ENCODED_NAME != 0 {
            name = text_at::<P>(input, self.encoded_name)?;
        }
        base = match input.root {
            [] => base.with(&name),
            _ => self.without_root::<P>(&name, input)?,
        };
        let placed = self.place::<P>(&base, &[], input, record);
        if input.is_etch && input.is_path_list && seen & HAS_VALUE == 0 {
            let is_timed = self.time != self.bases.time.wrapping_neg();
            record.form = match is_timed || record.base_unit_at != 0 || seen & HAS_UNIT != 0 {
                _ if seen & (HAS_NAME | HAS_BASE_NAME) == 0 => {
                    return Err(ErrorKind::NotFetchRecord);
                }
                true => Form::Unmatched,
                false => Form::Name,
            };
            return placed.map(|()| Step::Record);
        }
        let has_only_bases = seen != 0 && seen & (HAS_BASES - 1) == 0;
        if has_only_bases && !(input.is_path_list && placed.is_ok()) {
            return Ok(Step::BasesAlone);
        }
        placed?;
        record.form = match seen & (HAS_VALUE | HAS_SEVERAL_VALUES) {
            0 if P::IS_SENML && input.is_path_list => Form::Name,
            _ if record.path.id(RESOURCE) == NO_ID => return Err(ErrorKind::InvalidPath),
            0 => return Err(ErrorKind::NoValue),
            HAS_VALUE => Form::Value,
            _ => return Err(ErrorKind::SeveralValues),
        };
        Ok(Step::Record)
    }

    /// The whole name, less the alternate path if it starts with that. Either part may hold it.
    fn without_root<'de, P: Pack<'de>>(
        &self,
        name: &Bytes<'_>,
        input: &Input<'de>,
    ) -> Result<Name, ErrorKind> {
        let (mut buffer, mut len) = ([b'/'; MAX_ROOTED_NAME_LEN], 0);
        let base = match self.bases.name_at {
            0 => Bytes::new(&[]),
            offset => text_at::<P>(input, offset)?,
        };
        for part in [&base, name] {
            len += part.fill(buffer.get_mut(len..).unwrap_or_default());
        }
        let whole = buffer.get(..len).ok_or(ErrorKind::InvalidPath)?;
        Ok(Name::of_plain(match buffer[1..].starts_with(input.root) {
            true if whole.starts_with(b"/") => {
                (whole.get(input.root.len()..).filter(|it| !it.is_empty())).unwrap_or(b"/")
            }
            _ => whole,
        }))
    }

    /// A base name that is a whole path, with no value after it, was meant as a list of paths.
    fn end<'de, P: Pack<'de>>(
        &self,
        input: &Input<'_>,
        record: &mut Record<'_>,
    ) -> Result<Step, ErrorKind> {
        if P::IS_SENML
            && record.form == Form::Name
            && !input.is_path_list
            && let Ok(path) = self.bases.name.full(&[])
            && path != Path::ROOT
        {
            (record.path, record.form) = (path, Form::Unmatched);
            return Err(ErrorKind::NoValue);
        }
        Ok(Step::End)
    }
}

/// Gives `?` a block of its own to leave.
#[inline(always)]
fn attempt<T>(block: impl FnOnce() -> T) -> T {
    block()
}

fn text_at<'de, P: Pack<'de>>(
    input: &Input<'de>,
    mut offset: usize,
) -> Result<Bytes<'de>, ErrorKind> {
    P::text(&P::any_value(input.payload, &mut offset)?.0)
}
