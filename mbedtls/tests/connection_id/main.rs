//! How a connection outlives a change of port: by its Connection ID, or by a resumption. The tests
//! in `connections` are every back end's.
#![cfg(unix)]

#[path = "../../../tests/tests/dtls/connections.rs"]
mod connections;
#[path = "../../../tests/tests/dtls/device.rs"]
#[allow(dead_code)]
mod device;
mod new_port;
#[path = "../../../tests/src/outside.rs"]
#[allow(dead_code, unreachable_pub)]
mod outside;
#[path = "../../../tests/peers/mod.rs"]
mod peers;
#[path = "../../../tests/tests/dtls/rig.rs"]
mod rig;

use std::sync::LazyLock;

use getrandom::SysRng;
use lwm2m_client::rand_core::UnwrapErr;
use lwm2m_mbedtls::{Arena, Mbedtls};

use outside::program;

/// Enough for all tests at once.
static ARENA: LazyLock<Arena> = LazyLock::new(|| Arena::new(vec![0; 1 << 20].leak()).unwrap());

type Connection = Mbedtls<UnwrapErr<SysRng>>;

fn connection() -> Connection {
    Mbedtls::new(*ARENA, UnwrapErr(SysRng))
}
