//! The checks on what a path names, in the order that the protocol has them.

use super::access;
use super::access::Rights;
use crate::handler::exchange::Exchange;
use crate::handler::response::Outcome;
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::object::info::ResourceInfo;
use crate::set::is_hidden;
use crate::{Path, Refusal};

/// Each has the value of the right that it needs.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(in crate::handler) enum Operation {
    Discover = 0,
    Read = access::READ,
    Write = access::WRITE,
    Execute = access::EXECUTE,
    Delete = access::DELETE,
    Create = access::CREATE,
}

pub(in crate::handler) fn check_visible(path: &Path) -> Outcome {
    match is_hidden(path.id(OBJECT)) {
        true => Err(Refusal::Unauthorized),
        false => Ok(()),
    }
}

/// Whether the object or instance in which `path` lies exists.
pub(in crate::handler) fn exists(exchange: &Exchange<'_>, path: &Path) -> bool {
    match path.id(INSTANCE) {
        NO_ID => exchange.set().object(path).is_some(),
        _ => exchange.set().instance(path).is_some(),
    }
}

/// The resource in which `path` lies, if it has values.
#[inline(never)]
pub(in crate::handler) fn resource(
    exchange: &Exchange<'_>,
    path: &Path,
) -> Option<&'static ResourceInfo> {
    Some(exchange.set().instance(path)?.find(path.id(RESOURCE))?.0)
}

/// Checks an operation on a path below the root.
#[inline(never)]
pub(in crate::handler) fn locate(
    exchange: &Exchange<'_>,
    path: &Path,
    operation: Operation,
) -> Outcome {
    check_visible(path)?;
    let instance = exchange.set().instance(path);
    if instance.is_none() && !exists(exchange, path) {
        return Err(Refusal::NotFound);
    } else if operation as Rights & !(exchange.optional.rights)(exchange, path) != 0 {
        return Err(Refusal::Unauthorized);
    }
    let (id, entry) = (path.id(RESOURCE), path.id(RESOURCE_INSTANCE));
    let Some(instance) = instance.filter(|_| id != NO_ID) else {
        return Ok(());
    };
    let Some((resource, field)) = instance.find(id) else {
        return match operation {
            _ if !exchange.device.has_action(path) => Err(Refusal::NotFound),
            Operation::Execute | Operation::Discover if entry == NO_ID => Ok(()),
            _ => Err(Refusal::MethodNotAllowed),
        };
    };
    // Each operation is a bit, and a mask takes less flash than a match.
    let readable = Rights::from(resource.is(ResourceInfo::READABLE)) * access::READ;
    let writable =
        Rights::from(resource.is(ResourceInfo::WRITABLE)) * (access::WRITE | access::DELETE);
    let is_allowed = operation as Rights & !(readable | writable) == 0;
    // A Write can set a resource that holds nothing yet.
    if !(resource.exists(field) || operation == Operation::Write) {
        Err(Refusal::NotFound)
    } else if !is_allowed || (entry != NO_ID && !resource.is(ResourceInfo::MULTIPLE)) {
        Err(Refusal::MethodNotAllowed)
    } else if entry != NO_ID && !field.has(entry) {
        Err(Refusal::NotFound)
    } else {
        Ok(())
    }
}

/// Whether the caller may read an instance, or list an object.
pub(in crate::handler) fn may_read(exchange: &Exchange<'_>, path: &Path) -> bool {
    locate(exchange, path, Operation::Read).is_ok()
}
