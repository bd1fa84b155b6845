//! The meaning of a `RangeEnumeration`.
//!
//! A wrong guess would refuse valid writes, so whatever is in doubt has no limit.

mod advice;
mod description;
mod doubt;
mod same;
mod spelling;

use std::ops::RangeInclusive;

use crate::{Resource, Type};
use spelling::{Span, integer};

/// The values that a resource allows, from [`Resource::limit`].
///
/// No list is empty. Ranges ascend, and neither overlap nor touch.
/// An open end, as in `0..`, is the least or greatest value of the type, or `usize::MAX` for a length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// An Integer, Unsigned Integer or Time lies in one of these, which all fit its type.
    Integers(Vec<RangeInclusive<i128>>),
    /// A Float lies in one of these. Every bound is finite.
    Floats(Vec<RangeInclusive<f64>>),
    /// The length in bytes of a String, Corelnk or Opaque lies in this.
    Length(RangeInclusive<usize>),
    /// A String is one of these.
    Choices(Vec<String>),
}

impl Resource {
    /// What the [`range`](Self::range) allows, or `None` when it stays prose and enforces nothing.
    ///
    /// A range stays prose if the description gives a meaning to a value outside it, as in `9: Failed`,
    /// `Reserved values: 255 (all)`, `the value 0`, `zero turns it off` or `bit 8`. A line such as
    /// `8-20: Reserved` gives no meaning, and leaves the range enforced. A string whose description
    /// says "empty" may be empty, whatever its least length.
    pub fn limit(&self) -> Option<Limit> {
        self.nominal_limit()
            .filter(|limit| !doubt::surrounds(limit, self))
    }

    /// What the range allows, even if it is too doubtful for [`limit`](Self::limit), such as
    /// `0 = min, 255 = max`. It serves to choose a type, and never to refuse a value.
    pub fn nominal_limit(&self) -> Option<Limit> {
        // Generated types follow this, so a new reason for doubt belongs in `doubt`.
        let (range, about) = (self.range().trim(), self.description());
        if range.is_empty() || self.operations().is_executable() {
            return None;
        }
        match self.data_type()? {
            Type::Integer | Type::Time => integers(range, about, i64::MIN.into()..=i64::MAX.into()),
            Type::UnsignedInteger => integers(range, about, 0..=u64::MAX.into()),
            Type::Float => floats(range, about),
            Type::String => length(range, about).or_else(|| choices(range, about)),
            Type::Opaque | Type::Corelnk => length(range, about),
            Type::Boolean | Type::Objlnk => None,
        }
    }
}

fn integers(range: &str, about: &str, of_type: RangeInclusive<i128>) -> Option<Limit> {
    let spelled = match spelling::width_in_bits(range) {
        // A width does not say whether it is signed, so it admits both.
        Some(bits @ 1..=64) => vec![-(1 << (bits - 1))..=(1 << bits) - 1],
        Some(_) => return None,
        None => numbers(&spelling::values(range)?, &of_type, integer)?,
    };
    let clamped = spelled
        .iter()
        .map(|range| *range.start().max(of_type.start())..=*range.end().min(of_type.end()));
    let clamped: Vec<_> = clamped.collect();
    if clamped.iter().any(RangeInclusive::is_empty) {
        return None;
    }
    let ranges = merged(clamped, |end, start| start <= end + 1);
    let masks = description::bits(about).map(|bit| 1 << bit..=1 << bit);
    let named = description::values(about);
    let named = named.iter().filter_map(|span| span.parse(integer));
    named
        .chain(masks)
        .all(|named| covers(&ranges, &named))
        .then_some(Limit::Integers(ranges))
}

fn floats(range: &str, about: &str) -> Option<Limit> {
    if spelling::may_have_decimal_comma(range) {
        return None;
    }
    let ranges = merged(
        numbers(&spelling::values(range)?, &(f64::MIN..=f64::MAX), float)?,
        |end, start| start <= end,
    );
    let named = description::values(about);
    let mut named = named.iter().filter_map(|span| span.parse(float));
    named
        .all(|named| covers(&ranges, &named))
        .then_some(Limit::Floats(ranges))
}

fn float(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

fn length(range: &str, about: &str) -> Option<Limit> {
    let (least, most) = match spelling::width_in_bits(range) {
        Some(bits) => (0, usize::try_from(bits.div_ceil(8)).ok()?),
        None => {
            let spans = spelling::lengths(range)?;
            let counts = numbers(&spans, &(0..=usize::MAX), |text| text.parse().ok())?;
            match (&spans[..], &counts[..]) {
                ([span], [only]) if !span.is_lone => (*only.start(), *only.end()),
                _ => (0, counts.iter().map(|range| *range.end()).max()?),
            }
        }
    };
    let least = if description::allows_empty(about) {
        0
    } else {
        least
    };
    let agrees = description::lengths(about).all(|named| (least..=most).contains(&named));
    (most > 0 && agrees).then_some(Limit::Length(least..=most))
}

fn choices(range: &str, about: &str) -> Option<Limit> {
    let words = spelling::words(range)?;
    let known: std::collections::HashSet<_> = words.iter().copied().collect();
    let agrees = !description::allows_empty(about)
        && description::quoted_words(about).all(|word| known.contains(word));
    agrees.then(|| Limit::Choices(words.into_iter().map(str::to_owned).collect()))
}

fn numbers<T: PartialOrd + Copy>(
    spans: &[Span<'_>],
    all: &RangeInclusive<T>,
    parse: impl Fn(&str) -> Option<T>,
) -> Option<Vec<RangeInclusive<T>>> {
    spans
        .iter()
        .map(|span| span.parse_within(all, &parse))
        .collect()
}

/// Sorts `ranges`, and unites neighbours where `joins(end of one, start of the next)`.
fn merged<T: PartialOrd + Copy>(
    mut ranges: Vec<RangeInclusive<T>>,
    joins: impl Fn(T, T) -> bool,
) -> Vec<RangeInclusive<T>> {
    ranges.sort_by(|a, b| {
        a.start()
            .partial_cmp(b.start())
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    ranges.dedup_by(|next, last| {
        let joined = joins(*last.end(), *next.start());
        if joined && next.end() > last.end() {
            *last = *last.start()..=*next.end();
        }
        joined
    });
    ranges
}

/// Whether one of the ascending `ranges` holds all of `named`.
fn covers<T: PartialOrd>(ranges: &[RangeInclusive<T>], named: &RangeInclusive<T>) -> bool {
    let first = ranges.partition_point(|range| range.end() < named.start());
    ranges
        .get(first)
        .is_some_and(|range| range.contains(named.start()) && range.contains(named.end()))
}
