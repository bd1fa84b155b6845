//! What is written down before the RAM is turned off, and taken back by a new back end.

use getrandom::SysRng;
use lwm2m_client::rand_core::UnwrapErr;
use lwm2m_client::{Credentials, Dtls, DtlsError, Progress};
use lwm2m_mbedtls::Mbedtls;
use mbedtls_rs_sys as sys;

use crate::device::Security;
use crate::link::{Link, account, with_credentials};
use crate::peers::dtls::{Directory, MbedtlsServer};
use crate::peers::mock::Mock;
use crate::{connection, program};

type Device = Link<Mbedtls<UnwrapErr<SysRng>>>;

const SAVES_CONNECTIONS: bool = cfg!(any(feature = "certificates", feature = "large-build"));
const DAMAGED: DtlsError = DtlsError::Other(sys::MBEDTLS_ERR_SSL_BAD_INPUT_DATA);
const OTHER_BUILD: DtlsError = DtlsError::Other(sys::MBEDTLS_ERR_SSL_VERSION_MISMATCH);

fn suspend(device: &mut Device) -> Vec<u8> {
    let mut buffer = [0; 2048];
    let len = device.dtls.suspend(&mut buffer).unwrap();
    assert_eq!(device.dtls.send(b"late", 0), Err(DtlsError::Closed));
    buffer[..len].into()
}

/// Gives the device a new back end, port and clock, and says whether it is connected.
fn wake(device: &mut Device, credentials: &Credentials<'_>, suspended: &[u8]) -> bool {
    (device.dtls, device.socket, device.now) = (connection(), device.socket.another(), 0);
    device.dtls.restore(credentials, suspended, 0).unwrap()
}

fn sleep_and_wake(device: &mut Device, credentials: &Credentials<'_>) -> bool {
    let suspended = suspend(device);
    wake(device, credentials, &suspended)
}

/// Passes a message each way, and gives the device's record and the server's.
#[track_caller]
fn converse(device: &mut Device, server: &MbedtlsServer) -> [Vec<u8>; 2] {
    device.dtls.send(b"up", device.now).unwrap();
    assert_eq!(device.dtls.poll(device.now), Ok(Progress::Transmit));
    let up = device.dtls.datagram().to_vec();
    device.socket.send_bytes(&up);
    assert_eq!(server.coap.receive_bytes(), b"up");
    server.coap.send_bytes(b"down");
    let down = device.socket.receive_bytes();
    assert_eq!(
        device.dtls.receive(&down, device.now),
        Ok(Some(&b"down"[..]))
    );
    [up, down]
}

#[track_caller]
fn resumes(device: &mut Device, server: &MbedtlsServer, credentials: &Credentials<'_>) {
    device.shake_hands(credentials).unwrap();
    assert_eq!(server.report(), "resumed handshake");
    assert!(device.dtls.is_resumed());
}

