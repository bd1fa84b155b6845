//! When a value was measured.

use core::cmp::Ordering;
use core::fmt;

use crate::Time;

/// Times are held in millionths of a second, so that they need no floats.
pub(crate) const MILLION: u32 = 1_000_000;

/// When a value was measured, to the microsecond: a moment, or an offset from now.
///
/// A device with no clock can only give offsets. They count as newer than any moment.
///
/// SenML reads a time below 2^28 seconds as an offset, and LwM2M JSON reads a time of zero or less
/// as one. Encoding a moment that early is therefore an error in those formats.
///
/// ```
/// use lwm2m_runtime::{Time, Timestamp};
///
/// let ago = Timestamp::relative(-30);
/// assert_eq!(ago.to_string(), "now-30s");
/// assert_eq!(ago.resolve(Time::from_unix(1_700_000_030)), Timestamp::unix(1_700_000_000));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Timestamp {
    absolute: bool,
    micros: i64,
}

impl Timestamp {
    /// The time of a value that is sent with none.
    pub const NOW: Self = Self::relative(0);

    /// From Unix time. It saturates 292,000 years from 1970.
    pub const fn unix(seconds: i64) -> Self {
        Self::unix_micros(seconds.saturating_mul(MILLION as i64))
    }

    /// From Unix time in microseconds.
    pub const fn unix_micros(micros: i64) -> Self {
        Self::new(true, micros)
    }

    /// From seconds after now, so that the past is negative.
    pub const fn relative(seconds: i64) -> Self {
        Self::relative_micros(seconds.saturating_mul(MILLION as i64))
    }

    /// From microseconds after now.
    pub const fn relative_micros(micros: i64) -> Self {
        Self::new(false, micros)
    }

    pub(crate) const fn new(absolute: bool, micros: i64) -> Self {
        Self { absolute, micros }
    }

    /// Whether it is an offset from now.
    pub const fn is_relative(self) -> bool {
        !self.absolute
    }

    /// Microseconds since 1970, or after now if it is relative.
    pub const fn micros(self) -> i64 {
        self.micros
    }

    /// Seconds since 1970, or after now if it is relative, rounded down.
    pub const fn seconds(self) -> i64 {
        self.micros.div_euclid(MILLION as i64)
    }

    /// The moment that it stands for, given when the payload was sent.
    #[must_use]
    pub const fn resolve(self, now: Time) -> Self {
        match self.absolute {
            true => self,
            false => Self::unix_micros(Self::unix(now.unix()).micros.saturating_add(self.micros)),
        }
    }
}

impl From<Time> for Timestamp {
    fn from(time: Time) -> Self {
        Self::unix(time.unix())
    }
}

/// The oldest first.
impl Ord for Timestamp {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.is_relative(), self.micros).cmp(&(other.is_relative(), other.micros))
    }
}

impl PartialOrd for Timestamp {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Prints a moment like a [`Time`] with any fraction of a second, and an offset like `now-1.5s`.
impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (million, time) = (u64::from(MILLION), Time::from_unix(self.seconds()));
        let fraction = |f: &mut fmt::Formatter<'_>, micros: u64| {
            let (mut digits, mut width) = (micros % million, 6);
            while digits % 10 == 0 && width > 0 {
                (digits, width) = (digits / 10, width - 1);
            }
            match width {
                0 => Ok(()),
                _ => write!(f, ".{digits:0width$}"),
            }
        };
        if *self == Self::NOW {
            return f.write_str("now");
        } else if self.absolute && time.is_a_date() {
            time.write_date(f)?;
            fraction(f, self.micros.rem_euclid(MILLION.into()).unsigned_abs())?;
            return f.write_str("Z");
        }
        let origin = if self.absolute { "1970" } else { "now" };
        let sign = if self.micros < 0 { '-' } else { '+' };
        write!(f, "{origin}{sign}{}", self.micros.unsigned_abs() / million)?;
        fraction(f, self.micros.unsigned_abs())?;
        f.write_str("s")
    }
}
