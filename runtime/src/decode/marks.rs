//! Which of an object's resources a payload has given, a bit for each row of its table.

use crate::ErrorKind;
use crate::object::info::{MAX_RESOURCES, ResourceInfo};
use crate::path::{NO_ID, RESOURCE_INSTANCE};

use super::Record;

/// Enough for any object.
pub(super) const NO_MARKS: [u32; MAX_RESOURCES / 32] = [0; MAX_RESOURCES / 32];

#[inline(always)]
pub(super) fn is_marked(marks: &[u32], index: usize) -> bool {
    marks
        .get(index / 32)
        .is_some_and(|word| word & (1 << (index % 32)) != 0)
}

/// Marks a record's resource, and says whether this is its first record.
///
/// It refuses a record of the wrong shape, and a resource given twice. Only a map can tell
/// whether one of its instances is given twice.
#[inline(always)]
pub(super) fn mark<V>(
    marks: &mut [u32],
    index: usize,
    resource: &ResourceInfo,
    record: &Record<V>,
) -> Result<bool, ErrorKind> {
    match record.value {
        Some(_) => resource.check_shape(record.path)?,
        None if resource.is(ResourceInfo::MULTIPLE) => {}
        None => return Err(ErrorKind::IsSingle),
    }
    let first = !is_marked(marks, index);
    if !first && record.path.id(RESOURCE_INSTANCE) == NO_ID {
        return Err(ErrorKind::Duplicate);
    }
    if let Some(word) = marks.get_mut(index / 32) {
        *word |= 1 << (index % 32);
    }
    Ok(first)
}
