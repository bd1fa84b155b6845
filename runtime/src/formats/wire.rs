//! A value as it stands in a payload.

use super::record::json_values::Held;
use crate::syntax::cbor::Item;

/// A value that has yet to be read, since some formats need its resource's type for that.
#[derive(Clone, Copy)]
#[repr(C)] // Padding between fields would take flash to copy.
pub(crate) struct Wire<'de> {
    /// Its bytes. For a container, the contents, if the format can skip them.
    pub(crate) raw: &'de [u8],
    /// What it is, in a CBOR format.
    pub(super) item: Item,
    /// The payload from SenML's base value on, if there is one.
    pub(super) base: Option<&'de [u8]>,
    /// What it is, in a JSON format.
    pub(super) held: Held,
    /// Whether it stands under SenML CBOR's label for links.
    pub(super) is_link: bool,
}

impl<'de> Wire<'de> {
    #[inline(always)]
    pub(crate) const fn new(raw: &'de [u8]) -> Self {
        Self {
            raw,
            held: Held::NOTHING,
            is_link: false,
            item: Item::OTHER,
            base: None,
        }
    }

    #[inline(always)]
    pub(super) const fn of_item((item, raw): (Item, &'de [u8])) -> Self {
        Self {
            item,
            ..Self::new(raw)
        }
    }
}
