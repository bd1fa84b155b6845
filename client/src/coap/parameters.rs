//! The transmission parameters, and the times that follow from them (RFC 7252, 4.8).

use crate::time::Duration;

/// In milliseconds.
const MAX_LATENCY: u64 = 100_000;

#[derive(Clone, Copy)]
pub(crate) struct Parameters {
    /// In milliseconds.
    pub(crate) ack_timeout: u32,
    pub(crate) max_retransmit: u8,
    /// The largest payload in one datagram.
    pub(crate) block_size: usize,
}

impl Parameters {
    /// 45 s by default.
    pub(crate) fn max_transmit_span(&self) -> Duration {
        Duration::from_millis(self.waits(self.max_retransmit))
    }

    /// 93 s by default.
    pub(crate) fn max_transmit_wait(&self) -> Duration {
        Duration::from_millis(self.waits(self.max_retransmit + 1))
    }

    /// 145 s by default.
    pub(crate) fn non_lifetime(&self) -> Duration {
        Duration::from_millis(self.waits(self.max_retransmit) + MAX_LATENCY)
    }

    /// 247 s by default.
    pub(crate) fn exchange_lifetime(&self) -> Duration {
        Duration::from_millis(
            self.non_lifetime().millis() + MAX_LATENCY + u64::from(self.ack_timeout),
        )
    }

    /// Time enough for a peer to send a message twice more: 10 s by default.
    pub(crate) fn two_retransmissions(&self) -> Duration {
        Duration::from_millis((5 * self.ack_timeout).into())
    }

    /// The longest that so many waits take, with an ACK_RANDOM_FACTOR of 1.5.
    fn waits(&self, count: u8) -> u64 {
        u64::from(self.ack_timeout + self.ack_timeout / 2) * u64::from((1u32 << count) - 1)
    }
}
