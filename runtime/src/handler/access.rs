//! Access control: what the instances of object 2 allow each server.

use super::behaviour::Event;
use super::exchange::Exchange;
use crate::object::Erased;
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::set::members::Members;
use crate::{Path, ResourceValue, Value};

pub(super) type Rights = u8;

pub(super) const READ: Rights = 1;
pub(super) const WRITE: Rights = 1 << 1;
pub(super) const EXECUTE: Rights = 1 << 2;
pub(super) const DELETE: Rights = 1 << 3;
pub(super) const CREATE: Rights = 1 << 4;
const OWNED: Rights = READ | WRITE | EXECUTE | DELETE;

const SERVERS: &Path = &Path::object(1);
const SHORT_SERVER_ID: u16 = 0;

pub(super) const ACCESS_CONTROL: u16 = 2;
const GUARDS: &Path = &Path::object(ACCESS_CONTROL);
const OBJECT_ID: u16 = 0;
const INSTANCE_ID: u16 = 1;
const ACL: u16 = 2;
const OWNER: u16 = 3;
const DEFAULT_ENTRY: u16 = 0;

/// A whole number or a Boolean in an object that the protocol itself uses. Of an entry in a list
/// it gives the low bits, since in version 1.0 the top one of the rights can make it negative.
#[inline(never)]
fn whole(object: &dyn Erased, resource: u16, id: u16) -> Option<u32> {
    crate::by_reference(object);
    let (_, field) = object.find(resource)?;
    let number = match field.value(id)? {
        Value::Boolean(flag) if id == NO_ID => flag.into(),
        value => i64::from_value(value).unwrap_or(i64::MIN),
    };
    ((id != NO_ID) | (number >> 32 == 0)).then_some(number as u32)
}

/// The number in a single resource.
pub(super) fn number(object: &dyn Erased, resource: u16) -> Option<u32> {
    whole(object, resource, NO_ID)
}

#[inline(never)]
fn holds(object: &dyn Erased, resource: u16, id: u16) -> bool {
    number(object, resource) == Some(id.into())
}

/// The bits of an entry in a guard's list.
fn entry(guard: &dyn Erased, server: u16) -> Option<Rights> {
    Some(whole(guard, ACL, server)? as Rights)
}

/// A setting in a server's instance of the Server object.
#[inline(never)]
pub(super) fn setting(set: &dyn Members, server: u16, resource: u16) -> Option<u32> {
    let mut cursor = Path::ROOT;
    loop {
        let account = set.next_instance(&mut cursor, SERVERS)?;
        if holds(account, SHORT_SERVER_ID, server) {
            return number(account, resource);
        }
    }
}

impl Exchange<'_> {
    /// Whether no other server has an account, so that the caller has every right.
    #[inline(never)]
    fn is_alone(&self) -> bool {
        let is_other = |id| id != self.server.into() && (1..u32::from(NO_ID)).contains(&id);
        let mut cursor = Path::ROOT;
        while let Some(account) = self.set().next_instance(&mut cursor, SERVERS) {
            if number(account, SHORT_SERVER_ID).is_some_and(is_other) {
                return false;
            }
        }
        true
    }

    /// Moves `cursor` to the next Access Control instance for the instance in which `path` lies,
    /// or for creating in an object.
    #[inline(never)]
    pub(super) fn guard(&self, path: &Path, cursor: &mut Path) -> Option<&dyn Erased> {
        loop {
            let guard = self.set().next_instance(cursor, GUARDS)?;
            if holds(guard, OBJECT_ID, path.id(OBJECT))
                && holds(guard, INSTANCE_ID, path.id(INSTANCE))
            {
                return Some(guard);
            }
        }
    }

    /// The caller's rights on the instance in which `path` lies, or on an object.
    #[inline(never)]
    pub(super) fn rights(&self, path: &Path) -> Rights {
        let is_alone = self.is_alone();
        if path.id(OBJECT) == ACCESS_CONTROL {
            let owner = self
                .set()
                .instance(path)
                .and_then(|guard| number(guard, OWNER));
            // What the bootstrap server owns is beyond even a server that is alone.
            let may_write =
                owner == Some(self.server.into()) || (is_alone && owner != Some(NO_ID.into()));
            return match path.id(RESOURCE) {
                _ if may_write => Rights::MAX,
                // Creating and deleting are refused further on, as operations that this object lacks.
                NO_ID => !WRITE,
                // Deleting an entry of the list changes rights as much as writing one.
                _ => !(WRITE | DELETE),
            };
        } else if is_alone {
            return Rights::MAX;
        }
        let is_object = path.id(INSTANCE) == NO_ID;
        let guard = self.guard(path, &mut { Path::ROOT });
        let granted = guard.and_then(|guard| match entry(guard, self.server) {
            own if is_object => own.filter(|_| holds(guard, OWNER, NO_ID)),
            None if holds(guard, OWNER, self.server) => Some(OWNED),
            None => entry(guard, DEFAULT_ENTRY),
            own => own,
        });
        // Whether an object's instances may be read is decided for each.
        granted.unwrap_or(0) | if is_object { !CREATE } else { 0 }
    }

    /// The lowest instance that an object lacks, or the object itself if it has all.
    #[inline(never)]
    pub(super) fn free_instance(&self, object: &Path) -> Path {
        let mut path = object.with(INSTANCE, 0);
        while self.set().instance(&path).is_some() {
            path.set(INSTANCE, path.id(INSTANCE) + 1);
        }
        path
    }

    /// Whether `count` new instances can each have the guard that they need.
    pub(super) fn can_guard(&mut self, count: usize) -> bool {
        let id = self.free_instance(GUARDS).id(INSTANCE);
        count == 0
            || self.is_alone()
            || self
                .population(GUARDS)
                .is_some_and(|all| all.has_room(id, count))
    }

    /// Gives a new instance to the caller, which has created it, if there is room for its guard.
    #[inline(never)]
    pub(super) fn add_guard(&mut self, instance: &Path) {
        let guard = &self.free_instance(GUARDS);
        if self.set_mut().add(guard, 1).is_err() {
            return;
        }
        let numbers = [
            instance.id(OBJECT),
            instance.id(INSTANCE),
            OWNED.into(),
            self.server,
        ];
        for (resource, &number) in (OBJECT_ID..).zip(&numbers) {
            let id = if resource == ACL { self.server } else { NO_ID };
            // The owner has its rights even where the struct leaves the list out.
            if let Some(field) = self.set_mut().field_mut(&guard.with(RESOURCE, resource)) {
                _ = field.store(id, &Value::Integer(number.into()));
            }
        }
        _ = self.tell(guard, Event::Written);
    }
}
