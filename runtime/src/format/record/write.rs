//! Splitting a path and a time into a base and the rest.

use super::SENML_EPOCH;
use crate::format::Writer;
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::syntax::decimal;
use crate::tuning::Output;
use crate::{ErrorKind, Path, Timestamp};

/// Part of a path as text: three IDs that each have a slash after them, and one that has none. Any
/// may be left out.
#[derive(Clone, Copy)]
pub(crate) struct Ids([u16; 3], u16);

/// What follows the base name's first slash. That is the request path, but for a lone value its
/// parent, since some peers misread an empty name.
#[inline]
pub(crate) fn base(writer: &Writer<'_>) -> Ids {
    let target = writer.target;
    let is_lone = writer.path == target && target.id(RESOURCE_INSTANCE) == NO_ID;
    let resource = if is_lone { NO_ID } else { target.id(RESOURCE) };
    Ids([target.id(OBJECT), target.id(INSTANCE), resource], NO_ID)
}

/// The base name of a payload with no values.
pub(crate) fn empty_base(target: Path) -> Ids {
    Ids(
        [OBJECT, INSTANCE, RESOURCE].map(|level| target.id(level)),
        NO_ID,
    )
}

/// What the path of the value being written adds to the base name.
#[inline]
pub(crate) fn name(writer: &Writer<'_>) -> Ids {
    let path = writer.path;
    let own = |level| {
        if writer.target.id(level) == NO_ID {
            path.id(level)
        } else {
            NO_ID
        }
    };
    match path.id(RESOURCE_INSTANCE) {
        NO_ID => Ids([own(OBJECT), own(INSTANCE), NO_ID], path.id(RESOURCE)),
        id => Ids([own(OBJECT), own(INSTANCE), own(RESOURCE)], id),
    }
}

// In a struct most IDs are constants, and inlining makes their text one too.
impl Ids {
    /// It is at most the 23 bytes that a CBOR head holds itself.
    #[inline(always)]
    pub(crate) fn len(self) -> u8 {
        let Self([a, b, c], last) = self;
        slashed_len(a) + slashed_len(b) + slashed_len(c) + slashed_len(last).saturating_sub(1)
    }

    #[inline(always)]
    pub(crate) fn write(self, out: &mut Output<'_>) {
        let Self([a, b, c], last) = self;
        write_slashed(out, a);
        write_slashed(out, b);
        write_slashed(out, c);
        if last != NO_ID {
            out.decimal(last.into());
        }
    }
}

#[inline(always)]
fn write_slashed(out: &mut Output<'_>, id: u16) {
    if id != NO_ID {
        out.decimal(id.into());
        out.byte(b'/');
    }
}

#[inline]
fn slashed_len(id: u16) -> u8 {
    match id {
        NO_ID => 0,
        ..10 => 2,
        10..100 => 3,
        100..1000 => 4,
        1000..10000 => 5,
        _ => 6,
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
    } else if !writer.has_values && !time.is_relative() {
        writer.base_time = time.micros();
        return Ok([time.micros(), 0]);
    }
    let offset = time.micros().checked_sub(writer.base_time);
    Ok([0, offset.ok_or(ErrorKind::TimeOutOfRange)?])
}

/// The base time that a record among grouped ones is to state, if any, and its own time.
///
/// Dates build on a date, and ages on zero, so a base is stated wherever the one follows the other.
pub(crate) fn rebase(
    writer: &mut Writer<'_>,
    time: Timestamp,
    is_wanted: bool,
) -> Result<(Option<i64>, i64), ErrorKind> {
    if time.is_relative() != (time.micros() < SENML_EPOCH) {
        return Err(ErrorKind::TimeOutOfRange);
    }
    let base = match time.is_relative() {
        true => 0,
        false if is_wanted || writer.base_time == 0 => time.micros(),
        false => writer.base_time,
    };
    let is_new = core::mem::replace(&mut writer.base_time, base) != base;
    Ok((is_new.then_some(base), time.micros() - base))
}

/// A path after the alternate path, which is spelled `lwm2m/`.
pub(crate) fn whole_path(out: &mut Output<'_>, root: &[u8], path: Path) {
    if let [segments @ .., _] = root {
        out.byte(b'/');
        out.put(segments);
    }
    decimal::write_path(out, path);
}