/// Runs `test` on a device that has just shaken hands.
fn connected(
    options: &[&str],
    test: impl FnOnce(&mut Device, &mut MbedtlsServer, &Credentials<'_>) + Send + 'static,
) {
    let Some(program) = program("mbedtls-terminator") else {
        return;
    };
    let mut server = MbedtlsServer::start(&program, "valve", "key", options);
    with_credentials(account(b"key"), move |credentials| {
        let mut device = Link::new(connection(), server.address);
        device.shake_hands(credentials).unwrap();
        assert_eq!(server.report(), "full handshake");
        test(&mut device, &mut server, credentials);
    });
}

/// Runs `test` on each form of a suspension.
fn each_form(test: fn(&Credentials<'_>, Vec<u8>)) {
    for options in [&[][..], &["connection-id"]] {
        connected(options, move |device, _, credentials| {
            test(credentials, suspend(device));
        });
    }
}

#[cfg(any(feature = "certificates", feature = "large-build"))]
mod whole_connection {
    use super::*;

    #[test]
    fn each_record_has_the_next_number_whatever_the_sleeps() {
        connected(&["connection-id"], |device, server, credentials| {
            // Finished was number 0 of epoch 1.
            for number in 1..=3 {
                let suspended = suspend(device);
                assert_eq!(suspended.len(), 232, "the README states it");
                for _ in 0..number {
                    assert!(wake(device, credentials, &suspended));
                    assert_eq!(device.dtls.poll(u64::MAX), Ok(Progress::Connected));
                    assert_eq!(suspend(device), suspended, "a silent wake changes nothing");
                }
                assert!(wake(device, credentials, &suspended));
                assert!(device.dtls.is_resumed() && !device.dtls.resumes_after_sleep());
                let [record, _] = converse(device, server);
                assert_eq!(record[..11], [25, 0xFE, 0xFD, 0, 1, 0, 0, 0, 0, 0, number]);
            }
        });
    }

    #[test]
    fn a_record_from_before_the_sleep_is_taken_once() {
        connected(&["connection-id"], |device, server, credentials| {
            server.coap.send_bytes(b"late");
            let late = device.socket.receive_bytes();
            let [_, seen] = converse(device, server);
            for expected in [Some(&b"late"[..]), None] {
                assert!(sleep_and_wake(device, credentials));
                assert_eq!(device.dtls.receive(&seen, 0), Ok(None));
                assert_eq!(device.dtls.receive(&late, 0), Ok(expected));
            }
            // What has been dropped does not stand in the way of a suspension.
            let mut damaged = seen;
            damaged[10] = 99;
            assert_eq!(device.dtls.receive(&damaged, 0), Ok(None));
            assert!(sleep_and_wake(device, credentials));
            converse(device, server);
        });
    }

    #[test]
    fn the_number_of_a_record_that_was_never_sent_is_not_used_again() {
        connected(&["connection-id"], |device, server, credentials| {
            device.dtls.send(b"unsent", 0).unwrap();
            assert!(sleep_and_wake(device, credentials));
            assert_eq!(converse(device, server)[0][10], 2);
        });
    }

    #[test]
    fn a_restored_connection_sends_long_messages_and_can_be_resumed() {
        connected(&["connection-id"], |device, server, credentials| {
            assert!(sleep_and_wake(device, credentials));
            device.send(&[7; 1400]);
            assert_eq!(server.coap.receive_bytes(), [7; 1400]);
            server.close();
            let alert = device.socket.receive_bytes();
            assert_eq!(device.dtls.receive(&alert, 0), Ok(None));
            assert!(!sleep_and_wake(device, credentials));
            resumes(device, server, credentials);
            // The server may have missed the last flight, so it is still only a session.
            assert!(!sleep_and_wake(device, credentials));
            resumes(device, server, credentials);
            converse(device, server);
            assert!(sleep_and_wake(device, credentials));
            converse(device, server);
        });
    }
}

#[test]
fn the_session_is_saved_where_the_connection_cannot_be() {
    let plain = [&[][..], &["no-extended-master-secret"]];
    let small = (!SAVES_CONNECTIONS).then_some(&["connection-id"][..]);
    for options in plain.into_iter().chain(small) {
        connected(options, |device, server, credentials| {
            for _ in 0..2 {
                let suspended = suspend(device);
                assert!(!wake(device, credentials, &suspended));
                assert_eq!(suspend(device), suspended, "a silent wake changes nothing");
                assert!(!wake(device, credentials, &suspended) && device.dtls.can_resume());
                resumes(device, server, credentials);
                converse(device, server);
            }
        });
    }
}

#[test]
fn openssl_resumes_a_restored_session() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    with_credentials(account(b"key"), move |credentials| {
        let [first, second] = [(); 2].map(|()| Directory::start(&libcoap, &["-k", "key"]));
        let mut device = Link::new(connection(), first.address);
        for (server, is_resumed) in [(&first, false), (&first, true), (&second, false)] {
            assert!(!sleep_and_wake(&mut device, credentials));
            device.socket = Mock::calling(server.address);
            device.shake_hands(credentials).unwrap();
            assert_eq!(device.dtls.is_resumed(), is_resumed);
            device.ask(1);
        }
    });
}

#[cfg(feature = "certificates")]
#[test]
fn a_session_is_saved_without_the_certificate_of_its_server() {
    let Some(ca) = crate::authority::Authority::new() else {
        return;
    };
    let (address, _process) = ca.server("server", "-no_ticket");
    with_credentials(ca.account(address, "server", None), move |credentials| {
        let mut device = Link::new(connection(), address);
        device.shake_hands(credentials).unwrap();
        device.dtls.send_close_notify(device.now);
        device.flush().unwrap();
        let suspended = suspend(&mut device);
        assert_eq!(suspended.len(), 123, "the README states it");
        assert!(!wake(&mut device, credentials, &suspended));
        device.shake_hands(credentials).unwrap();
        assert!(device.dtls.is_resumed());
    });
}

#[test]
fn a_handshake_that_is_under_way_leaves_nothing() {
    connected(&["connection-id"], |device, _, credentials| {
        device.dtls.connect(credentials, 0).unwrap();
        assert_eq!(device.dtls.poll(0), Ok(Progress::Transmit));
        assert_eq!(suspend(device), []);
        assert!(!wake(device, credentials, &[]) && !device.dtls.can_resume());
    });
}

#[test]
fn a_short_buffer_gets_no_secret_and_ends_no_connection() {
    for options in [&[][..], &["connection-id"]] {
        connected(options, |device, server, _| {
            for len in 0..512 {
                let mut buffer = vec![0; len];
                match device.dtls.suspend(&mut buffer) {
                    Ok(used) => return assert!(used == len && len > 100),
                    Err(error) => assert_eq!((error, buffer), (DtlsError::NoMemory, vec![0; len])),
                }
                converse(device, server);
            }
            panic!("no buffer is long enough");
        });
    }
}

#[test]
fn any_damage_is_refused() {
    each_form(|credentials, suspended| {
        let flipped = (0..suspended.len() * 8).map(|bit| {
            let mut bytes = suspended.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            bytes
        });
        let cut = (1..suspended.len()).map(|len| suspended[..len].to_vec());
        let longer = [&suspended[..], &[0]].concat();
        let mut dtls = connection();
        dtls.restore(credentials, &suspended, 0).unwrap();
        for bytes in flipped.chain(cut).chain([longer]) {
            assert_eq!(dtls.restore(credentials, &bytes, 0), Err(DAMAGED));
            assert_eq!(dtls.poll(0), Err(DtlsError::Closed));
        }
    });
}

#[test]
fn other_credentials_are_refused() {
    each_form(|_, suspended| {
        let other_identity = Security {
            identity: b"pump".into(),
            ..account(b"key")
        };
        let other_host = Security {
            server_name: Some("other.example".into()),
            ..account(b"key")
        };
        for other in [account(b"new key"), other_identity, other_host] {
            let suspended = suspended.clone();
            with_credentials(other, move |credentials| {
                let mut dtls = connection();
                assert_eq!(dtls.restore(credentials, &suspended, 0), Err(DAMAGED));
                assert!(!dtls.can_resume());
            });
        }
    });
}

/// The content with its seal, as any build makes it. Devices hold such bytes over an update.
fn sealed(credentials: &Credentials<'_>, content: &[u8]) -> Vec<u8> {
    let sha256 = |bytes: &[u8]| {
        let mut hash = [0; 32];
        // SAFETY: It reads the slice, and writes 32 bytes.
        unsafe { sys::mbedtls_sha256(bytes.as_ptr(), bytes.len(), hash.as_mut_ptr(), 0) };
        hash
    };
    let name = credentials.server_name.as_bytes();
    let parts: [&[u8]; 6] = [&[0, 3, 0], b"valve", b"", b"key", name, content];
    let chain = |hash, part| sha256([hash, sha256(part)].as_flattened());
    [content, &parts.into_iter().fold([0; 32], chain)[..16]].concat()
}

#[test]
fn what_another_build_has_saved_is_refused() {
    each_form(|credentials, suspended| {
        let content = &suspended[..suspended.len() - 16];
        assert_eq!(sealed(credentials, content), suspended);
        // The form, the three numbers of Mbed TLS's version, and the two bytes of its options.
        for index in 0..6 {
            let mut other = content.to_vec();
            other[index] ^= 4;
            let result = connection().restore(credentials, &sealed(credentials, &other), 0);
            assert_eq!(result, Err(OTHER_BUILD));
        }
    });
}
