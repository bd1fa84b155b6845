//! Working out what follows a datagram, for release assistance.

use super::{Machine, Next};
use crate::link::ReleaseHint;

pub(super) fn hint(_: &mut Machine<'_, '_>, _: Option<&Next>) -> ReleaseHint {
    ReleaseHint::Ongoing
}
