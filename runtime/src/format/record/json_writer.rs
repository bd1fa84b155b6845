//! The writer of the two JSON formats.
//!
//! A record is closed by whatever follows it. That joins three short pieces of text into one, and
//! leaves room for a time after the value.

use core::marker::PhantomData;

use super::{JSON_EPOCH, SENML_EPOCH, write};
use crate::format::{Naming, Source, WriteFormat, WriteTimed, Writer, Written};
use crate::model::{TypeSet, types};
use crate::syntax::base64::{self, Alphabet};
use crate::syntax::float::{self, Float};
use crate::syntax::{decimal, json};
use crate::tuning::Output;
use crate::{ErrorKind, Path, Timestamp, Value};

/// How one JSON format differs from the other when it is written.
pub(crate) trait Spelling {
    const IS_SENML: bool;
    /// From the start to after the base name's first slash.
    const OPEN: &'static [u8];
    /// From the base name's quote to the first record's name.
    const FIRST: &'static [u8];
    const CLOSE: &'static [u8];

    // From the end of a name to a value.
    const BOOLEAN: &'static [u8];
    const TEXT: &'static [u8];
    const DATA: &'static [u8];
    const LINK: &'static [u8];
}

const NUMBER: &[u8] = br#"","v":"#;
/// What each of those starts with.
const END_OF_NAME: &[u8] = br#"","#;
/// From a record's last value to the next one's name.
const NEXT: &[u8] = br#"},{"n":""#;

/// Writes what leads from a name to a value. An open record has ended its name, or has none.
#[inline(always)]
fn put_label(out: &mut Output<'_>, label: &[u8], is_open: bool) {
    match is_open {
        true => out.rarely(|out| out.put(label.get(END_OF_NAME.len()..).unwrap_or_default())),
        false => out.put(label),
    }
}

/// The format that has this spelling.
pub(crate) struct JsonFormat<S>(PhantomData<S>);

impl<S: Spelling> JsonFormat<S> {
    fn open(out: &mut Output<'_>, root: &[u8], base: write::Ids) {
        out.put(S::OPEN);
        // Only SenML is specified to carry an alternate path, and Leshan refuses one elsewhere.
        if S::IS_SENML {
            out.put(root);
        }
        base.write(out);
        out.byte(b'"');
    }

    #[inline(never)] // Else each field of a struct would get a copy.
    fn start_first(out: &mut Output<'_>, root: &[u8], base: write::Ids) {
        Self::open(out, root, base);
        out.put(S::FIRST);
    }

    fn write_timed(writer: &mut Writer<'_>, time: Timestamp, value: &Value<'_>) -> Written {
        let offset = match writer.naming {
            Naming::NewBase | Naming::SameBase if S::IS_SENML => Self::open_grouped(writer, time)?,
            _ => Self::open_named(writer, time)?,
        };
        writer.has_values = true;
        writer.is_record_open = true;
        writer.value(value)?;
        writer.is_record_open = false;
        if offset != 0 {
            writer.out.put(br#","t":"#);
            decimal::write_millionths(&mut writer.out, offset);
        }
        Ok(())
    }

    /// Writes a timed record up to the label of its value, and gives the time that it is to state.
    fn open_named(writer: &mut Writer<'_>, time: Timestamp) -> Result<i64, ErrorKind> {
        let epoch = if S::IS_SENML { SENML_EPOCH } else { JSON_EPOCH };
        let [base_time, offset] = write::split_time(writer, time, epoch)?;
        let (base, name, out) = (write::base(writer), write::name(writer), &mut writer.out);
        if writer.has_values {
            out.put(NEXT);
        } else {
            Self::open(out, writer.root, base);
            if base_time != 0 {
                out.put(br#","bt":"#);
                decimal::write_millionths(out, base_time);
            }
            out.put(S::FIRST);
        }
        name.write(out);
        out.put(END_OF_NAME);
        Ok(offset)
    }

    /// As `open_named`, for a record that has no name.
    fn open_grouped(writer: &mut Writer<'_>, time: Timestamp) -> Result<i64, ErrorKind> {
        let ((base, offset), out) = (write::rebase(writer, time, false)?, &mut writer.out);
        out.put(if writer.has_values { b"},{" } else { b"[{" });
        if writer.naming == Naming::NewBase {
            out.put(br#""bn":""#);
            write::whole_path(out, writer.root, writer.path);
            out.put(END_OF_NAME);
        }
        if let Some(base) = base {
            out.put(br#""bt":"#);
            decimal::write_millionths(out, base);
            out.byte(b',');
        }
        Ok(offset)
    }
}

impl<S: Spelling> WriteFormat for JsonFormat<S> {
    #[inline(always)]
    fn write_payload(writer: &mut Writer<'_>, source: &impl Source) -> Written {
        source.write::<Self>(writer)?;
        let (root, target) = (writer.root, writer.target);
        if writer.has_values {
            writer.out.put(S::CLOSE);
        } else if S::IS_SENML {
            // With no record, the base name has nowhere to stand.
            writer.out.put(b"[]");
        } else {
            writer
                .out
                .rarely(|out| Self::open(out, root, write::empty_base(target)));
            writer.out.put(br#","e":[]}"#);
        }
        Ok(())
    }

    #[inline(always)]
    fn write_value<const TYPES: TypeSet>(writer: &mut Writer<'_>, value: &Value<'_>) -> Written {
        let is_open = writer.is_record_open;
        if !is_open {
            if core::mem::replace(&mut writer.has_values, true) {
                writer.out.put(NEXT);
            } else {
                let (root, base) = (writer.root, write::base(writer));
                writer.out.rarely(|out| Self::start_first(out, root, base));
            }
            write::name(writer).write(&mut writer.out);
        }
        let out = &mut writer.out;
        match value {
            Value::Integer(_) | Value::Unsigned(_) | Value::Time(_) => {
                let (is_negative, bits) = value.whole_bits();
                put_label(out, NUMBER, is_open);
                if is_negative {
                    out.byte(b'-');
                }
                out.decimal(if is_negative {
                    bits.wrapping_neg()
                } else {
                    bits
                });
                return Ok(());
            }
            Value::Boolean(flag) => {
                put_label(out, S::BOOLEAN, is_open);
                out.put(if *flag { b"true" } else { b"false" });
                return Ok(());
            }
            Value::String(text) => {
                put_label(out, S::TEXT, is_open);
                json::write_string(out, text);
            }
            Value::Opaque(bytes) if TYPES & types::OPAQUE != 0 => {
                let alphabet = if S::IS_SENML {
                    Alphabet::UrlSafe
                } else {
                    Alphabet::Standard
                };
                put_label(out, S::DATA, is_open);
                out.rarely(|out| base64::write(out, *bytes, alphabet));
            }
            Value::ObjectLink(link) if TYPES & types::LINK != 0 => {
                put_label(out, S::LINK, is_open);
                out.rarely(|out| decimal::write_link(out, *link));
            }
            _ => {
                let number = Float::of::<TYPES>(value)?;
                put_label(out, NUMBER, is_open);
                return out.rarely(|out| float::write_short(out, number));
            }
        }
        out.byte(b'"');
        Ok(())
    }

    const WRITE_TIMED: Option<WriteTimed> = Some(Self::write_timed);

    fn write_paths(out: &mut Output<'_>, paths: &[Path]) {
        out.byte(b'[');
        for (index, &path) in paths.iter().enumerate() {
            out.put(if index == 0 {
                br#"{"n":""#
            } else {
                br#",{"n":""#
            });
            decimal::write_path(out, path);
            out.put(br#""}"#);
        }
        out.byte(b']');
    }
}
