//! The SenML CBOR writer.

use super::{
    BASE_NAME, BASE_TIME, BOOLEAN, DATA, LINK, NAME, NUMBER, SenmlCbor, Syntax, TEXT, TIME,
};
use crate::encode::{Source, Writer, census};
use crate::formats::cbor_values::Layout;
use crate::formats::record::{SENML_EPOCH, write};
use crate::formats::shared::Shared;
use crate::formats::{Sink, Written};
use crate::syntax::cbor::{self, ARRAY, MAP};
use crate::syntax::decimal::MILLION;
use crate::syntax::float::Float;
use crate::{Bytes, ErrorKind, Path, Timestamp, Type, Value};

impl Layout for Syntax {
    #[inline(always)]
    fn payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written {
        cbor::write_head(writer, ARRAY, census::values(writer, source) as u64);
        source.walk::<SenmlCbor>(writer)?;
        // With no record, the base name has nowhere to stand.
        if !writer.state.has_records {
            writer.restart();
            writer.byte(ARRAY);
        }
        Ok(())
    }

    #[inline(always)]
    fn container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        open(writer, writer.target);
        contents.walk::<SenmlCbor>(writer)
    }

    #[cfg_attr(for_speed, inline(always))]
    #[allow(clippy::redundant_closure)] // Only a closure can be made to inline.
    fn introduce(writer: &mut Writer<'_>, ty: Type) {
        if core::mem::replace(&mut writer.state.has_records, true) {
            writer.put(&[MAP | 2, NAME]);
        } else {
            open(writer, write::parent(writer));
            writer.byte(NAME);
        }
        cbor::write_text_with(
            writer,
            #[inline(always)]
            |writer| write::name(writer),
        );
        match ty {
            Type::String => writer.byte(TEXT),
            Type::Boolean => writer.byte(BOOLEAN),
            Type::Opaque => writer.byte(DATA),
            Type::ObjectLink => cbor::write_string(writer, cbor::TEXT, &Bytes::new(LINK)),
            _ => writer.byte(NUMBER),
        }
    }

    fn timed(writer: &mut Writer<'_>, time: Timestamp, value: &Value<'_>) -> Written {
        let [base, offset] = write::split_time(writer, time, SENML_EPOCH)?;
        open(writer, write::parent(writer));
        let (head, pairs) = match writer.state.has_records {
            false => (writer.state.first_record, 3),
            true => (writer.mark(), 2),
        };
        field(writer, BASE_TIME, base)?;
        Shared::value(writer, value)?;
        field(writer, TIME, offset)?;
        writer.amend(
            head,
            MAP | (pairs + u8::from(base != 0) + u8::from(offset != 0)),
        );
        Ok(())
    }
}

/// Starts the first record, which has the base name.
#[cfg_attr(for_speed, inline(always))]
fn open(writer: &mut Writer<'_>, base: Path) {
    if !core::mem::replace(&mut writer.state.opened, true) {
        writer.state.first_record = writer.mark();
        writer.put(&[MAP | 3, BASE_NAME]);
        cbor::write_text_with(
            writer,
            #[inline(always)]
            |writer| write::base_name(writer, base),
        );
    }
}

/// A time in seconds, unless it is zero.
fn field(writer: &mut Writer<'_>, label: u8, micros: i64) -> Written {
    if micros == 0 {
        return Ok(());
    }
    writer.byte(label);
    if micros % i64::from(MILLION) == 0 {
        cbor::write_signed(writer, micros / i64::from(MILLION));
        return Ok(());
    }
    let seconds = Float::Double(micros as f64 / f64::from(MILLION));
    if seconds.scaled(6)?.0 != micros.into() {
        return Err(ErrorKind::TimeOutOfRange);
    }
    cbor::write_float(writer, seconds);
    Ok(())
}

pub(super) fn paths(writer: &mut Writer<'_>, paths: &[Path]) -> Written {
    cbor::write_head(writer, ARRAY, paths.len() as u64);
    for path in paths {
        let path = path.checked()?;
        writer.put(&[MAP | 1, NAME]);
        cbor::write_text_with(writer, |writer| path.write(writer));
    }
    Ok(())
}
