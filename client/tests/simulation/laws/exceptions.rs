//! The breaches that the client is known for, and that the test tolerates unless `ALL_LAWS` is set.
//!
//! Whose and Saved have none.

use super::verdict::{Breach, Law};

/// Each stands for the kinds that begin with its words.
const EXCEPTIONS: &[(Law, &str)] = &[
    // Each operation has its own idea of retrying, and a NaN that is due keeps waking the radio.
    (Law::Pace, "tries do not grow further apart"),
    (Law::Pace, "a day "),
    // A bootstrap whose request is never acknowledged loses its deadline.
    (
        Law::Pace,
        "the radio stays on with nothing to wait for, in a bootstrap",
    ),
    (
        Law::Deadline,
        "a poll before the deadline finds work, in a bootstrap",
    ),
    (Law::Deadline, "a silent bootstrap is not ended in time"),
    (Law::Return, "it stays in a bootstrap"),
    // An Update waits for a response that an empty Acknowledgement has promised.
    (Law::Deadline, "a registration lapses with no Update"),
    // A reading replaces one of the same path and time, and is not counted.
    (
        Law::Count,
        "a reading vanishes, after two were recorded at one time",
    ),
    // Only four events can wait.
    (Law::Count, "a stored notification vanishes"),
    // The end of a Disable trusts the date.
    (Law::Return, "it does not register after a Disable"),
    // A reading that is owed to nobody stays.
    (Law::Return, "its batch does not empty"),
];

pub(crate) fn is_tolerated(breach: &Breach) -> bool {
    let is_meant =
        |(law, words): &(Law, &str)| *law == breach.law && breach.kind.starts_with(words);
    std::env::var_os("ALL_LAWS").is_none() && EXCEPTIONS.iter().any(is_meant)
}
