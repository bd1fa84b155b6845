//! Values that take time or fail, and how often the hook is asked for one that is observed.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::task::Poll;

use lwm2m_client::{Connections, Format};
use lwm2m_runtime::handler::Hooks;
use lwm2m_runtime::{Lwm2mObject, ObjectSet, Refusal};

use crate::prelude::*;
use crate::secure::{Pretence, SEAL, secured};

const SLOW: Config = CONFIG.slow_values(30, 256);
const MINUTE: u64 = 60 * SECOND;

/// What the hook finds.
#[derive(Default)]
struct Sensor {
    reading: Option<Result<u32, Refusal>>,
    period: Option<u32>,
    calls: u32,
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 98)]
struct Probe {
    #[lwm2m(id = 0)]
    level: Option<u32>,
    #[lwm2m(id = 1)]
    label: String,
}

#[derive(ObjectSet)]
struct Probes {
    security: BTreeMap<u16, Security>,
    servers: BTreeMap<u16, Server>,
    device: Device,
    #[lwm2m(hooks)]
    probe: Probe,
}

thread_local!(static SENSOR: RefCell<Sensor> = RefCell::default());

fn sensor<T>(work: impl FnOnce(&mut Sensor) -> T) -> T {
    SENSOR.with_borrow_mut(work)
}

fn set(reading: Option<Result<u32, Refusal>>) {
    sensor(|it| it.reading = reading);
}

impl Hooks<Probe> for Board {
    fn poll_refresh(&mut self, probe: &mut Probe, _: Path) -> Poll<Result<(), Refusal>> {
        sensor(|it| it.calls += 1);
        let Some(reading) = sensor(|it| it.reading) else {
            return Poll::Pending;
        };
        probe.level = Some(reading?);
        Poll::Ready(Ok(()))
    }

    fn refresh_period(&self, _: Path) -> Option<u32> {
        sensor(|it| it.period)
    }
}

const FORMATS: &[Format<Probes>] = &[Format::TEXT, Format::SENML_JSON];

fn probes(objects: Objects) -> Probes {
    sensor(|it| *it = Sensor::default());
    Probes {
        security: objects.security,
        servers: objects.servers,
        device: objects.device,
        probe: Probe {
            level: None,
            label: "cold room ".repeat(4),
        },
    }
}

fn start_with(config: Config<'_>, servers: u16) -> Rig<Probes> {
    let objects = probes(Objects::with_servers(servers));
    let mut rig = Rig::around(client(config, FORMATS), objects);
    rig.run(0, Rig::agree);
    rig
}

fn start(config: Config<'_>) -> Rig<Probes> {
    start_with(config, 1)
}

fn level() -> Message {
    read("/98/0/0", TEXT)
}

/// Sends a request, which must get an empty Acknowledgement.
#[track_caller]
fn promised<D: Connections>(rig: &mut Rig<Probes, D>, request: Message) -> Message {
    let request = rig.numbered(request);
    rig.tell(request.clone());
    let ack = rig.take().is("EMPTY");
    assert_eq!(
        (ack.kind(), ack.id(), ack.token(), ack.peer),
        (Acknowledgement, request.id(), &[][..], request.peer)
    );
    request
}

/// Takes the separate response that must come now, and acknowledges it.
#[track_caller]
fn kept(rig: &mut Rig<Probes>, request: &Message, code: &str) -> Message {
    let response = rig.answer(code, "EMPTY");
    assert_eq!(
        (response.kind(), response.token(), response.peer),
        (Confirmable, request.token(), request.peer)
    );
    response
}

fn observing(config: Config<'_>, query: &str) -> Rig<Probes> {
    let mut rig = start(config);
    set(Some(Ok(0)));
    rig.observe(read(&format!("/98/0/0?{query}"), TEXT), "t");
    rig
}

#[test]
fn a_read_is_acknowledged_at_once_and_answered_when_its_value_is_there() {
    let mut rig = start(SLOW);
    let request = promised(&mut rig, level());
    assert_eq!(rig.ask(read("/3/0/9", TEXT)).text(), "80");
    rig.silence(5 * SECOND);
    set(Some(Ok(7)));
    let response = rig.take().is("2.05");
    assert_eq!(
        (response.kind(), response.token(), &*response.text()),
        (Confirmable, request.token(), "7")
    );
    rig.tell(request.clone());
    assert_eq!(rig.take().is("EMPTY").id(), request.id());
    assert_eq!(rig.next().packet, response.packet);
    rig.tell(response.response("EMPTY"));
    rig.silence(1000 * SECOND);
}

