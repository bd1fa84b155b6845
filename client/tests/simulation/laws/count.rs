//! Count: each reading and stored notification that was accepted is delivered, still held, or
//! counted in a `Dropped`.

use std::collections::{BTreeMap, BTreeSet};

use coap_lite::{CoapOption, Packet};
use lwm2m_client::{Cause, Event, WhenFull};

use super::dates::{Dates, Undated};
use super::sequence::Sequence;
use super::verdict::Verdict;
use crate::coap::{
    Block, Purpose, is_acknowledgement_or_reset, is_confirmable, is_reset, is_success, number,
    values,
};
use crate::network::Peer;
use crate::objects::METER;
use crate::owned::right;
use crate::parts::path;
use crate::setup::Setup;
use crate::step::{Call, End, Step, Trigger};

/// No stored notification can take less: it has a value, a time and an observation.
const LEAST_BYTES_STORED: usize = 8;

/// The batch and the history outlast a suspension, but each boot opens new books for them.
/// The books of a journal stay open.
pub(super) struct Count {
    history: usize,
    has_journal: bool,
    drops_oldest: bool,
    dates: Dates,
    undated: Undated,
    readings: Readings,
    notifications: Notifications,
    sequence: Sequence,
}

impl Count {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            history: setup.history,
            has_journal: setup.journal.is_some(),
            drops_oldest: setup.when_full == WhenFull::DropOldest,
            dates: Dates::new(setup),
            undated: Undated::default(),
            readings: Readings::default(),
            notifications: Notifications::default(),
            sequence: Sequence::default(),
        }
    }

    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        self.sequence.check(step, verdict);
        if step.trigger == Trigger::Boot {
            self.notifications = Notifications::default();
            self.readings.bodies.clear();
            if !self.has_journal {
                self.readings = Readings::default();
                self.dates.forget_dates();
            } else if step.after.batch_len != 0 {
                verdict.case("a journal outlasts a boot");
            }
        }
        self.dates.follow(step);
        if self.has_journal {
            self.undated.check(step, verdict);
        }
        let is_recording = matches!(step.attempt(), Some(Call::Record(_)));
        let mut dropped = 0;
        for event in &step.events {
            match *event {
                // Such a reading may stay a while for another server.
                Event::Dropped {
                    count,
                    cause: Cause::NotReadable | Cause::Undated,
                } => self.readings.written_off += count,
                // Those in a page that was to be dropped, and whose erase has not come to its end.
                Event::Dropped {
                    count,
                    cause: Cause::Damaged,
                } if self.drops_oldest => self.readings.written_off += count,
                // No power cut may damage any other. What it counts so has been delivered before.
                Event::Dropped {
                    cause: Cause::Damaged,
                    ..
                } => {}
                Event::Dropped {
                    count,
                    cause: Cause::NoRoom | Cause::Replaced,
                } if is_recording => self.readings.written_off += count,
                Event::Dropped { count, .. } => dropped += count,
                _ => {}
            }
        }

        // `Dropped` does not say which it counts, but the batch shows what it has lost.
        self.readings.follow(step, &self.dates, verdict);
        if step.end == End::PowerOff {
            // What is gone and has not been counted must be at the next start.
            self.readings.written_off += dropped;
            return;
        }
        let missing = self.readings.write_off(step.after.batch_len);
        if self.has_journal && is_recording && step.drops_for_room() {
            verdict.case("a journal drops its oldest");
        }
        if missing > dropped {
            let kind = match self.readings.has_twins {
                true => "a reading vanishes, after two were recorded at one time",
                false => "a reading vanishes",
            };
            verdict.breach(
                kind,
                format!("{missing} are gone, and {dropped} are counted"),
            );
        }
        let surplus = dropped.saturating_sub(missing);
        // A journal may hold a reading that is not in these books, which hides a loss for a while:
        // one whose write was said to fail, or whose delivery it could not note.
        if self.has_journal && (step.is_start() || step.after.batch_len < step.before.batch_len) {
            self.readings.written_off += surplus.min(step.after.batch_len);
        }
        self.notifications.dropped += surplus;
        self.notifications.follow(step, self.history != 0, verdict);
        self.notifications
            .check(self.history / LEAST_BYTES_STORED, verdict);
    }

    pub(super) fn settle(&mut self, verdict: &mut Verdict) {
        self.notifications.check(0, verdict);
        if let Some(awaited) = self.notifications.awaited.first_key_value() {
            verdict.breach("an observation falls silent", format!("{awaited:?}"));
        }
    }
}

