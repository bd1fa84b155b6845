//! The choices that shape the output, shared by every way of asking for it.

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) storage: Storage,
    /// Makes every field an `Option`, for devices that omit mandatory resources.
    pub(crate) all_optional: bool,
}

/// Where strings, bytes and multiple resources are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    #[default]
    Owned,
    Heapless,
}
