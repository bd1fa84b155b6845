//! Pace: whatever a peer answers, tries grow further apart. Beyond what lifetimes, attributes,
//! requests and new readings ask for, a day with the standard's retries costs at most 500 datagrams
//! and 50 saves for each peer that misbehaves, and 200 datagrams if all are silent. In queue mode
//! the radio sleeps in between.

use std::collections::BTreeMap;
use std::rc::Rc;

use coap_lite::CoapOption;
use lwm2m_client::Event;

use super::verdict::Verdict;
use crate::coap::{Block, Purpose};
use crate::message::Message;
use crate::network::Peer;
use crate::setup::Setup;
use crate::step::{Call, SlotUse, Step, Trigger};
use crate::time::{DAY, EXCHANGE_LIFETIME, HOUR, MAX_TRANSMIT_WAIT, SECOND};

const DATAGRAMS_PER_CULPRIT: usize = 500;
const SAVES_PER_CULPRIT: usize = 50;
const DATAGRAMS_IN_SILENCE: usize = 200;
/// With no culprit, there is still what earlier faults have left to do.
const DATAGRAMS_TO_RECOVER: usize = 100;
const SAVES_TO_RECOVER: usize = 10;
/// What one thing that is asked for may take: a handshake, an Update, and itself with its copies.
const DATAGRAMS_PER_DEMAND: usize = 8;

/// Tries of one kind may be this far apart for ever, and this many may come sooner.
const STEADY_GAP: u64 = 10 * SECOND;
const BURST: u64 = 30;

/// A long time in which some peers keep misbehaving, and nothing else goes wrong.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Siege {
    /// A storage that keeps failing counts as one.
    pub(crate) culprits: usize,
    pub(crate) is_silence: bool,
}

/// What one day of a siege has cost, and what has been asked for.
#[derive(Default)]
struct Bill {
    ends: u64,
    datagrams: BTreeMap<Purpose, usize>,
    saves: usize,
    datagrams_asked_for: usize,
    saves_asked_for: usize,
    /// When each server's lifetime has last asked for an Update.
    lifetimes: BTreeMap<u16, u64>,
    /// When each observation's `pmax` has last asked for a notification.
    observations: BTreeMap<(Peer, Vec<u8>), u64>,
    /// How far the image has come.
    downloaded: usize,
}

/// The device's tries of one kind, at one peer.
#[derive(Default)]
struct Tries {
    /// When they would have ended, had they kept the steady gap.
    paid_off_at: u64,
    last_identity: Option<u32>,
    last_offset: usize,
}

pub(super) struct Pace {
    setup: Rc<Setup>,
    siege: Option<(Siege, Bill)>,
    tries: BTreeMap<(Peer, Purpose), Tries>,
    /// When the radio has last had a use.
    used_at: u64,
    /// As of the last step, since a call changes that before its own.
    was_online: bool,
    is_flooding: bool,
}

impl Pace {
    pub(super) fn new(setup: Rc<Setup>) -> Self {
        Self {
            setup,
            siege: None,
            tries: BTreeMap::new(),
            used_at: 0,
            was_online: true,
            is_flooding: false,
        }
    }

    pub(super) fn set_siege(&mut self, now: u64, siege: Option<Siege>) {
        self.siege = siege.map(|it| (it, Bill::from(now)));
    }

