//! Writing into an existing value, all or nothing.
//!
//! The payload is first rehearsed on blank fields, and only then read again into the real ones.
//! That needs no `Clone`, and room for one field instead of a second struct.

use super::{Reader, Rules, check_path, pass, table};
use crate::formats::ReadFormat;
use crate::object::Erased;
use crate::path::{INSTANCE, NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::{Error, ErrorKind, Lwm2mObject, Mode, Path, Select};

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
    let reader = &mut Reader::new(table::<F, T>(), path, bytes, mode.rules());
    checked(
        object,
        reader,
        if F::ONE_VALUE { one_value } else { passes },
    )
}

type Apply = fn(&mut dyn Erased, &mut Reader<'_>) -> Result<(), ErrorKind>;

#[inline(never)]
fn checked(object: &mut dyn Erased, reader: &mut Reader<'_>, apply: Apply) -> Result<(), Error> {
    let path = &reader.target;
    check_path(object.info(), path, INSTANCE)
        .and_then(|()| check_target(object, path, reader.rules))
        .map_err(|kind| Error::new(kind, *path))?;
    apply(object, reader).map_err(|kind| reader.error(kind))
}

fn passes(object: &mut dyn Erased, reader: &mut Reader<'_>) -> Result<(), ErrorKind> {
    let start = *reader;
    PASSES.iter().try_for_each(|&pass| {
        *reader = start.again(pass);
        pass::shared::<false>(object, reader)
    })
}

/// With one value there is nothing to mark, miss or clear, which saves linking the passes.
fn one_value(object: &mut dyn Erased, reader: &mut Reader<'_>) -> Result<(), ErrorKind> {
    reader.next()?;
    let (index, resource) = object
        .info()
        .find(reader.path.id(RESOURCE))
        .ok_or(ErrorKind::NotFound)?;
    pass::check_shape(resource, reader)?;
    let mut result = Ok(false);
    if let Some(field) = object.lwm2m_field_mut(index) {
        field.with_blank(&mut |blank, field| {
            result = pass::store(resource, blank, reader)
                .and_then(|_| pass::store(resource, field, reader));
        });
    }
    result.map(drop)
}

/// What the path names must exist, though what only the payload names need not.
pub(crate) fn check_target(
    object: &dyn Erased,
    path: &Path,
    rules: Rules,
) -> Result<(), ErrorKind> {
    if path.id(RESOURCE) == NO_ID {
        return Ok(());
    }
    let strict = rules.have(Rules::OPERATIONS);
    let (_, field) = object.locate(
        path,
        if strict {
            Select::Writable
        } else {
            Select::All
        },
    )?;
    match path.id(RESOURCE_INSTANCE) {
        id if strict && id != NO_ID && !field.has(id) => Err(ErrorKind::NotFound),
        _ => Ok(()),
    }
}
