//! One value of a payload, with all that is known about it.

use std::borrow::Cow;
use std::fmt;

use lwm2m_definitions::{Object, Resource, Version};
use lwm2m_runtime::{ErrorKind, Path, Text, Time, Timestamp, Type, Value};

use super::Report;
use crate::definition::{Definition, Prepared};
use crate::float::own_digits;
use crate::note::Note;
use crate::view::View;

const NOWHERE: usize = usize::MAX;
/// In the year 5138. As milliseconds it would be in 1973.
const MILLISECONDS_FROM: Timestamp = Timestamp::unix(100_000_000_000);
/// How far a device's clock may be ahead, in seconds. One that keeps local time is ahead by hours.
const MOST_AHEAD: i64 = 24 * 60 * 60;

/// A value, an instance or a multiple resource that holds nothing, or an error.
///
/// It serializes with the keys `path`, `object`, `resource` and `value`, and where there is one
/// `prefix`, `units`, `time` (or `relative_time`), `label`, `notes` and `error`. Times are in seconds, Opaque
/// is base64, a link is `"3:0"`, and a Float that is not finite is `"NaN"`, `"inf"` or `"-inf"`.
/// [`Row::json`] gives other forms.
#[derive(Clone)]
pub struct Row<'a> {
    pub(super) report: &'a Report<'a>,
    pub(super) path: Path,
    pub(super) has_prefix: bool,
    pub(super) raw: Option<&'a [u8]>,
    /// This and the time are packed, since a row of over 128 bytes is moved by a call.
    offset: usize,
    micros: i64,
    is_relative: bool,
    pub(super) unit: Option<Text<'a>>,
    pub(super) has_odd_unit: bool,
    pub(super) as_sent: Option<Value<'a>>,
    pub(super) error: Option<ErrorKind>,
    /// Whether a Float came in four bytes or fewer.
    pub(super) is_narrow: bool,
    pub(super) definition: Option<&'a Definition>,
    pub(super) resource: Option<&'a Prepared>,
    pub(super) is_other_version: bool,
}

/// An object's definition, which is the same for all its rows.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    pub(super) id: Option<u16>,
    definition: Option<&'a Definition>,
    is_other_version: bool,
}

impl<'a> Known<'a> {
    #[inline(never)]
    pub(super) fn look_up(view: &'a View<'_>, id: Option<u16>) -> Self {
        let definition = id.and_then(|id| view.definition(id).ok());
        let is_other_version = definition.is_some_and(|it| view.other_version(it).is_some());
        Self {
            id,
            definition,
            is_other_version,
        }
    }
}

impl<'a> Row<'a> {
    /// One that has only its place and its definitions.
    #[inline]
    pub(super) fn blank(report: &'a Report<'a>, path: Path, known: Known<'a>) -> Self {
        Self {
            report,
            path,
            has_prefix: false,
            raw: None,
            offset: NOWHERE,
            micros: 0,
            is_relative: true,
            unit: None,
            has_odd_unit: false,
            as_sent: None,
            error: None,
            is_narrow: false,
            definition: known.definition,
            resource: (known.definition).and_then(|it| it.resource(path.resource_id()?)),
            is_other_version: known.is_other_version,
        }
    }

    #[inline]
    pub(super) fn set_offset(&mut self, offset: Option<usize>) {
        self.offset = offset.unwrap_or(NOWHERE);
    }

    #[inline]
    pub(super) fn set_time(&mut self, time: Timestamp) {
        (self.micros, self.is_relative) = (time.micros(), time.is_relative());
    }

    #[inline]
    fn time_as_sent(&self) -> Timestamp {
        match self.is_relative {
            true => Timestamp::relative_micros(self.micros),
            false => Timestamp::unix_micros(self.micros),
        }
    }

    /// Its full path.
    #[inline]
    pub fn path(&self) -> Path {
        self.path
    }

