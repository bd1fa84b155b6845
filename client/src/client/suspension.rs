//! Suspending and resuming.

pub(super) struct Standing;

impl Standing {
    pub(super) const NONE: Self = Self;
}
