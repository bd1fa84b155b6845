//! A format's reader as pointers, so that one copy of the codec serves every format.

use super::cursor::{Cursor, Dispatch};
use super::rules::Rules;
use crate::format::{Abilities, AnyReader, Input, Listed, ReadValues, Record, for_types};
use crate::model::TypeSet;
use crate::{ErrorKind, Type, Value};

type Next = for<'de> fn(&mut AnyReader, &Input<'de>, &mut Record<'de>) -> Result<bool, ErrorKind>;

/// It is made for a set of types, and leaves out the code for the others.
pub(crate) struct ReadTable {
    pub(crate) abilities: Abilities,
    next: Next,
    skip_contents: fn(&mut AnyReader, &Record<'_>),
    value: for<'de> fn(&Record<'de>, Type) -> Result<Value<'de>, ErrorKind>,
}

impl ReadTable {
    /// For a request with no payload.
    pub(crate) const EMPTY: Self = Self {
        abilities: Abilities::NONE,
        next: |_, _, _| Ok(false),
        skip_contents: |_, _| (),
        value: |_, _| Err(ErrorKind::NoValue),
    };

    /// Call it in a `const`, so that the choice is made before linking.
    pub(crate) const fn of<F: Listed>(types: TypeSet) -> Self {
        Self {
            abilities: F::ABILITIES,
            next: |any, input, record| F::next(F::reader(any), input, record),
            skip_contents: match F::ABILITIES.shows_empty {
                true => |any, record| F::skip_contents(F::reader(any), record),
                false => Self::EMPTY.skip_contents,
            },
            value: for_types!(types, TYPES => F::Values::value::<TYPES>),
        }
    }

    #[inline]
    pub(crate) fn value<'de>(
        &self,
        record: &Record<'de>,
        ty: Type,
    ) -> Result<Value<'de>, ErrorKind> {
        (self.value)(record, ty)
    }

    /// Reads the record of a format that has only one.
    pub(super) fn only_record<'de>(
        &self,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        (self.next)(&mut AnyReader::Unused, input, record)
    }

    pub(crate) fn open<'de>(
        &'static self,
        input: Input<'de>,
        rules: Rules,
    ) -> Cursor<'de, ByTable> {
        Cursor::new(ByTable::new(self), input, rules)
    }
}

/// The reader that a table stands for.
#[derive(Clone, Copy)]
pub(crate) struct ByTable {
    pub(crate) table: &'static ReadTable,
    pub(super) state: AnyReader,
}

impl ByTable {
    #[inline]
    pub(super) fn new(table: &'static ReadTable) -> Self {
        Self {
            table,
            state: AnyReader::Unused,
        }
    }
}

impl Dispatch for ByTable {
    #[inline]
    fn abilities(&self) -> &Abilities {
        &self.table.abilities
    }

    #[inline(never)] // It has many callers.
    fn next(cursor: &mut Cursor<'_, Self>) -> Result<bool, ErrorKind> {
        cursor
            .advance(|reader, input, record| (reader.table.next)(&mut reader.state, input, record))
    }

    fn skip_contents(&mut self, record: &Record<'_>) {
        (self.table.skip_contents)(&mut self.state, record);
    }
}

impl<'de> Cursor<'de, ByTable> {
    /// The current record's value, as a type.
    #[inline]
    pub(crate) fn value(&self, ty: Type) -> Result<Value<'de>, ErrorKind> {
        self.reader.table.value(&self.record, ty)
    }

    /// [`ReadFormat::place_prefixed`](crate::format::ReadFormat::place_prefixed), given the table's format.
    pub(crate) fn place_prefixed<'b, F: Listed>(
        &mut self,
        buffer: &'b mut [u8],
    ) -> Option<&'b str> {
        let reader = F::reader(&mut self.reader.state);
        F::place_prefixed(reader, &self.input, &mut self.record, buffer)
    }

    /// One at the start of the same payload.
    pub(crate) fn restarted(&self) -> Self {
        self.reader.table.open(self.input, self.rules)
    }
}
