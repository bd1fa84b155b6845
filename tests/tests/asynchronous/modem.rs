//! The driver on a modem that owns the socket and the DTLS.

use embassy_futures::block_on;
use lwm2m_client::asynchronous::ModemDriver;
use lwm2m_client::{
    Cause, Client, Config, Connected, DtlsError, Event, Format, Operation, Output, Suspension,
    WhenFull,
};
use lwm2m_runtime::{Lwm2mObject, ObjectSet, Path};
use lwm2m_testing::{MemoryStorage, Random, Request};

use crate::nrf::{Adaptor, KEY, Nrf, Rai, Sessions};

const LEVEL: Path = Path::resource(33000, 0, 0);
const HOUR: u64 = 3_600_000;

const WITHOUT_KEY: Config = Config::with_server("tank", "coaps://server.example")
    .queue_mode(20)
    .batch(256, WhenFull::Refuse);
const SECURE: Config = WITHOUT_KEY.pre_shared_key(b"tank", KEY);
const CONNECT: &str = "connect server.example:5684 Some(101)";

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Tank {
    #[lwm2m(id = 0)]
    level: u8,
}

#[derive(ObjectSet)]
struct Objects {
    tank: Tank,
}

struct Device<'a> {
    client: Client<Objects, Random, Vec<u8>>,
    objects: Objects,
    driver: ModemDriver<'a, Adaptor<'a>, &'a Nrf, (), MemoryStorage>,
    nrf: &'a Nrf,
}

impl<'a> Device<'a> {
    fn start(nrf: &'a Nrf, config: Config<'_>, retained: &MemoryStorage) -> Self {
        let memory = vec![0; config.memory(1)];
        let driver = ModemDriver::new(Adaptor::new(nrf), nrf, (), vec![0; 1200].leak());
        let mut device = Self {
            client: Client::new(&config, &[Format::SENML_CBOR], Random::default(), memory).unwrap(),
            objects: Objects {
                tank: Tank { level: 9 },
            },
            driver: driver.with_suspension(Suspension::new(retained.clone(), "1")),
            nrf,
        };
        let (suspension, buffer) = device.driver.suspension();
        (device.client).resume(
            &mut device.objects,
            &mut (),
            suspension,
            buffer,
            nrf.now.get(),
        );
        device
    }

    /// One that is registered, observed, and asleep.
    fn observed(nrf: &'a Nrf, config: Config<'_>, retained: &MemoryStorage) -> Self {
        let mut device = Self::start(nrf, config, retained);
        nrf.server.borrow_mut().request(Request::observe(LEVEL));
        device.run(HOUR);
        device
    }

    fn run(&mut self, time: u64) -> Vec<Event> {
        let until = self.nrf.now.get() + time;
        let (client, objects) = (&mut self.client, &mut self.objects);
        std::iter::from_fn(|| block_on(self.driver.next_event(client, objects, &mut (), until)))
            .collect()
    }
}

fn modem(sessions: Sessions) -> Nrf {
    let mut nrf = Nrf::default();
    nrf.sessions = sessions;
    nrf
}

/// How many Registers, Updates and notifications the server has had.
fn counts(nrf: &Nrf) -> [usize; 3] {
    let server = nrf.server.borrow();
    [
        server.registers().len(),
        server.updates().len(),
        server.notifications().len(),
    ]
}

#[test]
fn a_wake_costs_what_the_modem_has_forgotten() {
    for (sessions, log, expected) in [
        (Sessions::ConnectionId, &[CONNECT][..], [1, 1, 1]),
        (
            Sessions::Cached,
            &[CONNECT, "close", CONNECT, "close"],
            [1, 1, 1],
        ),
        (
            Sessions::Forgotten,
            &[CONNECT, "close", CONNECT, "close"],
            [2, 0, 0],
        ),
    ] {
        let nrf = modem(sessions);
        let mut device = Device::observed(&nrf, SECURE, &MemoryStorage::default());
        device.objects.tank.level = 1;
        let events = device.run(HOUR);
        assert_eq!(
            (counts(&nrf), &*nrf.log.borrow()),
            (expected, &log.iter().map(|it| it.to_string()).collect())
        );
        assert!(matches!(events[..], [Event::Wake, .., Event::Sleep { .. }]));
    }
}

#[test]
fn a_plain_account_gets_a_socket_with_no_keys_and_keeps_its_registration() {
    let nrf = Nrf::default();
    let config = Config::with_server("tank", "coap://server.example:7000").queue_mode(20);
    let mut device = Device::observed(&nrf, config, &MemoryStorage::default());
    device.objects.tank.level = 1;
    assert!(!device.run(HOUR).contains(&Event::Secured { server: 1 }));
    assert_eq!(
        nrf.log.borrow()[2..],
        ["connect server.example:7000 None", "close"]
    );
    assert_eq!(counts(&nrf), [1, 1, 1]);
}

#[test]
fn a_key_may_be_in_the_modem_alone() {
    let nrf = Nrf::default();
    nrf.write_key(101, KEY);
    let events = Device::start(&nrf, WITHOUT_KEY, &MemoryStorage::default()).run(1);
    assert_eq!(
        events,
        [
            Event::Wake,
            Event::Secured { server: 1 },
            Event::Registered { server: 1 }
        ]
    );
}

