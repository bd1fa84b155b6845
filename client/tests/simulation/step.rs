//! One step of the device, as it is seen from outside: what came to it, and all that it then did.

use std::rc::Rc;

use coap_lite::Packet;
use lwm2m_client::{Cause, Event, Operation};

use crate::coap::Purpose;
use crate::message::Message;
use crate::network::Peer;
use crate::owned::{Owned, Promise};

/// What the application does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Call {
    /// The meter has new values. The total and channel 0 have this one, and the next channel one more.
    Measure(u32),
    BreakSensor(bool),
    /// Whether the hook of the valves says "not yet".
    SlowValves(bool),
    Record(u32),
    Send(u16),
    SetOnline(bool),
    /// It has learnt the date, unless it knew one.
    SetDate,
    Update,
    Restart,
    Bootstrap,
    InstallFirmware,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Trigger {
    Boot,
    Deadline,
    /// A poll before the deadline, with nothing new.
    EarlyPoll,
    /// A datagram that is this peer's, as far as anybody can tell.
    Datagram(Peer),
    /// One from a stranger's address, in the clear for a secure account, or a record that DTLS refuses.
    Forgery,
    Call {
        call: Call,
        is_accepted: bool,
    },
    /// Unless the RAM stays on, no poll follows.
    Suspend(Suspended),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Suspended {
    Written,
    /// The stored one still holds.
    AsBefore,
    Failed,
}

/// What the world knows of a suspension. A start from any but a whole one is a [`Trigger::Boot`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kept {
    Whole,
    Spoilt,
    Unknown,
}

/// What `resume` was given, and what it has made of that.
pub(crate) struct Resumption {
    pub(crate) kept: Kept,
    /// With no network, a registration may have lapsed.
    pub(crate) was_online: bool,
    pub(crate) is_resumed: bool,
    pub(crate) registrations: Vec<u16>,
}

/// What may have a chip of flash memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Store {
    State,
    Suspension,
    Journal,
}

impl Store {
    pub(crate) const ALL: [Self; 3] = [Self::State, Self::Suspension, Self::Journal];
}

/// A peer's request, with the device's answer.
pub(crate) struct Exchange {
    pub(crate) peer: Peer,
    pub(crate) request: Packet,
    pub(crate) promise: Option<Promise>,
    pub(crate) answer: Option<Packet>,
    /// Whether it has not been answered before, since the boot.
    pub(crate) is_new: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SaveOutcome {
    Kept,
    StorageFailed,
    /// The client has not come as far as the storage.
    Refused(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SlotUse {
    Write {
        end: usize,
        leaves_gap: bool,
    },
    Check {
        is_one_image: bool,
    },
    Install {
        has_passed_check: bool,
        succeeds: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// By the world's clock.
    Idle {
        until: Option<u64>,
    },
    PowerOff,
    /// `poll` has not come to `Idle`.
    Restless,
}

/// How the device stands between two steps.
#[derive(Clone)]
pub(crate) struct Status {
    pub(crate) owned: Rc<Owned>,
    /// What a boot would load now, or why it would not.
    pub(crate) stored: Rc<Result<Owned, String>>,
    pub(crate) registrations: Vec<u16>,
    pub(crate) batch_len: usize,
    pub(crate) update_state: u8,
    pub(crate) update_result: u8,
    /// The seconds by which its date is wrong, if it has been told one.
    pub(crate) date_error: Option<i64>,
    pub(crate) is_online: bool,
    pub(crate) is_asleep: bool,
    pub(crate) is_bootstrapping: bool,
}

pub(crate) struct Step {
    pub(crate) now: u64,
    pub(crate) trigger: Trigger,
    /// If the step begins with a start, of a device that suspends.
    pub(crate) resumption: Option<Resumption>,
    pub(crate) heard: Vec<Message>,
    pub(crate) exchange: Option<Exchange>,
    pub(crate) sent: Vec<Message>,
    pub(crate) has_sent_asleep: bool,
    pub(crate) events: Vec<Event>,
    /// Each with what the objects held at the time.
    pub(crate) saves: Vec<(SaveOutcome, Rc<Owned>)>,
    pub(crate) slot: Vec<SlotUse>,
    /// One whose chip has had to refuse something.
    pub(crate) misused: Option<Store>,
    /// Whether a hook or an action of the application was called, and whether it was the action.
    pub(crate) has_acted: bool,
    pub(crate) has_flushed: bool,
    pub(crate) before: Status,
    pub(crate) after: Status,
    pub(crate) end: End,
}

impl Step {
    /// The application's call, if the client has taken it.
    pub(crate) fn call(&self) -> Option<&Call> {
        match &self.trigger {
            Trigger::Call { call, is_accepted } => is_accepted.then_some(call),
            _ => None,
        }
    }

    /// The application's call, even if it has failed.
    pub(crate) fn attempt(&self) -> Option<&Call> {
        match &self.trigger {
            Trigger::Call { call, .. } => Some(call),
            _ => None,
        }
    }

    /// Whether its RAM has been off just before.
    pub(crate) fn is_start(&self) -> bool {
        self.trigger == Trigger::Boot || self.resumption.is_some()
    }

    pub(crate) fn heard_packets(&self) -> impl Iterator<Item = (Peer, &Packet)> {
        let all = self.heard.iter();
        all.filter_map(|it| Some((it.peer, it.packet.as_ref()?)))
    }

    pub(crate) fn sent_packets(&self, purpose: Purpose) -> impl Iterator<Item = (Peer, &Packet)> {
        let meant = self
            .sent
            .iter()
            .filter(move |it| it.purpose == Some(purpose));
        meant.filter_map(|it| Some((it.peer, it.packet.as_ref()?)))
    }

    pub(crate) fn touches_bootstrap(&self) -> bool {
        self.before.is_bootstrapping
            || self.after.is_bootstrapping
            || self.events.contains(&Event::Bootstrapping)
    }

    pub(crate) fn changes_objects(&self) -> bool {
        !Rc::ptr_eq(&self.before.owned, &self.after.owned) && self.before.owned != self.after.owned
    }

    pub(crate) fn drops_for_room(&self) -> bool {
        let is_meant =
            |it: &Event| matches!(*it, Event::Dropped { cause, .. } if cause == Cause::NoRoom);
        self.events.iter().any(is_meant)
    }

    pub(crate) fn has_storage_failed(&self) -> bool {
        let mut outcomes = self.saves.iter().map(|(outcome, _)| outcome);
        outcomes.any(|it| *it == SaveOutcome::StorageFailed)
    }

    /// Whether anything shows outside the client, beyond what each start says of how it stands.
    pub(crate) fn has_effect(&self) -> bool {
        let is_greeting = |event: &Event| match *event {
            Event::Resumed | Event::Sleep { .. } => self.is_start(),
            // A journal that is damaged or cannot be written says so again.
            Event::Failed { operation, .. } => self.is_start() && operation == Operation::Journal,
            _ => false,
        };
        !self.sent.is_empty()
            || !self.events.iter().all(is_greeting)
            || !self.saves.is_empty()
            || !self.slot.is_empty()
            || self.has_acted
            || self.changes_objects()
    }
}
