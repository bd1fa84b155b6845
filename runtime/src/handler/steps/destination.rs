//! An exchange as the destination of an update.

use crate::codec::{Destination, Update};
use crate::handler::exchange::Exchange;
use crate::handler::response::Outcome;
use crate::object::Erased;
use crate::object::info::ObjectInfo;
use crate::{ErrorKind, Path};

impl Destination for Exchange<'_> {
    fn info(&self, path: &Path) -> Result<&'static ObjectInfo, ErrorKind> {
        self.set().info(path)
    }

    fn instance(&mut self, path: &Path) -> Option<&mut dyn Erased> {
        self.set_mut().instance_mut(path)
    }

    fn add(&mut self, instance: &Path, count: usize) -> Result<(), ErrorKind> {
        self.set_mut().add(instance, count)
    }

    fn remove(&mut self, instance: &Path) {
        self.set_mut().remove(instance);
    }

    fn has_action(&self, path: &Path) -> bool {
        self.device.has_action(path)
    }

    fn streams(&mut self, path: &Path) -> bool {
        self.device.streams(path)
    }
}

/// Answers any fault that a step of the update has met.
#[inline(never)]
pub(in crate::handler) fn judge(
    exchange: &mut Exchange<'_>,
    update: &Update<'_>,
    result: Result<(), ErrorKind>,
) -> Outcome {
    result.or_else(|kind| exchange.fault(&update.error(kind)))
}
