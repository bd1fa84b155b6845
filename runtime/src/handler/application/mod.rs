//! The ways into the application's code, and into a host's.

pub(crate) mod app;
pub(crate) mod behaviour;
pub(crate) mod host;