#[test]
fn a_copy_gets_the_empty_acknowledgement_again_and_no_second_response() {
    let mut rig = start(SLOW);
    let earlier = rig.numbered(read("/3/0/9", TEXT));
    rig.tell(earlier.clone());
    let answer = rig.take();
    let request = promised(&mut rig, level());
    rig.tell(request.clone());
    rig.take().is("EMPTY");
    set(Some(Ok(7)));
    kept(&mut rig, &request, "2.05");
    rig.tell(earlier);
    assert_eq!(rig.take().packet, answer.packet);
    rig.silence(100 * SECOND);
}

#[test]
fn a_value_that_fails_or_never_comes_gets_its_code() {
    let mut rig = start(SLOW);
    let request = promised(&mut rig, level());
    assert_eq!(rig.deadline, Some(30 * SECOND));
    rig.silence(30 * SECOND - 1);
    rig.wait(1);
    kept(&mut rig, &request, "5.03");
    let request = promised(&mut rig, level());
    set(Some(Err(Refusal::Internal)));
    assert!(kept(&mut rig, &request, "5.00").text().contains("/98/0/0"));
    rig.ask(level()).is("5.00");
}

#[test]
fn without_the_setting_or_without_room_it_is_503_at_once() {
    start(CONFIG).ask(level()).is("5.03");
    let mut rig = start(CONFIG.slow_values(30, 60));
    for _ in 0..3 {
        set(None);
        let requests = [(); 2].map(|()| promised(&mut rig, level()));
        assert_eq!(rig.ask(level()).is("5.03").number(MaxAge), Some(30));
        set(Some(Ok(1)));
        for request in &requests {
            kept(&mut rig, request, "2.05");
        }
    }
}

#[test]
fn a_request_that_is_not_confirmable_gets_no_acknowledgement_and_such_a_response() {
    let mut rig = start(SLOW);
    rig.is_deaf_to(level().of_kind(NonConfirmable).with_token("n"));
    set(Some(Ok(7)));
    let response = rig.take().is("2.05");
    assert_eq!(
        (response.kind(), response.token()),
        (NonConfirmable, &b"n"[..])
    );
    rig.silence(100 * SECOND);
}

#[test]
fn a_response_that_is_never_acknowledged_costs_no_register() {
    let mut rig = start(SLOW);
    promised(&mut rig, level());
    set(Some(Ok(7)));
    let response = rig.take();
    rig.ignore(&response);
    rig.silence(1000 * SECOND);
}

#[test]
fn an_observation_begins_with_its_separate_response_unless_it_is_cancelled_or_reset() {
    let observe = |number| {
        read("/98/0/0?gt=10", TEXT)
            .with(Observe, number)
            .with_token("t")
    };
    let mut rig = start(SLOW);
    let request = promised(&mut rig, observe(0));
    set(Some(Ok(7)));
    let first = kept(&mut rig, &request, "2.05");
    set(Some(Ok(8)));
    rig.silence(SECOND);
    set(Some(Ok(11)));
    assert!(rig.notification().number(Observe).unwrap() > first.number(Observe).unwrap());

    for is_cancelled in [true, false] {
        let mut rig = start(SLOW);
        promised(&mut rig, observe(0));
        if is_cancelled {
            promised(&mut rig, observe(1));
        }
        set(Some(Ok(7)));
        let response = rig.take();
        assert_eq!(response.number(Observe).is_none(), is_cancelled);
        rig.tell(response.reset());
        set(Some(Ok(11)));
        rig.silence(100 * SECOND);
    }
}

#[test]
fn a_waiting_observe_silences_the_one_that_it_replaces_and_a_waiting_read_does_not() {
    for is_observe in [true, false] {
        let mut rig = start(SLOW);
        rig.observe(read("/3/0/9", TEXT), "t");
        let mut request = level().with_token("t");
        if is_observe {
            request = request.with(Observe, 0);
        }
        let request = promised(&mut rig, request);
        rig.objects.device.battery = 79;
        assert_eq!(rig.run(SECOND, Rig::agree).is_empty(), is_observe);
        set(Some(Ok(7)));
        assert_eq!(kept(&mut rig, &request, "2.05").text(), "7");
    }
}

