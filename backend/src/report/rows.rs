//! From a payload's records to its rows.

use std::fmt;

use lwm2m_runtime::untyped::{Record, Records};
use lwm2m_runtime::{ContentFormat, ErrorKind, Path, Type, Value};

use super::prefixes::MAX_NAME_LEN;
use super::repeats::Repeats;
use super::row::Known;
use super::{Report, Row};
use crate::float::WHOLE_FROM;
use crate::note::MAX_UNIT_LEN;

const RECENT: usize = 8;
/// What a unit can take in a payload: in JSON, an escape for each byte and the quotes.
const MAX_SPELLED_UNIT_LEN: usize = 6 * MAX_UNIT_LEN + 2;

/// An iterator over a [`Report`]'s rows.
#[derive(Clone)]
pub struct Rows<'a> {
    report: &'a Report<'a>,
    is_binary: bool,
    records: Records<'a>,
    repeats: Repeats,
    /// By ID, modulo their number: a Send goes back and forth between a few objects.
    recent: [Option<Known<'a>>; RECENT],
}

impl<'a> Rows<'a> {
    #[inline]
    pub(super) fn new(report: &'a Report<'a>) -> Self {
        Self {
            report,
            is_binary: report.format.is_binary(),
            records: report.records(),
            repeats: Repeats::NONE,
            recent: [None; RECENT],
        }
    }

    #[inline]
    fn object(&mut self, id: Option<u16>) -> Known<'a> {
        let slot = &mut self.recent[usize::from(id.unwrap_or(0)) % RECENT];
        match *slot {
            Some(known) if known.id == id => known,
            _ => *slot.insert(Known::look_up(&self.report.view, id)),
        }
    }

    /// Whether a container says no more than the other records.
    #[inline]
    fn is_implied(&self, container: &Record<'_>, is_repeat: bool) -> bool {
        let format = self.report.format;
        if is_repeat {
            // Where containers mean nothing by themselves, one may be opened again.
            return !format.shows_empty();
        }
        // In TLV, a container's bytes are the records in it.
        format == ContentFormat::Tlv && !container.raw().is_empty()
            || self.leads_to_more(container.path())
    }

    #[inline(never)]
    fn leads_to_more(&self, path: Path) -> bool {
        let is_opened = match self.records.clone().next() {
            Some(Ok(next)) => next.path() != path && next.path().starts_with(path),
            Some(Err(cut)) => cut.path().starts_with(path),
            None => false,
        };
        let request = self.report.path;
        is_opened
            || path != request && request.starts_with(path)
            || self.report.has_record_below(path)
    }

    /// A request for one value must be answered with one.
    fn may_end(&self) -> bool {
        let Report { path, view, .. } = self.report;
        path.depth() < 3
            || self.recent.iter().any(Option::is_some)
            || path.depth() == 3 && view.resource(*path).is_some_and(|it| it.is_multiple)
    }

    /// A row that has nothing from a record yet.
    #[inline(always)]
    fn row(&mut self, path: Path, offset: Option<usize>, error: Option<ErrorKind>) -> Row<'a> {
        let mut row = Row::blank(self.report, path, self.object(path.object_id()));
        row.set_offset(offset);
        row.error = error;
        row
    }

    /// The row for a record whose name has just been refused, if that was only for its prefix.
    #[cold]
    fn prefixed(&mut self) -> Option<Row<'a>> {
        let (_, record) = self.records.with_prefix(&mut [0; MAX_NAME_LEN])?;
        let is_repeat = self.report.prefixed(record.offset())?.is_repeat;
        let error = is_repeat.then_some(ErrorKind::Duplicate);
        let mut row = self.row(record.path(), Some(record.offset()), error);
        row.has_prefix = true;
        self.fill(&mut row, &record);
        Some(row)
    }

    #[inline(always)]
    fn fill(&self, row: &mut Row<'a>, record: &Record<'a>) {
        row.raw = Some(record.raw());
        row.set_time(record.time());
        match record.unit_within(MAX_SPELLED_UNIT_LEN) {
            Ok(None) => {}
            Ok(Some(unit)) if unit.bytes().len() <= MAX_UNIT_LEN => row.unit = Some(unit),
            _ => row.has_odd_unit = true,
        }
        let typed = row.resource.and_then(|it| Some((it.ty?, it.is_multiple)));
        let has_instances = record.is_container() || row.path.resource_instance_id().is_some();
        let value = match typed {
            _ if row.error.is_some() => Err(ErrorKind::Duplicate),
            Some((_, true)) if !has_instances => Err(ErrorKind::IsMultiple),
            Some((_, false)) if has_instances => Err(ErrorKind::IsSingle),
            _ if record.is_container() => return,
            Some((ty, _)) => record.value(ty).map_err(|error| error.kind()),
            None => self.guess(record),
        };
        match value {
            Ok(value) => {
                row.is_narrow = matches!(value, Value::Float(number) if self.is_binary && is_narrow(record, number));
                row.as_sent = Some(value);
            }
            Err(kind) => (row.error, row.as_sent) = (Some(kind), record.natural_value()),
        }
    }

    #[cold]
    fn guess(&self, record: &Record<'a>) -> Result<Value<'a>, ErrorKind> {
        let fallback = if self.is_binary {
            Type::Opaque
        } else {
            Type::String
        };
        record
            .natural_value()
            .map_or_else(|| record.value(fallback).map_err(|error| error.kind()), Ok)
    }
}

/// Whether a binary format sent the Float in four bytes or fewer. CBOR may send an integer, which is exact.
#[inline]
fn is_narrow(record: &Record<'_>, number: f64) -> bool {
    let narrow = number as f32;
    record.raw().len() < size_of::<f64>()
        && f64::from(narrow) == number
        && (narrow.abs() < WHOLE_FROM || !matches!(record.natural_value(), Some(Value::Integer(_))))
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    #[inline]
    fn next(&mut self) -> Option<Row<'a>> {
        let report = self.report;
        let (path, offset, kind) = loop {
            match &self.records.next() {
                Some(Ok(record)) => {
                    let path = record.path();
                    let is_repeat = self.repeats.is_repeat(path, record.time(), report);
                    if !record.is_container() || !self.is_implied(record, is_repeat) {
                        let mut row = self.row(
                            path,
                            Some(record.offset()),
                            is_repeat.then_some(ErrorKind::Duplicate),
                        );
                        self.fill(&mut row, record);
                        return Some(row);
                    }
                }
                Some(Err(error)) => break (error.path(), error.offset(), error.kind()),
                None if self.may_end() => return None,
                None => break (report.path, Some(report.payload.len()), ErrorKind::NotFound),
            }
        };
        if kind == ErrorKind::InvalidPath
            && let Some(row) = self.prefixed()
        {
            return Some(row);
        }
        Some(self.row(path, offset, Some(kind)))
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
