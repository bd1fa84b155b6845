//! The Time type.

use core::fmt;
use core::str::FromStr;

use super::date;
use crate::model::Domain;
use crate::{DecodeValue, ErrorKind, ResourceValue, Type, Value};

/// A moment, in whole seconds since 1970-01-01 UTC.
///
/// It displays in RFC 3339, or as a number of seconds outside the years 0 to 9999.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// From Unix time.
    pub const fn from_unix(seconds: i64) -> Self {
        Self(seconds)
    }

    /// The seconds since 1970, which is Unix time.
    pub const fn unix(self) -> i64 {
        self.0
    }
}

impl From<i64> for Time {
    fn from(seconds: i64) -> Self {
        Self(seconds)
    }
}

impl From<Time> for i64 {
    fn from(time: Time) -> Self {
        time.0
    }
}

/// Rounds down to the second.
#[cfg(feature = "std")]
impl From<std::time::SystemTime> for Time {
    fn from(time: std::time::SystemTime) -> Self {
        Self(match time.duration_since(std::time::UNIX_EPOCH) {
            Ok(after) => 0i64.saturating_add_unsigned(after.as_secs()),
            Err(before) => {
                let before = before.duration();
                (-i64::from(before.subsec_nanos() > 0)).saturating_sub_unsigned(before.as_secs())
            }
        })
    }
}

/// Fails where the platform's clock cannot hold the moment.
#[cfg(feature = "std")]
impl TryFrom<Time> for std::time::SystemTime {
    type Error = ErrorKind;

    fn try_from(time: Time) -> Result<Self, ErrorKind> {
        let distance = core::time::Duration::from_secs(time.0.unsigned_abs());
        match time.0 {
            0.. => std::time::UNIX_EPOCH.checked_add(distance),
            _ => std::time::UNIX_EPOCH.checked_sub(distance),
        }
        .ok_or(ErrorKind::Overflow)
    }
}

impl Time {
    /// Whether it lies in the years 0 to 9999.
    pub(super) fn is_a_date(self) -> bool {
        (0..=9999).contains(&date::from_days(self.0.div_euclid(date::DAY)).0)
    }

    /// RFC 3339, up to the seconds.
    pub(super) fn write_date(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = date::from_days(self.0.div_euclid(date::DAY));
        let seconds = self.0.rem_euclid(date::DAY);
        let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        write!(
            f,
            "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"
        )
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_a_date() {
            true => self.write_date(f).and_then(|()| f.write_str("Z")),
            false => write!(f, "{}", self.0),
        }
    }
}

/// From what it displays as: RFC 3339 in whole seconds, or a number of seconds.
impl FromStr for Time {
    type Err = ErrorKind;

    fn from_str(text: &str) -> Result<Self, ErrorKind> {
        let seconds = text.parse().ok().or_else(|| date::parse(text.as_bytes()));
        seconds.map(Self).ok_or(ErrorKind::InvalidDate)
    }
}

impl ResourceValue for Time {
    const TYPE: Type = Type::Time;
    const LWM2M_DOMAIN: Domain = Domain::Integers(i64::MIN as i128, i64::MAX as i128);

    #[inline]
    fn to_value(&self) -> Value<'_> {
        Value::Time(*self)
    }

    #[inline]
    fn from_value(value: Value<'_>) -> Result<Self, ErrorKind> {
        i64::from_value(value).map(Self)
    }
}

impl DecodeValue<'_> for Time {}
