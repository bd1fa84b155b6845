//! Whether a range has lost or gained values.

use std::ops::RangeInclusive;

use super::change::{Change, ChangeKind, VersionStep};
use crate::{Limit, Resource};

pub(super) fn compare(old: &Resource, new: &Resource) -> Option<Change> {
    let change = Change::of_text(ChangeKind::Range, "range", old.range(), new.range());
    let Some(change) = change.filter(|_| !new.spells_range(old.range())) else {
        // A description can lift the range, as "Set to 255 to disable" does.
        let is_now_enforced = old.limit().is_none() && new.limit().is_some();
        let phrase = format!("range: {} now has no exception", new.range());
        return (is_now_enforced && old.data_type() == new.data_type())
            .then(|| Change::new(ChangeKind::Range, phrase).breaking_if(true));
    };
    Some(match (allows_all(old, new), allows_all(new, old)) {
        (Some(true), Some(false)) => change.needing(VersionStep::Minor),
        (Some(keeps_all), _) => change.breaking_if(!keeps_all),
        (None, _) => Change::new(
            ChangeKind::Range,
            format!("{change} (not compared: read both)"),
        ),
    })
}

/// Whether `new` allows every value that `old` does, unless a range is not understood.
fn allows_all(old: &Resource, new: &Resource) -> Option<bool> {
    let is_prose =
        |resource: &Resource| !resource.range().is_empty() && resource.nominal_limit().is_none();
    let whole_type = || {
        old.clone()
            .with_range(format!("{}..", i64::MIN))
            .nominal_limit()
            .filter(|it| matches!(it, Limit::Integers(_)))
    };
    match (old.nominal_limit().or_else(whole_type), new.nominal_limit()) {
        _ if new.range().is_empty() => Some(true),
        _ if is_prose(old) || is_prose(new) => None,
        (Some(old), Some(new)) => keeps_all(&old, &new),
        _ => Some(false),
    }
}

/// Whether `new` allows every value that `old` does, unless they are of different kinds.
fn keeps_all(old: &Limit, new: &Limit) -> Option<bool> {
    fn within<T: PartialOrd>(old: &[RangeInclusive<T>], new: &[RangeInclusive<T>]) -> bool {
        old.iter().all(|old| {
            new.iter()
                .any(|new| new.contains(old.start()) && new.contains(old.end()))
        })
    }
    Some(match (old, new) {
        (Limit::Integers(old), Limit::Integers(new)) => within(old, new),
        (Limit::Floats(old), Limit::Floats(new)) => within(old, new),
        (Limit::Length(old), Limit::Length(new)) => {
            new.contains(old.start()) && new.contains(old.end())
        }
        (Limit::Choices(old), Limit::Choices(new)) => old.iter().all(|word| new.contains(word)),
        (Limit::Choices(old), Limit::Length(new)) => {
            old.iter().all(|word| new.contains(&word.len()))
        }
        (Limit::Length(_), Limit::Choices(_)) => false,
        _ => return None,
    })
}
