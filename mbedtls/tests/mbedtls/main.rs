//! Against outside servers on loopback. The tests of a pre-shared key are every back end's.
#![cfg(unix)]

#[cfg(feature = "certificates")]
mod authority;
#[cfg(feature = "certificates")]
mod certificates;
#[cfg(feature = "certificates")]
mod chains;
#[path = "../../../tests/tests/dtls/device.rs"]
mod device;
mod hello;
mod link;
#[path = "../../../tests/src/outside.rs"]
#[allow(dead_code, unreachable_pub)]
mod outside;
#[path = "../../../tests/peers/mod.rs"]
mod peers;
#[path = "../../../tests/tests/dtls/pre_shared_key.rs"]
mod pre_shared_key;
mod records;
mod resumption;
mod suspension;

use std::sync::LazyLock;

use getrandom::SysRng;
use lwm2m_client::rand_core::UnwrapErr;
use lwm2m_mbedtls::{Arena, Mbedtls};

use outside::program;

/// Enough for all tests at once.
static ARENA: LazyLock<Arena> = LazyLock::new(|| Arena::new(vec![0; 1 << 20].leak()).unwrap());

fn connection() -> Mbedtls<UnwrapErr<SysRng>> {
    Mbedtls::new(*ARENA, UnwrapErr(SysRng))
}
