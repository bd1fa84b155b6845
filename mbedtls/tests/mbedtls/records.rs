//! What a datagram may hold, and which credentials are taken, with a pre-shared key.

use lwm2m_client::{Dtls, DtlsError};

use crate::device::Security;
use crate::link::{Link, account, with_credentials};
use crate::peers::dtls::{free_address, terminator};
use crate::{connection, program};

#[test]
fn each_record_of_a_datagram_is_read() {
    let Some(openssl) = program("openssl") else {
        return;
    };
    with_credentials(account(b"key"), move |credentials| {
        let address = free_address();
        let (server, _openssl) = terminator(&openssl, address, "valve", b"key");
        let mut link = Link::new(connection(), address);
        link.shake_hands(credentials).unwrap();
        let [one, two, three, four, five] = ["one", "two", "three", "four", "five"].map(|text| {
            server.send_bytes(text.as_bytes());
            let mut datagrams = std::iter::repeat_with(|| link.socket.receive_bytes());
            datagrams.find(|it| it[0] == 23).unwrap()
        });
        let mut damaged = four.clone();
        *damaged.last_mut().unwrap() ^= 1;

        let datagram = [&one[..], &one, &two, &damaged, &three, &[0; 3]].concat();
        assert_eq!(link.dtls.receive(&datagram, 0), Ok(Some(&b"one"[..])));
        for next in ["two", "three"] {
            link.send(b"answer");
            assert_eq!(server.receive_bytes(), b"answer");
            assert_eq!(link.dtls.check_credentials(credentials), Ok(()));
            assert_eq!(link.dtls.next_message(), Some(next.as_bytes()));
        }
        assert_eq!(link.dtls.next_message(), None);

        let datagram = [four, five].concat();
        assert_eq!(link.dtls.receive(&datagram, 0), Ok(Some(&b"four"[..])));
        link.dtls.close();
        assert_eq!(link.dtls.next_message(), None);
    });
}

#[test]
fn the_check_of_a_key_agrees_with_connect() {
    let longest = if cfg!(feature = "long-keys") { 64 } else { 32 };
    let with_identity = |len| Security {
        identity: vec![b'i'; len],
        ..account(b"key")
    };
    let in_mode = |mode| Security {
        mode,
        server_key: b"no DER".into(),
        ..account(b"key")
    };
    let for_certificates = match cfg!(feature = "certificates") {
        true => DtlsError::InvalidKeys,
        false => DtlsError::UnsupportedMode,
    };
    for (account, expected) in [
        (account(&vec![1; longest]), Ok(())),
        (account(&vec![1; longest + 1]), Err(DtlsError::InvalidKeys)),
        (with_identity(2034), Ok(())),
        (with_identity(2035), Err(DtlsError::InvalidKeys)),
        (in_mode(1), Err(DtlsError::UnsupportedMode)),
        (in_mode(2), Err(for_certificates)),
    ] {
        with_credentials(account, move |credentials| {
            assert_eq!(connection().check_credentials(credentials), expected);
            assert_eq!(connection().connect(credentials, 0), expected);
        });
    }
}
