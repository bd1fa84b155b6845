//! The server, against the client and against bytes that the client did not make.

use std::time::Duration;

use lwm2m_client::{Client, Config, Format, WhenFull};
use lwm2m_runtime::handler::Code;
use lwm2m_runtime::typed::Resources;
use lwm2m_runtime::{ContentFormat, Lwm2mObject, ObjectSet, Path, Timestamp};
use lwm2m_testing::{ClearDtls, ClientDevice, MemoryStorage, Random, Request, Rig, Server, client};

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 33010)]
struct Tank {
    #[lwm2m(id = 0)]
    level: f32,
    #[lwm2m(id = 1, ops = "RW", range = 1..=250)]
    period: u8,
    #[lwm2m(id = 2, ops = "RW")]
    label: String,
}

#[derive(Default, ObjectSet)]
struct Objects {
    tank: Tank,
}

type Device = ClientDevice<Client<Objects, Random, Vec<u8>>, Objects>;

const CONFIG: Config = Config::with_server("tank", "coap://example.org")
    .lifetime(3600)
    .diagnostics();
const LEVEL: Path = Path::resource(33010, 0, 0);
const PERIOD: Path = Path::resource(33010, 0, 1);
const LABEL: Path = Path::resource(33010, 0, 2);
const HOUR: Duration = Duration::from_secs(3600);

fn device(config: Config<'_>) -> Device {
    let client = client(&config, &[Format::SENML_CBOR]).unwrap();
    ClientDevice::new(client, Objects::default(), ())
}

#[test]
fn values_are_written_and_read_in_whichever_format_the_device_has() {
    for format in [
        Format::TEXT,
        Format::TLV,
        Format::SENML_JSON,
        Format::LWM2M_CBOR,
    ] {
        let client = client(&CONFIG, &[format]).unwrap();
        let mut rig = Rig::new(ClientDevice::new(client, Objects::default(), ()));
        rig.write(Tank::RESOURCES.period, 200_u8).unwrap();
        assert_eq!(rig.device.objects.tank.period, 200);
        assert_eq!(rig.read(PERIOD), Ok(200_u8));
    }
}

#[test]
fn a_failure_says_what_was_asked_and_what_came() {
    let mut rig = Rig::new(device(CONFIG));
    let refusal = rig.write(PERIOD, 251).unwrap_err();
    assert_eq!(refusal.code(), Some(Code::BAD_REQUEST));
    let start = "the device has refused the Write of /33010/0/1 with 4.00 Bad Request: ";
    assert!(refusal.to_string().starts_with(start), "{refusal}");
    assert_eq!(
        rig.execute(LEVEL, "").unwrap_err().code(),
        Some(Code::METHOD_NOT_ALLOWED)
    );
    assert_eq!(
        rig.read::<bool>(PERIOD).unwrap_err().to_string(),
        "the value at /33010/0/1 is no `bool`: it is Integer(0)"
    );

    rig.server.set_reachable(false);
    let silence = rig.read::<f32>(LEVEL).unwrap_err().to_string();
    assert_eq!(
        silence,
        "the device has not answered the Read of /33010/0/0"
    );
    assert_eq!(rig.now(), 62_000);
    rig.wait(HOUR);
    assert_eq!(
        rig.read::<f32>(LEVEL).unwrap_err().to_string(),
        "the Read of /33010/0/0 has not reached the device in 86400 s: it is not registered"
    );
}

#[test]
fn requests_responses_notifications_and_sends_go_in_blocks() {
    let config = CONFIG
        .block_size(64)
        .request_size(4096)
        .batch(4096, WhenFull::Refuse);
    let mut rig = Rig::new(device(config));
    let label = "0123456789".repeat(300);
    rig.write(LABEL, label.clone()).unwrap();
    assert_eq!(rig.device.objects.tank.label, label);
    assert_eq!(rig.observe(LABEL, "").unwrap().value(LABEL), Ok(label));

    rig.device.objects.tank.label = "x".repeat(200);
    let (now, device) = (rig.now(), &mut rig.device);
    device.client.sample(&device.objects, LABEL, now).unwrap();
    device.client.send(&device.objects, 1).unwrap();
    rig.wait(HOUR);
    for readings in [rig.server.notified::<String>(LABEL), rig.server.sent(LABEL)] {
        let values: Vec<_> = readings.unwrap().into_iter().map(|it| it.value).collect();
        assert_eq!(values, ["x".repeat(200)]);
    }
}

#[test]
fn an_observation_follows_its_attributes_until_it_is_cancelled() {
    let mut rig = Rig::new(device(CONFIG));
    let start = rig.date().seconds();
    rig.observe(LEVEL, "pmax=1000").unwrap();
    rig.wait(HOUR);
    rig.ask(Request::cancel_observation(LEVEL)).unwrap();
    rig.wait(HOUR);
    let readings = rig.server.notified::<f32>(LEVEL).unwrap();
    let times: Vec<_> = readings
        .iter()
        .map(|it| it.date.seconds() - start)
        .collect();
    assert_eq!(times, [1000, 2000, 3000]);
}

