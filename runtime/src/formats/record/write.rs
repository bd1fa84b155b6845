//! Splitting a path and a time into a base and the rest.

use crate::encode::Writer;
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::syntax::decimal;
use crate::{ErrorKind, Path, Timestamp};

/// The level of the last ID in the path of the value being written.
#[inline(always)]
fn last_level(writer: &Writer<'_>) -> usize {
    match writer.path.id(RESOURCE_INSTANCE) {
        NO_ID => RESOURCE,
        _ => RESOURCE_INSTANCE,
    }
}

/// Some peers misread an empty name, so the base of a lone value is its parent.
#[inline(always)]
pub(crate) fn parent(writer: &Writer<'_>) -> Path {
    writer.path.truncate(last_level(writer))
}

#[inline(always)]
pub(crate) fn base_name(writer: &mut Writer<'_>, base: Path) {
    writer.byte(b'/');
    id_and_slash(writer, base.id(OBJECT));
    id_and_slash(writer, base.id(INSTANCE));
    id_and_slash(writer, base.id(RESOURCE));
}

/// What the writer's path adds to the base name.
#[inline(always)]
pub(crate) fn name(writer: &mut Writer<'_>) {
    let (path, target) = (writer.path, writer.target);
    if target.id(OBJECT) == NO_ID {
        id_and_slash(writer, path.id(OBJECT));
    }
    if target.id(INSTANCE) == NO_ID {
        id_and_slash(writer, path.id(INSTANCE));
    }
    if target.id(RESOURCE) == NO_ID && last_level(writer) > RESOURCE {
        id_and_slash(writer, path.id(RESOURCE));
    }
    decimal::write(writer, path.id(last_level(writer)).into());
}

#[cfg_attr(for_speed, inline(always))]
fn id_and_slash(writer: &mut Writer<'_>, id: u16) {
    if id != NO_ID {
        decimal::write(writer, id.into());
        writer.byte(b'/');
    }
}

/// The base time that this record is to state, and its own time. Zero is left out for either.
///
/// The first record's time is the base, if it is a moment: those after it then take fewer digits.
pub(crate) fn split_time(
    writer: &mut Writer<'_>,
    time: Timestamp,
    epoch: i64,
) -> Result<[i64; 2], ErrorKind> {
    if time.is_relative() != (time.micros() < epoch) {
        return Err(ErrorKind::TimeOutOfRange);
    } else if !writer.state.has_records && !time.is_relative() {
        writer.state.base_time = time.micros();
        return Ok([time.micros(), 0]);
    }
    let offset = time.micros().checked_sub(writer.state.base_time);
    Ok([0, offset.ok_or(ErrorKind::TimeOutOfRange)?])
}
