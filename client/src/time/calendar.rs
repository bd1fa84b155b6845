//! Dates, for times on the client's clock.

use lwm2m_runtime::{Time, Timestamp};

use super::{Instant, thousandth};

/// SenML takes any smaller number of seconds for an offset from now (RFC 8428, 4.5.3).
const FIRST_DATE: Timestamp = Timestamp::unix(1 << 28);

/// From this date on, a float of seconds no longer holds each microsecond.
const END_OF_DATES: Timestamp = Timestamp::unix(1 << 33);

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

    /// One in which the clock was zero at this date, in microseconds.
    pub(crate) fn starting_at(zero: i64) -> Self {
        Self { zero: Some(zero) }
    }

    /// A date in milliseconds since 1970, if SenML can carry it.
    pub(crate) fn millis_of(date: Timestamp) -> Option<u64> {
        let dates = FIRST_DATE.micros()..END_OF_DATES.micros();
        (!date.is_relative() && dates.contains(&date.micros()))
            .then(|| thousandth(date.micros().cast_unsigned()))
    }

    /// Rounds milliseconds down to a whole second.
    pub(crate) fn whole_second(millis: u64) -> u64 {
        thousandth(millis) * 1000
    }

    /// In milliseconds since 1970, if SenML can carry it.
    pub(crate) fn millis_at(self, time: Instant) -> Option<u64> {
        Self::millis_of(Timestamp::unix_micros(self.micros_at(time)?))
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
        let zero = match self.zero {
            Some(zero) => Timestamp::unix_micros(zero),
            None => Timestamp::relative_micros(micros(now).wrapping_neg()),
        };
        Origin {
            zero,
            has_whole_seconds: false,
        }
    }
}

/// How a payload states its times.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    /// When the clock was zero.
    zero: Timestamp,
    has_whole_seconds: bool,
}

impl Origin {
    /// One that rounds each time down to a whole second, or does not.
    pub(crate) fn rounding(self, has_whole_seconds: bool) -> Self {
        Self {
            has_whole_seconds,
            ..self
        }
    }

    pub(crate) fn timestamp(self, at: Instant) -> Timestamp {
        let time = self.round(self.zero.micros().wrapping_add(micros(at)));
        match self.zero.is_relative() {
            true => Timestamp::relative_micros(time),
            false => Timestamp::unix_micros(time),
        }
    }

    /// A date in milliseconds since 1970.
    pub(crate) fn date(self, millis: u64) -> Timestamp {
        Timestamp::unix_micros(self.round(millis.wrapping_mul(1000).cast_signed()))
    }

    fn round(self, micros: i64) -> i64 {
        /// Whole seconds, and enough of them to make any age positive.
        const SHIFT: i64 = 1_000_000 << 42;
        if !self.has_whole_seconds {
            return micros;
        }
        let seconds = thousandth(thousandth(micros.wrapping_add(SHIFT).cast_unsigned()));
        (seconds * 1_000_000).cast_signed().wrapping_sub(SHIFT)
    }
}

fn micros(time: Instant) -> i64 {
    time.0.wrapping_mul(1000).cast_signed()
}
