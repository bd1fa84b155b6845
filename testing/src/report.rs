//! A payload from the device, and the values in it.

use std::any::type_name;

use lwm2m_runtime::untyped::{Record, Records};
use lwm2m_runtime::{ContentFormat, Path, ResourceValue, Timestamp, Type};

use crate::error::Error;

/// A response, a notification or a Send, with all its blocks joined.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    path: Path,
    format: Option<ContentFormat>,
    payload: Vec<u8>,
    date: Timestamp,
}

/// One value that the device has reported.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading<T> {
    /// Its resource, or resource instance.
    pub path: Path,
    /// When it was taken. A value that came with an age, or with no time, is dated by its arrival.
    pub date: Timestamp,
    /// The value.
    pub value: T,
}

impl Report {
    pub(crate) fn new(path: Path, format: Option<u32>, payload: Vec<u8>, date: Timestamp) -> Self {
        Self {
            path,
            format: format.and_then(|it| ContentFormat::from_number(it.try_into().ok()?)),
            payload,
            date,
        }
    }

    /// When its last block arrived.
    pub fn date(&self) -> Timestamp {
        self.date
    }

    /// The payload's format, if it has a known one.
    pub fn format(&self) -> Option<ContentFormat> {
        self.format
    }

    /// The payload.
    pub fn payload(&self) -> &[u8] {
        &self.payload
    }

    /// The values at or below `path`, in the payload's order.
    ///
    /// # Errors
    /// If the payload is malformed, or one of those values is not a `T`.
    pub fn readings<T: ResourceValue>(
        &self,
        path: impl Into<Path>,
    ) -> Result<Vec<Reading<T>>, Error> {
        let (path, mut readings) = (path.into(), Vec::new());
        for record in self.records()? {
            if !record.is_container() && record.path().starts_with(path) {
                readings.push(Reading {
                    path: record.path(),
                    date: self.resolve(record.time()),
                    value: convert(&record)?,
                });
            }
        }
        Ok(readings)
    }

    /// The one value at `path`.
    ///
    /// # Errors
    /// If there is none or more than one, or it is not a `T`.
    pub fn value<T: ResourceValue>(&self, path: impl Into<Path>) -> Result<T, Error> {
        let path = path.into();
        match <[_; 1]>::try_from(self.readings(path)?) {
            Ok([reading]) => Ok(reading.value),
            Err(all) => Err(Error::new(format!(
                "the device has reported {} values at {path}, and not one",
                all.len()
            ))),
        }
    }

    pub(crate) fn records(&self) -> Result<Vec<Record<'_>>, Error> {
        let (path, date) = (self.path, self.date);
        match self.format {
            Some(format) => Records::new(format, path, &self.payload)
                .collect::<Result<_, _>>()
                .map_err(|error| {
                    Error::new(format!(
                        "the payload for {path} of {date} is not valid {format}: {error}"
                    ))
                }),
            None if self.payload.is_empty() => Ok(Vec::new()),
            None => Err(Error::new(format!(
                "the payload for {path} of {date} has no known Content-Format"
            ))),
        }
    }

    fn resolve(&self, time: Timestamp) -> Timestamp {
        match time.is_relative() {
            true => Timestamp::unix_micros(self.date.micros().saturating_add(time.micros())),
            false => time,
        }
    }
}

fn convert<T: ResourceValue>(record: &Record<'_>) -> Result<T, Error> {
    let read = |ty| T::from_value(record.value(ty).ok()?).ok();
    // Only the definition says whether the first bit of a number in TLV is a sign.
    let unsigned = || (T::TYPE == Type::Integer).then(|| read(Type::Unsigned))?;
    read(T::TYPE).or_else(unsigned).ok_or_else(|| {
        let found = match record.natural_value() {
            Some(value) => format!("{value:?}"),
            None => format!("the bytes {:02X?}", record.raw()),
        };
        Error::new(format!(
            "the value at {} is no `{}`: it is {found}",
            record.path(),
            type_name::<T>()
        ))
    })
}