#[test]
fn a_composite_read_may_come_and_go_in_blocks_while_another_is_read() {
    let mut rig = start(SLOW.block_size(64));
    let body = br#"[{"n":"/98/0"},{"n":"/3/0/9"}]"#;
    let fetch = || message("FETCH /").with(Accept, SENML_JSON);
    let first = fetch().body(SENML_JSON, &body[..16]);
    rig.ask(first.with_block(Block1, 0, true, 16)).is("2.31");
    let mut last = fetch().with_block(Block1, 1, false, 16);
    last.packet.payload = body[16..].into();
    let request = promised(&mut rig, last);

    let other = read_composite("/3/0/0 /3/0/16").with_block(Block2, 0, false, 16);
    rig.ask(other).is("2.05");
    rig.ask(fetch().with_block(Block2, 1, false, 16)).is("2.05");

    set(Some(Ok(7)));
    let mut whole = kept(&mut rig, &request, "2.05");
    assert_eq!(whole.block(Block1), Some((1, false, 16)));
    assert_eq!(whole.block(Block2), Some((0, true, 64)));
    set(None);
    let rest = rig.ask(fetch().with_block(Block2, 1, false, 64)).is("2.05");
    whole.packet.payload.extend(rest.payload());
    let records: serde_json::Value = serde_json::from_slice(whole.payload()).unwrap();
    assert_eq!(
        (&records[0]["v"], &records[1]["v"]),
        (&80.into(), &7.into())
    );
}

#[test]
fn queue_mode_stays_awake_for_the_response() {
    let mut rig = start(SLOW.queue_mode(2));
    let is_asleep = |rig: &Rig<Probes>| {
        rig.events
            .iter()
            .any(|it| matches!(it, Event::Sleep { .. }))
    };
    let request = promised(&mut rig, level());
    rig.silence(20 * SECOND);
    set(Some(Ok(7)));
    kept(&mut rig, &request, "2.05");
    rig.silence(2 * SECOND - 1);
    assert!(!is_asleep(&rig));
    rig.silence(1);
    assert!(is_asleep(&rig));
}

#[test]
fn each_server_gets_its_own_response_for_one_token() {
    let mut rig = start_with(SLOW, 2);
    promised(&mut rig, level().with_token("t"));
    promised(&mut rig, read("/98/0/1", TEXT).with_token("t").by(2));
    set(Some(Ok(7)));
    let [first, second] = [rig.take(), rig.take()];
    assert_eq!((first.peer, &*first.text()), (address(1), "7"));
    assert_eq!((second.peer, &second.text()[..4]), (address(2), "cold"));
}

#[test]
fn a_response_does_not_outlive_its_registration() {
    for is_restarted in [true, false] {
        let mut rig = start(SLOW);
        promised(&mut rig, level());
        if is_restarted {
            rig.client.restart();
        } else {
            rig.client.update();
            rig.answer(UPDATE, "4.04");
        }
        let register = rig.next();
        assert!(register.is_register() && rig.now < 30 * SECOND);
        rig.agree(&register);
        set(Some(Ok(7)));
        rig.silence(100 * SECOND);
    }
}

#[test]
fn a_response_takes_the_connection_of_its_request_and_no_later_one() {
    let client = client(SLOW, FORMATS).with_dtls(<[Pretence; 3]>::default());
    let mut rig = Rig::around(client, probes(secured(Objects::with_servers(1), 0)));
    let connect = |rig: &mut Rig<Probes, [Pretence; 3]>| {
        let hello = rig.next().is("GET /hello");
        rig.tell(hello.response("2.05"));
        let register = rig.take();
        rig.tell(register.created().with(SEAL, 1));
    };
    connect(&mut rig);
    promised(&mut rig, level().with(SEAL, 1));
    set(Some(Ok(7)));
    let response = rig.take().is("2.05");
    assert!(response.number(SEAL).is_some());
    rig.tell(response.reset().with(SEAL, 1));

    set(None);
    promised(&mut rig, level().with(SEAL, 1));
    rig.deliver(address(1), &[21, 0xFE, 0]);
    connect(&mut rig);
    set(Some(Ok(7)));
    let sent = rig.run(0, |_, _| ());
    assert_eq!(sent, []);
}

