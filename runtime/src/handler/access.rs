//! Access control: what the instances of object 2 allow each server.

use crate::object::Erased;
use crate::path::{INSTANCE, NO_ID, OBJECT};
use crate::set::members::Members;
use crate::{Path, ResourceValue, Value};

pub(super) type Rights = u8;

pub(super) const READ: Rights = 1;
pub(super) const WRITE: Rights = 1 << 1;
pub(super) const EXECUTE: Rights = 1 << 2;
pub(super) const DELETE: Rights = 1 << 3;
pub(super) const CREATE: Rights = 1 << 4;
const OWNED: Rights = READ | WRITE | EXECUTE | DELETE;

const SERVER: u16 = 1;
const SHORT_SERVER_ID: u16 = 0;

pub(super) const ACCESS_CONTROL: u16 = 2;
const OBJECT_ID: u16 = 0;
const INSTANCE_ID: u16 = 1;
const ACL: u16 = 2;
const OWNER: u16 = 3;
const DEFAULT_ENTRY: u16 = 0;

/// A whole number or a Boolean in an object that the protocol itself uses.
pub(super) fn number(object: &dyn Erased, resource: u16, id: u16) -> Option<u32> {
    match object.find(resource)?.1.value(id)? {
        Value::Boolean(flag) => Some(flag.into()),
        value => u32::from_value(value).ok(),
    }
}

/// The first instance of an object that `fits`.
pub(super) fn find<'a>(
    set: &'a dyn Members,
    object: u16,
    fits: &dyn Fn(&dyn Erased) -> bool,
) -> Option<(u16, &'a dyn Erased)> {
    let (all, mut from) = (set.object(object)?.1, 0);
    loop {
        let (id, instance) = all.first_from(from)?;
        if fits(instance) {
            return Some((id, instance));
        }
        from = id.checked_add(1)?;
    }
}

/// A setting in a server's instance of the Server object.
pub(super) fn setting(set: &dyn Members, server: u16, resource: u16) -> Option<u32> {
    let (_, account) = find(set, SERVER, &|account| {
        number(account, SHORT_SERVER_ID, NO_ID) == Some(server.into())
    })?;
    number(account, resource, NO_ID)
}

/// Whether no other server has an account, so that this one has every right.
fn is_alone(set: &dyn Members, server: u16) -> bool {
    let is_other = |id| id != server.into() && (1..u32::from(NO_ID)).contains(&id);
    find(set, SERVER, &|account| {
        number(account, SHORT_SERVER_ID, NO_ID).is_some_and(is_other)
    })
    .is_none()
}

/// The Access Control instance for the instance in which `path` lies, or for creating in an object.
pub(super) fn guard<'a>(set: &'a dyn Members, path: &Path) -> Option<(u16, &'a dyn Erased)> {
    find(set, ACCESS_CONTROL, &|guard| {
        number(guard, OBJECT_ID, NO_ID) == Some(path.id(OBJECT).into())
            && number(guard, INSTANCE_ID, NO_ID) == Some(path.id(INSTANCE).into())
    })
}

/// The bits of an entry in a guard's list. In version 1.0 the top one can make it negative.
fn entry(guard: &dyn Erased, server: u16) -> Option<Rights> {
    let bits = i64::from_value(guard.find(ACL)?.1.value(server)?);
    Some(bits.unwrap_or(0) as Rights)
}

/// A server's rights on the instance in which `path` lies, or on an object.
pub(super) fn rights(set: &dyn Members, server: u16, path: &Path) -> Rights {
    let is_object = path.id(INSTANCE) == NO_ID;
    let owner = |guard| number(guard, OWNER, NO_ID);
    let is_alone = is_alone(set, server);
    if path.id(OBJECT) == ACCESS_CONTROL {
        let owner = set.instance(path).and_then(owner);
        // What the bootstrap server owns is beyond even a server that is alone.
        let may_write = owner == Some(server.into()) || (is_alone && owner != Some(NO_ID.into()));
        return match path.resource_id() {
            _ if may_write => Rights::MAX,
            // Deleting an entry of the list changes rights as much as writing one.
            Some(_) => !(WRITE | DELETE),
            // Creating and deleting are refused further on, as operations that this object lacks.
            None => !WRITE,
        };
    } else if is_alone {
        return Rights::MAX;
    }
    let granted = guard(set, path).and_then(|(_, guard)| match entry(guard, server) {
        own if is_object => own
            .filter(|_| owner(guard) == Some(NO_ID.into()))
            .map(|own| own & CREATE),
        None if owner(guard) == Some(server.into()) => Some(OWNED),
        None => entry(guard, DEFAULT_ENTRY),
        own => own,
    });
    // Whether an object's instances may be read is decided for each.
    granted.unwrap_or(0) | if is_object { !CREATE } else { 0 }
}

/// The lowest ID that no instance of an object has.
pub(super) fn free_id(set: &dyn Members, object: u16) -> u16 {
    let is_free = |&id: &u16| {
        set.instance(&Path::object(object).with(INSTANCE, id))
            .is_none()
    };
    (0..NO_ID).find(is_free).unwrap_or(NO_ID)
}

/// Whether `count` new instances can each have the guard that they need.
pub(super) fn can_guard(set: &mut dyn Members, server: u16, count: usize) -> bool {
    let id = free_id(set, ACCESS_CONTROL);
    count == 0
        || is_alone(set, server)
        || set
            .population(ACCESS_CONTROL)
            .is_some_and(|all| all.has_room(id, count))
}

/// Gives a new instance to the server that created it, if there is room, and returns its guard.
pub(super) fn add_guard(set: &mut dyn Members, server: u16, instance: &Path) -> Option<Path> {
    let path = Path::object(ACCESS_CONTROL).with(INSTANCE, free_id(set, ACCESS_CONTROL));
    match set.population(ACCESS_CONTROL) {
        Some(guards) if guards.has_room(path.id(INSTANCE), 1) => guards.add(path.id(INSTANCE)),
        _ => return None,
    }
    let values = [
        (OBJECT_ID, NO_ID, instance.id(OBJECT)),
        (INSTANCE_ID, NO_ID, instance.id(INSTANCE)),
        (OWNER, NO_ID, server),
        (ACL, server, OWNED.into()),
    ];
    for (resource, id, number) in values {
        let field = set
            .instance_mut(&path)
            .and_then(|guard| guard.find_mut(resource));
        // The owner has its rights even where the struct leaves the list out.
        _ = field.map(|field| field.store(id, &Value::Integer(number.into())));
    }
    Some(path)
}
