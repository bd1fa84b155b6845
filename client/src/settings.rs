//! The numbers that a configuration comes down to.

use lwm2m_runtime::Path;
use lwm2m_runtime::link_format::Lwm2mVersion;

/// A time that no clock reaches.
pub(crate) const NEVER: u64 = u64::MAX;

/// How a failed Register is retried, where the Server object's resources 17 to 20 do not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::exhaustive_structs)] // The standard has these four.
pub struct Retries {
    /// The attempts in a sequence.
    pub attempts: u32,
    /// The seconds after the first attempt. The wait doubles after each further one.
    pub wait: u32,
    /// The seconds between sequences. With `u32::MAX`, none follows.
    pub pause: u32,
    /// The sequences after which the registration counts as failed, and a bootstrap may follow.
    pub sequences: u32,
}

impl Retries {
    /// The standard's: 5 attempts from 60 s apart, and then a day's pause.
    pub const STANDARD: Self = Self {
        attempts: 5,
        wait: 60,
        pause: 86_400,
        sequences: 1,
    };

    /// For a device on mains power: 9 attempts from 2 s apart, and then a pause of 10 minutes.
    pub const EAGER: Self = Self {
        attempts: 9,
        wait: 2,
        pause: 600,
        sequences: 1,
    };
}

/// What a full batch does with a new reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WhenFull {
    /// It gives [`Error::BatchFull`](crate::Error::BatchFull).
    Refuse,
    /// It drops its oldest readings.
    DropOldest,
}

/// Where the accounts come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Accounts {
    Objects,
    InCode,
    /// There are none: every loopback caller is server 1.
    Open,
}

/// The length of each part of the memory.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub(crate) endpoint: usize,
    pub(crate) uri: usize,
    /// The keys of an account that is given in code, which follow its URI.
    pub(crate) identity: usize,
    pub(crate) key: usize,
    pub(crate) root: usize,
    pub(crate) block: usize,
    pub(crate) request: usize,
    pub(crate) response: usize,
    pub(crate) accounts: usize,
    pub(crate) batch: usize,
    pub(crate) history: usize,
    pub(crate) owned: usize,
}

/// The longest location that a server may give, with a byte for each segment's length.
pub(crate) const LOCATION_LEN: usize = 96;

/// The longest header and options of a request, less the endpoint's name or the location.
pub(crate) const REQUEST_HEAD: usize = 72;

impl Sizes {
    /// Room for a response's header and options.
    pub(crate) const fn reply_head(&self) -> usize {
        56 + 2 * self.root
    }

    /// The same for a request: a Register has the endpoint's name, and an Update the location.
    pub(crate) const fn request_head(&self) -> usize {
        let longest = if self.endpoint > LOCATION_LEN {
            self.endpoint
        } else {
            LOCATION_LEN
        };
        REQUEST_HEAD + longest
    }

    /// In the order of `Buffers`, whose last part is left out.
    pub(crate) const fn parts(&self) -> [usize; 9] {
        let window = if self.response > self.block {
            self.response
        } else {
            self.block
        };
        let reply = self.reply_head() + self.block;
        [
            self.endpoint,
            self.uri + self.identity + self.key,
            self.root,
            reply,
            self.request,
            window,
            self.accounts,
            self.history,
            self.owned,
        ]
    }

    /// The memory for a client with so many servers.
    pub(crate) const fn total(&self, servers: usize) -> usize {
        let (parts, mut index) = (self.parts(), 0);
        let mut total = self
            .batch
            .saturating_add(servers * (self.request_head() + self.block));
        while index < parts.len() {
            (total, index) = (total.saturating_add(parts[index]), index + 1);
        }
        total
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) accounts: Accounts,
    pub(crate) version: Lwm2mVersion,
    pub(crate) is_queued: bool,
    pub(crate) wakes_to_notify: bool,
    pub(crate) streams_package: bool,
    pub(crate) when_full: WhenFull,
    pub(crate) retransmissions: u8,
    /// In milliseconds.
    pub(crate) ack_timeout: u32,
    /// In seconds.
    pub(crate) awake: Option<u32>,
    pub(crate) lifetime: Option<u32>,
    pub(crate) retries: Retries,
    pub(crate) is_unsaved: fn(Path) -> bool,
    pub(crate) sizes: Sizes,
}

const MAX_LATENCY: u64 = 100_000;

/// RFC 7252's derived times, in milliseconds.
impl Settings {
    /// MAX_TRANSMIT_WAIT: 93 s by default.
    pub(crate) fn transmit_wait(&self) -> u64 {
        self.waits(self.retransmissions + 1)
    }

    /// EXCHANGE_LIFETIME: 247 s by default.
    pub(crate) fn exchange_lifetime(&self) -> u64 {
        self.non_lifetime() + MAX_LATENCY + u64::from(self.ack_timeout)
    }

    /// NON_LIFETIME: 145 s by default.
    pub(crate) fn non_lifetime(&self) -> u64 {
        self.waits(self.retransmissions) + MAX_LATENCY
    }

    /// Time enough for a peer to send a message twice more: 10 s by default.
    pub(crate) fn two_retransmissions(&self) -> u64 {
        5 * u64::from(self.ack_timeout)
    }

    /// MAX_TRANSMIT_SPAN: 45 s by default.
    pub(crate) fn transmit_span(&self) -> u64 {
        self.waits(self.retransmissions)
    }

    fn waits(&self, count: u8) -> u64 {
        u64::from(self.ack_timeout + self.ack_timeout / 2) * u64::from((1u32 << count) - 1)
    }
}

pub(crate) fn millis(seconds: u32) -> u64 {
    u64::from(seconds) * 1000
}
