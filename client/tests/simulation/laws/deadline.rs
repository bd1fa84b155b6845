//! Deadline: while anything is unfinished, `Idle` has a deadline. A driver that polls only then
//! misses nothing.

use std::collections::BTreeMap;

use lwm2m_client::Event;

use super::verdict::Verdict;
use crate::coap::{Purpose, parameter};
use crate::network::Peer;
use crate::objects::update_state;
use crate::step::{End, Step, Trigger};
use crate::time::{EXCHANGE_LIFETIME, MAX_TRANSMIT_WAIT, SECOND, clock};

#[derive(Default)]
pub(super) struct Deadline {
    /// When a bootstrap has begun, or last had a message.
    bootstrap_moved_at: u64,
    /// The lifetime that each server has last been told.
    lifetimes: BTreeMap<Peer, u64>,
    /// When each registration ends, if no Update has been tried since it was confirmed.
    lapses: BTreeMap<u16, u64>,
}

impl Deadline {
    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        // Only a start can find that a registration has lapsed in an outage.
        let has_lapsed = step.resumption.as_ref().is_some_and(|it| !it.is_resumed);
        if step.trigger == Trigger::EarlyPoll && !has_lapsed {
            verdict.case("a poll comes early");
            if step.has_effect() {
                let during = if step.before.is_bootstrapping {
                    ", in a bootstrap"
                } else {
                    ""
                };
                verdict.breach(
                    format!("a poll before the deadline finds work{during}"),
                    format!("{:?}", step.events),
                );
            }
        }
        self.follow_bootstrap(step);
        self.follow_registrations(step);
        match step.end {
            End::PowerOff => {}
            End::Restless => verdict.breach("`poll` does not come to rest", ""),
            End::Idle { until: Some(time) } if time <= step.now => {
                verdict.breach("the deadline is not after now", clock(time));
            }
            // With no network, it is the application that says when to go on.
            End::Idle { .. } if !step.after.is_online => {}
            End::Idle { until } => self.check_unfinished(step, until, verdict),
        }
    }

    fn follow_bootstrap(&mut self, step: &Step) {
        let mut messages = step.heard.iter().chain(&step.sent);
        if messages.any(|it| it.peer == Peer::Bootstrap)
            || !step.before.is_bootstrapping
            || step.events.contains(&Event::Bootstrapping)
            || matches!(step.trigger, Trigger::Call { .. })
        {
            self.bootstrap_moved_at = step.now;
        }
    }

    fn follow_registrations(&mut self, step: &Step) {
        for event in &step.events {
            if let Event::Registered { server } | Event::Updated { server } = *event
                && let Some(lifetime) = self.lifetimes.get(&Peer::Server(server))
            {
                self.lapses.insert(server, step.now + lifetime);
            }
        }
        for message in &step.sent {
            if let Some(
                Purpose::Register | Purpose::Update | Purpose::Deregister | Purpose::Handshake,
            ) = message.purpose
            {
                self.lapses
                    .retain(|&id, _| Peer::Server(id) != message.peer);
                let told = message
                    .packet
                    .as_ref()
                    .and_then(|it| parameter(it, "lt=")?.parse::<u64>().ok());
                self.lifetimes
                    .extend(told.map(|it| (message.peer, it * SECOND)));
            }
        }
        self.lapses
            .retain(|id, _| step.after.is_online && step.after.registrations.contains(id));
    }

    fn check_unfinished(&self, step: &Step, until: Option<u64>, verdict: &mut Verdict) {
        let status = &step.after;
        let accounts = &status.owned.accounts;
        let is_later_than =
            |limit: u64| until.is_none_or(|time| time > limit.max(step.now + SECOND));
        let particulars = || until.map_or("no deadline".into(), clock);
        if status.is_bootstrapping {
            if is_later_than(self.bootstrap_moved_at + EXCHANGE_LIFETIME + 10 * SECOND) {
                verdict.breach("a silent bootstrap is not ended in time", particulars());
            }
        } else if until.is_none() {
            if !accounts.servers.is_empty() || accounts.has_bootstrap_server() {
                verdict.breach("there is an account to keep up, and no deadline", "");
            } else if let update_state::DOWNLOADING | update_state::UPDATING = status.update_state {
                verdict.breach(
                    "a firmware update is under way, and there is no deadline",
                    "",
                );
            }
        } else if self
            .lapses
            .values()
            .any(|&end| is_later_than(end + MAX_TRANSMIT_WAIT))
        {
            // One message that is outstanding may hold an Update up.
            verdict.breach("a registration lapses with no Update", particulars());
        }
    }
}
