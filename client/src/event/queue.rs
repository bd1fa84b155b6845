//! The events that wait for a poll.

use core::mem;

use super::{Cause, Detail, Event, Operation, log};
use crate::party::Party;
use crate::time::Duration;

/// Why readings or stored notifications are dropped.
#[derive(Clone, Copy)]
pub(crate) enum Loss {
    NoRoom,
    Replaced,
    NotReadable,
    NotObserved,
    Undated,
    Damaged,
}

/// No event is lost. A poll hands out all that wait before it takes another step, and no step makes
/// more than fit. Losses, which any number of calls may cause between two polls, are added up.
pub(crate) struct Events {
    waiting: [Option<Event>; 4],
    dropped: [usize; 6],
}

impl Events {
    pub(crate) const NONE: Self = Self {
        waiting: [None; 4],
        dropped: [0; 6],
    };

    pub(crate) fn push(&mut self, event: Event) {
        log(&event);
        if let Some(slot) = self.waiting.iter_mut().find(|slot| slot.is_none()) {
            *slot = Some(event);
        }
    }

    pub(crate) fn fail(&mut self, party: Party, operation: Operation, cause: &Cause) {
        self.push(Event::Failed {
            server: party.number(),
            operation,
            cause: *cause,
        });
    }

    /// Logs when an operation that has failed is tried again.
    #[inline]
    pub(crate) fn retry(&self, party: Party, operation: Operation, wait: Duration) {
        Detail::NextTry(operation, Some(party), wait.seconds()).log();
    }

    pub(crate) fn count_loss(&mut self, loss: Loss, count: usize) {
        let total = &mut self.dropped[loss as usize];
        *total = total.saturating_add(count);
    }

    /// Whether no event and no loss waits.
    pub(crate) fn is_empty(&self) -> bool {
        self.waiting[0].is_none() && !self.has_losses()
    }

    /// Whether a `Dropped` waits for a poll.
    pub(crate) fn has_losses(&self) -> bool {
        self.dropped.iter().any(|&it| it != 0)
    }

    /// Whether what a datagram may cause still fits, for a driver that has not polled since the last.
    pub(crate) fn has_room(&self) -> bool {
        self.waiting[2].is_none()
    }

    pub(crate) fn pop(&mut self) -> Option<Event> {
        let mut moving = None;
        for slot in self.waiting.iter_mut().rev() {
            mem::swap(slot, &mut moving);
        }
        moving.or_else(|| self.pop_loss())
    }

    fn pop_loss(&mut self) -> Option<Event> {
        let (index, total) = self
            .dropped
            .iter_mut()
            .enumerate()
            .find(|(_, it)| **it != 0)?;
        let cause = match index {
            0 => Cause::NoRoom,
            1 => Cause::Replaced,
            2 => Cause::NotReadable,
            3 => Cause::NotObserved,
            4 => Cause::Undated,
            _ => Cause::Damaged,
        };
        let count = mem::take(total);
        Some(Event::Dropped { count, cause }).inspect(log)
    }
}