    pub(super) fn take_flood(&mut self) -> bool {
        std::mem::take(&mut self.is_flooding)
    }

    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        self.check_tries(step, verdict);
        self.check_day(step, verdict);
        self.is_flooding |= !verdict.breaches.is_empty();
        self.check_radio(step, verdict);
    }

    fn check_tries(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.trigger == Trigger::Boot {
            self.tries.clear();
        } else if step.call().is_some() || has_new_request(step) {
            for tries in self.tries.values_mut() {
                tries.paid_off_at = tries.paid_off_at.saturating_sub(2 * STEADY_GAP);
            }
        }
        // New accounts begin their own sequences. The bootstraps are tries themselves.
        if step.events.contains(&Event::Bootstrapped) {
            self.tries
                .retain(|(_, purpose), _| *purpose != Purpose::Register);
        }
        for message in &step.sent {
            // Values ask for notifications, which are not tries.
            let Some(purpose) = message.purpose.filter(|&it| it != Purpose::Notify) else {
                continue;
            };
            let tries = self.tries.entry((message.peer, purpose)).or_default();
            if tries.is_another(message) {
                tries.paid_off_at = tries.paid_off_at.max(step.now) + STEADY_GAP;
            }
            if tries.paid_off_at > step.now + BURST * STEADY_GAP {
                tries.paid_off_at = 0;
                verdict.breach(
                    format!("tries do not grow further apart: {purpose:?}"),
                    message.peer,
                );
            }
        }
    }

    fn check_day(&mut self, step: &Step, verdict: &mut Verdict) {
        let Some((siege, bill)) = &mut self.siege else {
            return;
        };
        if step.now >= bill.ends {
            verdict.case("a day of a siege is within its budget");
            *bill = Bill::from(step.now);
        }
        bill.add_demands(step, &self.setup);
        bill.saves += step.saves.len();
        for purpose in step.sent.iter().filter_map(|it| it.purpose) {
            *bill.datagrams.entry(purpose).or_default() += 1;
        }
        let (day, datagrams, saves) = match siege.culprits {
            _ if siege.is_silence => ("a day of silence", DATAGRAMS_IN_SILENCE, SAVES_PER_CULPRIT),
            0 => (
                "a day with good peers",
                DATAGRAMS_TO_RECOVER,
                SAVES_TO_RECOVER,
            ),
            count => (
                "a day with bad peers",
                count * DATAGRAMS_PER_CULPRIT,
                count * SAVES_PER_CULPRIT,
            ),
        };
        if bill.datagrams.values().sum::<usize>() > datagrams + bill.datagrams_asked_for {
            let particulars = format!(
                "{:?}; {datagrams} are allowed, and {} asked for",
                bill.datagrams, bill.datagrams_asked_for
            );
            verdict.breach(format!("{day} costs too many datagrams"), particulars);
        } else if bill.saves > saves + bill.saves_asked_for {
            verdict.breach(format!("{day} costs too many saves"), bill.saves);
        }
    }

    fn check_radio(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.has_sent_asleep {
            verdict.breach("a datagram goes out while the radio is off", "");
        }
        let was_online = std::mem::replace(&mut self.was_online, step.after.is_online);
        let is_on = step.trigger != Trigger::Boot && was_online && !step.before.is_asleep;
        let longest_wait = EXCHANGE_LIFETIME + MAX_TRANSMIT_WAIT + 10 * SECOND;
        if self.setup.awake_seconds.is_some() && is_on && step.now > self.used_at + longest_wait {
            let during = if step.before.is_bootstrapping {
                ", in a bootstrap"
            } else {
                ""
            };
            let seconds = (step.now - self.used_at) / SECOND;
            verdict.breach(
                format!("the radio stays on with nothing to wait for{during}"),
                format!("{seconds} s"),
            );
        }
        let has_event = !step.events.is_empty();
        if !is_on || has_event || !step.sent.is_empty() || !step.heard.is_empty() {
            self.used_at = step.now;
        }
    }
}

fn has_new_request(step: &Step) -> bool {
    let exchange = step.exchange.as_ref();
    exchange.is_some_and(|it| it.is_new && it.peer != Peer::Bootstrap)
}

impl Tries {
    /// A retransmission is not another try, and nor is a later block.
    fn is_another(&mut self, message: &Message) -> bool {
        let packet = message.packet.as_ref();
        let identity = packet.map_or(message.connection, |it| Some(it.header.message_id.into()));
        let block = packet
            .and_then(|it| Block::of(it, CoapOption::Block1).or(Block::of(it, CoapOption::Block2)));
        let offset = block.map_or(0, |it| it.offset);
        let is_another = identity != self.last_identity && offset <= self.last_offset;
        self.last_identity = identity;
        self.last_offset = offset;
        is_another
    }
}

impl Bill {
    fn from(now: u64) -> Self {
        Self {
            ends: now + DAY,
            ..Self::default()
        }
    }

    fn add_demands(&mut self, step: &Step, setup: &Setup) {
        let registrations = &step.before.registrations;
        let mut demands = 0;
        for &server in registrations {
            let settings = step.before.owned.accounts.server(server);
            let lifetime = settings.map_or(DAY, |it| u64::from(it.lifetime) * SECOND);
            if self
                .lifetimes
                .get(&server)
                .is_none_or(|at| step.now >= at + lifetime / 2)
            {
                self.lifetimes.insert(server, step.now);
                demands += 1;
            }
        }
        for (peer, packet) in step.sent_packets(Purpose::Notify) {
            let key = (peer, packet.get_token().to_vec());
            // No server of a patient device asks for a shorter `pmax`.
            if self
                .observations
                .get(&key)
                .is_none_or(|at| step.now >= at + HOUR)
            {
                self.observations.insert(key, step.now);
                demands += 1;
            }
        }
        if has_new_request(step) {
            self.datagrams_asked_for += 1;
            self.saves_asked_for += 1;
        }
        match step.call() {
            Some(Call::Measure(_)) => demands += registrations.len(),
            Some(Call::Send(_)) => {
                demands += 1;
                self.datagrams_asked_for += 50 * step.before.batch_len / setup.block_size;
            }
            _ => {}
        }
        for used in &step.slot {
            if let SlotUse::Write { end, .. } = *used
                && end > self.downloaded
            {
                self.downloaded = end;
                self.datagrams_asked_for += 1;
            }
        }
        self.datagrams_asked_for += demands * DATAGRAMS_PER_DEMAND;
    }
}
