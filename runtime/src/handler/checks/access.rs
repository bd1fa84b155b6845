//! Access control: what the instances of object 2 allow each server.

use super::settings::{SERVER, SHORT_SERVER_ID, number, short_server_id};
use crate::handler::exchange::{Exchange, Standing};
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::object::Erased;
use crate::object::info::ObjectInfo;
pub(in crate::handler) use crate::set::members::ACCESS_CONTROL;
use crate::set::members::Members;
use crate::{Path, ResourceValue};

/// The Server object's Default Minimum Period.
pub(in crate::handler) const DEFAULT_PMIN: u16 = 2;

pub(in crate::handler) type Rights = u8;

pub(in crate::handler) const READ: Rights = 1;
pub(in crate::handler) const WRITE: Rights = 1 << 1;
pub(in crate::handler) const EXECUTE: Rights = 1 << 2;
pub(in crate::handler) const DELETE: Rights = 1 << 3;
pub(in crate::handler) const CREATE: Rights = 1 << 4;
pub(in crate::handler) const OWNED: Rights = READ | WRITE | EXECUTE | DELETE;

pub(in crate::handler) const SERVERS: &Path = &Path::object(SERVER);

pub(in crate::handler) const ACCESS_CONTROLS: &Path = &Path::object(ACCESS_CONTROL);
pub(in crate::handler) const OBJECT_ID: u16 = 0;
pub(in crate::handler) const INSTANCE_ID: u16 = 1;
pub(in crate::handler) const ACL: u16 = 2;
pub(in crate::handler) const OWNER: u16 = 3;
pub(in crate::handler) const DEFAULT_ENTRY: u16 = 0;

/// The server of the Server instance at this path.
pub(in crate::handler) fn server_at(set: &dyn Members, settings: &Path) -> Option<u16> {
    short_server_id(set.instance(settings)?)
}

#[inline(never)]
fn holds(object: &dyn Erased, resource: u16, id: u16) -> bool {
    number(object, resource) == Some(id.into())
}

/// The bits of an entry in an Access Control instance's list.
pub(in crate::handler) fn entry(control: &dyn Erased, server: u16) -> Option<Rights> {
    // In version 1.0 of the object, the top bit can make the number negative.
    Some(i64::from_value(control.value(ACL, server)?).unwrap_or(0) as Rights)
}

/// Moves `cursor` to the next instance of an object that has all its mandatory resources.
fn next_finished<'a>(
    exchange: &'a Exchange<'_>,
    cursor: &mut Path,
    object: &Path,
) -> Option<&'a dyn Erased> {
    loop {
        let instance = exchange.set().next_instance(cursor, object)?;
        if exchange.state.unfinished.lacks(cursor) == 0 {
            return Some(instance);
        }
    }
}

/// A server's instance of the Server object.
pub(in crate::handler) fn settings_of<'a>(
    exchange: &'a Exchange<'_>,
    server: u16,
) -> Option<&'a dyn Erased> {
    let mut cursor = Path::ROOT;
    let mut all = core::iter::from_fn(|| next_finished(exchange, &mut cursor, SERVERS));
    all.find(|settings| short_server_id(*settings) == Some(server))
}

/// Makes `server` the caller, and works out its standing.
#[inline(never)]
pub(in crate::handler) fn identify(exchange: &mut Exchange<'_>, server: u16) {
    let (mut cursor, mut has_own, mut has_other) = (Path::ROOT, false, false);
    while let Some(settings) = next_finished(exchange, &mut cursor, SERVERS) {
        match short_server_id(settings) {
            Some(id) if id == server => has_own = true,
            id => has_other |= id.is_some(),
        }
    }
    let names_servers = |info: &ObjectInfo| info.find(SHORT_SERVER_ID).is_some();
    exchange.server = server;
    exchange.standing = match (has_own, has_other) {
        (true, true) if exchange.set().object(ACCESS_CONTROLS).is_some() => Standing::AmongOthers,
        (false, _) if exchange.set().info(SERVERS).is_ok_and(names_servers) => Standing::Stranger,
        _ => Standing::Alone,
    };
}

/// Moves `cursor` to the next Access Control instance for the instance in which `path` lies,
/// or for creating in an object.
#[inline(never)]
pub(in crate::handler) fn next_control<'a>(
    exchange: &'a Exchange<'_>,
    path: &Path,
    cursor: &mut Path,
) -> Option<&'a dyn Erased> {
    loop {
        let control = exchange.set().next_instance(cursor, ACCESS_CONTROLS)?;
        if holds(control, OBJECT_ID, path.id(OBJECT))
            && holds(control, INSTANCE_ID, path.id(INSTANCE))
        {
            return Some(control);
        }
    }
}

/// The caller's rights on anything in a set that has no Access Control object.
pub(in crate::handler) fn uncontrolled_rights(exchange: &Exchange<'_>, _: &Path) -> Rights {
    match exchange.standing {
        _ if exchange.is_bootstrap() => READ,
        Standing::Stranger => 0,
        _ => Rights::MAX,
    }
}

/// The caller's rights on the instance in which `path` lies, or on an object.
pub(in crate::handler) fn rights(exchange: &Exchange<'_>, path: &Path) -> Rights {
    let is_alone = match exchange.standing {
        _ if exchange.is_bootstrap() => return READ,
        Standing::Stranger => return 0,
        standing => standing == Standing::Alone,
    };
    if path.id(OBJECT) == ACCESS_CONTROL {
        let owner = exchange
            .set()
            .instance(path)
            .and_then(|control| number(control, OWNER));
        // What the bootstrap server owns is beyond even a server that is alone.
        let may_write =
            owner == Some(exchange.server.into()) || (is_alone && owner != Some(NO_ID.into()));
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
    let mut cursor = Path::ROOT;
    let control = loop {
        let control = next_control(exchange, path, &mut cursor);
        if exchange.state.unfinished.lacks(&cursor) == 0 {
            break control;
        }
    };
    let granted = control.and_then(|control| match entry(control, exchange.server) {
        own if is_object => own.filter(|_| holds(control, OWNER, NO_ID)),
        None if holds(control, OWNER, exchange.server) => Some(OWNED),
        None => entry(control, DEFAULT_ENTRY),
        own => own,
    });
    // Whether an object's instances may be read is decided for each.
    granted.unwrap_or(0) | if is_object { !CREATE } else { 0 }
}
