//! What the client remembers of one server.

use core::net::SocketAddr;

use lwm2m_runtime::Timestamp;
use lwm2m_runtime::link_format::Lwm2mVersion;

use crate::coap::{Block, Token};
use crate::event::Operation;
use crate::peer::Peer;
use crate::settings::{LOCATION_LEN, Settings};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// The slot is for no server.
    Free,
    /// Servers that come earlier in the order go first.
    InLine,
    /// It registers when it is due.
    Waiting,
    /// The driver is looking its host up.
    Resolving,
    Registering,
    Registered,
    Deregistering,
    /// It registers when it is due, after a Disable.
    Disabled,
    /// Only a restart makes it register again.
    Stopped,
    /// A caller in open mode.
    Open,
    /// The bootstrap server is asked when it is due, unless it starts by itself.
    HoldingOff,
    /// The bootstrap server has until it is due for its next request.
    Bootstrapping,
    /// The bootstrap is over, and its connection stays until it is due, for copies of the Finish.
    Lingering,
    /// It pulls a firmware image, from a host that is none of the servers.
    Downloading,
}

/// What stands for such a host where a Short Server ID is wanted.
pub(crate) const FILE_SERVER: u16 = u16::MAX;

/// Whether a session has DTLS, and how its connection stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link {
    Plain,
    Down,
    Handshaking,
    Up,
}

/// The one confirmable message that is outstanding. Its bytes are in the session's buffer.
#[derive(Clone, Copy)]
pub(crate) struct Pending {
    pub(crate) operation: Operation,
    pub(crate) retransmissions: u8,
    /// Whether an empty Acknowledgement has promised a separate response.
    pub(crate) is_acknowledged: bool,
    pub(crate) id: u16,
    pub(crate) token: Token,
    pub(crate) timeout: u32,
    pub(crate) sent_at: u64,
    pub(crate) due: u64,
}

/// What a server has been told in a Register or an Update.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Terms {
    pub(crate) lifetime: u32,
    /// Its letters, and then zeros.
    pub(crate) binding: [u8; 8],
    /// A digest of the instances, and how many of them servers have created and deleted.
    pub(crate) objects: [u32; 2],
    pub(crate) is_queued: bool,
}

#[derive(Clone, Copy)]
#[repr(C)] // Narrow fields come first, where a Cortex-M reaches them with short instructions.
pub(crate) struct Session {
    pub(crate) phase: Phase,
    /// Its place among the sessions.
    pub(crate) index: u8,
    pub(crate) server: u16,
    pub(crate) version: Lwm2mVersion,
    pub(crate) link: Link,
    /// Whether the server has answered the handshake at all.
    pub(crate) has_heard: bool,
    /// Whether the next handshake can resume, and whether the Update on its way has had one.
    pub(crate) can_resume: bool,
    pub(crate) has_reconnected: bool,
    /// The server whose account has its keys.
    pub(crate) keys_of: u16,
    /// Whether its buffer holds a datagram or a host's name for the next poll.
    pub(crate) has_output: bool,
    /// Whether a Register has ended since the last restart, has ever succeeded, and counts as failed.
    pub(crate) has_tried: bool,
    pub(crate) has_registered: bool,
    pub(crate) has_failed: bool,
    pub(crate) wants_update: bool,
    pub(crate) wants_disable: bool,
    pub(crate) is_asleep: bool,
    /// Whether a Send has been refused, and so waits for the application or a new registration.
    pub(crate) is_send_paused: bool,
    /// Whether a reading has been dropped from the Send that is on its way.
    pub(crate) is_send_torn: bool,
    /// How often a 4.00 has made it name fewer formats.
    pub(crate) concessions: u8,
    /// Which of the terms the Register or Update on its way holds: lifetime, binding and objects.
    pub(crate) tells: [bool; 3],
    pub(crate) location_len: u8,
    /// The port that goes with a host's name, and the number of its look-up.
    pub(crate) port: u16,
    pub(crate) lookup: u16,
    /// The smallest block that an Observe of this registration has asked for.
    pub(crate) observed_block: u16,
    /// The server that the batch's marks for this slot are about, or 0. It outlives a bootstrap.
    pub(crate) marked_for: u16,
    /// How much of a Bootstrap-Pack is in the request buffer.
    pub(crate) pack_len: usize,
    /// The length of its output.
    pub(crate) len: usize,
    pub(crate) fingerprint: u32,
    pub(crate) attempts: u32,
    pub(crate) sequences: u32,
    /// In milliseconds. Non-confirmable notifications keep this far apart.
    pub(crate) round_trip: u32,
    pub(crate) told: Terms,
    /// The block of a request's body that is on its way.
    pub(crate) block: Block,
    /// What its phase waits for.
    pub(crate) due: u64,
    /// When a message last came or went.
    pub(crate) active_at: u64,
    pub(crate) quiet_until: u64,
    pub(crate) handshake_ends: u64,
    pub(crate) pending: Option<Pending>,
    /// When the clock was zero, for every block of the Send that is on its way.
    pub(crate) origin: Timestamp,
    pub(crate) address: Option<SocketAddr>,
    /// Where its connection is owed a close_notify. It outlives the session.
    pub(crate) connected_to: Option<SocketAddr>,
    /// The last non-confirmable notifications, which a Reset may answer.
    pub(crate) unconfirmed: [Option<(u16, Token)>; 4],
    /// The segments of its Location-Path, each after its length.
    pub(crate) location: [u8; LOCATION_LEN],
}

