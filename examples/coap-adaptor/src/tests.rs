//! What a test on a socket cannot show: callers off loopback, and long waits.

use std::net::SocketAddr;

use lwm2m_runtime::handler::Format;
use lwm2m_runtime::{Lwm2mObject, ObjectSet};
use lwm2m_tests::hex;

use crate::endpoint::Endpoint;
use crate::{Account, Millis};

/// Confirmable, for `/9/0/0`, with the message ID 1 and the token `AA`.
const READ: &str = "41 01 0001 AA B139 0130 0130";
const OBSERVE: &str = "41 01 0001 AA 60 5139 0130 0130";
const LOCAL: &str = "127.0.0.1:1000";

#[derive(Lwm2mObject)]
#[lwm2m(id = 9)]
struct Tank {
    #[lwm2m(id = 0, ops = "RW")]
    level: u8,
    #[lwm2m(id = 1, ops = "RW")]
    blob: Vec<u8>,
}

#[derive(ObjectSet)]
struct Objects {
    tank: Tank,
}

struct Rig {
    endpoint: Endpoint<Objects>,
    objects: Objects,
    now: Millis,
}

impl Rig {
    fn new(server: Option<&str>) -> Self {
        let account = server.map(|server| Account {
            server: server.parse().unwrap(),
            name: "tank".into(),
            lifetime: 300,
        });
        Self {
            endpoint: Endpoint::new(&[Format::TEXT, Format::OPAQUE], account),
            objects: Objects {
                tank: Tank {
                    level: 7,
                    blob: Vec::new(),
                },
            },
            now: 0,
        }
    }

    fn sent(&mut self) -> Vec<Vec<u8>> {
        let ready = self.endpoint.outbox.ready.drain(..);
        ready.map(|(_, datagram)| datagram).collect()
    }

    fn receive(&mut self, from: &str, datagram: &[u8]) -> Vec<Vec<u8>> {
        let from: SocketAddr = from.parse().unwrap();
        self.endpoint
            .receive((&mut self.objects, &mut ()), from, datagram, self.now);
        self.sent()
    }

    fn poll(&mut self) -> Vec<Vec<u8>> {
        self.endpoint
            .poll((&mut self.objects, &mut ()), self.now)
            .unwrap();
        self.sent()
    }

    /// Moves the clock to the next wake, and polls.
    fn wake(&mut self) -> Vec<Vec<u8>> {
        self.now = self.endpoint.next_wake(&self.objects).unwrap();
        self.poll()
    }
}

#[test]
fn with_no_server_only_loopback_callers_are_answered() {
    for local in [LOCAL, "127.9.9.9:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
        let sent = Rig::new(None).receive(local, &hex(READ));
        assert_eq!(sent, [hex("61 45 0001 AA C0 FF 37")], "{local}");
    }
    for remote in ["192.0.2.1:1000", "[2001:db8::1]:1", "[::ffff:192.0.2.1]:1"] {
        let mut rig = Rig::new(None);
        for datagram in [READ, "40 00 0002", "40 03 0003 B139 0130 0130 10 FF 39"] {
            assert!(rig.receive(remote, &hex(datagram)).is_empty(), "{remote}");
        }
        assert_eq!(rig.objects.tank.level, 7);
    }
}

#[test]
fn with_a_server_only_its_address_and_port_are_answered() {
    for (caller, answers) in [
        ("192.0.2.1:1000", 1),
        ("[::ffff:192.0.2.1]:1000", 1),
        ("192.0.2.1:1001", 0),
        ("192.0.2.2:1000", 0),
        (LOCAL, 0),
    ] {
        let sent = Rig::new(Some("192.0.2.1:1000")).receive(caller, &hex(READ));
        assert_eq!(sent.len(), answers, "{caller}");
    }
}

#[test]
fn a_silent_observer_gets_four_retransmissions_and_is_dropped() {
    let mut rig = Rig::new(None);
    rig.receive(LOCAL, &hex(OBSERVE));
    rig.objects.tank.level = 8;
    let notification = rig.poll();
    assert!(notification[0].ends_with(b"\xFF8"));

    assert_eq!(rig.wake(), notification);
    let timeout = rig.now;
    assert!((2000..=3000).contains(&timeout));
    for timeouts in [3, 7, 15] {
        assert_eq!(
            (rig.wake(), rig.now),
            (notification.clone(), timeouts * timeout)
        );
    }
    assert_eq!((rig.wake().len(), rig.now), (0, 31 * timeout));
    rig.objects.tank.level = 9;
    assert!(rig.poll().is_empty());
    assert_eq!(rig.endpoint.next_wake(&rig.objects), None);
}

