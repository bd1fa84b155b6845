//! The writer of the two JSON formats.
//!
//! A record is closed by whatever follows it. That joins three short pieces of text into one, and
//! leaves room for a time after the value.

use core::marker::PhantomData;

use super::{JSON_EPOCH, SENML_EPOCH, write};
use crate::encode::{Source, Writer};
use crate::formats::shared::Shared;
use crate::formats::{Sink, WriteFormat, Written};
use crate::syntax::base64::{self, Alphabet};
use crate::syntax::float::{self, Float};
use crate::syntax::{decimal, json};
use crate::{Bytes, ObjectLink, Path, Text, Timestamp, Value};

/// How one JSON format differs from the other when it is written.
pub(crate) trait Spelling {
    const SENML: bool;
    /// From the start to the base name.
    const OPEN: &'static [u8];
    /// From the base name's quote to the first record's name.
    const FIRST: &'static [u8];
    const CLOSE: &'static [u8];

    // From the end of a name to a value.
    const BOOLEAN: &'static [u8];
    const TEXT: &'static [u8];
    const DATA: &'static [u8];
    const LINK: &'static [u8];

    /// Ends a payload that has a base name and no records.
    fn close_empty(writer: &mut Writer<'_>);
}

const NUMBER: &[u8] = br#"","v":"#;

/// The format that has this spelling.
pub(crate) struct JsonFormat<D>(PhantomData<D>);

impl<D: Spelling> JsonFormat<D> {
    #[cfg_attr(for_speed, inline(always))]
    fn open(writer: &mut Writer<'_>, base: Path) {
        if !core::mem::replace(&mut writer.state.opened, true) {
            writer.put(D::OPEN);
            write::base_name(writer, base);
            writer.byte(b'"');
        }
    }

    /// Writes a record up to its value.
    #[cfg_attr(for_speed, inline(always))]
    fn introduce(writer: &mut Writer<'_>, key: &[u8]) {
        if core::mem::replace(&mut writer.state.has_records, true) {
            writer.put(br#"},{"n":""#);
        } else {
            Self::open(writer, write::parent(writer));
            writer.put(D::FIRST);
        }
        write::name(writer);
        writer.put(key);
    }
}

impl<D: Spelling> WriteFormat for JsonFormat<D> {
    #[inline(always)]
    fn write_payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written {
        source.walk::<Self>(writer)?;
        if writer.state.has_records {
            writer.put(D::CLOSE);
        } else {
            Self::open(writer, writer.target);
            D::close_empty(writer);
        }
        Ok(())
    }

    #[inline(always)]
    fn write_container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        Self::open(writer, writer.target);
        contents.walk::<Self>(writer)
    }

    fn write_timed(writer: &mut Writer<'_>, time: Timestamp, value: &Value<'_>) -> Written {
        let field = |writer: &mut Writer<'_>, key: &[u8], micros| {
            if micros != 0 {
                writer.put(key);
                decimal::write_millionths(writer, micros);
            }
        };
        let epoch = if D::SENML { SENML_EPOCH } else { JSON_EPOCH };
        let [base, offset] = write::split_time(writer, time, epoch)?;
        Self::open(writer, write::parent(writer));
        field(writer, br#","bt":"#, base);
        Shared::value(writer, value)?;
        field(writer, br#","t":"#, offset);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_integer(writer: &mut Writer<'_>, number: i64) -> Written {
        Self::introduce(writer, NUMBER);
        decimal::write_signed(writer, number);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_unsigned(writer: &mut Writer<'_>, number: u64) -> Written {
        Self::introduce(writer, NUMBER);
        decimal::write(writer, number);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_boolean(writer: &mut Writer<'_>, flag: bool) -> Written {
        Self::introduce(writer, D::BOOLEAN);
        writer.put(if flag { b"true" } else { b"false" });
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_text(writer: &mut Writer<'_>, text: &Text<'_>) -> Written {
        Self::introduce(writer, D::TEXT);
        json::write_string(writer, text);
        writer.byte(b'"');
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_float(writer: &mut Writer<'_>, number: Float) -> Written {
        Self::introduce(writer, NUMBER);
        writer.aside(|writer| float::write_short(writer, number))
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_opaque(writer: &mut Writer<'_>, bytes: &Bytes<'_>) -> Written {
        Self::introduce(writer, D::DATA);
        let alphabet = if D::SENML {
            Alphabet::UrlSafe
        } else {
            Alphabet::Standard
        };
        writer.aside(|writer| base64::write(writer, *bytes, alphabet));
        writer.byte(b'"');
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_link(writer: &mut Writer<'_>, link: ObjectLink) -> Written {
        Self::introduce(writer, D::LINK);
        writer.aside(|writer| link.write(writer));
        writer.byte(b'"');
        Ok(())
    }
}
