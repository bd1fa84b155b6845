//! The range that would be enforced, where a description has lifted the one that is written.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::RangeInclusive;

use super::spelling::integer;
use super::{Limit, description, float, merged};
use crate::{Object, Resource};

impl Resource {
    /// The hint for a resource of `object` whose description contradicts its range.
    pub(crate) fn how_to_enforce(&self, object: &Object) -> String {
        match self.enforceable_range() {
            Some(range) => format!(
                "to enforce it, admit those values: in a config, under `[\"{}/{}\"]`, write `range = \"{range}\"`",
                object.id(),
                self.id()
            ),
            None => "to enforce it, take the values outside it out of the description".into(),
        }
    }

    /// Its range, widened by all that the description names, if that is then enforced.
    fn enforceable_range(&self) -> Option<String> {
        let about = self.description();
        let range = match self.clone().with_description("").limit()? {
            Limit::Integers(mut ranges) => {
                ranges.extend(description::all_values(about).filter_map(|it| it.parse(integer)));
                ranges.extend(description::bits(about).map(|bit| 1 << bit..=1 << bit));
                spelled(&merged(ranges, |end, start| start <= end.saturating_add(1)))
            }
            Limit::Floats(mut ranges) => {
                ranges.extend(description::all_values(about).filter_map(|it| it.parse(float)));
                // An open end has hundreds of digits.
                let is_open =
                    |it: &RangeInclusive<f64>| *it.start() == f64::MIN || *it.end() == f64::MAX;
                if ranges.iter().any(is_open) {
                    return None;
                }
                spelled(&merged(ranges, |end, start| start <= end))
            }
            Limit::Length(length) => {
                let named = || description::lengths(about);
                let least = named().fold(*length.start(), usize::min);
                format!("{least}..{} bytes", named().fold(*length.end(), usize::max))
            }
            Limit::Choices(words) => {
                let words = words.iter().map(String::as_str);
                let words = BTreeSet::from_iter(words.chain(description::quoted_words(about)));
                Vec::from_iter(words).join(";")
            }
        };
        self.clone().with_range(&range).limit().map(|_| range)
    }
}

fn spelled<T: Display + PartialEq>(ranges: &[RangeInclusive<T>]) -> String {
    let each = ranges
        .iter()
        .map(|range| match (range.start(), range.end()) {
            (start, end) if start == end => start.to_string(),
            (start, end) => format!("{start}..{end}"),
        });
    Vec::from_iter(each).join(", ")
}
