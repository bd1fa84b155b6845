//! A device as `lwm2m-client` has it: with behaviour of the client's own, ahead of the application's.

use super::behaviour::{Device, Event};
use crate::set::members::{Instances, Members, Population};
use crate::{Path, Refusal};

/// Behaviour that comes ahead of the application's.
pub trait Host {
    /// Whether it carries out the resource at `path`.
    fn has_action(&self, set: &dyn Members, path: &Path) -> bool;

    /// The outcome of an event, or `None` to leave it to the application.
    fn event(
        &mut self,
        set: &dyn Members,
        path: &Path,
        event: &Event<'_>,
    ) -> Option<Result<(), Refusal>>;
}

pub(in crate::handler) struct Hosted<'a> {
    pub(in crate::handler) host: &'a mut dyn Host,
    pub(in crate::handler) device: &'a mut dyn Device,
}

impl Members for Hosted<'_> {
    fn lwm2m_ids(&self) -> &'static [u16] {
        self.device.lwm2m_ids()
    }

    fn lwm2m_member(&self, object: u16) -> Option<&dyn Instances> {
        self.device.lwm2m_member(object)
    }

    fn lwm2m_member_mut(&mut self, object: u16) -> Option<&mut dyn Instances> {
        self.device.lwm2m_member_mut(object)
    }

    fn lwm2m_population(&mut self, object: u16) -> Option<&mut dyn Population> {
        self.device.lwm2m_population(object)
    }
}

impl Device for Hosted<'_> {
    fn has_action(&self, path: &Path) -> bool {
        self.host.has_action(self.device, path) || self.device.has_action(path)
    }

    fn event(&mut self, path: &Path, event: &Event<'_>) -> Result<(), Refusal> {
        match (self.host.event(self.device, path, event), event) {
            (Some(outcome), _) => outcome,
            (None, Event::Execute(_)) if !self.device.has_action(path) => Ok(()),
            (None, _) => self.device.event(path, event),
        }
    }
}
