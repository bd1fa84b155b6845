//! Drives the running meter on loopback.

mod libcoap;
mod messages;
mod mock;
mod node_server;
mod process;
mod registration;
