//! The checks on a request's caller and path, and the cause of a refusal.

pub(super) mod access;
pub(super) mod explain;
pub(crate) mod settings;
pub(super) mod target;
