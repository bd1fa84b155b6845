//! Whether two spellings are of one range.

use std::collections::BTreeSet;

use super::Limit;
use super::spelling::{self, Span};
use crate::Resource;

impl Resource {
    /// Whether `other` says what this resource's range does, as `0-50` says `0..50`.
    pub(crate) fn spells_range(&self, other: &str) -> bool {
        let ranges = [self.range().trim(), other.trim()];
        let bare = self.clone().with_description("");
        match ranges.map(|range| bare.clone().with_range(range).nominal_limit()) {
            [Some(Limit::Choices(one)), Some(Limit::Choices(other))] => {
                BTreeSet::from_iter(one) == BTreeSet::from_iter(other)
            }
            // `16, 32` and `0..32` have one limit, but the first says more.
            [Some(Limit::Length(_)), Some(Limit::Length(_))] => {
                are_same(ranges.map(spelling::lengths))
            }
            [None, None] => are_same(ranges.map(spelling::values)),
            [one, other] => one == other,
        }
    }
}

fn are_same(lists: [Option<Vec<Span<'_>>>; 2]) -> bool {
    let [one, other] = lists.map(|spans| {
        let bounds = spans?.into_iter().map(|it| (it.from, it.to, it.is_lone));
        Some(BTreeSet::from_iter(bounds))
    });
    one.is_some() && one == other
}
