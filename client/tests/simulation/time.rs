//! The world's clock counts milliseconds.

pub(crate) const SECOND: u64 = 1000;
pub(crate) const MINUTE: u64 = 60 * SECOND;
pub(crate) const HOUR: u64 = 60 * MINUTE;
pub(crate) const DAY: u64 = 24 * HOUR;

/// When the world's clock is zero, in seconds since 1970.
pub(crate) const EPOCH: i64 = 1_800_000_000;

/// RFC 7252, 4.8.2.
pub(crate) const MAX_TRANSMIT_WAIT: u64 = 93 * SECOND;
pub(crate) const EXCHANGE_LIFETIME: u64 = 247 * SECOND;

/// Such as `1d 02:03:04.005`.
pub(crate) fn clock(time: u64) -> String {
    format!(
        "{}d {:02}:{:02}:{:02}.{:03}",
        time / DAY,
        time % DAY / HOUR,
        time % HOUR / MINUTE,
        time % MINUTE / SECOND,
        time % SECOND
    )
}
