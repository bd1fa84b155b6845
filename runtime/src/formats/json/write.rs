//! The LwM2M JSON writer.

use super::Json;
use crate::encode::{Source, Writer};
use crate::formats::{WriteFormat, Written};
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::syntax::base64::{self, Alphabet};
use crate::syntax::float::{self, Float};
use crate::syntax::{decimal, json};
use crate::{Bytes, ObjectLink, Path, Text};

#[derive(Clone, Copy, Default)]
pub(crate) struct WriteState {
    opened: bool,
    has_entries: bool,
}

impl WriteFormat for Json {
    #[inline(always)]
    fn write_payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written {
        source.walk::<Self>(writer)?;
        writer.put(b"]}");
        Ok(())
    }

    #[inline(always)]
    fn write_container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        if !writer.state.json.opened {
            open(writer, writer.target);
        }
        contents.walk::<Self>(writer)
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_integer(writer: &mut Writer<'_>, number: i64) -> Written {
        name(writer);
        writer.put(br#"","v":"#);
        decimal::write_signed(writer, number);
        writer.put(br#"}"#);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_unsigned(writer: &mut Writer<'_>, number: u64) -> Written {
        name(writer);
        writer.put(br#"","v":"#);
        decimal::write(writer, number);
        writer.put(br#"}"#);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_boolean(writer: &mut Writer<'_>, flag: bool) -> Written {
        name(writer);
        writer.put(br#"","bv":"#);
        writer.put(if flag { b"true" } else { b"false" });
        writer.put(br#"}"#);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_text(writer: &mut Writer<'_>, text: &Text<'_>) -> Written {
        name(writer);
        writer.put(br#"","sv":""#);
        json::write_string(writer, *text);
        writer.put(br#""}"#);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_float(writer: &mut Writer<'_>, number: Float) -> Written {
        name(writer);
        writer.put(br#"","v":"#);
        float::write_short(writer, number)?;
        writer.put(br#"}"#);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_opaque(writer: &mut Writer<'_>, bytes: &Bytes<'_>) -> Written {
        name(writer);
        writer.put(br#"","sv":""#);
        base64::write(writer, *bytes, Alphabet::Standard);
        writer.put(br#""}"#);
        Ok(())
    }

    #[cfg_attr(for_speed, inline(always))]
    fn write_link(writer: &mut Writer<'_>, link: ObjectLink) -> Written {
        name(writer);
        writer.put(br#"","ov":""#);
        link.write(writer);
        writer.put(br#""}"#);
        Ok(())
    }
}

#[cfg_attr(for_speed, inline(always))]
fn open(writer: &mut Writer<'_>, base: Path) {
    writer.state.json.opened = true;
    writer.put(br#"{"bn":"/"#);
    for level in [OBJECT, INSTANCE, RESOURCE] {
        if base.id(level) != NO_ID {
            decimal::write(writer, base.id(level).into());
            writer.byte(b'/');
        }
    }
    writer.put(br#"","e":["#);
}

#[cfg_attr(for_speed, inline(always))]
fn name(writer: &mut Writer<'_>) {
    let path = writer.path;
    // Some peers misread an empty name, so a lone value's base is its parent.
    let last = if path.id(RESOURCE_INSTANCE) == NO_ID {
        RESOURCE
    } else {
        RESOURCE_INSTANCE
    };
    if !writer.state.json.opened {
        open(writer, path.truncate(last));
    }
    if core::mem::replace(&mut writer.state.json.has_entries, true) {
        writer.byte(b',');
    }
    writer.put(br#"{"n":""#);
    for level in [OBJECT, INSTANCE, RESOURCE] {
        if writer.target.id(level) == NO_ID && level < last {
            decimal::write(writer, path.id(level).into());
            writer.byte(b'/');
        }
    }
    decimal::write(writer, path.last().into());
}
