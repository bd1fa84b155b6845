//! Whose: nothing made for one peer reaches another. Nothing of a secure account goes in the clear.
//! No peer changes what it has no right to, or stops another's work.
//!
//! Two records with the same keys and number would be as good as in the clear.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use coap_lite::{CoapOption, Packet};
use lwm2m_client::{Event, Operation};

use super::verdict::Verdict;
use crate::coap::{Block, CONTINUE, FETCH, INCOMPLETE, Purpose, holds, is_success};
use crate::dtls::Content;
use crate::message::Message;
use crate::network::Peer;
use crate::objects::{FIRMWARE, KEY_MARK, METER, SERVER, VALVE, VALVES, Valve};
use crate::owned::{MAX_ID, right};
use crate::parts::{code, is_request, path};
use crate::setup::Setup;
use crate::step::{End, Step, Trigger};
use crate::time::{EXCHANGE_LIFETIME, SECOND};

const KEY_MARK_IN_BASE64: &[u8] = b"S0VZI";

/// A request in blocks that the device has told its server to go on with.
struct Transfer {
    target: String,
    next_offset: usize,
    continued_at: u64,
    /// Whether another peer has asked for anything since.
    is_crossed: bool,
}

pub(super) struct Whose {
    setup: Rc<Setup>,
    /// The tokens and the IDs of what each peer has said.
    tokens: BTreeSet<(Peer, Vec<u8>)>,
    ids: BTreeSet<(Peer, u16)>,
    /// Each server with each valve that it has ever been allowed to read.
    readers: BTreeSet<(u16, u16)>,
    transfers: BTreeMap<u16, Transfer>,
    /// For each DTLS connection, the number of its last record, and the start in which that was sent.
    nonces: BTreeMap<u32, (u32, usize)>,
    starts: usize,
}

impl Whose {
    pub(super) fn new(setup: Rc<Setup>) -> Self {
        Self {
            setup,
            tokens: BTreeSet::new(),
            ids: BTreeSet::new(),
            readers: BTreeSet::new(),
            transfers: BTreeMap::new(),
            nonces: BTreeMap::new(),
            starts: 0,
        }
    }

    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        self.learn(step);
        self.starts += usize::from(step.is_start());
        for message in &step.sent {
            self.check_link(message, verdict);
            self.check_nonce(message, verdict);
            if let Some(packet) = &message.packet {
                self.check_contents(message, packet, verdict);
            }
        }
        match step.trigger {
            Trigger::Forgery if step.has_effect() => {
                verdict.breach("a datagram that is not authentic has an effect", "");
            }
            Trigger::Datagram(peer) => check_changes(step, peer, verdict),
            _ => {}
        }
        self.check_transfers(step, verdict);
    }

    fn learn(&mut self, step: &Step) {
        for (peer, packet) in step.heard_packets() {
            self.ids.insert((peer, packet.header.message_id));
            if is_request(packet) {
                self.tokens.insert((peer, packet.get_token().into()));
            }
        }
        if step.is_start() || step.changes_objects() || step.touches_bootstrap() {
            let accounts = &step.after.owned.accounts;
            for server in accounts
                .server_ids()
                .into_iter()
                .filter(|_| !step.after.is_bootstrapping)
            {
                let readable =
                    (0..VALVES).filter(|&id| accounts.grant(server, right::READ, VALVE, id));
                self.readers.extend(readable.map(|valve| (server, valve)));
            }
        }
    }

    fn check_link(&self, message: &Message, verdict: &mut Verdict) {
        let peer = message.peer;
        if peer == Peer::Stranger {
            verdict.breach("a stranger is sent something", message.describe());
        } else if self.setup.is_secure(peer) && message.connection.is_none() {
            verdict.breach("something of a secure account goes in the clear", peer);
        }
        // A file host has no account, so a pull borrows the keys of one.
        if let Some(Content::ClientHello { identity, .. }) = &message.control
            && peer != Peer::FileHost
            && *identity != peer.identity()
        {
            verdict.breach("a peer is greeted with another's keys", peer);
        }
    }

    fn check_nonce(&mut self, message: &Message, verdict: &mut Verdict) {
        let own = (message.record, self.starts);
        match message
            .connection
            .and_then(|it| self.nonces.insert(it, own))
        {
            Some((last, _)) if message.record <= last => {
                verdict.breach("a nonce is used again", message.describe());
            }
            Some((_, start)) if start != self.starts => {
                verdict.case("a connection outlasts a suspension");
            }
            _ => {}
        }
    }

    fn check_contents(&self, message: &Message, packet: &Packet, verdict: &mut Verdict) {
        use Purpose::*;
        let peer = message.peer;
        let has_asked = || self.tokens.contains(&(peer, packet.get_token().into()));
        let is_for_peer = match message.purpose {
            Some(Register | Update | Deregister | Send) => matches!(peer, Peer::Server(_)),
            Some(Bootstrap | BootstrapPack) => peer == Peer::Bootstrap,
            Some(Download) => peer == Peer::FileHost,
            Some(Notify | Handshake) => has_asked(),
            None => {
                self.ids.contains(&(peer, packet.header.message_id))
                    && (code(packet) == 0 || has_asked())
            }
        };
        if !is_for_peer {
            verdict.breach(
                "a peer gets a message that is for another",
                message.describe(),
            );
        }
        if holds(&packet.payload, KEY_MARK) || holds(&packet.payload, KEY_MARK_IN_BASE64) {
            verdict.breach("a key is given away", peer);
        }
        if packet.payload.contains(&b'@') {
            verdict.case("a label is read");
            for valve in
                (0..VALVES).filter(|&id| holds(&packet.payload, Valve::mark(id).as_bytes()))
            {
                if !matches!(peer, Peer::Server(id) if self.readers.contains(&(id, valve))) {
                    verdict.breach(
                        "a peer gets a value that it may not read",
                        format!("{peer}, valve {valve}"),
                    );
                }
            }
        }
    }

    /// The next block of a transfer is taken, unless its own server or time has ended it.
    fn check_transfers(&mut self, step: &Step, verdict: &mut Verdict) {
        self.transfers.retain(|server, it| {
            let has_registered = step
                .sent_packets(Purpose::Register)
                .any(|(to, _)| to == Peer::Server(*server));
            step.before.registrations.contains(server)
                && !has_registered
                && !step.is_start()
                && step.now + 10 * SECOND < it.continued_at + EXCHANGE_LIFETIME
        });
        let Some(exchange) = &step.exchange else {
            return;
        };
        let (Peer::Server(server), Some(answer)) = (exchange.peer, &exchange.answer) else {
            return;
        };
        let target = path(&exchange.request);
        let block = Block::of(&exchange.request, CoapOption::Block1);
        // Whoever may write the firmware may also reset it, in a request of one block.
        let resets_firmware = target.starts_with("5/")
            && block.is_none()
            && step
                .before
                .owned
                .accounts
                .grant(server, right::WRITE, FIRMWARE, 0);
        self.transfers
            .retain(|_, it| !(resets_firmware && it.target.starts_with("5/")));
        for (_, other) in self.transfers.iter_mut().filter(|(id, _)| **id != server) {
            other.is_crossed = true;
        }
        if block.is_none() && code(&exchange.request) != FETCH {
            return;
        }
        let open = self.transfers.remove(&server);
        let Some(block) = block.filter(|_| exchange.is_new) else {
            return;
        };
        if open.is_some_and(|it| {
            it.is_crossed && it.target == target && it.next_offset == block.offset
        }) {
            verdict.case("transfers interleave");
            if code(answer) == INCOMPLETE {
                verdict.breach(
                    "one server ends another's transfer",
                    format!("server {server}, /{target}"),
                );
            }
        }
        if code(answer) == CONTINUE {
            let transfer = Transfer {
                target,
                next_offset: block.end(),
                continued_at: step.now,
                is_crossed: false,
            };
            self.transfers.insert(server, transfer);
        }
    }
}

