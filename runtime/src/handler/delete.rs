//! Delete, and the bootstrap server's Delete.

use super::behaviour::Event;
use super::exchange::{Exchange, Outcome};
use super::target::Operation;
use super::{Code, access};
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::set::SECURITY;
use crate::set::members::{Members, Population};
use crate::{Path, Refusal, Value};

const IS_BOOTSTRAP_SERVER: u16 = 1;
const OSCORE_LINK: u16 = 17;
const DEVICE: u16 = 3;

impl Exchange<'_> {
    #[inline(never)]
    pub(super) fn delete(&mut self, path: &Path) -> Outcome {
        self.expect(Code::DELETED);
        self.locate(path, Operation::Delete)?;
        if path.id(INSTANCE) == NO_ID {
            return Err(Refusal::BadRequest);
        } else if path.has_depth(4) {
            self.tell(path, Event::BeforeDelete)?;
            if let Some(field) = self.set_mut().field_mut(path) {
                field.remove(path.id(RESOURCE_INSTANCE));
            }
            self.forget(path);
            _ = self.tell(&path.truncate(3), Event::Written);
        } else if path.id(RESOURCE) == NO_ID
            && path.id(OBJECT) != access::ACCESS_CONTROL
            && self.is_removable(path)
        {
            self.tell(path, Event::BeforeDelete)?;
            self.remove(path);
        } else {
            return Err(Refusal::MethodNotAllowed);
        }
        Ok(())
    }

    /// Deletes all that it can at and below `path`. Only an instance that it names must go.
    #[inline(never)]
    pub(super) fn bootstrap_delete(&mut self, path: &Path) -> Outcome {
        self.expect(Code::DELETED);
        if path.id(RESOURCE) != NO_ID {
            return Err(Refusal::MethodNotAllowed);
        }
        let mut instance = Path::ROOT;
        while self.set().next_instance(&mut instance, path).is_some() {
            if self.is_removable(&instance)
                && !(self.optional.is_bootstrap_account)(self.set(), &instance)
            {
                self.remove(&instance);
            } else if path.id(INSTANCE) != NO_ID {
                return Err(Refusal::MethodNotAllowed);
            }
        }
        Ok(())
    }

    /// The instances of the object in which `path` lies, unless they are fixed.
    #[inline(never)]
    pub(super) fn population(&mut self, path: &Path) -> Option<&mut dyn Population> {
        self.set_mut().population(path)
    }

    fn is_removable(&mut self, instance: &Path) -> bool {
        instance.id(OBJECT) != DEVICE && self.population(instance).is_some()
    }

    fn remove(&mut self, instance: &Path) {
        self.discard(instance);
        self.remove_guards(instance);
    }

    pub(super) fn remove_guards(&mut self, instance: &Path) {
        let mut guard = Path::ROOT;
        while self.guard(instance, &mut guard).is_some() {
            self.discard(&guard);
        }
    }

    /// Drops one instance, unless its object's instances are fixed.
    fn discard(&mut self, instance: &Path) {
        if self.set_mut().remove(instance) {
            self.forget(instance);
            _ = self.tell(instance, Event::Deleted);
        }
    }
}

/// Whether it is the bootstrap server's Security instance, or the OSCORE instance of that.
pub(super) fn is_bootstrap_account(set: &dyn Members, instance: &Path) -> bool {
    let mut path = Path::ROOT;
    while let Some(security) = set.next_instance(&mut path, const { &Path::object(SECURITY) }) {
        let link = (security.find(OSCORE_LINK)).and_then(|(_, field)| field.value(NO_ID));
        let is_meant = match instance.id(OBJECT) {
            SECURITY => path == *instance,
            _ => matches!(link, Some(Value::ObjectLink(link)) if link.target() == Some(*instance)),
        };
        if is_meant && access::number(security, IS_BOOTSTRAP_SERVER) == Some(1) {
            return true;
        }
    }
    false
}
