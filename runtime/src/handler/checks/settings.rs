//! Reading the standard's own objects: accounts and their settings. The client reads them here too.

use crate::model::NO_ID;
use crate::object::Erased;
use crate::object::security::{self, SECURITY};
use crate::set::members::Members;
use crate::{Path, Value};

pub(in crate::handler) const SERVER: u16 = 1;
pub(in crate::handler) const SHORT_SERVER_ID: u16 = 0;

/// A whole number or a Boolean, cut to the range of a `u32`. A negative one counts as absent.
#[inline(never)]
pub fn number(instance: &dyn Erased, resource: u16) -> Option<u32> {
    let number = match instance.value(resource, NO_ID)? {
        Value::Integer(number) => number.try_into().ok()?,
        Value::Unsigned(number) => number,
        Value::Boolean(flag) => flag.into(),
        _ => return None,
    };
    Some(number.try_into().unwrap_or(u32::MAX))
}

/// The ordinary server that a resource names, if any.
pub(in crate::handler) fn server_id(instance: &dyn Erased, resource: u16) -> Option<u16> {
    let id = u16::try_from(number(instance, resource)?).ok()?;
    (1..NO_ID).contains(&id).then_some(id)
}

/// The server of an instance of the Server object.
pub(in crate::handler) fn short_server_id(settings: &dyn Erased) -> Option<u16> {
    server_id(settings, SHORT_SERVER_ID)
}

/// Whether it is the bootstrap server's Security instance.
pub fn is_bootstrap_account(instance: &dyn Erased) -> bool {
    security::is_bootstrap_account(instance)
}

/// The ordinary server of a Security or a Server instance.
pub fn server_of(instance: &dyn Erased) -> Option<u16> {
    match instance.lwm2m_info().id {
        SECURITY if is_bootstrap_account(instance) => None,
        SECURITY => server_id(instance, security::SHORT_SERVER_ID),
        _ => short_server_id(instance),
    }
}

/// A setting in a server's instance of the Server object.
#[inline(never)]
pub fn setting(set: &dyn Members, server: u16, resource: u16) -> Option<u32> {
    let mut cursor = Path::ROOT;
    loop {
        let settings = set.next_instance(&mut cursor, &Path::object(SERVER))?;
        if short_server_id(settings) == Some(server) {
            return number(settings, resource);
        }
    }
}
