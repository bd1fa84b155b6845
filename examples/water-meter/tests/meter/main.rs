//! Drives the running meter on loopback.

mod aiocoap;
mod bootstrap;
mod capture;
mod firmware;
mod journal;
mod libcoap;
mod messages;
mod node_server;
mod options;
#[path = "../../../../tests/peers/mod.rs"]
mod peers;
mod registration;
mod security;
mod send;
mod senml;
mod start;
mod state;
mod suspension;

use peers::{mock, process};
