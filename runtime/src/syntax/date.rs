//! The Gregorian calendar.
//!
//! Years are counted from March, so that the leap day comes last, in cycles of 400 years.

/// In seconds.
pub(crate) const DAY: i64 = 86_400;

const DAYS_PER_CYCLE: i64 = 146_097;
/// From 0000-03-01 to 1970-01-01.
const DAYS_TO_EPOCH: i64 = 719_468;

/// The year, month and day that lie `days` after 1970-01-01.
pub(crate) fn from_days(days: i64) -> (i64, i64, i64) {
    let days = days + DAYS_TO_EPOCH;
    let (cycle, mut day) = (
        days.div_euclid(DAYS_PER_CYCLE),
        days.rem_euclid(DAYS_PER_CYCLE),
    );
    let mut year = cycle * 400;
    // A cycle's last century, and the last of four years, are a day longer than their fellows.
    for (years, length, most) in [(100, 36_524, 3), (4, 1_461, 24), (1, 365, 3)] {
        let whole = (day / length).min(most);
        year += whole * years;
        day -= whole * length;
    }
    let month = (5 * day + 2) / 153;
    (
        year + i64::from(month >= 10),
        (month + 2) % 12 + 1,
        day - days_before(month) + 1,
    )
}

/// From the first of March to the first of the month that many later.
fn days_before(month: i64) -> i64 {
    (153 * month + 2) / 5
}
