//! The three ways to start, and what keeps a client from starting.

use std::net::SocketAddr;

use lwm2m_client::{Client, Error, Format};
use lwm2m_runtime::ObjectSet;

use crate::prelude::*;

fn refusal<S: ObjectSet>(config: Config<'_>, memory: usize) -> Option<Error> {
    Client::<S, _, _>::new(
        &config,
        &[Format::TLV],
        Random::with_seed(1),
        vec![0; memory],
    )
    .err()
}

#[test]
fn an_invalid_setting_is_named() {
    let long = "a".repeat(253);
    for (config, word) in [
        (Config::new(""), "endpoint"),
        (Config::new(&long), "endpoint"),
        (Config::with_server("meter", "http://1.example"), "URI"),
        (CONFIG.block_size(8), "block_size"),
        (CONFIG.block_size(100), "block_size"),
        (CONFIG.block_size(2048), "block_size"),
        (CONFIG.retransmission(0, 4), "retransmission"),
        (CONFIG.retransmission(2000, 11), "retransmission"),
        (CONFIG.alternate_path("lwm2m"), "alternate_path"),
        (CONFIG.alternate_path("/lwm2m/"), "alternate_path"),
        (CONFIG.alternate_path("/a/3"), "alternate_path"),
    ] {
        let error = refusal::<Objects>(config, 1 << 16);
        assert!(
            matches!(error, Some(Error::InvalidSetting(rule)) if rule.contains(word)),
            "{word}: {error:?}"
        );
    }
}

#[test]
fn the_memory_must_be_what_the_configuration_says() {
    let needed = CONFIG.memory(1);
    assert_eq!(
        refusal::<Objects>(CONFIG, needed - 1),
        Some(Error::TooLittleMemory(needed))
    );
    assert_eq!(refusal::<Objects>(CONFIG, needed), None);
}

#[test]
fn a_set_with_no_accounts_needs_one_in_code() {
    #[derive(ObjectSet)]
    struct Bare {
        meter: Meter,
    }
    assert_eq!(
        refusal::<Bare>(CONFIG, 1 << 16),
        Some(Error::MissingResource(Path::resource(0, 0, 0)))
    );
    assert_eq!(
        refusal::<Bare>(Config::with_server("meter", "coap://1.example"), 1 << 16),
        None
    );
}

#[test]
fn the_longest_name_fits_a_register_with_a_full_block() {
    let (name, mut objects) = ("a".repeat(252), Objects::with_servers(1));
    objects
        .portfolios
        .extend((0..200).map(|id| (id, portfolio(&["a"]))));
    // The rig holds every datagram to 1,152 bytes.
    let rig = Rig::registered_with(Config::new(&name), objects);
    assert!(rig.client.registrations().eq([1]));
}

#[test]
fn an_account_in_code_is_server_1() {
    let mut rig = Rig::new(
        Config::with_server("meter", "coap://7.example"),
        Objects::with_servers(1),
    );
    assert_eq!(rig.answer(REGISTER, "2.01").peer, address(7));
    assert_eq!(rig.ask(read("/3/0/0", TEXT).by(7)).text(), "Acme");
}

#[test]
fn an_account_that_cannot_be_used_says_why_and_sends_nothing() {
    for (uri, mode, cause) in [
        ("coaps://1.example", 0, Cause::NoDtls),
        ("coaps://1.example", 3, Cause::NoDtls),
        ("coap://1.example", 0, Cause::NoDtls),
        ("1.example", 3, Cause::InvalidUri),
        ("coap://nowhere.example", 3, Cause::UnknownHost),
    ] {
        for (objects, id, operation) in [
            (Objects::with_servers(1), 1, Operation::Register),
            (
                Objects::with_servers(0).and_bootstrap(),
                0,
                Operation::Bootstrap,
            ),
        ] {
            let mut rig = Rig::new(CONFIG, objects);
            (rig.objects.account(id).uri, rig.objects.account(id).mode) = (uri.into(), mode);
            rig.silence(DAY);
            rig.is_deaf_to(read("/1", TLV).by(id as u8));
            rig.has_said(failed(id, operation, cause));
            assert_eq!(rig.lookups != 0, cause == Cause::UnknownHost);
        }
    }
}

#[test]
fn a_secure_account_in_code_fails_closed() {
    let mut rig = Rig::new(
        Config::with_server("meter", "coaps://1.example"),
        Objects::with_servers(1),
    );
    rig.silence(DAY);
    rig.has_said(failed(1, Operation::Register, Cause::NoDtls));
}

#[test]
fn having_no_account_is_said_once() {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(0));
    rig.silence(DAY);
    assert_eq!(
        rig.events,
        [failed(0, Operation::Register, Cause::NoAccount)]
    );
}

fn caller(port: u16) -> SocketAddr {
    ([127, 0, 0, 1], port).into()
}

#[test]
fn open_mode_never_registers_and_answers_only_loopback() {
    let mut rig = Rig::new(Config::open(), Objects::with_servers(1));
    rig.silence(DAY);
    for peer in [
        "127.0.0.1:1",
        "[::1]:2",
        "[::ffff:127.0.0.1]:3",
        "127.0.0.1:4",
    ] {
        rig.ask(write("/33000/0/1", TEXT, peer).by_peer(peer.parse().unwrap()))
            .is("2.04");
    }
    rig.is_deaf_to(write("/33000/0/1", TEXT, "far"));
    rig.ask(read("/0/1", TLV).by_peer(caller(1))).is("4.01");
    assert_eq!(rig.objects.meter.note, "127.0.0.1:4");
}

#[test]
fn open_mode_keeps_its_callers_apart() {
    let mut rig = Rig::new(Config::open(), Objects::with_servers(1));
    for port in [1, 2] {
        rig.observe(read("/33000/0/0", TEXT).by_peer(caller(port)), "t");
    }
    // Those that pass by share an ID and a token, and take no observer's place.
    for port in 3..9 {
        rig.tell(message("POST /3/0/4").with_id(1).by_peer(caller(port)));
        assert_eq!(rig.take().is("2.04").peer, caller(port));
    }
    assert_eq!(rig.board.reboots, 6);
    let piece = |number| write("/33000/0/1", TEXT, [b'a'; 16]).with_block(Block1, number, true, 16);
    rig.ask(piece(0).by_peer(caller(1))).is("2.31");
    rig.ask(piece(1).by_peer(caller(2))).is("4.08");
    rig.ask(
        read("/33000/0/0", TEXT)
            .with(Observe, 1)
            .with_token("t")
            .by_peer(caller(1)),
    )
    .is("2.05");
    rig.objects.meter.total = 1;
    assert_eq!(rig.notification().peer, caller(2));
    rig.silence(100 * SECOND);
}
