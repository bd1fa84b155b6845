//! Reading a payload record by record.

use core::fmt;

use crate::api::content_format::with_format;
use crate::codec::{ByTable, Cursor, ReadTable, Rules, next_record};
use crate::format::{self, Form, Input, ReadFormat, ReadValues};
use crate::model::types;
use crate::{ContentFormat, Error, ErrorKind, Path, Text, Timestamp, Type, Value, tuning};

const RULES: Rules = Rules::SKIPS_LINKED.and(Rules::GIVES_LINKED);

/// A format's reader, and how it tells a value's type.
struct Table {
    read: ReadTable,
    next: fn(&mut Cursor<'_, ByTable>) -> Result<bool, ErrorKind>,
    place_prefixed: for<'b> fn(&mut Cursor<'_, ByTable>, &'b mut [u8]) -> Option<&'b str>,
    /// Most readings are Floats, which need no choice between types and come back in registers.
    float: fn(&format::Record<'_>) -> Result<f64, ErrorKind>,
    stated_type: fn(&format::Record<'_>) -> Option<Type>,
    unit: fn(&[u8]) -> Option<Text<'_>>,
}

/// An iterator over a payload's records, in the payload's order. It ends after an error.
///
/// It checks the syntax and the paths, but not for duplicates. Linked instances are given too.
#[derive(Clone)]
pub struct Records<'de> {
    cursor: Cursor<'de, ByTable>,
    table: &'static Table,
    /// What is left to give in place of more records: perhaps an error, and then nothing.
    end: Option<Option<Error>>,
    goes_on: bool,
}

impl<'de> Records<'de> {
    /// The records of the answer to a request for `path`.
    pub fn new(format: ContentFormat, path: Path, payload: &'de [u8]) -> Self {
        let table = match path.checked() {
            Err(kind) => Err(Error::new(kind, path)),
            Ok(_) => with_format!(format, F => Ok(const {
                &Table {
                    read: ReadTable::of::<F>(types::ALL),
                    next: next_record::<F>,
                    place_prefixed: |cursor, buffer| cursor.place_prefixed::<F>(buffer),
                    float: <F as ReadFormat>::Values::float,
                    stated_type: <F as ReadFormat>::Values::stated_type,
                    unit: <F as ReadFormat>::Values::unit,
                }
            })),
        };
        let end = table.err().map(Some);
        let table = table.unwrap_or(
            const {
                &Table {
                    read: ReadTable::EMPTY,
                    next: |_| Ok(false),
                    place_prefixed: |_, _| None,
                    float: |_| Err(ErrorKind::NoValue),
                    stated_type: |_| None,
                    unit: |_| None,
                }
            },
        );
        let cursor = table
            .read
            .open(Input::new(path, payload).with_times(), RULES);
        Self {
            cursor,
            table,
            end,
            goes_on: false,
        }
    }

    /// Lets names start with an alternate path, which is spelled `lwm2m/`.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn with_root(mut self, root: &'de str) -> Self {
        self.cursor.input.root = root.as_bytes();
        self
    }

    /// Goes on after an error that is about one whole record of LwM2M JSON or SenML.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn past_bad_records(mut self) -> Self {
        self.goes_on = self.table.read.abilities.carries_times;
        self
    }

    /// After [`ErrorKind::InvalidPath`]: the same record, if its SenML name is a prefix such as
    /// `/d01` and a value's path, and that prefix. The whole name must fit `buffer`.
    #[doc(hidden)]
    pub fn with_prefix<'b>(&mut self, buffer: &'b mut [u8]) -> Option<(&'b str, Record<'de>)> {
        if self.end.is_some() {
            return None;
        }
        let prefix = (self.table.place_prefixed)(&mut self.cursor, buffer)?;
        Some((prefix, self.record()))
    }

    #[inline]
    fn record(&self) -> Record<'de> {
        Record {
            record: self.cursor.record,
            table: self.table,
            payload: self.cursor.input.payload,
        }
    }

    /// The error to give, after which it ends unless it can go on.
    #[cold]
    fn fail(&mut self, kind: ErrorKind) -> Error {
        use ErrorKind::{InvalidPath, NoValue, SeveralValues};
        let error = self.cursor.error(kind);
        // The reader marks an error that it finds inside a record, or only at the list's end.
        let is_whole = self.cursor.record.form != Form::Unmatched;
        if self.goes_on && is_whole && matches!(kind, InvalidPath | NoValue | SeveralValues) {
            self.cursor.record.form = Form::Value;
        } else {
            self.end = Some(None);
        }
        error
    }
}

