//! The meter's options for DTLS.

use lwm2m_tests::program;

use crate::peers::dtls::{Directory, hex_of};
use crate::process::Process;

#[test]
fn registers_with_a_pre_shared_key() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    let directory = Directory::start(&libcoap, &["-k", "secret"]);
    let (uri, key) = (format!("coaps://{}", directory.address), hex_of(b"secret"));
    let (meter, _) = Process::meter(&["--server", &uri, "--psk-identity", "m", "--psk-key", &key]);
    assert!(meter.after("registered as ").starts_with("/rd/"));
}

#[test]
fn with_no_key_it_says_so_and_sends_nothing() {
    let server = crate::mock::Mock::new();
    let (meter, _) = Process::meter(&["--server", &format!("coaps://{}", server.address())]);
    let line = meter.after("Register failed: ");
    assert!(line.contains("key"), "{line}");
    assert_eq!(
        server.receive_within(std::time::Duration::from_millis(200)),
        None
    );
}

#[test]
fn a_bad_key_is_refused_and_not_repeated() {
    for (uri, key, message) in [
        ("coaps://127.0.0.1:9", "abcde", "pairs of hex digits"),
        ("coaps://127.0.0.1:9", "abcdxx", "pairs of hex digits"),
        ("coap://127.0.0.1:9", "abcd", "needs a coaps:// URI"),
    ] {
        let mut meter =
            Process::failing_meter(&["--server", uri, "--psk-identity", "m", "--psk-key", key]);
        assert_eq!(meter.exit_status().code(), Some(2));
        let errors = meter.errors();
        assert!(
            errors.contains(message) && !errors.contains(key),
            "{errors}"
        );
    }
}
