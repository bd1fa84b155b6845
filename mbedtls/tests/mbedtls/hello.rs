//! The extensions of a ClientHello with a pre-shared key, as OpenSSL reads them.

use std::process::{Command, Stdio};

use crate::device::Security;
use crate::link::{Link, account, with_credentials};
use crate::peers::dtls::{free_address, hex_of};
use crate::peers::process::Process;
use crate::{connection, program};

/// What OpenSSL prints of a whole handshake: each extension's name, and then a dump of its bytes.
fn extensions(server_name: Option<&str>) -> Option<String> {
    let (mut command, address) = (Command::new(program("openssl")?), free_address());
    command
        .args(["s_server", "-dtls1_2", "-nocert", "-tlsextdebug"])
        .args(["-cipher", "PSK-AES128-CCM8:@SECLEVEL=0"])
        .args(["-accept", &address.to_string()])
        .args(["-psk_identity", "valve", "-psk", &hex_of(b"key")]);
    let server = Process::start(command.stderr(Stdio::null()));
    server.after("ACCEPT");
    let account = Security {
        server_name: server_name.map(String::from),
        ..account(b"key")
    };
    let shake =
        move |it: &lwm2m_client::Credentials<'_>| Link::new(connection(), address).shake_hands(it);
    assert_eq!(with_credentials(account, shake), Ok(()));
    Some(server.rest().join("\n"))
}

#[test]
fn records_are_held_to_2048_bytes() {
    let Some(seen) = extensions(None) else { return };
    assert!(seen.contains("(id=1), len=1\n0000 - 03 "), "{seen}");
}

#[test]
fn the_large_build_has_the_extended_master_secret_and_sni() {
    let (Some(named), Some(unnamed)) = (extensions(Some("a.example")), extensions(None)) else {
        return;
    };
    let is_large = cfg!(feature = "large-build");
    let has_extended = named.contains("\"extended master secret\"");
    assert_eq!(
        has_extended,
        is_large || cfg!(feature = "certificates"),
        "{named}"
    );
    let has_name = named.contains("\"server name\"") && named.contains("a.example");
    assert_eq!(has_name, is_large, "{named}");
    // The URI's host is an address, which RFC 6066 forbids there.
    assert!(!unnamed.contains("\"server name\""), "{unnamed}");
}
