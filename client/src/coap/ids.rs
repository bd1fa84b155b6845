//! Message IDs, none of which may come again within EXCHANGE_LIFETIME (RFC 7252, 4.4).

use crate::fields::{Fields, Record};
use crate::time::{Deadline, Instant};

/// So many IDs are left for the messages that must not wait, such as Updates.
const RESERVE: u16 = 1024;

pub(crate) struct MessageIds {
    last: u16,
    /// When each quarter of the IDs may be used again.
    free_at: [Instant; 4],
}

fn quarter(id: u16) -> usize {
    usize::from(id >> 14)
}

impl MessageIds {
    pub(crate) const fn after(last: u16) -> Self {
        Self {
            last,
            free_at: [Instant::ZERO; 4],
        }
    }

    /// The next ID, for a message that its peer may remember until `expires`.
    pub(crate) fn take(&mut self, expires: Instant) -> u16 {
        self.last = self.last.wrapping_add(1);
        self.free_at[quarter(self.last)] = expires;
        self.last
    }

    /// When work that can go on without end, such as a download, may take another.
    pub(crate) fn spare_at(&self) -> Instant {
        match quarter(self.last.wrapping_add(RESERVE)) {
            next if next == quarter(self.last) => Instant::ZERO,
            next => self.free_at[next],
        }
    }

    pub(super) fn suspend(&self, out: &mut Record<'_>) {
        out.number(self.last.into());
        self.free_at.iter().for_each(|&time| out.time(time));
    }

    pub(super) fn restore(&mut self, from: &mut Fields<'_>) -> Option<()> {
        self.last = from.number()?;
        for time in &mut self.free_at {
            *time = from.time()?;
        }
        Some(())
    }

    pub(crate) fn deadline(&self, next: &mut Deadline) {
        next.include(self.spare_at());
    }
}
