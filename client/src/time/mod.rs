//! Times on the client's clock, and the waits between them.

mod backoff;
mod calendar;

pub(crate) use backoff::Backoff;
pub(crate) use calendar::{Calendar, Origin};

use core::ops::Add;

/// A time on the driver's clock, in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Instant(u64);

impl Instant {
    /// A time that has always come.
    pub(crate) const ZERO: Self = Self(0);
    /// A time that no clock reaches.
    pub(crate) const NEVER: Self = Self(u64::MAX);

    pub(crate) const fn from_millis(millis: u64) -> Self {
        Self(millis)
    }

    pub(crate) const fn millis(self) -> u64 {
        self.0
    }

    /// Zero, if `earlier` is not.
    pub(crate) fn since(self, earlier: Self) -> Duration {
        Duration(self.0.saturating_sub(earlier.0))
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    #[inline(never)] // Each copy takes 20 bytes of a Cortex-M's flash.
    fn add(self, wait: Duration) -> Self {
        Self(self.0.saturating_add(wait.0))
    }
}

/// A length of time, in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Duration(u64);

impl Duration {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const DAY: Self = Self::from_seconds(86_400);

    pub(crate) const fn from_millis(millis: u64) -> Self {
        Self(millis)
    }

    pub(crate) const fn from_seconds(seconds: u32) -> Self {
        Self(seconds as u64 * 1000)
    }

    pub(crate) const fn millis(self) -> u64 {
        self.0
    }

    /// Rounded up.
    pub(crate) fn seconds(self) -> u32 {
        thousandth(self.0.saturating_add(999))
            .try_into()
            .unwrap_or(u32::MAX)
    }

    pub(crate) const fn half(self) -> Self {
        Self(self.0 / 2)
    }

    pub(crate) const fn less(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// When the client next needs a poll: the first of the times that its parts name.
pub(crate) struct Deadline {
    now: Instant,
    first: Instant,
}

impl Deadline {
    pub(crate) fn after(now: Instant) -> Self {
        Self {
            now,
            first: Instant::NEVER,
        }
    }

    /// A time that has come does not count: what waited for it now waits for something else.
    pub(crate) fn include(&mut self, time: Instant) {
        if time > self.now {
            self.first = self.first.min(time);
        }
    }

    pub(crate) fn millis(&self) -> Option<u64> {
        (self.first != Instant::NEVER).then_some(self.first.0)
    }
}

/// By steps of 16 bits, which saves a 32-bit target its routine for dividing 64.
fn thousandth(mut number: u64) -> u64 {
    let mut remainder = 0;
    for _ in 0..4 {
        let part = remainder << 16 | (number >> 48) as u32;
        number = number << 16 | u64::from(part / 1000);
        remainder = part % 1000;
    }
    number
}
