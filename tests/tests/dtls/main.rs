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

/// RFC 5246, 7.2.1.
#[test]
fn close_notify_is_answered_in_kind() {
    let Some(mut server) = rig::mbedtls_server(&[]) else {
        return;
    };
    let rig = rig::Rig::registered(rig::CONFIG, &server);
    rig.hears(|| server.close());
    assert_eq!(rig.sent_types(), [rig::ALERT]);
}