#[test]
fn a_request_waits_for_a_device_in_queue_mode() {
    // At first the server takes it to be still listening, and later knows that it sleeps.
    for asleep_for in [10, 1000] {
        let mut rig = Rig::new(device(CONFIG.queue_mode(5)));
        assert!(rig.server.registration().unwrap().is_queued);
        rig.wait(Duration::from_secs(asleep_for));
        rig.server.clear_record();
        assert_eq!(rig.read(LEVEL), Ok(0.0_f32));
        assert_eq!(rig.now(), (3600 - 93) * 1000);
        assert_eq!(rig.server.updates(), [rig.date()]);
        assert_eq!(rig.server.traffic().datagrams_down == 2, asleep_for == 1000);
    }
}

#[test]
fn the_server_and_the_storage_outlive_a_device() {
    let storage = MemoryStorage::default();
    let mut rig = Rig::new(device(CONFIG).with_storage(&storage));
    rig.write(PERIOD, 7).unwrap();
    rig.device = device(CONFIG).with_storage(&storage);
    assert_eq!(rig.read(PERIOD), Ok(7));
    assert_eq!(rig.server.registers().len(), 2);

    rig.server.forget_device();
    rig.wait(HOUR);
    assert_eq!(
        (rig.server.registers().len(), rig.server.updates().len()),
        (3, 0)
    );
}

#[test]
fn an_observation_outlives_a_sleep_with_the_ram_off() {
    let suspension = MemoryStorage::default();
    let start = || device(CONFIG.queue_mode(5)).with_suspension(&suspension);
    let mut rig = Rig::new(start());
    rig.observe(LEVEL, "gt=8").unwrap();
    assert!(rig.device.suspend(rig.now()).is_err(), "it still listens");
    rig.wait(HOUR / 2);
    rig.device.suspend(rig.now()).unwrap();

    rig.device = start();
    rig.device.objects.tank.level = 9.0;
    rig.wait(HOUR / 2);
    assert_eq!(rig.server.notified::<f32>(LEVEL).unwrap()[0].value, 9.0);
    assert_eq!(rig.server.registers().len(), 1);

    // That suspension has been used.
    rig.device = start();
    rig.wait(HOUR / 2);
    assert_eq!(rig.server.registers().len(), 2);
}

#[test]
fn a_secure_account_runs_in_the_clear() {
    let config = Config::with_server("tank", "coaps://example.org").pre_shared_key(b"a", &[7; 16]);
    let client = client(&config, &[Format::TLV])
        .unwrap()
        .with_dtls([ClearDtls::default()]);
    let mut rig = Rig::new(ClientDevice::new(client, Objects::default(), ()));
    assert_eq!(rig.read(PERIOD), Ok(0));
}

#[test]
fn alone_it_answers_bytes_counts_a_copy_once_and_dates_an_age() {
    let mut server = Server::new();
    let register = b"\x41\x02\x00\x01\xAA\xB2rd\x44ep=a\x05lt=60\xFF</3/0>";
    let send = b"\x41\x02\x00\x02\xBB\xB2dp\x11\x6E\xFF[{\"n\":\"/3/0/9\",\"v\":80,\"t\":-5}]";
    server.handle_datagram(register, 0).unwrap();
    assert_eq!(
        server.poll(0).unwrap(),
        b"\x61\x41\x00\x01\xAA\x82rd\x045a3f"
    );
    for now in [9_000, 11_000] {
        server.handle_datagram(send, now).unwrap();
        assert_eq!(server.poll(now).unwrap(), b"\x61\x44\x00\x02\xBB");
    }
    let [reading] = server.sent::<u8>(Path::object(3)).unwrap()[..] else {
        panic!("not one reading")
    };
    assert_eq!(
        (reading.value, reading.date),
        (80, Timestamp::unix(1_800_000_004))
    );
    let traffic = server.traffic();
    assert_eq!(traffic.bytes_up, register.len() + 2 * send.len());
    assert_eq!((traffic.round_trips, traffic.bytes_down), (3, 23));

    // An empty Acknowledgement, and then a separate response.
    let battery = Path::resource(3, 0, 9);
    let ticket = server.request(Request::read(battery).accept(ContentFormat::Text));
    assert_eq!(
        server.poll(12_000).unwrap(),
        b"\x44\x01\x00\x01\0\0\0\x01\xB13\x010\x019\x60"
    );
    server.handle_datagram(b"\x60\x00\x00\x01", 12_000).unwrap();
    assert_eq!((server.poll(30_000), server.response(ticket)), (None, None));
    server
        .handle_datagram(b"\x44\x45\x00\x03\0\0\0\x01\xC0\xFF79", 30_000)
        .unwrap();
    assert_eq!(server.poll(30_000).unwrap(), b"\x60\x00\x00\x03");
    assert_eq!(
        server.response(ticket).unwrap().unwrap().value(battery),
        Ok(79)
    );

    assert_eq!((server.poll(60_001), server.registration()), (None, None));
    let error = server.handle_datagram(b"\x16\xFE\xFD", 60_001).unwrap_err();
    assert!(error.to_string().contains("ClearDtls"), "{error}");
}
