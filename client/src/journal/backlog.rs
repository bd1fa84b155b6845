//! What the batch and the journal have in common: readings that wait for their servers.

use lwm2m_runtime::{Path, Timestamp, Value};

use crate::event::{Cause, Events};
use crate::time::{Calendar, Instant, Origin};

/// The most servers that can be owed readings at once.
pub(crate) const MAX_SERVERS: usize = 7;

/// What a full batch or journal does with a new reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WhenFull {
    /// It gives [`Error::BatchFull`](crate::Error::BatchFull).
    Refuse,
    /// It drops its oldest readings.
    DropOldest,
}

/// Passes each of some values to its argument.
pub(crate) type Readings<'a> = &'a dyn Fn(&mut dyn FnMut(&Path, &Value<'_>));

/// When a reading was taken.
#[derive(Clone, Copy)]
pub(crate) enum Moment {
    Clock(Instant),
    /// In milliseconds since 1970.
    Date(u64),
}

impl Moment {
    /// As a date if that is known, so that it means the same after a restart.
    pub(crate) fn dated(self, calendar: Calendar, has_whole_seconds: bool) -> Self {
        let date = match self {
            Self::Clock(at) => calendar.millis_at(at),
            Self::Date(millis) => Some(millis),
        };
        match date {
            Some(millis) if has_whole_seconds => Self::Date(Calendar::whole_second(millis)),
            Some(millis) => Self::Date(millis),
            None => self,
        }
    }

    /// As a Send states it.
    pub(crate) fn timestamp(self, origin: Origin) -> Timestamp {
        match self {
            Self::Clock(at) => origin.timestamp(at),
            Self::Date(millis) => origin.date(millis),
        }
    }
}

/// A reading that is on its way to a server.
pub(crate) struct Reading<'a> {
    pub(crate) path: Path,
    pub(crate) time: Timestamp,
    pub(crate) value: Value<'a>,
    /// The position in its Send from which the readings after it are found.
    pub(crate) end: usize,
}

/// Takes a reading, and says whether it wants the next.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(&Reading<'_>) -> bool;

/// What a Send needs of the place where readings wait.
pub(crate) trait Backlog {
    /// The longest payload to make, even for a server that has named no limit.
    fn longest_send(&self) -> usize;

    /// Whether a server has been given readings that it has not acknowledged.
    fn owes(&self, server: u16) -> bool;

    /// Puts the oldest Send that a server is owed on its way, or at most so many of its readings.
    /// It gives their number. Those that the server may not read are left out.
    fn begin(
        &mut self,
        server: u16,
        most: usize,
        may_read: &mut dyn FnMut(&Path) -> bool,
        events: &mut Events,
    ) -> Result<usize, Cause>;

    /// Passes the readings that are on their way to a server, as they were recorded, from a position
    /// on. The first is at 0.
    fn visit(&mut self, server: u16, from: usize, origin: Origin, each: Visitor<'_>);

    /// Whether the Send on its way has changed, so that it must start again.
    fn is_torn(&self, server: u16) -> bool;

    /// Ends the Send that is on its way to a server, and gives the number of its readings.
    fn finish(&mut self, server: u16, events: &mut Events) -> usize;
}
