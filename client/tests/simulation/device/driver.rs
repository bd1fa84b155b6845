//! Polling until `Idle`, and doing what the client asks for.

use std::rc::Rc;

use lwm2m_client::{Cause, Event, Operation, Output, StateError};

use super::Device;
use super::board::{Ram, ask};
use super::chip::Work;
use crate::coap::Purpose;
use crate::message::Message;
use crate::network::{Datagram, Network, Peer};
use crate::owned::Owned;
use crate::parts::address;
use crate::step::{Call, End, SaveOutcome, SlotUse, Step, Store, Trigger};
use crate::time::clock;

/// The most outputs that may come before `Idle`.
const MOST_OUTPUTS: usize = 100;

impl Device {
    pub(super) fn drive(&mut self, net: &mut Network, trigger: Trigger) -> Step {
        let mut step = Step {
            now: net.now,
            trigger,
            resumption: self.resumption.take(),
            heard: Vec::new(),
            exchange: None,
            sent: Vec::new(),
            has_sent_asleep: false,
            events: Vec::new(),
            saves: Vec::new(),
            slot: Vec::new(),
            misused: None,
            has_acted: false,
            has_flushed: false,
            before: self.status.clone(),
            after: self.status.clone(),
            end: End::Restless,
        };
        // A restart gives a bootstrap up, with no event.
        self.status.is_bootstrapping &= step.call() != Some(&Call::Restart);
        step.end = (0..MOST_OUTPUTS)
            .find_map(|_| self.take_output(net, &mut step))
            .unwrap_or(End::Restless);
        self.take_slot_uses(net, &mut step);
        self.take_cut(net);
        step.misused = self.board.misused();
        self.deadline = match step.end {
            End::Idle { until } => until.map(|it| it.max(net.now + 1)),
            End::PowerOff | End::Restless => None,
        };
        if step.has_effect() || step.end == End::PowerOff {
            net.tell(|| match step.end {
                End::Idle { until: Some(time) } => format!("    idle until {}", clock(time)),
                other => format!("    {other:?}"),
            });
        }

        self.look_at_objects();
        if !step.saves.is_empty() {
            self.status.stored = Rc::new(self.board.stored());
        }
        let Ram {
            client,
            objects,
            app,
            ..
        } = &mut self.ram;
        self.status.registrations = ask!(*client, registrations().collect());
        self.status.batch_len = ask!(*client, batch_len());
        self.status.update_state = objects.update.state;
        self.status.update_result = objects.update.result;
        step.has_acted = std::mem::take(&mut app.has_acted);
        step.has_flushed = std::mem::take(&mut app.has_flushed);
        step.after = self.status.clone();
        step
    }

    fn take_output(&mut self, net: &mut Network, step: &mut Step) -> Option<End> {
        self.take_slot_uses(net, step);
        if self.board.is_off.get() {
            return Some(End::PowerOff);
        } else if self.suspended.is_some() {
            let until = self.deadline;
            return Some(End::Idle { until });
        }
        let Ram {
            client,
            objects,
            app,
            suspension,
            ..
        } = &mut self.ram;
        match ask!(*client, poll(objects, app, net.now - self.clock_zero)) {
            _ if self.board.is_off.get() => return Some(End::PowerOff),
            Output::Transmit { to, datagram, .. } => {
                let bytes = datagram.to_vec();
                self.transmit(net, step, Peer::at(to), bytes);
            }
            Output::Resolve { port, lookup, .. } => {
                ask!(
                    *client,
                    handle_resolved(lookup, (!net.is_down()).then_some(address(port)))
                );
            }
            Output::Save => self.save(net, step),
            Output::SpendSuspension => {
                net.tell(|| "    the suspension is spent".into());
                ask!(
                    *client,
                    spend_suspension(suspension.as_mut().expect("it has no suspension"))
                );
            }
            Output::Event(event) => {
                self.take_slot_uses(net, step);
                self.take_event(net, event);
                step.events.push(event);
            }
            Output::Idle { until, .. } => {
                let until = until.map(|time| time.saturating_add(self.clock_zero));
                return Some(End::Idle { until });
            }
            other => panic!("the driver does not know {other:?}"),
        }
        None
    }

