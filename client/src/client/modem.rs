//! Routing for a modem that owns the socket and the DTLS.

#[derive(Clone, Copy)]
pub(super) enum Order {}
