//! The request handler, against the protocol's rules. Expected replies are worked out from those.

mod access;
mod attributes;
mod behaviour;
mod bootstrap;
mod composite;
mod device;
mod hidden;
mod instances;
mod large;
mod negotiation;
mod observe;
mod outcomes;
mod rig;
mod writes;
