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
#[inline(never)]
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
        let mut result = Ok(());
        field.with_blank(&mut |blank, field| result = rehearse(resource, blank, field, reader));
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
    let in_map = check_shape(resource, reader)?;
    let first = !is_marked(marks, index);
    set_mark(marks, index);
    if !(first || in_map) {
        reader.repeat()?;
    }
    Ok(first)
}

/// Refuses a record of the wrong shape for its resource, and says whether it is in a map.
#[inline(always)]
pub(super) fn check_shape(resource: &ResourceInfo, reader: &Reader<'_>) -> Result<bool, ErrorKind> {
    let in_map = reader.path.id(RESOURCE_INSTANCE) != NO_ID;
    match (
        resource.is(ResourceInfo::MULTIPLE),
        in_map || reader.form == Form::Container,
    ) {
        (true, false) => Err(ErrorKind::IsMultiple),
        (false, true) => Err(ErrorKind::IsSingle),
        _ => Ok(in_map),
    }
}

#[inline(always)]
pub(super) fn set_mark(marks: &mut Marks, index: usize) {
    if let Some(word) = marks.get_mut(index / 32) {
        *word |= 1 << (index % 32);
    }
}

#[inline(always)]
pub(super) fn is_marked(marks: &Marks, index: usize) -> bool {
    marks
        .get(index / 32)
        .is_some_and(|word| word & (1 << (index % 32)) != 0)
}

/// Stores the current record's value, if it has one, and says whether it replaced an instance.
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
    field.store(reader.path.id(RESOURCE_INSTANCE), value)
}

/// Stores the current record, and all later ones of its resource, in a blank field.
fn rehearse(
    resource: &ResourceInfo,
    blank: &mut dyn Field,
    field: &dyn Field,
    reader: &mut Reader<'_>,
) -> Result<(), ErrorKind> {
    let mut resume = *reader;
    reader.scope = reader.path.with(RESOURCE_INSTANCE, NO_ID);
    let has_more = resource.is(ResourceInfo::MULTIPLE) || reader.takes_history();
    loop {
        if store(resource, blank, reader)? {
            reader.repeat()?;
            resume.repeats = true;
        }
        if !(has_more && reader.next()?) {
            break;
        }
    }
    *reader = resume;
    // The instances that stay need room too, unless the heap provides it.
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
            && !reader.table.shows_empty
            && !(is_named && scope.id(RESOURCE_INSTANCE) != NO_ID);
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
