//! Dates, for times on the client's clock.

use lwm2m_runtime::{Time, Timestamp};

use super::{Instant, thousandth};

/// SenML takes any smaller number of seconds for an offset from now (RFC 8428, 4.5.3).
const FIRST_DATE: Timestamp = Timestamp::unix(1 << 28);

#[derive(Clone, Copy)]
pub(crate) struct Calendar {
    /// The date at which the clock was zero, in microseconds, if that is known.
    zero: Option<i64>,
}

impl Calendar {
    pub(crate) const UNKNOWN: Self = Self { zero: None };

    /// One in which it is `date` at the time `now`.
    pub(crate) fn new(date: Timestamp, now: Instant) -> Self {
        let is_date = !date.is_relative() && date >= FIRST_DATE;
        Self {
            zero: is_date.then(|| date.micros().wrapping_sub(micros(now))),
        }
    }

    pub(crate) fn is_known(self) -> bool {
        self.zero.is_some()
    }

    /// In microseconds since 1970.
    pub(crate) fn micros_at(self, time: Instant) -> Option<i64> {
        Some(self.zero?.saturating_add(micros(time)))
    }

    pub(crate) fn date_at(self, time: Instant) -> Option<Time> {
        let seconds = thousandth(thousandth(self.micros_at(time)?.cast_unsigned()));
        Some(Time::from_unix(seconds.cast_signed()))
    }

    /// The time of a date in microseconds. One from before the clock began is zero.
    pub(crate) fn time_of(self, date: i64) -> Option<Instant> {
        let micros = date.saturating_sub(self.zero?).max(0);
        Some(Instant(thousandth(micros.cast_unsigned())))
    }

    /// How a payload that is made `now` states its times: as dates if it can, and else as ages.
    pub(crate) fn origin(self, now: Instant) -> Origin {
        Origin(match self.zero {
            Some(zero) => Timestamp::unix_micros(zero),
            None => Timestamp::relative_micros(micros(now).wrapping_neg()),
        })
    }
}

/// When the clock was zero, as a payload states it.
#[derive(Clone, Copy)]
pub(crate) struct Origin(Timestamp);

impl Origin {
    pub(crate) fn timestamp(self, at: Instant) -> Timestamp {
        let time = self.0.micros().wrapping_add(micros(at));
        match self.0.is_relative() {
            true => Timestamp::relative_micros(time),
            false => Timestamp::unix_micros(time),
        }
    }
}

fn micros(time: Instant) -> i64 {
    time.0.wrapping_mul(1000).cast_signed()
}
