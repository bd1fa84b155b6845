//! Count: each reading and stored notification that was accepted is delivered, still held, or
//! counted in a `Dropped`.

use std::collections::{BTreeMap, BTreeSet};

use coap_lite::{CoapOption, Packet};
use lwm2m_client::{Cause, Event};

use super::verdict::Verdict;
use crate::coap::{
    Block, Purpose, is_acknowledgement_or_reset, is_confirmable, is_reset, is_success, number,
    values,
};
use crate::network::Peer;
use crate::objects::METER;
use crate::owned::right;
use crate::parts::path;
use crate::step::{Call, End, Step, Trigger};

/// No stored notification can take less: it has a value, a time and an observation.
const LEAST_BYTES_STORED: usize = 8;

/// Neither outlives a boot, so each boot opens new books.
pub(super) struct Count {
    history: usize,
    readings: Readings,
    notifications: Notifications,
}

impl Count {
    pub(super) fn new(history: usize) -> Self {
        Self {
            history,
            readings: Readings::default(),
            notifications: Notifications::default(),
        }
    }

    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.trigger == Trigger::Boot {
            *self = Self::new(self.history);
        } else if step.end == End::PowerOff {
            return;
        }
        let is_recording = matches!(step.call(), Some(Call::Record(_)));
        let mut dropped = 0;
        for event in &step.events {
            match *event {
                // Such a reading may stay a while for another server.
                Event::Dropped {
                    count,
                    cause: Cause::NotReadable,
                } => self.readings.written_off += count,
                Event::Dropped { count, .. } if is_recording => self.readings.written_off += count,
                Event::Dropped { count, .. } => dropped += count,
                _ => {}
            }
        }

        // `Dropped` does not say which it counts, but the batch shows what it has lost.
        self.readings.follow(step, verdict);
        let missing = self.readings.write_off(step.after.batch_len);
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
        if self.history != 0 {
            self.notifications.dropped += dropped.saturating_sub(missing);
            self.notifications.follow(step, verdict);
            self.notifications
                .check(self.history / LEAST_BYTES_STORED, verdict);
        }
    }

    pub(super) fn settle(&mut self, verdict: &mut Verdict) {
        self.notifications.check(0, verdict);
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
    /// The blocks so far of each server's Send, and the token of the last one.
    bodies: BTreeMap<Peer, (Vec<u8>, Option<Vec<u8>>)>,
}

impl Readings {
    fn follow(&mut self, step: &Step, verdict: &mut Verdict) {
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
            if let (Peer::Server(server), Some((body, Some(token)))) =
                (peer, self.bodies.get(&peer))
                && token == answer.get_token()
            {
                for value in values(body) {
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
            let (body, last_token) = self.bodies.entry(peer).or_default();
            body.truncate(block.map_or(0, |it| it.offset));
            body.extend(&packet.payload);
            *last_token = block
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
    /// The last confirmable notification to each server.
    outstanding: BTreeMap<u16, Packet>,
    dropped: usize,
}

impl Notifications {
    fn follow(&mut self, step: &Step, verdict: &mut Verdict) {
        self.follow_observations(step);
        if let Some(&Call::Measure(first)) = step.call()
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