#[test]
fn an_update_leaves_time_for_retransmissions_and_silence_leads_to_register() {
    let mut rig = Rig::new(Some(LOCAL));
    let register = rig.poll().remove(0);
    let created = [&[0x68, 0x41], &register[2..12], b"\x81x"].concat();
    rig.receive(LOCAL, &created);

    let update = rig.wake();
    assert_eq!((rig.now, &update[0][12..]), (207_000, &b"\xB1x"[..]));
    for _ in 0..4 {
        assert_eq!(rig.wake(), update);
    }
    assert_eq!(rig.wake()[0][12..], register[12..]);
    assert!(rig.now <= 300_000);
}

#[test]
fn a_message_id_may_be_used_again_after_its_lifetime() {
    let mut rig = Rig::new(None);
    rig.receive(LOCAL, &hex(READ));
    rig.objects.tank.level = 8;
    for (now, level) in [(246_999, b"7"), (247_000, b"8")] {
        rig.now = now;
        assert!(rig.receive(LOCAL, &hex(READ))[0].ends_with(level));
    }
}

#[test]
fn a_large_notification_carries_its_first_block() {
    let mut rig = Rig::new(None);
    rig.receive(LOCAL, &hex("41 01 0001 AA 60 5139 0130 0131 612A"));
    rig.objects.tank.blob = [vec![1; 1024], vec![2; 6]].concat();
    // Block2 says "0, more, 1,024 bytes", and Size2 says 1,030.
    assert!(rig.poll()[0].ends_with(&[hex("B10E 520406 FF"), vec![1; 1024]].concat()));
    let rest = rig.receive(LOCAL, &hex("41 01 0002 BB B139 0130 0131 612A 6116"));
    assert!(rest[0].ends_with(&hex("B116 520406 FF 020202020202")));
}

#[test]
fn gathering_has_a_limit() {
    let mut rig = Rig::new(None);
    let mut block = |number: u16| {
        let option = (number << 4 | 0xE).to_be_bytes();
        let head = [
            &[0x40, 3],
            &number.to_be_bytes()[..],
            &hex("B139 0130 0131 112A D202"),
            &option,
        ];
        rig.receive(LOCAL, &[&head.concat()[..], &[0xFF; 1025]].concat())
            .remove(0)
    };
    assert!((0..256).all(|number| block(number)[1] == 0x5F));
    assert_eq!(block(256), hex("60 8D 0100 D32F 040000"));
    assert!(rig.objects.tank.blob.is_empty());
}

#[test]
fn no_damaged_datagram_causes_a_panic() {
    let samples = [
        READ,
        OBSERVE,
        "41 01 0001 AA B139 0130 0131 C110",
        "41 01 0001 AA 60 5139 0130 0131 C100",
        "40 03 0001 B139 0130 0131 112A D10208 FF 000102030405060708090A0B0C0D0E0F",
        "40 03 0001 B139 0130 0131 112A D10210 FF 000102030405060708090A0B0C0D0E0F",
        "68 41 0001 0000000000000000 8178",
    ]
    .map(hex);
    let (mut rig, mut random) = (Rig::new(None), fastrand::Rng::with_seed(1));
    for _ in 0..20_000 {
        let mut datagram = random.choice(&samples).unwrap().clone();
        random.fill(&mut datagram[2..4]);
        for _ in 0..random.u8(..3) {
            let at = random.usize(..datagram.len());
            datagram[at] = random.u8(..);
        }
        datagram.truncate(random.usize(..4 * datagram.len()));
        rig.now += 5000;
        for reply in [rig.receive(LOCAL, &datagram), rig.poll()].concat() {
            assert!(
                coap_lite::Packet::from_bytes(&reply).is_ok(),
                "{datagram:02X?}"
            );
        }
    }
    rig.now += 247_000;
    assert_eq!(rig.receive(LOCAL, &hex(READ))[0][1], 0x45);
}
