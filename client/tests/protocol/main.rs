//! The client against scripted servers, on a virtual clock and with no sockets.
//!
//! coap-lite makes and reads the servers' messages, and serde_json and minicbor read SenML.

mod message;
mod objects;
mod rig;
mod senml;

mod accounts;
mod alternate_path;
mod blocks;
mod bootstrap;
mod coap;
mod composite_blocks;
mod connections;
mod counts;
mod damage;
mod echo;
mod etch;
mod ets;
mod firmware;
mod hosts;
mod left_out;
mod lifetime;
mod observe;
mod overload;
mod pace;
mod packs;
mod peers;
mod pulls;
mod queue_mode;
mod registration;
mod release;
mod restarts;
mod resuming;
mod secure;
mod send;
mod servers;
mod sleep;
mod slot;
mod slow;
mod splitting;
mod start;
mod stored;
mod turns;
mod wording;
mod work;

/// What every story needs.
mod prelude {
    pub(crate) use coap_lite::{CoapOption::*, MessageType::*};
    pub(crate) use lwm2m_client::{Cause, Config, Event, Lwm2mVersion::*, Operation};
    pub(crate) use lwm2m_runtime::Path;

    pub(crate) use crate::{message::*, objects::*, rig::*};
}
