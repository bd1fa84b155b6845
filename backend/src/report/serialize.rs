//! A row as JSON, or as anything else that Serde writes.

use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lwm2m_runtime::{Timestamp, Value};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::Row;

const MICROS: i64 = 1_000_000;
/// The years 0 to 9999, in Unix seconds.
const DATES: Range<i64> = -62_167_219_200..253_402_300_800;
/// Up to here, JavaScript's numbers hold every integer.
const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

/// A [`Row`] that serializes with more keys or in other forms, from [`Row::json`].
///
/// ```
/// use lwm2m_backend::{ContentFormat, Path, Store};
///
/// let device = Store::new().device();
/// let report = device.decode(ContentFormat::Text, Path::resource(3, 0, 13), b"1700000000");
/// let row = report.rows().next().unwrap();
/// let json = serde_json::to_value(row.json().with_type().times_as_rfc3339())?;
/// assert_eq!(json["type"], "Time");
/// assert_eq!(json["value"], "2023-11-14T22:13:20Z");
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RowJson<'a> {
    row: &'a Row<'a>,
    has_type: bool,
    has_version: bool,
    forms: Forms,
}

#[derive(Clone, Copy, Debug, Default)]
struct Forms {
    quotes_large_integers: bool,
    spells_dates: bool,
}

impl Row<'_> {
    /// What it serializes as, with methods that add keys or choose other forms.
    pub fn json(&self) -> RowJson<'_> {
        RowJson {
            row: self,
            has_type: false,
            has_version: false,
            forms: Forms::default(),
        }
    }
}

impl RowJson<'_> {
    /// Adds the key `type`, such as `"Unsigned Integer"`, where [`Row::ty`] has one.
    pub fn with_type(mut self) -> Self {
        self.has_type = true;
        self
    }

    /// Adds the key `version`, such as `"1.1"`, where [`Row::version`] has one.
    pub fn with_version(mut self) -> Self {
        self.has_version = true;
        self
    }

    /// Gives an integer as a string if JavaScript could round it, which is from 2⁵³ on.
    pub fn large_integers_as_strings(mut self) -> Self {
        self.forms.quotes_large_integers = true;
        self
    }

    /// Gives `time`, and the value of a Time, as in `"2023-11-14T22:13:20Z"`. Outside the years 0 to
    /// 9999, which RFC 3339 cannot spell, they stay seconds.
    pub fn times_as_rfc3339(mut self) -> Self {
        self.forms.spells_dates = true;
        self
    }
}

impl Forms {
    fn spells(self, seconds: i64) -> bool {
        self.spells_dates && DATES.contains(&seconds)
    }

    fn quotes(self, magnitude: u64) -> bool {
        self.quotes_large_integers && magnitude > MAX_SAFE_INTEGER
    }
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json().serialize(serializer)
    }
}

impl Serialize for RowJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { row, forms, .. } = *self;
        let (prefix, units, time, label) = (row.prefix(), row.units(), row.time(), row.label());
        let ty = row.ty().filter(|_| self.has_type);
        let version = row.version().filter(|_| self.has_version);
        let notes = Some(row.notes()).filter(|notes| !notes.is_empty());
        let error = row.error().map(|kind| match row.offset() {
            Some(offset) => format!("{kind}, at byte {offset}"),
            None => kind.to_string(),
        });
        let present = [
            prefix.is_some(),
            ty.is_some(),
            version.is_some(),
            units.is_some(),
            time.is_some(),
            label.is_some(),
            notes.is_some(),
            error.is_some(),
        ];
        let len = 4 + present.iter().filter(|&&is_present| is_present).count();
        let time_if = |is_relative| {
            let time = time.filter(|time| time.is_relative() == is_relative);
            time.map(|time| When(time, forms))
        };

        let mut keys = serializer.serialize_struct("Row", len)?;
        keys.serialize_field("path", &row.path())?;
        keys.serialize_field("object", &row.object().map(|object| object.name()))?;
        keys.serialize_field("resource", &row.resource().map(|resource| resource.name()))?;
        keys.serialize_field("value", &row.value().map(|value| Plain(value, forms)))?;
        optional(&mut keys, "units", units)?;
        optional(&mut keys, "time", time_if(false))?;
        optional(&mut keys, "relative_time", time_if(true))?;
        optional(&mut keys, "label", label)?;
        optional(&mut keys, "notes", notes)?;
        optional(&mut keys, "error", error)?;
        optional(&mut keys, "prefix", prefix)?;
        optional(&mut keys, "type", ty.map(|ty| ty.to_string()))?;
        optional(&mut keys, "version", version.map(|it| it.to_string()))?;
        keys.end()
    }
}

fn optional<S: SerializeStruct>(
    row: &mut S,
    key: &'static str,
    value: Option<impl Serialize>,
) -> Result<(), S::Error> {
    match value {
        Some(value) => row.serialize_field(key, &value),
        None => row.skip_field(key),
    }
}

/// A value without its type's name.
struct Plain<'a>(Value<'a>, Forms);

impl Serialize for Plain<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(value, forms) = *self;
        match value {
            Value::Integer(number) if forms.quotes(number.unsigned_abs()) => {
                serializer.collect_str(&number)
            }
            Value::Unsigned(number) if forms.quotes(number) => serializer.collect_str(&number),
            Value::Integer(number) => number.serialize(serializer),
            Value::Unsigned(number) => number.serialize(serializer),
            Value::Float(number) if number.is_finite() => number.serialize(serializer),
            // JSON has no such numbers, and `null` would look like no value.
            Value::Float(number) => serializer.collect_str(&number),
            Value::Boolean(flag) => flag.serialize(serializer),
            Value::String(text) => serializer.collect_str(&text),
            Value::Opaque(bytes) => STANDARD.encode(bytes.to_vec()).serialize(serializer),
            Value::Time(time) if forms.spells(time.unix()) => serializer.collect_str(&time),
            Value::Time(time) => Plain(Value::Integer(time.unix()), forms).serialize(serializer),
            Value::ObjectLink(link) => link.serialize(serializer),
            other => serializer.collect_str(&format_args!("{other:?}")),
        }
    }
}

/// A date, or seconds: an integer, unless it has a fraction.
struct When(Timestamp, Forms);

impl Serialize for When {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(time, forms) = *self;
        match time.micros() {
            _ if !time.is_relative() && forms.spells(time.seconds()) => {
                serializer.collect_str(&time)
            }
            micros if micros % MICROS == 0 => (micros / MICROS).serialize(serializer),
            micros => (micros as f64 / MICROS as f64).serialize(serializer),
        }
    }
}
