//! The meaning of a `RangeEnumeration`.

use std::ops::RangeInclusive;

use crate::Resource;

/// The values that a resource allows, from [`Resource::limit`].
///
/// No list is empty. Ranges ascend, and neither overlap nor touch.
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

impl Limit {
    pub(crate) fn of(_resource: &Resource) -> Option<Self> {
        None
    }
}
