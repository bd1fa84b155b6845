//! The backend, against payloads that are written out by hand.

mod refusals;
mod registration;
mod requests;
mod rig;
mod rows;
mod spellings;
mod store;
mod support;
mod tenants;
mod writes;