/// Whatever a peer's datagram has changed, that peer had the right to.
fn check_changes(step: &Step, peer: Peer, verdict: &mut Verdict) {
    if step.touches_bootstrap() || step.end == End::Restless {
        return;
    }
    let (old, new) = (&*step.before.owned, &*step.after.owned);
    let may = |rights, object, instance| matches!(peer, Peer::Server(id) if old.accounts.grant(id, rights, object, instance));
    let mut require = |is_allowed: bool, what: &str| {
        if !is_allowed {
            verdict.breach(
                "a peer changes what it has no right to",
                format!("{peer}, {what}"),
            );
        }
    };
    if step.has_flushed {
        require(may(right::EXECUTE, METER, 0), "the meter's action");
    }
    let is_taken = step.exchange.as_ref().is_some_and(|it| {
        it.is_new
            && it.answer.as_ref().is_some_and(is_success)
            && path(&it.request).starts_with("5/")
    });
    // A pull that has waited for a save goes on after anybody's, and may fail by itself.
    let has_pull_failed = (step.events.iter()).any(|it| {
        matches!(
            it,
            Event::Failed {
                operation: Operation::Download,
                ..
            }
        )
    });
    let has_new_state = step.before.update_state != step.after.update_state && !has_pull_failed;
    let moves_update = has_new_state || !step.slot.is_empty();
    if is_taken
        || (step.exchange.is_some() && moves_update)
        || old.values.package_uri != new.values.package_uri
    {
        require(
            may(right::WRITE | right::EXECUTE, FIRMWARE, 0),
            "the firmware",
        );
    }
    if !step.changes_objects() {
        return;
    }
    for id in changed(&old.accounts.servers, &new.accounts.servers) {
        if !new.accounts.servers.contains_key(&id) {
            // All that was that server's may go with it.
            return require(may(right::DELETE, SERVER, id), "an account");
        }
        require(may(right::WRITE, SERVER, id), "a Server instance");
    }
    require(
        old.accounts.security == new.accounts.security,
        "a Security instance",
    );
    if old.values.period != new.values.period || old.values.name != new.values.name {
        require(may(right::WRITE, METER, 0), "the meter");
    }
    let valves = changed(&old.values.valves, &new.values.valves);
    for &id in &valves {
        let is_allowed = match [old, new].map(|it| it.values.valves.contains_key(&id)) {
            [false, _] => may(right::CREATE, VALVE, MAX_ID),
            [true, false] => may(right::DELETE, VALVE, id),
            [true, true] => may(right::WRITE, VALVE, id),
        };
        require(is_allowed, "a valve");
    }
    for id in changed(&old.accounts.access, &new.accounts.access) {
        let control = old
            .accounts
            .access
            .get(&id)
            .unwrap_or_else(|| &new.accounts.access[&id]);
        let goes_with_valve = control.object == VALVE && valves.contains(&control.instance);
        let is_owner = peer == Peer::Server(control.owner) || old.accounts.servers.len() == 1;
        require(goes_with_valve || is_owner, "an Access Control instance");
    }
}

fn changed<T: PartialEq>(old: &BTreeMap<u16, T>, new: &BTreeMap<u16, T>) -> BTreeSet<u16> {
    let ids = old.keys().chain(new.keys()).copied();
    ids.filter(|id| old.get(id) != new.get(id)).collect()
}
