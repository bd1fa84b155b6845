//! Writing into an existing value, all or nothing.
//!
//! The payload is first rehearsed, its maps on blank ones, and only then read again and stored.
//! That needs no `Clone`, and room for one field instead of a second struct.

use super::{Form, Reader, Rules, check_path, pass, table};
use crate::encode::Target;
use crate::error::NOWHERE;
use crate::formats::ReadFormat;
use crate::formats::shared::ReadTable;
use crate::object::Erased;
use crate::object::info::ResourceInfo;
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
    let (table, apply): (_, Apply) = match F::ONE_VALUE {
        true => (
            const { &ReadTable::of_one_value::<F>(T::GROUPS) },
            one_value,
        ),
        false => (table::<F, T>(), passes),
    };
    checked(
        object,
        &mut Reader::new(table, path, bytes, mode.rules()),
        apply,
    )
}

/// A resource, and its index in the object's table.
type Row = (usize, &'static ResourceInfo);

type Apply = fn(&mut dyn Erased, Option<Row>, &mut Reader<'_>) -> Result<(), ErrorKind>;

#[inline(never)]
fn checked(object: &mut dyn Erased, reader: &mut Reader<'_>, apply: Apply) -> Result<(), Error> {
    // A fault of the path has no place in the payload.
    reader.offset = NOWHERE;
    check_path(object.info(), &reader.target, INSTANCE)
        .and_then(|()| check_target(object, &reader.target, reader.rules))
        .and_then(|row| {
            reader.offset = 0;
            apply(object, row, reader)
        })
        .map_err(|kind| reader.error(kind))
}

fn passes(
    object: &mut dyn Erased,
    _: Option<Row>,
    reader: &mut Reader<'_>,
) -> Result<(), ErrorKind> {
    let start = *reader;
    PASSES.iter().try_for_each(|&pass| {
        *reader = start.again(pass);
        pass::shared::<false>(object, reader)
    })
}

/// With one value there is nothing to mark, miss or clear, which saves linking the passes.
fn one_value(
    object: &mut dyn Erased,
    row: Option<Row>,
    reader: &mut Reader<'_>,
) -> Result<(), ErrorKind> {
    let (index, resource) = row.ok_or(ErrorKind::NotOneValue)?;
    reader.form = Form::Value;
    reader.next()?;
    pass::check_shape(resource, reader.path.id(RESOURCE_INSTANCE) != NO_ID)?;
    let field = object.lwm2m_field_mut(index).ok_or(ErrorKind::NotFound)?;
    // Once to check and once to store.
    loop {
        pass::store(resource, field, reader)?;
        if core::mem::replace(&mut reader.rules, Rules::STORES) == Rules::STORES {
            return Ok(());
        }
    }
}

/// What the path names must exist, though what only the payload names need not. Returns the
/// path's resource, if it has one.
pub(crate) fn check_target(
    object: &dyn Erased,
    path: &Path,
    rules: Rules,
) -> Result<Option<Row>, ErrorKind> {
    if path.id(RESOURCE) == NO_ID {
        return Ok(None);
    }
    let strict = rules.have(Rules::OPERATIONS);
    let operations = match strict {
        true => Select::Writable,
        false => Select::All,
    };
    let row @ (index, _) = object.info().locate(path, operations)?;
    match path.id(RESOURCE_INSTANCE) {
        id if strict
            && id != NO_ID
            && !object.lwm2m_field(index).is_some_and(|field| field.has(id)) =>
        {
            Err(ErrorKind::NotFound)
        }
        _ => Ok(Some(row)),
    }
}
