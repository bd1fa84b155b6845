//! The request handler, against the protocol's rules. Expected replies are worked out from those.

mod access;
mod accounts;
mod attributes;
mod behaviour;
mod bootstrap;
mod composite;
mod device;
mod filling;
mod hidden;
mod instances;
mod large;
mod negotiation;
mod observe;
mod outcomes;
mod properties;
mod read_causes;
mod rig;
mod samples;
mod slow;
mod streams;
mod suspension;
mod writes;