#[derive(Default)]
struct Reading {
    /// The servers that it has been given to, and that have yet to acknowledge it.
    owed_to: BTreeSet<u16>,
    acknowledged_by: BTreeSet<u16>,
}

#[derive(Default)]
struct Readings {
    /// Those that are not known to be delivered, by their values.
    open: BTreeMap<u32, Reading>,
    /// How many of them have been counted as dropped, or reported as a breach.
    written_off: usize,
    /// When the last was taken, and whether two have had one time. A loss may show only later.
    recorded_at: Option<u64>,
    has_twins: bool,
    bodies: BTreeMap<Peer, Body>,
}

/// The blocks so far of a Send.
#[derive(Default)]
struct Body {
    bytes: Vec<u8>,
    /// The Message ID of the first, and when that was made.
    first: Option<u16>,
    made_at: u64,
    /// The token of the last.
    last: Option<Vec<u8>>,
}

impl Readings {
    fn follow(&mut self, step: &Step, dates: &Dates, verdict: &mut Verdict) {
        match step.call() {
            Some(&Call::Record(value)) => {
                self.open.insert(value, Reading::default());
                self.has_twins |= self.recorded_at.replace(step.now) == Some(step.now);
            }
            Some(&Call::Send(server)) => {
                let fresh = self
                    .open
                    .values_mut()
                    .filter(|it| !it.acknowledged_by.contains(&server));
                fresh.for_each(|it| _ = it.owed_to.insert(server));
            }
            _ => {}
        }
        for (peer, answer) in step.heard_packets().filter(|(_, it)| is_success(it)) {
            if let (Peer::Server(server), Some(body)) = (peer, self.bodies.get(&peer))
                && body.last.as_deref() == Some(answer.get_token())
            {
                dates.check(&body.bytes, body.made_at, verdict);
                for value in values(&body.bytes) {
                    if let Some(reading) = self.open.get_mut(&value) {
                        verdict.case("a reading is delivered");
                        reading.owed_to.remove(&server);
                        reading.acknowledged_by.insert(server);
                    }
                }
            }
        }
        for (peer, packet) in step.sent_packets(Purpose::Send) {
            let block = Block::of(packet, CoapOption::Block1);
            let (body, id) = (
                self.bodies.entry(peer).or_default(),
                packet.header.message_id,
            );
            let offset = block.map_or(0, |it| it.offset);
            if offset == 0 && body.first.replace(id) != Some(id) {
                body.made_at = step.now;
            }
            body.bytes.truncate(offset);
            body.bytes.extend(&packet.payload);
            body.last = block
                .is_none_or(|it| !it.has_more)
                .then(|| packet.get_token().into());
        }
        let accounts = &step.after.owned.accounts;
        self.open.retain(|_, it| {
            it.owed_to
                .retain(|&id| step.after.is_bootstrapping || accounts.server(id).is_some());
            it.acknowledged_by.is_empty() || !it.owed_to.is_empty()
        });
    }

    /// How many more are neither delivered nor among those `held`.
    fn write_off(&mut self, held: usize) -> usize {
        let missing = self.open.len().saturating_sub(held + self.written_off);
        self.written_off += missing;
        missing
    }
}

/// An observation, by its server and its token.
type Key = (u16, Vec<u8>);

#[derive(Default)]
struct Notifications {
    /// The channel of each observation that surely goes on. Any doubt takes one out.
    observed: BTreeMap<Key, u32>,
    /// The values that had to be stored, and have not been delivered.
    stored: BTreeSet<(Key, u32)>,
    /// The latest value of each, until it has been sent. An outage or a full history may excuse it.
    awaited: BTreeMap<Key, u32>,
    /// The last confirmable notification to each server.
    outstanding: BTreeMap<u16, Packet>,
    dropped: usize,
}

