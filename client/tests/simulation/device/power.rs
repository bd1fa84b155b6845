//! How the device starts, and how its RAM goes off.

use lwm2m_client::SuspendError;
use lwm2m_runtime::Timestamp;

use super::Device;
use super::board::{Ram, ask};
use super::shelf::SUSPENSION_SIZE;
use crate::network::Network;
use crate::step::{Kept, Resumption, Step, Suspended, Trigger};
use crate::time::{EPOCH, SECOND};

/// What may happen to a suspension while the RAM is off.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mishap {
    Damage,
    OtherFirmware,
}

impl Device {
    /// Starts afresh. With the RAM on, that is a power cut.
    pub(crate) fn boot(&mut self, net: &mut Network) -> Step {
        net.note("the device boots");
        let kept = self.suspended.take().filter(|&it| it == Kept::Spoilt);
        // A clock with a battery of its own runs on, and a mere reset leaves retained RAM as it is.
        if kept.is_none() && !(self.setup.sleep.is_some() && net.chance(50)) {
            self.clock_zero = net.now;
            if let Some(shelf) = self.board.shelf.as_ref().filter(|_| net.chance(50)) {
                shelf.lose_retained_ram(&mut net.dice);
            }
        }
        self.status.date_error = self.setup.knows_date.then_some(self.date_error);
        self.answered.clear();
        self.status.is_online = true;
        self.status.is_asleep = false;
        self.status.is_bootstrapping = false;
        self.ram = self.board.boot(net.dice.u64(..));
        self.tell_date(net);
        self.resume(net, kept.unwrap_or(Kept::Unknown));
        self.drive(net, Trigger::Boot)
    }

    /// Whether its RAM is off, and its suspension may be of no use.
    pub(crate) fn must_boot(&self) -> bool {
        self.suspended.is_some_and(|it| it != Kept::Whole)
    }

    pub(crate) fn is_suspended(&self) -> bool {
        self.suspended.is_some()
    }

    /// Starts from the suspension, if the RAM is off. The client is yet to be polled.
    pub(super) fn wake(&mut self, net: &mut Network) {
        let (Some(kept), Some(sleep)) = (self.suspended.take(), self.setup.sleep) else {
            return;
        };
        net.tell(|| "the RAM comes on".into());
        net.device_port += u32::from(!sleep.keeps_port);
        let old = std::mem::replace(&mut self.ram, self.board.boot(net.dice.u64(..)));
        // The sensors show what they did before.
        let (meter, sensed) = (&mut self.ram.objects.meter, old.objects.meter);
        (meter.total, meter.level, meter.channels) = (sensed.total, sensed.level, sensed.channels);
        self.ram.app = old.app;
        if sleep.keeps_date {
            self.tell_date(net);
        }
        ask!(self.ram.client, set_online(self.status.is_online));
        self.resume(net, kept);
    }

    pub(super) fn tell_date(&mut self, net: &Network) {
        if let Some(error) = self.status.date_error {
            let millis = (EPOCH + error) * SECOND as i64 + net.now as i64;
            let date = Timestamp::unix_micros(1000 * millis);
            ask!(self.ram.client, set_date(date, net.now - self.clock_zero));
        }
    }

    fn resume(&mut self, net: &Network, kept: Kept) {
        self.board.load(&mut self.ram);
        let Ram {
            client,
            objects,
            app,
            suspension: Some(suspension),
            ..
        } = &mut self.ram
        else {
            return;
        };
        let (buffer, now) = (&mut [0; SUSPENSION_SIZE], net.now - self.clock_zero);
        self.resumption = Some(Resumption {
            kept,
            was_online: self.status.is_online,
            is_resumed: ask!(*client, resume(objects, app, suspension, buffer, now)),
            registrations: ask!(*client, registrations().collect()),
        });
        self.status.is_asleep = true;
    }

    /// Suspends, if the client has let the radio go or has no network.
    pub(crate) fn suspend(&mut self, net: &mut Network) -> Option<Step> {
        let sleep = self.setup.sleep?;
        let is_at_rest = self.status.is_asleep || !self.status.is_online;
        (is_at_rest && self.suspended.is_none() && net.chance(sleep.share)).then_some(())?;
        let Ram {
            client,
            objects,
            app,
            suspension,
            firmware,
            ..
        } = &mut self.ram;
        let suspension = suspension.as_mut()?;
        let saves = suspension.storage().saves();
        let room = match self.has_little_room {
            true => net.dice.usize(..400),
            false => SUSPENSION_SIZE,
        };
        let buffer = &mut [0; SUSPENSION_SIZE][..room];
        let outcome = ask!(
            *client,
            suspend(objects, app, suspension, buffer, net.now - self.clock_zero)
        );
        net.tell(|| format!("the application suspends: {outcome:?}"));
        let suspended = match outcome {
            Ok(()) if suspension.storage().saves() == saves => Suspended::AsBefore,
            Ok(()) => Suspended::Written,
            Err(SuspendError::Busy) => {
                net.story.count("the client is too busy to suspend");
                return None;
            }
            Err(SuspendError::NoRoom) if !self.has_little_room => panic!("it needs more room"),
            Err(_) => Suspended::Failed,
        };
        let kept = match suspended {
            Suspended::Failed => Kept::Unknown,
            _ if *firmware != self.board.firmware => Kept::Spoilt,
            _ => Kept::Whole,
        };
        self.status.is_asleep = true;
        let stays_on = net.chance(if kept == Kept::Unknown { 70 } else { 3 });
        if stays_on {
            net.note("the RAM stays on after all");
        } else if !self.board.is_off.get() {
            self.suspended = Some(kept);
        }
        Some(self.drive(net, Trigger::Suspend(suspended)))
    }

    pub(crate) fn spoil_suspension(&mut self, net: &mut Network, mishap: Mishap) {
        let (Some(Kept::Whole), Some(shelf)) = (self.suspended, &self.board.shelf) else {
            return;
        };
        net.tell(|| format!("* the suspension meets with {mishap:?}"));
        match mishap {
            Mishap::Damage => assert!(shelf.damage(&mut net.dice), "the suspension is gone"),
            Mishap::OtherFirmware => self.board.firmware += 1,
        }
        self.suspended = Some(Kept::Spoilt);
    }
}
