//! An arena that is too small is named as the cause. A program has one arena, so this is its own.
#![cfg(unix)]

#[cfg(feature = "certificates")]
#[path = "mbedtls/authority.rs"]
#[allow(dead_code)]
mod authority;
#[path = "../../tests/tests/dtls/device.rs"]
#[allow(dead_code)]
mod device;
#[path = "mbedtls/link.rs"]
#[allow(dead_code)]
mod link;
#[path = "../../tests/src/outside.rs"]
#[allow(dead_code, unreachable_pub)]
mod outside;
#[path = "../../tests/peers/mod.rs"]
mod peers;

use std::sync::OnceLock;
use std::{env, process::Command};

use lwm2m_client::rand_core::UnwrapErr;
use lwm2m_client::{Cause, DtlsError, Event};
use lwm2m_mbedtls::{Arena, Mbedtls};
use mbedtls_rs_sys as sys;

use device::{Device, Security};
use peers::dtls::Directory;
use peers::relay::Relay;

static ARENA: OnceLock<Arena> = OnceLock::new();

fn connection() -> Mbedtls<UnwrapErr<getrandom::SysRng>> {
    Mbedtls::new(*ARENA.get().unwrap(), UnwrapErr(getrandom::SysRng))
}

/// It runs itself once for each size.
#[test]
fn a_handshake_ends_well_or_as_out_of_memory() {
    if let (Ok(size), Ok(server)) = (env::var("ARENA"), env::var("SERVER")) {
        ARENA.get_or_init(|| Arena::new(vec![0; size.parse().unwrap()].leak()).unwrap());
        match Device::start(Security::pre_shared_key(
            server.parse().unwrap(),
            "valve",
            b"key",
        ))
        .event()
        {
            Event::Secured { .. } => println!("secured"),
            Event::Failed {
                cause: Cause::Dtls(DtlsError::NoMemory),
                ..
            } => println!("full"),
            other => panic!("{size} bytes: {other}"),
        }
        return;
    }
    let Some(libcoap) = outside::program("coap-rd-openssl") else {
        return;
    };
    let directory = Directory::start(&libcoap, &["-k", "key"]);
    // libcoap keeps each unfinished handshake, so no port may come twice.
    let mut relays = Vec::new();
    let is_enough = |size: &usize| {
        let relay = Relay::to(directory.address);
        let mut again = Command::new(env::current_exe().unwrap());
        again
            .env("ARENA", size.to_string())
            .env("SERVER", relay.address().to_string());
        relays.push(relay);
        outside::stdout_of(again.args(["--nocapture", "a_handshake_ends_well"])).contains("secured")
    };
    let records = (sys::MBEDTLS_SSL_IN_CONTENT_LEN + sys::MBEDTLS_SSL_OUT_CONTENT_LEN) as usize;
    let least = (records..records + (8 << 10)).step_by(64).find(is_enough);
    assert!(least > Some(records), "{least:?}");
}

/// A block that other code in the program has from Mbed TLS's allocator.
struct Block(*mut std::ffi::c_void);

impl Block {
    fn new(size: usize) -> Option<Self> {
        // SAFETY: It takes any size.
        let block = unsafe { sys::mbedtls_calloc(1, size) };
        (!block.is_null()).then(|| Self(block))
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: It came from `mbedtls_calloc`.
        unsafe { sys::mbedtls_free(self.0) };
    }
}

/// The only test that makes an arena in the process that runs them all.
#[test]
fn the_arena_is_shared_with_other_code() {
    const SIZE: usize = 32 << 10;
    let earlier = Block::new(100).unwrap();
    let arena = *ARENA.get_or_init(|| Arena::new(vec![0; SIZE].leak()).unwrap());
    let later = Block::new(100).unwrap();
    let used = arena.used();
    drop(earlier);
    assert!(used >= 100 && arena.used() == used);
    drop(later);
    assert_eq!(arena.used(), 0);

    #[cfg(feature = "certificates")]
    good_keys_are_never_blamed_for_a_lack_of_room(SIZE);
    a_full_arena_spoils_no_suspension(SIZE);
    #[cfg(feature = "std")]
    what_another_thread_is_refused_ends_no_handshake(SIZE);
    assert_eq!(arena.used(), 0);
}

