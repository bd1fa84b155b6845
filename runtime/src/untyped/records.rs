//! Reading a payload record by record.

use core::fmt;

use crate::decode::{Form, Reader, Rules};
use crate::formats::content_format::with_format;
use crate::formats::shared::{ALL, ReadTable};
use crate::formats::{ReadFormat, ReadValues, Wire};
use crate::{ContentFormat, Error, ErrorKind, Path, Timestamp, Type, Value};

const RULES: Rules = Rules::SKIPS_LINKED
    .and(Rules::GIVES_LINKED)
    .and(Rules::TIMES);

/// An iterator over a payload's records, in the payload's order. It ends after an error.
///
/// It checks the syntax and the paths, but not for duplicates. Linked instances are given too.
#[derive(Clone)]
pub struct Records<'de> {
    next: Option<Result<Record<'de>, Error>>,
}

impl<'de> Records<'de> {
    /// The records of the answer to a request for `path`.
    pub fn new(format: ContentFormat, path: Path, payload: &'de [u8]) -> Self {
        let start = with_format!(format, F => Ok(Record {
            reader: Reader::new(const { &ReadTable::of::<F>(ALL) }, path, payload, RULES),
            stated_type: <F as ReadFormat>::Values::stated_type,
        }));
        Self {
            next: Some(if path.is_reserved() {
                Err(Error::new(ErrorKind::ReservedId, path))
            } else {
                start
            }),
        }
    }
}

impl<'de> Iterator for Records<'de> {
    type Item = Result<Record<'de>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut record = match self.next.take()? {
            Ok(record) => record,
            error => return Some(error),
        };
        match record.reader.next() {
            Ok(true) => Some(self.next.insert(Ok(record)).clone()),
            Ok(false) => None,
            Err(kind) => Some(Err(record.reader.error(kind))),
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
    reader: Reader<'de>,
    stated_type: fn(&Wire<'_>) -> Option<Type>,
}

impl<'de> Record<'de> {
    /// Its full path.
    pub fn path(&self) -> Path {
        self.reader.path
    }

    /// Where it starts in the payload.
    pub fn offset(&self) -> usize {
        self.reader.offset
    }

    /// When its value was measured: [`Timestamp::NOW`] unless the payload says otherwise.
    pub fn time(&self) -> Timestamp {
        self.reader.time
    }

    /// Whether it opens an instance or a multiple resource. Only some formats have such records.
    pub fn is_container(&self) -> bool {
        self.reader.form == Form::Container
    }

    /// The value's bytes as they stand in the payload, without quotes.
    pub fn raw(&self) -> &'de [u8] {
        self.reader.wire.raw
    }

    /// The value, given its resource's type.
    ///
    /// # Errors
    /// If it is not a valid value of that type.
    pub fn value(&self, ty: Type) -> Result<Value<'de>, Error> {
        match self.is_container() {
            true => Err(ErrorKind::NoValue),
            false => self.reader.parse(ty),
        }
        .map_err(|kind| self.reader.error(kind))
    }

    /// The value as the payload alone suggests, for a resource with no definition.
    ///
    /// TLV and plain text suggest nothing. A Time looks like an Integer, and in LwM2M JSON an Opaque
    /// looks like a String.
    pub fn natural_value(&self) -> Option<Value<'de>> {
        match (self.stated_type)(&self.reader.wire)? {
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