#[test]
fn a_notification_waits_for_its_value_but_not_for_ever() {
    let mut rig = observing(SLOW, "pmax=100");
    set(None);
    rig.silence(110 * SECOND);
    set(Some(Ok(7)));
    assert_eq!(rig.answer("2.05", "EMPTY").text(), "7");
    set(None);
    let last = rig.next().is("5.03");
    assert_eq!((last.at, last.number(Observe)), (240 * SECOND, None));
    rig.agree(&last);
    set(Some(Ok(8)));
    rig.silence(1000 * SECOND);
}

#[test]
fn a_sleeper_wakes_only_once_the_value_is_there_and_does_not_ask_twice() {
    let mut rig = observing(SLOW.queue_mode(2), "pmax=100");
    set(None);
    rig.silence(110 * SECOND);
    set(Some(Ok(7)));
    let update = rig.take().is(UPDATE);
    set(None);
    rig.silence(SECOND);
    rig.agree(&update);
    assert_eq!(rig.answer("2.05", "EMPTY").text(), "7");
}

/// Polls each minute for a day, and gives the calls of the hook and the notifications.
fn day(rig: &mut Rig<Probes>, reading: impl Fn(u32) -> u32) -> (u32, usize) {
    sensor(|it| it.calls = 0);
    let mut notifications = 0;
    for minute in 1..=1440 {
        set(Some(Ok(reading(minute))));
        let sent = rig.run(MINUTE, |rig, message| {
            rig.now += 200;
            rig.agree(message);
        });
        notifications += sent.iter().filter(|it| it.line() == "2.05").count();
    }
    (sensor(|it| it.calls), notifications)
}

#[test]
fn a_long_pmin_costs_one_call_for_each_notification() {
    for config in [CONFIG, CONFIG.queue_mode(20)] {
        let mut rig = observing(config, "pmin=3600");
        assert_eq!(day(&mut rig, |minute| minute), (24, 24));
        let mut rig = observing(config, "pmin=3600&pmax=3600");
        assert_eq!(day(&mut rig, |_| 0), (24, 24));
    }
}

#[test]
fn asleep_or_offline_a_poll_is_no_reason_for_a_call() {
    let mut rig = observing(CONFIG.queue_mode(20), "pmin=3600");
    // It is also awake once, for its Update.
    assert_eq!(day(&mut rig, |_| 0), (27, 0));
    for (config, calls) in [(CONFIG, 1), (CONFIG.history(2000), 24)] {
        let mut rig = observing(config.queue_mode(20), "pmin=3600");
        rig.client.set_online(false);
        assert_eq!(day(&mut rig, |minute| minute), (calls, 0));
    }
}

#[test]
fn a_server_that_returns_gets_the_newest_value() {
    let mut rig = observing(CONFIG, "pmin=3600");
    rig.client.set_online(false);
    set(Some(Ok(1)));
    rig.silence(90 * MINUTE);
    set(Some(Ok(2)));
    rig.client.set_online(true);
    rig.answer(UPDATE, "2.04");
    assert_eq!(rig.notification().text(), "2");
}

#[test]
fn a_threshold_is_looked_at_once_in_each_period_with_a_deadline() {
    let mut rig = observing(CONFIG.queue_mode(20), "gt=100");
    sensor(|it| it.period = Some(600));
    assert_eq!(day(&mut rig, |minute| minute % 50), (144, 0));
    set(Some(Ok(101)));
    assert_eq!(rig.next().is(UPDATE).at, DAY + 10 * MINUTE);
}

#[test]
fn a_read_that_waits_does_not_hold_up_a_suspension_in_an_outage() {
    let mut rig = start(SLOW.queue_mode(20));
    promised(&mut rig, level());
    rig.client.set_online(false);
    rig.poll();
    let place = &mut lwm2m_client::Suspension::new(Memory::default(), "1");
    let (objects, board) = (&mut rig.objects, &mut rig.board);
    assert_eq!(
        rig.client
            .suspend(objects, board, place, &mut [0; 512], rig.now),
        Ok(())
    );
}
