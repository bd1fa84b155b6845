//! The backend, against payloads that are written out by hand.

#[allow(dead_code, unreachable_pub)]
#[path = "../../../tests/src/outside.rs"]
mod outside;

mod refusals;
mod registration;
mod requests;
mod rig;
mod rows;
mod spellings;
mod standard;
mod store;
mod support;
mod tenants;
mod writes;