impl<'de> Iterator for Records<'de> {
    type Item = Result<Record<'de>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if let Some(end) = &mut self.end {
            return end.take().map(Err);
        }
        match (self.table.next)(&mut self.cursor) {
            Ok(true) => Some(Ok(self.record())),
            Ok(false) => {
                self.end = Some(None);
                None
            }
            Err(kind) => Some(Err(self.fail(kind))),
        }
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// A value still in its wire form, or the start of an instance or a multiple resource.
#[derive(Clone)]
pub struct Record<'de> {
    record: format::Record<'de>,
    payload: &'de [u8],
    table: &'static Table,
}

impl<'de> Record<'de> {
    /// Its full path.
    #[inline]
    pub fn path(&self) -> Path {
        self.record.path
    }

    /// Where it starts in the payload.
    #[inline]
    pub fn offset(&self) -> usize {
        self.record.offset
    }

    /// When its value was measured: [`Timestamp::NOW`] unless the payload says otherwise.
    #[inline]
    pub fn time(&self) -> Timestamp {
        self.record.time
    }

    /// Its unit in SenML: its own, or else the base unit.
    #[inline]
    pub fn unit(&self) -> Option<Text<'de>> {
        (self.table.unit)(self.payload_from_unit()?)
    }

    /// Its unit, read no further than `limit` bytes into the payload.
    ///
    /// # Errors
    /// If it has one that is no text, or does not end by then.
    #[doc(hidden)]
    #[inline]
    pub fn unit_within(&self, limit: usize) -> Result<Option<Text<'de>>, ErrorKind> {
        let read = |rest: &'de [u8]| (self.table.unit)(rest.get(..limit).unwrap_or(rest));
        let unit = self.payload_from_unit().map(read);
        unit.map(|unit| unit.ok_or(ErrorKind::TooLong)).transpose()
    }

    #[inline]
    fn payload_from_unit(&self) -> Option<&'de [u8]> {
        if self.record.unit_at | self.record.base_unit_at == 0 {
            return None;
        }
        let at = match self.record.unit_at as usize {
            own if own > self.record.offset => own,
            _ => self.record.base_unit_at as usize,
        };
        self.payload.get(at..).filter(|_| at != 0)
    }

    /// Whether it opens an instance or a multiple resource. Only some formats have such records.
    #[inline]
    pub fn is_container(&self) -> bool {
        self.record.form == Form::Container
    }

    /// The value's bytes as they stand in the payload, without quotes.
    #[inline]
    pub fn raw(&self) -> &'de [u8] {
        self.record.value.raw
    }

    /// The value, given its resource's type.
    ///
    /// # Errors
    /// If it is not a valid value of that type.
    #[inline]
    pub fn value(&self, ty: Type) -> Result<Value<'de>, Error> {
        match self.is_container() {
            true => Err(ErrorKind::NoValue),
            false if ty == Type::Float => match tuning::shortcut(|| self.record.plain_float()) {
                Some(number) => Ok(Value::Float(number)),
                // On a copy, so that the caller need not keep the record in memory.
                None => (self.table.float)(&self.record.value_alone()).map(Value::Float),
            },
            false => self.table.read.value(&self.record, ty),
        }
        .map_err(|kind| Error::at(kind, self.path(), self.offset()))
    }

    /// The value as the payload alone suggests, for a resource with no definition.
    ///
    /// TLV and plain text suggest nothing. A Time looks like an Integer, and in LwM2M JSON an Opaque
    /// looks like a String.
    pub fn natural_value(&self) -> Option<Value<'de>> {
        match (self.table.stated_type)(&self.record)? {
            Type::Integer => [Type::Integer, Type::Unsigned, Type::Float]
                .into_iter()
                .find_map(|ty| self.value(ty).ok()),
            ty => self.value(ty).ok(),
        }
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("path", &self.path())
            .field("offset", &self.offset())
            .finish_non_exhaustive()
    }
}
