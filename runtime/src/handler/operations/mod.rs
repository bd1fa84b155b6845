//! The operations of LwM2M.

pub(super) mod bootstrap;
pub(super) mod composite;
pub(super) mod create;
pub(super) mod delete;
pub(super) mod discover;
pub(super) mod execute;
pub(super) mod notify;
pub(super) mod read;
pub(super) mod sampling;
pub(super) mod write;
pub(super) mod write_attributes;
