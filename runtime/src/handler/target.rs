//! The checks on what a path names, in the order that the protocol has them.

use super::access::{self, Rights};
use super::exchange::{Exchange, Outcome};
use crate::object::info::ResourceInfo;
use crate::path::{NO_ID, OBJECT, RESOURCE_INSTANCE};
use crate::set::is_hidden;
use crate::{Path, Refusal};

/// Each has the value of the right that it needs.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Operation {
    Discover = 0,
    Read = access::READ,
    Write = access::WRITE,
    Execute = access::EXECUTE,
    Delete = access::DELETE,
    Create = access::CREATE,
}

impl Exchange<'_> {
    pub(super) fn check_visible(&self, path: &Path) -> Outcome<()> {
        match is_hidden(path.id(OBJECT)) {
            true => Err(Refusal::Unauthorized),
            false => Ok(()),
        }
    }

    /// Whether the object or instance in which `path` lies exists.
    pub(super) fn exists(&self, path: &Path) -> bool {
        match path.instance_id() {
            Some(_) => self.set().instance(path).is_some(),
            None => self.set().object(path.id(OBJECT)).is_some(),
        }
    }

    /// Checks an operation on a path below the root, and returns the resource that it names.
    pub(super) fn locate(
        &self,
        path: &Path,
        operation: Operation,
    ) -> Outcome<Option<&'static ResourceInfo>> {
        self.check_visible(path)?;
        if !self.exists(path) {
            return Err(Refusal::NotFound);
        } else if operation as Rights & !access::rights(self.set(), self.server, path) != 0 {
            return Err(Refusal::Unauthorized);
        }
        let Some((id, instance)) = path.resource_id().zip(self.set().instance(path)) else {
            return Ok(None);
        };
        let entry = path.id(RESOURCE_INSTANCE);
        let Some((resource, field)) = instance.find(id) else {
            return match operation {
                _ if !self.has_action(path) => Err(Refusal::NotFound),
                Operation::Execute | Operation::Discover if entry == NO_ID => Ok(None),
                _ => Err(Refusal::MethodNotAllowed),
            };
        };
        let is_allowed = match operation {
            Operation::Discover => true,
            Operation::Read => resource.is(ResourceInfo::READABLE),
            Operation::Write | Operation::Delete => resource.is(ResourceInfo::WRITABLE),
            Operation::Execute | Operation::Create => false,
        };
        // A Write can set a resource that holds nothing yet.
        if !(resource.exists(field) || operation == Operation::Write) {
            Err(Refusal::NotFound)
        } else if !is_allowed || (entry != NO_ID && !resource.is(ResourceInfo::MULTIPLE)) {
            Err(Refusal::MethodNotAllowed)
        } else if entry != NO_ID && field.value(entry).is_none() {
            Err(Refusal::NotFound)
        } else {
            Ok(Some(resource))
        }
    }

    /// Whether the application carries out the resource at `path`.
    pub(super) fn has_action(&self, path: &Path) -> bool {
        let found = || {
            let (index, all) = self.set().object(path.id(OBJECT))?;
            let (action, optional) = (
                all.info().action(path.resource_id()?)?,
                self.device.actions(index)?,
            );
            Some(action.mandatory || optional.contains(&action.id))
        };
        found() == Some(true)
    }

    /// Whether the caller may read the instance in which `path` lies, or list an object.
    pub(super) fn may_read(&self, path: &Path) -> bool {
        self.locate(&path.truncate(2), Operation::Read).is_ok()
    }
}