impl Notifications {
    fn follow(&mut self, step: &Step, has_history: bool, verdict: &mut Verdict) {
        self.follow_observations(step);
        self.follow_changes(step, verdict);
        if let Some(&Call::Measure(first)) = step.call()
            && has_history
            && !step.after.is_online
        {
            for (key, channel) in &self.observed {
                if step
                    .after
                    .owned
                    .accounts
                    .server(key.0)
                    .is_some_and(|it| it.stores)
                {
                    verdict.case("a notification is stored");
                    self.stored.insert((key.clone(), first + channel));
                }
            }
        }
        for (peer, answer) in step.heard_packets() {
            if let Peer::Server(server) = peer
                && is_acknowledgement_or_reset(answer)
                && !is_reset(answer)
                && let Some(packet) = self.outstanding.get(&server)
                && packet.header.message_id == answer.header.message_id
            {
                self.deliver(server, &packet.clone(), verdict);
            }
        }
        for (peer, packet) in step.sent_packets(Purpose::Notify) {
            match peer {
                Peer::Server(server) if is_confirmable(packet) => {
                    _ = self.outstanding.insert(server, packet.clone())
                }
                Peer::Server(server) => self.deliver(server, packet, verdict),
                _ => {}
            }
        }
    }

    fn follow_changes(&mut self, step: &Step, verdict: &mut Verdict) {
        if let Some(&Call::Measure(first)) = step.call() {
            let all = self.observed.iter();
            self.awaited = all
                .map(|(key, channel)| (key.clone(), first + channel))
                .collect();
        }
        // The answer to a copy of the Observe has the latest value too.
        let exchange = step.exchange.iter();
        let answer = exchange.filter_map(|it| Some((it.peer, it.answer.as_ref()?)));
        for (peer, packet) in step.sent_packets(Purpose::Notify).chain(answer) {
            if let Peer::Server(server) = peer
                && let key = (server, packet.get_token().to_vec())
                && let Some(value) = self.awaited.get(&key)
                && values(&packet.payload).contains(value)
            {
                verdict.case("a change is notified");
                self.awaited.remove(&key);
            }
        }
        let is_excused = !step.after.is_online || step.drops_for_room();
        (self.awaited).retain(|key, _| !is_excused && self.observed.contains_key(key));
    }

    fn deliver(&mut self, server: u16, packet: &Packet, verdict: &mut Verdict) {
        for value in values(&packet.payload) {
            if self
                .stored
                .remove(&((server, packet.get_token().into()), value))
            {
                verdict.case("a stored notification is delivered");
            }
        }
    }

    fn follow_observations(&mut self, step: &Step) {
        if let Some(exchange) = &step.exchange
            && let Peer::Server(server) = exchange.peer
        {
            let key = (server, exchange.request.get_token().to_vec());
            let is_observing =
                |it: &Packet| is_success(it) && number(it, CoapOption::Observe).is_some();
            let channel = path(&exchange.request)
                .strip_prefix("33000/0/5/")
                .and_then(|it| it.parse().ok());
            match channel.filter(|_| exchange.answer.as_ref().is_some_and(is_observing)) {
                Some(channel) if exchange.is_new => _ = self.observed.insert(key, channel),
                Some(_) => {}
                None => _ = self.observed.remove(&key),
            }
        }
        self.observed.retain(|&(server, _), _| {
            let peer = Peer::Server(server);
            let has_failed = |event: &Event| matches!(*event, Event::Failed { server: id, .. } | Event::Disconnected { server: id, .. } if id == server);
            step.after.registrations.contains(&server)
                && step.after.owned.accounts.grant(server, right::READ, METER, 0)
                && !step.events.iter().any(has_failed)
                && !step.heard_packets().any(|(from, it)| from == peer && is_reset(it))
                && !step.sent_packets(Purpose::Register).any(|(to, _)| to == peer)
                && !step.sent_packets(Purpose::Deregister).any(|(to, _)| to == peer)
        });
    }

    fn check(&mut self, most_held: usize, verdict: &mut Verdict) {
        if self.stored.len() > self.dropped + most_held {
            let particulars = format!(
                "{} are not delivered, {} are counted, and {most_held} at most are held",
                self.stored.len(),
                self.dropped
            );
            verdict.breach("a stored notification vanishes", particulars);
        }
    }
}
