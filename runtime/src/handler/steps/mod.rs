//! Steps that several operations take.

pub(super) mod account;
pub(super) mod destination;
pub(super) mod encode;
pub(super) mod etag;
pub(super) mod observe;
pub(super) mod plan;
pub(super) mod refresh;
pub(super) mod remove;
pub(super) mod stream;
