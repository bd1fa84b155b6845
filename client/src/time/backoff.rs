//! The waits between tries.

use super::Duration;
use crate::retries::Retries;

/// Counts the failures of one piece of work. Nothing is tried again without it.
#[derive(Clone, Copy)]
pub(crate) struct Backoff {
    failures: u32,
}

impl Backoff {
    pub(crate) const FRESH: Self = Self { failures: 0 };

    pub(crate) fn after(failures: u32) -> Self {
        Self { failures }
    }

    pub(crate) fn failures(self) -> u32 {
        self.failures
    }

    /// Counts a failure, and gives the wait before the next try. That doubles each time, up to the
    /// pause between two sequences.
    pub(crate) fn fail(&mut self, retries: &Retries) -> Duration {
        let pause = match retries.pause {
            // That means no further Register, but other work must not stop for good.
            u32::MAX => Duration::DAY,
            seconds => Duration::from_seconds(seconds.max(retries.wait.saturating_mul(64)).max(64)),
        };
        self.doubled(retries).min(pause)
    }

    /// As `fail`, but the first failure may be chance, and costs no wait.
    pub(crate) fn fail_leniently(&mut self, retries: &Retries) -> Duration {
        let is_first = self.failures == 0;
        let wait = self.fail(retries);
        if is_first { Duration::ZERO } else { wait }
    }

    /// Counts a failure in a sequence of attempts. After the last it gives no wait, and starts anew.
    pub(crate) fn fail_in_sequence(&mut self, retries: &Retries) -> Option<Duration> {
        let wait = self.doubled(retries);
        if self.failures >= retries.attempts {
            *self = Self::FRESH;
            return None;
        }
        Some(wait)
    }

    fn doubled(&mut self, retries: &Retries) -> Duration {
        // A timer of zero must not make a flood.
        let seconds = retries
            .wait
            .max(1)
            .saturating_mul(1 << self.failures.min(31));
        self.failures = self.failures.saturating_add(1);
        Duration::from_seconds(seconds)
    }
}