#[cfg(feature = "certificates")]
fn good_keys_are_never_blamed_for_a_lack_of_room(size: usize) {
    use lwm2m_client::Dtls;

    let Some(ca) = authority::Authority::new() else {
        return;
    };
    let account = ca.account(([127, 0, 0, 1], 9).into(), "ca", Some(2));
    link::with_credentials(account, move |credentials| {
        let is_enough = |room: &usize| {
            let _rest = Block::new(size - room).unwrap();
            let result = connection().check_credentials(credentials);
            assert!(
                matches!(result, Ok(()) | Err(DtlsError::NoMemory)),
                "{room}: {result:?}"
            );
            result.is_ok()
        };
        let least = (64..size).step_by(32).find(is_enough);
        assert!(least > Some(1 << 10), "{least:?}");
    });
}

fn a_full_arena_spoils_no_suspension(size: usize) {
    use lwm2m_client::Dtls;

    let Some(program) = outside::program("mbedtls-terminator") else {
        return;
    };
    let server = peers::dtls::MbedtlsServer::start(&program, "valve", "key", &["connection-id"]);
    link::with_credentials(link::account(b"key"), move |credentials| {
        let suspend = |mut dtls: Mbedtls<_>| {
            let _rest = Vec::from_iter(std::iter::from_fn(|| Block::new(8)));
            let mut buffer = [0; 512];
            let len = dtls.suspend(&mut buffer).unwrap();
            buffer[..len].to_vec()
        };
        let mut link = link::Link::new(connection(), server.address);
        link.shake_hands(credentials).unwrap();
        let suspended = suspend(link.dtls);
        let is_enough = |room: &usize| {
            let (_rest, mut dtls) = (Block::new(size - room).unwrap(), connection());
            match dtls.restore(credentials, &suspended, 0) {
                Ok(_) => assert_eq!(suspend(dtls), suspended),
                Err(error) => {
                    assert_eq!(error, DtlsError::NoMemory, "{room}");
                    return false;
                }
            }
            true
        };
        let least = (64..size).step_by(16).find(is_enough);
        assert!(least > Some(64), "{least:?}");
    });
}

#[cfg(feature = "std")]
fn what_another_thread_is_refused_ends_no_handshake(size: usize) {
    use lwm2m_client::rand_core::{Infallible, Rng, TryCryptoRng, TryRng};

    /// Has another thread ask for too much, in the middle of a step of the handshake.
    struct Meddler(usize);

    impl TryRng for Meddler {
        type Error = Infallible;

        fn try_next_u32(&mut self) -> Result<u32, Infallible> {
            UnwrapErr(getrandom::SysRng).try_next_u32()
        }

        fn try_next_u64(&mut self) -> Result<u64, Infallible> {
            UnwrapErr(getrandom::SysRng).try_next_u64()
        }

        fn try_fill_bytes(&mut self, to: &mut [u8]) -> Result<(), Infallible> {
            let size = self.0;
            assert!(
                std::thread::spawn(move || Block::new(size).is_none())
                    .join()
                    .unwrap()
            );
            UnwrapErr(getrandom::SysRng).fill_bytes(to);
            Ok(())
        }
    }

    impl TryCryptoRng for Meddler {}

    let Some(libcoap) = outside::program("coap-rd-openssl") else {
        return;
    };
    link::with_credentials(link::account(b"key"), move |credentials| {
        let directory = Directory::start(&libcoap, &["-k", "key"]);
        let dtls = Mbedtls::new(*ARENA.get().unwrap(), Meddler(size));
        let mut link = link::Link::new(dtls, directory.address);
        assert_eq!(link.shake_hands(credentials), Ok(()));
    });
}
