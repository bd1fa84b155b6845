//! Writing into an existing value, all or nothing.
//!
//! The payload is first rehearsed on blank fields, and only then read again into the real ones.
//! That needs no `Clone`, and room for one field instead of a second struct.

use super::{Reader, Rules, check_path, pass, table};
use crate::formats::ReadFormat;
use crate::formats::shared::ReadTable;
use crate::object::info::ResourceInfo;
use crate::object::{Access, Erased};
use crate::path::INSTANCE;
use crate::{Error, ErrorKind, Lwm2mObject, Mode, Path};

/// A write's passes. The first stores nothing, so that a resource that is not writable outranks a
/// bad value wherever the two stand. The last cannot fail once the others have passed.
pub(crate) const PASSES: [Rules; 3] = [Rules::NONE, Rules::REHEARSES, Rules::STORES];

#[inline(always)]
pub(crate) fn write<F: ReadFormat, T: Lwm2mObject>(
    object: &mut T,
    path: Path,
    bytes: &[u8],
    mode: Mode,
) -> Result<(), Error> {
    write_shared(object, table::<F, T>(), &path, bytes, mode)
}

#[inline(never)]
fn write_shared(
    object: &mut dyn Erased,
    table: &'static ReadTable,
    path: &Path,
    bytes: &[u8],
    mode: Mode,
) -> Result<(), Error> {
    let rules = mode.rules();
    check_path(object.info(), path, INSTANCE)
        .and_then(|()| check_target(object, path, rules))
        .map_err(|kind| Error::new(kind, *path))?;
    for pass in &PASSES {
        let mut reader = Reader::new(table, *path, bytes, rules.and(*pass));
        pass::shared(object, &mut reader).map_err(|kind| reader.error(kind))?;
    }
    Ok(())
}

/// What the path names must exist, though what only the payload names need not.
pub(crate) fn check_target(
    object: &dyn Erased,
    path: &Path,
    rules: Rules,
) -> Result<(), ErrorKind> {
    let Some(id) = path.resource_id() else {
        return Ok(());
    };
    let strict = rules.have(Rules::OPERATIONS);
    match (object.find(id), path.resource_instance_id()) {
        (None, _) if strict && object.info().action(id).is_some() => Err(ErrorKind::NotWritable),
        (None, _) => Err(ErrorKind::NotFound),
        (Some((resource, _)), _) if strict && !resource.is(ResourceInfo::WRITABLE) => {
            Err(ErrorKind::NotWritable)
        }
        (Some((resource, _)), Some(_)) if !resource.is(ResourceInfo::MULTIPLE) => {
            Err(ErrorKind::IsSingle)
        }
        (Some((_, field)), Some(id)) if strict && field.value(id).is_none() => {
            Err(ErrorKind::NotFound)
        }
        _ => Ok(()),
    }
}