impl Session {
    #[inline(never)]
    pub(crate) const fn new(index: u8, server: u16, phase: Phase, version: Lwm2mVersion) -> Self {
        Self {
            phase,
            index,
            server,
            version,
            link: Link::Plain,
            has_heard: false,
            can_resume: false,
            has_reconnected: false,
            connected_to: None,
            keys_of: server,
            handshake_ends: 0,
            has_output: false,
            has_tried: false,
            has_registered: false,
            has_failed: false,
            wants_update: false,
            wants_disable: false,
            is_asleep: false,
            is_send_paused: false,
            is_send_torn: false,
            concessions: 0,
            tells: [false; 3],
            location_len: 0,
            port: 0,
            lookup: 0,
            observed_block: u16::MAX,
            marked_for: 0,
            pack_len: 0,
            len: 0,
            fingerprint: 0,
            attempts: 0,
            sequences: 0,
            // RFC 7641, for a link of which nothing is known.
            round_trip: 3000,
            told: Terms {
                lifetime: 0,
                binding: [0; 8],
                objects: [0; 2],
                is_queued: false,
            },
            block: Block::first(0),
            due: 0,
            active_at: 0,
            quiet_until: 0,
            pending: None,
            origin: Timestamp::NOW,
            address: None,
            unconfirmed: [None; 4],
            location: [0; LOCATION_LEN],
        }
    }

    pub(crate) fn is_live(&self) -> bool {
        self.phase != Phase::Free
    }

    /// Whether it is live, and not just for a download or a bootstrap that is over.
    pub(crate) fn is_account(&self) -> bool {
        self.is_live() && self.server != FILE_SERVER && self.phase != Phase::Lingering
    }

    /// Whether it has a DTLS connection that is alive.
    pub(crate) fn is_connected(&self) -> bool {
        self.link == Link::Up && self.address.is_some()
    }

    pub(crate) fn peer(&self) -> Option<Peer> {
        let account = self.connection().map(|_| self.server);
        Some(Peer::new(self.address.as_ref()?, account))
    }

    /// Gives the bootstrap server time to start a repair, after its Finish was refused.
    pub(crate) fn await_repair(&mut self, now: u64, settings: &Settings) {
        self.due = now.saturating_add(settings.two_retransmissions());
        self.pending = None;
    }

    /// The connection that its messages must come through.
    pub(crate) fn connection(&self) -> Option<u8> {
        (self.link != Link::Plain).then_some(self.index)
    }

    /// How the handler knows it.
    pub(crate) fn caller(&self) -> (u16, u8) {
        (self.server, self.index)
    }

    /// A dual-stack socket gives an IPv4 address in its IPv6 form.
    #[inline(never)]
    pub(crate) fn is_at(&self, other: &SocketAddr) -> bool {
        let parts = |address: &SocketAddr| (address.ip().to_canonical(), address.port());
        self.is_live()
            && self
                .address
                .as_ref()
                .is_some_and(|own| parts(own) == parts(other))
    }

    /// Whether a notification or a Send may go out.
    pub(crate) fn is_idle(&self) -> bool {
        matches!(self.phase, Phase::Registered | Phase::Open)
            && self.pending.is_none()
            && !self.has_output
            && !self.is_asleep
    }

    /// Moves to a phase, and gives up any message on its way.
    #[inline(never)]
    pub(crate) fn enter(&mut self, phase: Phase, due: u64) {
        (self.phase, self.due, self.pending) = (phase, due, None);
        (self.has_output, self.is_asleep) = (false, false);
    }

    pub(crate) fn location(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = crate::bytes::head(&self.location, self.location_len.into());
        core::iter::from_fn(move || {
            let len = *rest.split_off_first()?;
            rest.split_off(..len.into())
        })
    }
}