    /// What its SenML name has before the path, such as `/d01` for a device behind a gateway.
    /// The alternate path that the device registered is not part of it.
    ///
    /// Rows with the same path and different prefixes are about different things. A name with a
    /// prefix may have up to 128 bytes in all, and a longer one is an error.
    #[inline]
    pub fn prefix(&self) -> Option<&'a str> {
        let offset = self.offset().filter(|_| self.has_prefix)?;
        Some(&self.report.prefixed(offset)?.prefix)
    }

    /// The type that its resource's definition gives it.
    #[inline]
    pub fn ty(&self) -> Option<Type> {
        self.resource?.ty
    }

    /// The version of the definition under which it was read. Where that is not the version that
    /// the device stated, a note says so.
    #[inline]
    pub fn version(&self) -> Option<Version> {
        self.object().map(Object::version)
    }

    /// Its object's definition, with the name.
    #[inline]
    pub fn object(&self) -> Option<&'a Object> {
        Some(&self.definition?.object)
    }

    /// Its resource's definition, with the name.
    #[inline]
    pub fn resource(&self) -> Option<&'a Resource> {
        Some(&self.resource?.resource)
    }

    /// Its value, of the resource's type. With no definition it is what the payload suggests, which
    /// in TLV is bytes.
    ///
    /// A Float is always a [`Value::Float`]. One that came in four bytes keeps its own digits: 21.3,
    /// and not 21.299999237060547.
    #[inline]
    pub fn value(&self) -> Option<Value<'a>> {
        match *self.valid()? {
            Value::Float(number) if self.is_narrow => Some(Value::Float(own_digits(number as f32))),
            value => Some(value),
        }
    }

    /// Its value as the payload has it, for writing it again: a 4-byte float is widened exactly. In a
    /// row with an error it is whatever the payload suggests, if anything.
    #[inline]
    pub fn value_as_sent(&self) -> Option<Value<'a>> {
        self.as_sent
    }

    #[inline]
    fn valid(&self) -> Option<&Value<'a>> {
        self.as_sent.as_ref().filter(|_| self.error.is_none())
    }

    /// What is wrong with it. It then has no value.
    #[inline]
    pub fn error(&self) -> Option<ErrorKind> {
        self.error
    }

    /// The unit that SenML states, or else the definition's. One of over 64 bytes is left out, with a note.
    #[inline]
    pub fn units(&self) -> Option<Cow<'a, str>> {
        match self.unit {
            Some(unit) => Some(
                unit.as_str()
                    .map_or_else(|| unit.to_string().into(), Cow::Borrowed),
            ),
            None => Some(self.resource()?.units())
                .filter(|units| !units.is_empty())
                .map(Cow::Borrowed),
        }
    }

    /// When it was measured, if the payload or [`Report::received_at`] says.
    #[inline]
    pub fn time(&self) -> Option<Timestamp> {
        let time = self.time_as_sent();
        match self.report.received {
            Some(now) => Some(time.resolve(now)),
            None => (time != Timestamp::NOW).then_some(time),
        }
    }

    /// What the definition calls its value, such as `Downloading` for a firmware state of 1.
    #[inline]
    pub fn label(&self) -> Option<&'a str> {
        self.resource?.label(self.valid()?)
    }

    /// How it departs from its definition without being an error. Most rows have no note.
    #[inline]
    pub fn notes(&self) -> Vec<Note> {
        let (report, mut notes) = (self.report, Vec::new());
        let mut add = |note: Option<Note>| {
            if let Some(note) = note {
                notes.push(note);
            }
        };
        if self.resource.is_none_or(|it| it.ty.is_none()) {
            add(report.view.why_untyped(self.path));
        }
        if self.is_other_version {
            add(self.definition.and_then(|it| report.view.other_version(it)));
        }
        if self.has_odd_unit {
            add(Some(Note::OddUnit));
        }
        if self.micros > 0 {
            add(self.doubt_about_time());
        }
        match (&self.as_sent, self.error) {
            (Some(value), None) => add(self.resource.and_then(|it| it.breach(value))),
            (None, None) => add(Some(Note::Empty)),
            (_, Some(_)) => {}
        }
        if report.names_paths && self.raw.is_some() && !self.path.starts_with(report.path) {
            add(Some(
                report
                    .link_to(self.path)
                    .map_or(Note::Outside(report.path), Note::LinkedFrom),
            ));
        }
        notes
    }

    /// The note for a time that is after now or after 1970.
    #[inline]
    fn doubt_about_time(&self) -> Option<Note> {
        let time = self.time_as_sent();
        let is_after = |now: Time| time.seconds() > now.unix().saturating_add(MOST_AHEAD);
        if time.is_relative() {
            Some(Note::TimeInFuture)
        } else if time >= MILLISECONDS_FROM {
            Some(Note::TimeInMilliseconds)
        } else {
            (self.report.received.is_some_and(is_after)).then_some(Note::TimeInFuture)
        }
    }

    /// Where in the payload it starts, or where reading failed.
    #[inline]
    pub fn offset(&self) -> Option<usize> {
        (self.offset != NOWHERE).then_some(self.offset)
    }

    /// Its value's bytes in the payload, without quotes. A row about a record with no usable path or
    /// value, or about where the payload broke off, has none.
    #[inline]
    pub fn raw(&self) -> Option<&'a [u8]> {
        self.raw
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Row")
            .field("prefix", &self.prefix())
            .field("path", &self.path)
            .field("value", &self.value())
            .field("error", &self.error)
            .field("time", &self.time())
            .field("notes", &self.notes())
            .finish_non_exhaustive()
    }
}
