//! The SenML CBOR writer.

use super::{Format, LINK_LABEL};
use crate::format::record::label::{BASE_NAME, BASE_TIME, BOOLEAN, DATA, NAME, NUMBER, TEXT, TIME};
use crate::format::record::{SENML_EPOCH, write};
use crate::format::{Naming, Source, WriteFormat, WriteTimed, Writer, Written, cbor_values};
use crate::model::{TypeSet, types};
use crate::syntax::cbor::{self, ARRAY, MAP, NEGATIVE, UNSIGNED};
use crate::syntax::decimal::{self, Number};
use crate::syntax::float::{self, Float};
use crate::tuning::Output;
use crate::{Bytes, ErrorKind, Path, Timestamp, Value};

impl WriteFormat for Format {
    #[inline(always)]
    fn write_payload(writer: &mut Writer<'_>, source: &impl Source) -> Written {
        let count = writer.count_values(source);
        cbor::write_head(&mut writer.out, ARRAY, count as u64);
        source.write::<Self>(writer)
    }

    #[inline(always)]
    fn write_value<const TYPES: TypeSet>(writer: &mut Writer<'_>, value: &Value<'_>) -> Written {
        if !writer.is_record_open {
            open_record(writer, 2);
            write_name(writer);
        }
        let out = &mut writer.out;
        match value {
            Value::String(_) => out.byte(TEXT),
            Value::Boolean(_) => out.byte(BOOLEAN),
            Value::Opaque(_) => out.byte(DATA),
            Value::ObjectLink(_) if TYPES & types::LINK != 0 => {
                cbor::write_string(out, cbor::TEXT, &Bytes::new(LINK_LABEL));
            }
            _ => out.byte(NUMBER),
        }
        cbor_values::write::<TYPES>(out, value)
    }

    const WRITE_TIMED: Option<WriteTimed> = Some(write_timed);
    const WRITE_GROUPED: Option<WriteTimed> = Some(write_grouped);

    fn write_paths(out: &mut Output<'_>, paths: &[Path]) {
        cbor::write_head(out, ARRAY, paths.len() as u64);
        for &path in paths {
            out.put(&[MAP | 1, NAME]);
            cbor::write_text_with(out, |out| decimal::write_path(out, path));
        }
    }
}

#[inline(always)]
fn write_name(writer: &mut Writer<'_>) {
    let (name, out) = (write::name(writer), &mut writer.out);
    out.big_endian(
        2,
        u16::from_be_bytes([NAME, cbor::TEXT | name.len()]).into(),
    );
    name.write(out);
}

/// Starts a record that has so many fields, and the base name if it is the first.
#[inline]
fn open_record(writer: &mut Writer<'_>, fields: u8) {
    if core::mem::replace(&mut writer.has_values, true) {
        return writer.out.byte(MAP | fields);
    }
    let (root, base) = (writer.root, write::base(writer));
    writer
        .out
        .rarely(|out| open_first_record(out, fields, root, base));
}

#[inline(never)] // Else each field of a struct would get a copy.
fn open_first_record(out: &mut Output<'_>, fields: u8, root: &[u8], base: write::Ids) {
    out.put(&[MAP | (fields + 1), BASE_NAME]);
    cbor::write_head(
        out,
        cbor::TEXT,
        1 + root.len() as u64 + u64::from(base.len()),
    );
    out.byte(b'/');
    out.put(root);
    base.write(out);
}

fn write_timed(writer: &mut Writer<'_>, time: Timestamp, value: &Value<'_>) -> Written {
    let [base, offset] = write::split_time(writer, time, SENML_EPOCH)?;
    open_record(writer, 2 + u8::from(base != 0) + u8::from(offset != 0));
    if base != 0 {
        time_field(&mut writer.out, BASE_TIME, base)?;
    }
    write_name(writer);
    close_record(writer, value, offset)
}

fn write_grouped(writer: &mut Writer<'_>, time: Timestamp, value: &Value<'_>) -> Written {
    let is_worth_a_base = is_worth_a_base(writer, time);
    let (base, offset) = write::rebase(writer, time, is_worth_a_base)?;
    let (root, path, out) = (writer.root, writer.path, &mut writer.out);
    let has_name = writer.naming == Naming::NewBase;
    out.byte(MAP | (1 + u8::from(has_name) + u8::from(base.is_some()) + u8::from(offset != 0)));
    if has_name {
        out.byte(BASE_NAME);
        cbor::write_text_with(out, |out| write::whole_path(out, root, path));
    }
    if let Some(base) = base {
        time_field(out, BASE_TIME, base)?;
    }
    close_record(writer, value, offset)
}

/// Whether a new base time makes the payload shorter. A whole one takes 6 bytes, and an offset 3 up
/// to 255 s, 4 up to 65,535 s, and then 6. So it pays if three more offsets will be of the shortest.
fn is_worth_a_base(writer: &Writer<'_>, time: Timestamp) -> bool {
    const SECOND: u64 = 1_000_000;
    let offset = time.micros().abs_diff(writer.base_time);
    let step = time.micros().wrapping_sub(writer.last_time).cast_unsigned();
    let mut seconds = Number::new(false, time.micros().unsigned_abs(), -6);
    (offset > 65_535 * SECOND || (offset > 255 * SECOND && step <= 85 * SECOND))
        && seconds.scale(0).is_ok()
        && seconds.exact
}

fn close_record(writer: &mut Writer<'_>, value: &Value<'_>, offset: i64) -> Written {
    writer.is_record_open = true;
    writer.value(value)?;
    writer.is_record_open = false;
    match offset {
        0 => Ok(()),
        _ => time_field(&mut writer.out, TIME, offset),
    }
}

/// A time in seconds.
fn time_field(out: &mut Output<'_>, label: u8, micros: i64) -> Written {
    out.byte(label);
    let (negative, magnitude) = (micros < 0, micros.unsigned_abs());
    let mut seconds = Number::new(negative, magnitude, -6);
    seconds.scale(0)?;
    if seconds.exact {
        let major = if negative { NEGATIVE } else { UNSIGNED };
        cbor::write_head(out, major, seconds.magnitude - u64::from(negative));
        return Ok(());
    }
    let seconds = Float::Double(float::from_decimal(negative, magnitude, -6)?);
    if seconds.scaled(6)?.magnitude != magnitude {
        return Err(ErrorKind::TimeOutOfRange);
    }
    cbor::write_float(out, seconds);
    Ok(())
}
