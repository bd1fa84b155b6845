//! Delete, and the bootstrap server's Delete.

use super::behaviour::Event;
use super::exchange::{Exchange, Outcome};
use super::target::Operation;
use super::{Code, access};
use crate::object::Erased;
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::{Path, Refusal, Value};

const SECURITY: u16 = 0;
const IS_BOOTSTRAP_SERVER: u16 = 1;
const OSCORE_LINK: u16 = 17;
const DEVICE: u16 = 3;

impl Exchange<'_> {
    pub(super) fn delete(&mut self, path: &Path) -> Outcome {
        self.locate(path, Operation::Delete)?;
        match path.depth() {
            1 => return Err(Refusal::BadRequest),
            2 if path.id(OBJECT) != access::ACCESS_CONTROL && self.is_removable(path) => {
                self.tell(path, &Event::BeforeDelete)?;
                self.remove(path);
            }
            4 => {
                self.tell(path, &Event::BeforeDelete)?;
                let object = self.set_mut().instance_mut(path);
                if let Some(field) = object.and_then(|object| object.find_mut(path.id(RESOURCE))) {
                    field.remove(path.id(RESOURCE_INSTANCE));
                }
                self.forget(path);
                _ = self.tell(&path.truncate(3), &Event::Written);
            }
            _ => return Err(Refusal::MethodNotAllowed),
        }
        Ok(Code::DELETED)
    }

    /// Deletes all that it can at and below `path`. Only an instance that it names must go.
    pub(super) fn bootstrap_delete(&mut self, path: &Path) -> Outcome {
        if path.id(RESOURCE) != NO_ID {
            return Err(Refusal::MethodNotAllowed);
        }
        let mut instance = Path::ROOT;
        while self.set().next_instance(&mut instance, path) {
            if self.is_removable(&instance) && !self.is_bootstrap_account(&instance) {
                self.remove(&instance);
            } else if instance == *path {
                return Err(Refusal::MethodNotAllowed);
            }
        }
        Ok(Code::DELETED)
    }

    fn is_removable(&mut self, instance: &Path) -> bool {
        instance.id(OBJECT) != DEVICE && self.set_mut().population(instance.id(OBJECT)).is_some()
    }

    /// Whether it is the bootstrap server's Security instance, or the OSCORE instance of that.
    fn is_bootstrap_account(&self, instance: &Path) -> bool {
        let is_bootstrap =
            |security: &dyn Erased| access::number(security, IS_BOOTSTRAP_SERVER, NO_ID) == Some(1);
        if instance.id(OBJECT) == SECURITY {
            return self.set().instance(instance).is_some_and(is_bootstrap);
        }
        let links_here = |security: &dyn Erased| {
            let link = security
                .find(OSCORE_LINK)
                .and_then(|(_, field)| field.value(NO_ID));
            is_bootstrap(security)
                && matches!(link, Some(Value::ObjectLink(link)) if link.target() == Some(*instance))
        };
        access::find(self.set(), SECURITY, &links_here).is_some()
    }

    fn remove(&mut self, instance: &Path) {
        self.discard(instance);
        self.remove_guards(instance);
    }

    pub(super) fn remove_guards(&mut self, instance: &Path) {
        while let Some((id, _)) = access::guard(self.set(), instance)
            && self.discard(&Path::object(access::ACCESS_CONTROL).with(INSTANCE, id))
        {}
    }

    /// Drops one instance, unless its object's instances are fixed.
    fn discard(&mut self, instance: &Path) -> bool {
        let Some(all) = self.set_mut().population(instance.id(OBJECT)) else {
            return false;
        };
        all.remove(instance.id(INSTANCE));
        self.forget(instance);
        _ = self.tell(instance, &Event::Deleted);
        true
    }
}
