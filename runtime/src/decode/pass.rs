//! One pass over a payload for one instance, which checks, rehearses or stores.

use super::{Form, Reader, Rules};
use crate::object::Erased;
use crate::object::field::Field;
use crate::object::info::{MAX_RESOURCES, ObjectInfo, ResourceInfo};
use crate::path::{NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::{ErrorKind, FOR_SPEED};

/// Which resources the payload has given, a bit for each row of the object's table.
pub(super) type Marks = [u32];

/// Reads all of the reader's scope, through the code that all structs and formats share.
///
/// Here and below, `NEW` says that the rules are `Rules::NEW` for a whole instance. That removes
/// the other rules' code from a program that only decodes.
#[inline(never)]
pub(crate) fn shared<const NEW: bool>(
    object: &mut dyn Erased,
    reader: &mut Reader<'_>,
) -> Result<(), ErrorKind> {
    let (info, marks) = (object.info(), &mut [0; MAX_RESOURCES / 32]);
    while reader.next()? {
        step::<NEW>(object, marks, reader)?;
    }
    // Until values have been stored somewhere, nothing bounds how many paths there are to settle.
    if !reader
        .rules::<NEW>()
        .have(Rules::STORES.and(Rules::REHEARSES))
    {
        return Ok(());
    }
    if let (true, Some(settle)) = (reader.repeats, reader.table.newest) {
        settle(reader, object)?;
    }
    finish::<NEW>(info, marks, reader, |index| {
        if let Some(field) = object.lwm2m_field_mut(index) {
            field.reset(false);
        }
    })
}

/// Takes the reader's current record.
#[cfg_attr(for_speed, inline(never))]
pub(super) fn step<const NEW: bool>(
    object: &mut dyn Erased,
    marks: &mut Marks,
    reader: &mut Reader<'_>,
) -> Result<(), ErrorKind> {
    let (info, id, rules) = (
        object.info(),
        reader.path.id(RESOURCE),
        reader.rules::<NEW>(),
    );
    let found = info
        .find(id)
        .and_then(|(index, resource)| Some((index, resource, object.lwm2m_field_mut(index)?)));
    let Some((index, resource, field)) = found else {
        return skip(info, rules, reader);
    };
    if !resource.is(ResourceInfo::WRITABLE) {
        if rules.have(Rules::OPERATIONS) {
            return Err(ErrorKind::NotWritable);
        } else if rules.have(Rules::SKIPS_READ_ONLY) {
            return Ok(());
        }
    }
    let first = mark(marks, index, resource, reader)?;
    if rules.have(Rules::STORES) {
        let keeps = !NEW && reader.keeps_instances();
        if first && resource.is(ResourceInfo::MULTIPLE) && !(keeps && field.is_present()) {
            field.reset(true);
        }
        // With instances kept, the rehearsal has told old ones from repeated ones.
        if store(resource, field, reader)? && (!keeps || reader.takes_history()) {
            reader.repeat()?;
        }
    } else if first && rules.have(Rules::REHEARSES) {
        if !resource.is(ResourceInfo::MULTIPLE) {
            return rehearse(resource, field, reader);
        }
        let mut result = Ok(());
        field.with_blank(&mut |blank, field| {
            result = rehearse(resource, blank, reader)
                .and_then(|()| check_room(resource, blank, field, reader));
        });
        return result;
    }
    Ok(())
}

/// Passes over a record that no field takes.
#[inline(always)]
fn skip(info: &ObjectInfo, rules: Rules, reader: &mut Reader<'_>) -> Result<(), ErrorKind> {
    match reader.path.id(RESOURCE) {
        NO_ID => {}
        id if rules.have(Rules::OPERATIONS) && info.action(id).is_some() => {
            return Err(ErrorKind::NotWritable);
        }
        // In a Write-Composite, as in a Write of one resource, it is the request that names it.
        _ if rules.have(Rules::OPERATIONS) && reader.target.id(OBJECT) == NO_ID => {
            return Err(ErrorKind::NotFound);
        }
        _ => reader.skip_contents(),
    }
    Ok(())
}

/// Marks the current record's resource, and says whether this is its first record.
///
/// It refuses a record of the wrong shape, and a resource given twice. Only a map can tell
/// whether one of its instances is given twice.
#[inline(always)]
pub(super) fn mark(
    marks: &mut Marks,
    index: usize,
    resource: &ResourceInfo,
    reader: &mut Reader<'_>,
) -> Result<bool, ErrorKind> {
    let in_map = reader.path.id(RESOURCE_INSTANCE) != NO_ID;
    check_shape(resource, in_map | (reader.form == Form::Container))?;
    let first = set_mark(marks, index);
    if !(first || in_map) {
        reader.repeat()?;
    }
    Ok(first)
}

/// Refuses a record of the wrong shape for its resource, given whether it opens a map or is in one.
#[inline(always)]
pub(super) fn check_shape(resource: &ResourceInfo, is_of_map: bool) -> Result<(), ErrorKind> {
    match resource.is(ResourceInfo::MULTIPLE) {
        is_multiple if is_multiple == is_of_map => Ok(()),
        true => Err(ErrorKind::IsMultiple),
        false => Err(ErrorKind::IsSingle),
    }
}

/// Says whether the mark is new.
#[inline(always)]
pub(super) fn set_mark(marks: &mut Marks, index: usize) -> bool {
    marks.get_mut(index / 32).is_some_and(|word| {
        let marked = *word | 1 << (index % 32);
        core::mem::replace(word, marked) != marked
    })
}

#[inline(always)]
pub(super) fn is_marked(marks: &Marks, index: usize) -> bool {
    marks
        .get(index / 32)
        .is_some_and(|word| word & (1 << (index % 32)) != 0)
}

/// Stores the current record's value, if it has one, and says whether it replaced an instance.
/// Without `Rules::STORES` it only checks the value, and the field stays as it is.
#[inline(never)]
pub(super) fn store(
    resource: &ResourceInfo,
    field: &mut dyn Field,
    reader: &Reader<'_>,
) -> Result<bool, ErrorKind> {
    if reader.form == Form::Container {
        return Ok(false);
    }
    let parsed = reader.parse(resource.ty);
    let value = parsed.as_ref().map_err(|kind| *kind)?;
    if reader.rules.have(Rules::RANGES) {
        resource.check(value)?;
    }
    let (keeps, was_present) = (reader.rules.have(Rules::STORES), field.is_present());
    let stored = field.offer(reader.path.id(RESOURCE_INSTANCE), value, keeps);
    if !(was_present || keeps && stored.is_ok()) {
        field.reset(false);
    }
    stored
}

/// Tries the current record, and all later ones of its resource, on a single field or a blank map.
fn rehearse(
    resource: &ResourceInfo,
    field: &mut dyn Field,
    reader: &mut Reader<'_>,
) -> Result<(), ErrorKind> {
    let mut resume = *reader;
    let has_more = resource.is(ResourceInfo::MULTIPLE) || reader.takes_history();
    if resource.is(ResourceInfo::MULTIPLE) {
        reader.rules = reader.rules.and(Rules::STORES);
    }
    loop {
        if store(resource, field, reader)? {
            reader.repeat()?;
            resume.repeats = true;
        }
        if !(has_more && next_of(resource, reader)?) {
            break;
        }
    }
    *reader = resume;
    Ok(())
}

/// Moves to a resource's next record. What other resources contain is not read, as they may be unknown.
fn next_of(resource: &ResourceInfo, reader: &mut Reader<'_>) -> Result<bool, ErrorKind> {
    while reader.next()? {
        match reader.path.id(RESOURCE) {
            id if id == resource.id => return Ok(true),
            NO_ID => {}
            _ => reader.skip_contents(),
        }
    }
    Ok(false)
}

/// The instances that stay need room beside those rehearsed, unless the heap provides it.
fn check_room(
    resource: &ResourceInfo,
    blank: &mut dyn Field,
    field: &dyn Field,
    reader: &Reader<'_>,
) -> Result<(), ErrorKind> {
    let mut cursor = 0;
    while reader.keeps_instances()
        && !resource.is(ResourceInfo::GROWS)
        && let Some((id, value)) = &field.next_value(&mut cursor)
    {
        if blank.store(*id, value) == Err(ErrorKind::TooManyInstances) {
            return Err(ErrorKind::TooManyInstances);
        }
    }
    Ok(())
}

/// Deals with the resources in scope that the payload left out.
#[inline(always)]
pub(super) fn finish<const NEW: bool>(
    info: &ObjectInfo,
    marks: &Marks,
    reader: &mut Reader<'_>,
    mut clear: impl FnMut(usize),
) -> Result<(), ErrorKind> {
    let (scope, rules) = (reader.scope, reader.rules::<NEW>());
    for (index, resource) in info.resources.iter().enumerate() {
        let is_named = !NEW && scope.id(RESOURCE) == resource.id;
        // Only TLV can show an empty map, so elsewhere leaving one out is the way to say so.
        let may_be_empty = resource.is(ResourceInfo::MULTIPLE)
            & !reader.table.shows_empty
            & !(is_named && scope.id(RESOURCE_INSTANCE) != NO_ID);
        let (needed, cleared) = if is_named {
            (true, !rules.have(Rules::KEEPS_INSTANCES))
        } else if rules.have(Rules::COMPLETE) {
            (resource.is(ResourceInfo::REPORTED), false)
        } else {
            let replaced = rules.have(Rules::REPLACES_WRITABLE)
                && resource.is(ResourceInfo::WRITABLE)
                && scope.id(RESOURCE) == NO_ID;
            (replaced && resource.is(ResourceInfo::MANDATORY), replaced)
        };
        if (FOR_SPEED && !needed && !cleared) || is_marked(marks, index) {
            continue;
        } else if needed && !may_be_empty {
            reader.path = if is_named {
                scope
            } else {
                scope.truncate(2).with(RESOURCE, resource.id)
            };
            return Err(ErrorKind::Missing);
        } else if cleared && rules.have(Rules::STORES) {
            clear(index);
        }
    }
    Ok(())
}

impl Reader<'_> {
    #[inline(always)]
    fn rules<const NEW: bool>(&self) -> Rules {
        if NEW { Rules::NEW } else { self.rules }
    }

    #[inline(always)]
    fn keeps_instances(&self) -> bool {
        self.rules.have(Rules::KEEPS_INSTANCES) || self.scope.id(RESOURCE_INSTANCE) != NO_ID
    }
}
