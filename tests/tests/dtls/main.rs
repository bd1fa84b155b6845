//! The `dimpl` back end, against outside servers. `lwm2m-mbedtls` runs the same tests, but for `limits`.
#![cfg(unix)]

mod connections;
mod device;
mod limits;
#[path = "../../peers/mod.rs"]
mod peers;
mod pre_shared_key;
mod rig;

use lwm2m_client::Dimpl;
use lwm2m_tests::program;

type Connection = Dimpl;

fn connection() -> Connection {
    Dimpl::new()
}