    fn transmit(&mut self, net: &mut Network, step: &mut Step, peer: Peer, bytes: Vec<u8>) {
        for message in Message::all(peer, &bytes) {
            net.tell(|| format!("    -> {peer}: {}", message.describe()));
            // These show how a bootstrap stands even if its event is lost.
            match message.purpose {
                Some(Purpose::Register) => self.status.is_bootstrapping = false,
                Some(Purpose::Bootstrap) => self.status.is_bootstrapping = true,
                _ => {}
            }
            step.sent.push(message);
        }
        step.has_sent_asleep |= self.status.is_asleep;
        net.send(Datagram {
            peer,
            is_for_device: false,
            port: net.device_port,
            bytes,
            promise: None,
        });
    }

    fn save(&mut self, net: &mut Network, step: &mut Step) {
        self.look_at_objects();
        let Ram {
            client,
            objects,
            app,
            buffer,
            ..
        } = &mut self.ram;
        let outcome = match ask!(*client, save(objects, app, &mut self.board.flash, buffer)) {
            Ok(()) => SaveOutcome::Kept,
            Err(StateError::Storage(failure)) => {
                net.story.count(match self.board.is_off.get() {
                    true => "the power goes in a save",
                    false => "a save fails",
                });
                net.tell(|| format!("    the save fails: {failure:?}"));
                SaveOutcome::StorageFailed
            }
            Err(error) => SaveOutcome::Refused(format!("{error:?}")),
        };
        step.saves.push((outcome, self.status.owned.clone()));
    }

    fn take_event(&mut self, net: &mut Network, event: Event) {
        net.tell(|| format!("    event: {event}"));
        match event {
            Event::Sleep { .. } => self.status.is_asleep = true,
            Event::Wake => self.status.is_asleep = false,
            Event::Bootstrapping => self.status.is_bootstrapping = true,
            Event::Bootstrapped
            | Event::Failed {
                operation: Operation::Bootstrap,
                ..
            } => self.status.is_bootstrapping = false,
            _ => {}
        }
        net.story.count(match event {
            Event::Bootstrapped => "a bootstrap succeeds",
            Event::Failed {
                operation: Operation::Bootstrap,
                ..
            } => "a bootstrap fails",
            Event::Secured { .. } => "a handshake succeeds",
            Event::Updated { .. } => "an Update succeeds",
            Event::Disabled { .. } => "a server is disabled",
            Event::Sent { .. } => "a Send succeeds",
            Event::Dropped { .. } => "something is dropped",
            Event::Sleep { .. } => "the radio sleeps",
            Event::NotResumed {
                cause: Cause::Storage,
                ..
            } => "the storage of a suspension fails",
            _ => return,
        });
    }

    fn take_cut(&mut self, net: &mut Network) {
        if let Some(cut) = self.board.take_cut() {
            net.note(match cut {
                (Store::State, Work::Write) => "the power goes in a write of the state",
                (Store::State, Work::Erase) => "the power goes in an erase of the state",
                (Store::Suspension, Work::Write) => "the power goes in a write of a suspension",
                (Store::Suspension, Work::Erase) => "the power goes in an erase of a suspension",
                (Store::Journal, Work::Write) => "the power goes in a write of the journal",
                (Store::Journal, Work::Erase) => "the power goes in an erase of the journal",
            });
        }
    }

    fn take_slot_uses(&mut self, net: &mut Network, step: &mut Step) {
        for used in self.board.slot.take_uses() {
            net.tell(|| format!("    slot: {used:?}"));
            if let SlotUse::Install { succeeds: true, .. } = used {
                net.story.count("an image is installed");
                self.board.firmware += 1;
                // The client restarts.
                self.status.is_bootstrapping &= self.board.is_off.get();
            }
            step.slot.push(used);
        }
    }

    fn look_at_objects(&mut self) {
        if !self.status.owned.is_as_in(&self.ram.objects) {
            self.status.owned = Rc::new(Owned::of(&self.ram.objects));
        }
    }
}
