//! A payload's values, as a table or as lines of JSON.

use lwm2m_backend::{Note, Row};
use lwm2m_definitions::Resource;
use lwm2m_runtime::{Path, Timestamp, Value};

use super::catalog::phrase;
use super::hex;
use super::reading::Reading;
use crate::console::{self, Failure};
use crate::escape::{is_printable, one_line, quoted, visible};
use crate::table;

const HEADER: [&str; 5] = ["PATH", "RESOURCE", "VALUE", "TIME", "NOTE"];

pub(crate) fn print_json(reading: &Reading<'_>) -> Result<(), Failure> {
    console::print_json(for_json(reading))
}

/// The rows that hold a value, good or bad.
pub(crate) fn for_json<'a>(reading: &'a Reading<'_>) -> impl Iterator<Item = Row<'a>> {
    reading
        .rows()
        .filter(|row| row.value().is_some() || row.error().is_some())
}

/// Each record's path, name, value, time and notes.
pub(crate) fn cells(reading: &Reading<'_>) -> impl Iterator<Item = [String; 5]> + Clone {
    reading.rows().map(|row| present(reading, &row))
}

/// `is_answer` is false for a payload that is known not to answer a Read, and so lacks nothing.
pub(crate) fn print_table(reading: &Reading<'_>, is_answer: bool) -> Result<(), Failure> {
    let missing = if is_answer {
        reading.report.missing()
    } else {
        Vec::new()
    };
    let rows = cells(reading).chain(missing.iter().map(|&path| absent(reading, path)));
    match reading.is_sound() || rows.clone().next().is_some() {
        true => table::print(HEADER, rows),
        false => Ok(()),
    }
}

fn present(reading: &Reading<'_>, row: &Row<'_>) -> [String; 5] {
    let mut notes = Vec::from_iter(
        row.notes()
            .iter()
            .filter(|note| **note != Note::Empty)
            .map(phrase),
    );
    notes.extend(row.error().map(|kind| format!("error: {kind}")));
    let mut notes = Vec::from_iter(notes.iter().map(|note| one_line(note)));
    notes.extend(row.value().and_then(as_text));
    let time = reading
        .is_timed
        .then(|| row.time().unwrap_or(Timestamp::NOW).to_string());
    [
        visible(row.prefix().unwrap_or_default()) + &row.path().to_string(),
        row.resource()
            .map(|resource| one_line(resource.name()))
            .unwrap_or_default(),
        value_cell(row, reading.payload.format.is_binary()),
        time.unwrap_or_default(),
        notes.join("; "),
    ]
}

fn absent(reading: &Reading<'_>, path: Path) -> [String; 5] {
    let name = reading
        .catalog
        .resource(path, |resource| one_line(resource.name()));
    let is_multiple = reading.catalog.resource(path, Resource::is_multiple) == Some(true);
    let note = match is_multiple && !reading.payload.format.shows_empty() {
        true => "mandatory, but empty or missing",
        false => "mandatory, but missing",
    };
    [
        path.to_string(),
        name.unwrap_or_default(),
        String::new(),
        String::new(),
        note.into(),
    ]
}

fn value_cell(row: &Row<'_>, is_binary: bool) -> String {
    if let Some(value) = row.value() {
        let units = row.units().filter(|_| !matches!(value, Value::Time(_)));
        let mut words = vec![show(value)];
        words.extend(units.map(|units| one_line(&units)));
        words.extend(row.label().map(|label| format!("({})", one_line(label))));
        return words.join(" ");
    }
    match row.raw().filter(|_| row.error().is_some()) {
        None => "(empty)".into(),
        Some(raw) if is_binary => row.value_as_sent().map_or_else(|| bytes(raw), show),
        Some(raw) => quoted(&String::from_utf8_lossy(raw)),
    }
}

fn show(value: Value<'_>) -> String {
    match value {
        Value::Integer(number) => number.to_string(),
        Value::Unsigned(number) => number.to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::Boolean(flag) => flag.to_string(),
        Value::String(text) => quoted(&text.to_string()),
        Value::Opaque(opaque) => bytes(&opaque.to_vec()),
        Value::Time(time) => format!("{time} ({})", time.unix()),
        Value::ObjectLink(link) if link.is_null() => format!("{link} (null)"),
        Value::ObjectLink(link) => link.to_string(),
        other => format!("{other:?}"),
    }
}

fn bytes(bytes: &[u8]) -> String {
    match bytes {
        [] => "(0 bytes)".into(),
        _ => format!("0x{}", hex::encode(bytes)),
    }
}

/// Opaque values often hold JSON or a name. A few printable bytes are more likely a number.
fn as_text(value: Value<'_>) -> Option<String> {
    let Value::Opaque(bytes) = value else {
        return None;
    };
    let text = String::from_utf8(bytes.to_vec()).ok()?;
    let is_prose = text.len() > 2 && is_printable(&text);
    is_prose.then(|| format!("as text {}", quoted(&text)))
}
