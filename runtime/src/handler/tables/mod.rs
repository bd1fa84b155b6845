//! What outlives a request.

pub(super) mod observations;
pub(super) mod sample;
pub(super) mod snapshot;
pub(super) mod stored;
pub(crate) mod transfer;
pub(super) mod unfinished;