#[test]
fn the_radio_is_released_with_the_last_message_of_a_wake() {
    let nrf = modem(Sessions::ConnectionId);
    let mut device = Device::observed(&nrf, SECURE, &MemoryStorage::default());
    assert_eq!(nrf.hints.take(), [Rai::OneResp, Rai::Last]);
    device.client.sample(&device.objects, LEVEL, HOUR).unwrap();
    device.client.send(&device.objects, 1).unwrap();
    device.run(HOUR);
    assert_eq!(nrf.hints.take(), [Rai::Ongoing, Rai::OneResp]);
    assert_eq!(nrf.server.borrow().sent::<u8>(LEVEL).unwrap()[0].value, 9);
}

#[test]
fn an_alarm_outlasts_a_suspension() {
    let (nrf, retained) = (modem(Sessions::Cached), MemoryStorage::default());
    let mut device = Device::observed(&nrf, SECURE, &retained);
    let (suspension, buffer) = device.driver.suspension();
    (device.client)
        .suspend(&mut device.objects, &mut (), suspension, buffer, HOUR)
        .unwrap();

    let mut device = Device::start(&nrf, SECURE, &retained);
    device.objects.tank.level = 1;
    device.run(HOUR);
    assert_eq!(counts(&nrf), [1, 1, 1]);
    assert_eq!(
        nrf.server.borrow().notified::<u8>(LEVEL).unwrap()[0].value,
        1
    );

    Device::start(&nrf, SECURE, &retained).run(HOUR);
    assert_eq!(counts(&nrf), [2, 1, 1]);
}

#[test]
fn failures_are_named_and_tried_ever_more_slowly() {
    let wrong_key = WITHOUT_KEY.pre_shared_key(b"tank", b"wrong");
    for (config, cause) in [
        (SECURE, Cause::Unreachable),
        (wrong_key, Cause::Dtls(DtlsError::Unfinished)),
    ] {
        let nrf = Nrf::default();
        nrf.has_no_coverage.set(cause == Cause::Unreachable);
        let events = Device::start(&nrf, config, &MemoryStorage::default()).run(23 * HOUR);
        let failed = Event::Failed {
            server: 1,
            operation: Operation::Register,
            cause,
        };
        assert_eq!(events.iter().filter(|it| **it == failed).count(), 5);
        assert_eq!((nrf.log.borrow().len(), counts(&nrf)), (5, [0; 3]));
    }
}

#[test]
fn a_connection_that_ends_in_the_sleep_is_closed_and_made_again_at_the_wake() {
    let nrf = modem(Sessions::ConnectionId);
    let mut device = Device::observed(&nrf, SECURE, &MemoryStorage::default());
    nrf.is_reset.set(true);
    let cause = Cause::Dtls(DtlsError::Closed);
    assert_eq!(device.run(HOUR), [Event::Disconnected { server: 1, cause }]);
    assert_eq!(nrf.open_sockets.get(), 0);
    device.objects.tank.level = 1;
    device.run(HOUR);
    assert_eq!(counts(&nrf), [1, 1, 1]);
}

#[test]
fn a_modem_that_answers_late_is_not_taken_for_the_next_connection() {
    let nrf = Nrf::default();
    let Device {
        mut client,
        mut objects,
        ..
    } = Device::start(&nrf, SECURE, &MemoryStorage::default());
    client.use_modem();
    let (mut now, mut orders) = (0, Vec::new());
    while orders.len() < 3 {
        match client.poll(&mut objects, &mut (), now) {
            Output::Connect { socket, .. } => orders.push((now / 1000, "connect", socket)),
            Output::Disconnect { socket, .. } => orders.push((now / 1000, "disconnect", socket)),
            Output::Idle { until, .. } => now = until.unwrap(),
            Output::Event(_) => {}
            other => panic!("{other:?}"),
        }
    }
    let (old, new) = (orders[0].2, orders[2].2);
    assert_eq!(
        orders,
        [
            (0, "connect", old),
            (93, "disconnect", old),
            (153, "connect", new)
        ]
    );

    client.handle_connected(&objects, old, Ok(Connected::NEW));
    assert!(client.destination(&objects, old, now).is_none());
    assert!(matches!(
        client.poll(&mut objects, &mut (), now),
        Output::Idle { .. }
    ));
    let credentials = client
        .destination(&objects, new, now)
        .unwrap()
        .credentials
        .unwrap();
    assert_eq!(
        (credentials.identity, credentials.secret_key),
        (&b"tank"[..], KEY)
    );
}

#[test]
fn a_modem_that_never_connects_lets_the_radio_sleep() {
    let nrf = Nrf::default();
    nrf.hangs.set(true);
    let events = Device::start(&nrf, SECURE, &MemoryStorage::default()).run(100_000);
    assert_eq!(
        events.last(),
        Some(&Event::Sleep {
            until: Some(153_000)
        })
    );
}

#[test]
fn a_socket_from_before_a_suspension_is_closed_when_it_ends() {
    let (nrf, retained) = (modem(Sessions::ConnectionId), MemoryStorage::default());
    let mut device = Device::observed(&nrf, SECURE, &retained);
    let (suspension, buffer) = device.driver.suspension();
    (device.client)
        .suspend(&mut device.objects, &mut (), suspension, buffer, HOUR)
        .unwrap();
    assert_eq!(nrf.open_sockets.get(), 1);
    nrf.is_reset.set(true);
    device.run(HOUR);
    assert_eq!(nrf.open_sockets.get(), 0);
}
