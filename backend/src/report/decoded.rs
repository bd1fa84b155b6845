//! Rows from values that another server has decoded.

use std::collections::HashSet;
use std::fmt;

use lwm2m_runtime::{ContentFormat, ErrorKind, Path, Time, Timestamp, Type};
use serde_json::Value as Json;

use super::Report;
use super::row::{Known, Row};
use super::spelled::{Encoding, Owned};
use crate::view::View;

/// Values that another server has decoded, from [`Device::decoded`](crate::Device::decoded).
/// They give the same typed, named and checked rows as a payload does.
///
/// ```
/// use lwm2m_backend::{Path, Store, Value};
///
/// let device = Store::new().device();
/// let mut values = device.decoded();
/// values.add(Path::resource(3, 0, 9), "95");
/// values.add(Path::resource(3, 0, 7), [3800, 5000]);
/// let rows = Vec::from_iter(values.rows());
/// assert!(matches!(rows[0].value(), Some(Value::Integer(95))));
/// assert_eq!(rows[2].path(), Path::resource_instance(3, 0, 7, 1));
/// assert_eq!(rows[2].units().as_deref(), Some("mV"));
/// ```
pub struct Decoded<'a> {
    /// An empty payload, which holds the definitions and the time of arrival.
    report: Report<'a>,
    encoding: Encoding,
    entries: Vec<Entry>,
    seen: HashSet<(Path, Timestamp)>,
}

struct Entry {
    path: Path,
    time: Timestamp,
    /// The value's text, without quotes.
    raw: Option<String>,
    value: Option<Owned>,
    error: Option<ErrorKind>,
}

impl<'a> Decoded<'a> {
    pub(crate) fn new(view: View<'a>) -> Self {
        Self {
            report: Report::new(view, ContentFormat::SenmlJson, Path::ROOT, &[]),
            encoding: Encoding::Base64,
            entries: Vec::new(),
            seen: HashSet::new(),
        }
    }
}

impl Decoded<'_> {
    /// Reads the Opaque values that are added from now on as hexadecimal text.
    #[must_use]
    pub fn opaque_as_hex(mut self) -> Self {
        self.encoding = Encoding::Hex;
        self
    }

    /// Says when the values arrived, so that every row has a Unix time.
    #[must_use]
    pub fn received_at(mut self, time: impl Into<Time>) -> Self {
        self.report = self.report.received_at(time);
        self
    }

    /// Adds the value at `path`, as text or JSON. A bad one becomes a row with an error.
    ///
    /// A number or a Boolean may come as a string. A Time is Unix seconds or RFC 3339, a link is
    /// `"3:0"`, and Opaque may also be an array of bytes. A multiple resource is an array, which
    /// counts from 0, or a JSON object by ID. An instance or an object is a JSON object by ID.
    pub fn add(&mut self, path: Path, value: impl Into<Json>) {
        self.add_at(path, Timestamp::NOW, value);
    }

    /// Adds a value as [`add`](Self::add) does, with the time at which it was measured.
    pub fn add_at(&mut self, path: Path, time: impl Into<Timestamp>, value: impl Into<Json>) {
        let time = time.into();
        match Path::try_from(&*path.ids()) {
            Ok(_) => self.add_tree(path, time, &value.into()),
            Err(kind) => self.add_bare(path, time, Some(kind)),
        }
    }

    /// A row for each value, in the order in which they were added.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.entries.iter().map(|entry| {
            let known = Known::look_up(&self.report.view, entry.path.object_id());
            let mut row = Row::blank(&self.report, entry.path, known);
            row.set_time(entry.time);
            row.error = entry.error;
            row.raw = entry.raw.as_deref().map(str::as_bytes);
            row.as_sent = entry.value.as_ref().map(Owned::value);
            row
        })
    }

    fn add_tree(&mut self, path: Path, time: Timestamp, json: &Json) {
        let resource = self.report.view.resource(path);
        let typed = resource.and_then(|it| Some((it.ty?, it.is_multiple)));
        let mut children: Vec<(Option<u16>, &Json)> = match (json, path.depth()) {
            (Json::Object(items), ..4) => {
                items.iter().map(|(id, it)| (id.parse().ok(), it)).collect()
            }
            (Json::Array(items), 3) if typed != Some((Type::Opaque, false)) => {
                let ids = (0_usize..).map(|id| id.try_into().ok());
                ids.zip(items).collect()
            }
            (Json::Null, ..3) => return self.add_bare(path, time, Some(ErrorKind::NoValue)),
            (_, ..3) => return self.add_bare(path, time, Some(ErrorKind::InvalidPath)),
            _ => return self.add_value(path, time, json, typed),
        };
        if matches!(typed, Some((_, false))) {
            return self.add_bare(path, time, Some(ErrorKind::IsSingle));
        } else if children.is_empty() {
            return self.add_bare(path, time, None);
        }
        // JSON's keys sort as text, with 10 before 2.
        children.sort_by_key(|(id, _)| *id);
        for (id, child) in children {
            let below = |id| Path::try_from([&*path.ids(), &[id]].concat().as_slice());
            match id.ok_or(ErrorKind::InvalidPath).and_then(below) {
                Ok(below) => self.add_tree(below, time, child),
                Err(kind) => self.add_bare(path, time, Some(kind)),
            }
        }
    }

    /// `typed` is the resource's type, and whether it is multiple.
    fn add_value(&mut self, path: Path, time: Timestamp, json: &Json, typed: Option<(Type, bool)>) {
        let value = match (typed, path.resource_instance_id()) {
            _ if json.is_null() => Err(ErrorKind::NoValue),
            _ if !self.seen.insert((path, time)) => Err(ErrorKind::Duplicate),
            (Some((_, true)), None) => Err(ErrorKind::IsMultiple),
            (Some((_, false)), Some(_)) => Err(ErrorKind::IsSingle),
            (Some((ty, _)), _) => Owned::read(json, ty, self.encoding),
            (None, _) => Owned::guess(json).ok_or(ErrorKind::WrongType),
        };
        self.entries.push(Entry {
            path,
            time,
            raw: Some(
                json.as_str()
                    .map_or_else(|| json.to_string(), str::to_owned),
            ),
            error: value.as_ref().err().copied(),
            value: value.ok().or_else(|| Owned::guess(json)),
        });
    }

    /// Adds an error, or else something that is empty.
    fn add_bare(&mut self, path: Path, time: Timestamp, error: Option<ErrorKind>) {
        self.entries.push(Entry {
            path,
            time,
            raw: error.is_none().then(String::new),
            value: None,
            error,
        });
    }
}

impl fmt::Debug for Decoded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.rows()).finish()
    }
}
