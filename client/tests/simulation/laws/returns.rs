//! Return: once the faults stop, it registers with every server, its batch empties, and it can still
//! bootstrap, and take a firmware update.

use std::collections::BTreeSet;

use lwm2m_client::{Cause, Event, Operation};

use super::verdict::Verdict;
use crate::device::Device;
use crate::objects::INSTALLED;
use crate::peers::Peers;
use crate::step::{SlotUse, Step, Trigger};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    Registered,
    BatchEmpty,
    Bootstrapped,
    FirmwareUpdated,
}

#[derive(Default)]
pub(super) struct Return {
    /// The servers that have ever been disabled, and those of them that have not taken a Register
    /// since that, or since the boot.
    ever_disabled: BTreeSet<u16>,
    disabled: BTreeSet<u16>,
    /// Whether the client has said that its accounts leave no room for a bootstrap.
    lacks_room: bool,
    /// Since the pursuit of a goal began.
    has_bootstrapped: bool,
    has_installed: bool,
}

impl Return {
    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.trigger == Trigger::Boot {
            self.disabled = self.ever_disabled.clone();
        }
        let mut is_bootstrapping = step.before.is_bootstrapping;
        for event in &step.events {
            match *event {
                Event::Disabled { server, .. } => {
                    self.disabled.insert(server);
                    self.ever_disabled.insert(server);
                }
                Event::Registered { server } => _ = self.disabled.remove(&server),
                Event::Bootstrapping => {
                    is_bootstrapping = true;
                    self.lacks_room = false;
                }
                Event::Bootstrapped => self.has_bootstrapped = true,
                Event::Failed {
                    operation: Operation::Bootstrap,
                    cause: Cause::NoRoom,
                    ..
                } => {
                    self.lacks_room |= !is_bootstrapping;
                }
                _ => {}
            }
        }
        let is_success = |it: &SlotUse| matches!(it, SlotUse::Install { succeeds: true, .. });
        self.has_installed |= step.slot.iter().any(is_success);
        let accounts = &step.after.owned.accounts;
        if accounts.servers.is_empty()
            && !accounts.has_bootstrap_server()
            && !step.after.is_bootstrapping
        {
            verdict.breach("it is left with no account at all", "");
        }
    }

    pub(super) fn pursue_anew(&mut self) {
        self.has_bootstrapped = false;
        self.has_installed = false;
    }

    pub(super) fn obstacle(
        &self,
        goal: Goal,
        now: u64,
        device: &mut Device,
        peers: &mut Peers,
    ) -> Option<&'static str> {
        let status = device.status().clone();
        let servers = status.owned.accounts.server_ids();
        let no_bootstrap = match self.lacks_room {
            true => "it has no room to begin a bootstrap",
            false => "it cannot bootstrap",
        };
        match goal {
            Goal::Registered if status.is_bootstrapping => Some("it stays in a bootstrap"),
            Goal::Registered if servers.is_empty() => Some(no_bootstrap),
            Goal::Registered => {
                let mut missing = servers.into_iter().filter(|&id| {
                    let location = device.location(id);
                    location.is_none() || location != peers.server(id).location(now)
                });
                missing.next().map(|id| match self.disabled.contains(&id) {
                    true => "it does not register after a Disable",
                    false if self.lacks_room => no_bootstrap,
                    false => "it does not register with every server",
                })
            }
            Goal::BatchEmpty => {
                let can_empty = servers.into_iter().all(|id| peers.server(id).has_send());
                (can_empty && status.batch_len != 0).then_some("its batch does not empty")
            }
            Goal::Bootstrapped => (!self.has_bootstrapped).then_some(no_bootstrap),
            Goal::FirmwareUpdated => {
                let is_done = self.has_installed && status.update_result == INSTALLED;
                (!is_done).then_some("it cannot update its firmware")
            }
        }
    }
}
