//! A part of Count: each notification is newer than the last, or its server would drop it
//! (RFC 7641, 3.4).

use std::collections::{BTreeMap, BTreeSet};

use coap_lite::CoapOption;
use lwm2m_client::Event;

use super::verdict::Verdict;
use crate::coap::{Purpose, is_success, number, values};
use crate::network::Peer;
use crate::step::Step;

const NUMBERS: usize = 1 << 24;

#[derive(Default)]
struct Observation {
    last: usize,
    /// The number and the values of each notification. One that has had no answer may come again.
    sent: BTreeSet<(usize, Vec<u32>)>,
    has_slept: bool,
}

/// It outlasts a boot, since a server does not see one.
#[derive(Default)]
pub(super) struct Sequence {
    observations: BTreeMap<(Peer, Vec<u8>), Observation>,
}

impl Sequence {
    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.resumption.is_some() {
            let all = self.observations.values_mut();
            all.for_each(|it| it.has_slept = true);
        }
        // A Register ends a server's observations.
        for event in &step.events {
            if let Event::Registered { server } = *event {
                self.observations
                    .retain(|key, _| key.0 != Peer::Server(server));
            }
        }
        if let Some(exchange) = &step.exchange {
            // A request begins it anew, also one that a late copy of it has made again.
            let key = (exchange.peer, exchange.request.get_token().to_vec());
            let answer = exchange.answer.as_ref();
            match answer.map(|it| number(it, CoapOption::Observe)) {
                Some(Some(last)) => {
                    let observation = self.observations.entry(key).or_default();
                    (observation.last, observation.has_slept) = (last, false);
                }
                _ if exchange.is_new => _ = self.observations.remove(&key),
                _ => {}
            }
        }
        for (peer, packet) in step.sent_packets(Purpose::Notify) {
            if is_success(packet) && number(packet, CoapOption::Observe).is_none() {
                verdict.case("a slow value is answered later");
            }
            let known = (self.observations).get_mut(&(peer, packet.get_token().to_vec()));
            let Some((observation, new)) = known.zip(number(packet, CoapOption::Observe)) else {
                continue;
            };
            if !observation.sent.insert((new, values(&packet.payload))) {
                continue;
            }
            if std::mem::take(&mut observation.has_slept) {
                verdict.case("an observation outlasts a suspension");
            }
            let last = std::mem::replace(&mut observation.last, new);
            if !(1..NUMBERS / 2).contains(&((new + NUMBERS - last) % NUMBERS)) {
                let particulars = format!("{new} after {last}");
                verdict.breach("a notification is not newer than the last", particulars);
            }
        }
    }
}
