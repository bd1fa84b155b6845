//! `--suspend`: a registration that outlasts the process.

use std::fs;
use std::time::Duration;

use coap_lite::MessageType;
use lwm2m_tests::program;
use tempfile::TempDir;

use crate::mock::{Mock, POST, PUT, created, receipt, reply, with_body};
use crate::peers::dtls::{Directory, hex_of};
use crate::process::Process;
use crate::senml::resolve;
use crate::state::state_file;

const REGISTER: &str = "/rd?ep=water-meter&lt=300&lwm2m=1.1&b=U&Q";
const VOLUME: &str = "/33001/0/0";

/// A meter that takes one reading at each start, and gets a new port.
struct Sleeper {
    _folder: TempDir,
    state: String,
    suspension: String,
    server: Mock,
}

impl Sleeper {
    fn new() -> Self {
        let (_folder, state) = state_file();
        Self {
            _folder,
            suspension: format!("{state}.suspension"),
            state,
            server: Mock::new(),
        }
    }

    fn start_with(&mut self, more: &[&str]) -> Process {
        let files = ["--state", &self.state, "--suspend", &self.suspension];
        let pace = ["--queue", "1", "--interval", "3600"];
        self.server.start(&[&files, &pace, more].concat())
    }

    fn start(&mut self) -> Process {
        self.start_with(&["--server", &self.server.uri()])
    }

    #[track_caller]
    fn registers(&mut self) -> Process {
        let meter = self.start();
        let register = self.server.expect(POST, REGISTER);
        self.server.send(&created(&register, "first"));
        meter
    }

    #[track_caller]
    fn updates(&mut self) -> Process {
        let meter = self.start();
        self.accept_update();
        meter
    }

    #[track_caller]
    fn accept_update(&self) {
        let update = self.server.expect(POST, "/rd/first");
        self.server.send(&reply(&update, "2.04"));
    }

    /// It must not de-register, nor send anything else.
    #[track_caller]
    fn sleeps(&self, mut meter: Process) {
        meter.after("suspended");
        assert_eq!(meter.exit_status().code(), Some(0));
        assert_eq!(self.server.receive_within(Duration::from_millis(1)), None);
    }
}

#[test]
fn each_start_sends_an_update_and_observations_go_on() {
    let mut it = Sleeper::new();
    let mut meter = it.registers();
    let (token, mut last_number) = (it.server.observe(VOLUME), 0);
    for volume in ["20", "30"] {
        it.sleeps(meter);
        // This keeps the old port from being given out again.
        let _old_port = std::net::UdpSocket::bind(it.server.device);
        meter = it.updates();
        let notification = it.server.receive();
        assert_eq!(notification.get_token(), token);
        assert_eq!(notification.payload, volume.as_bytes());
        let number = notification.get_observe_value().unwrap().unwrap();
        assert!(number > last_number, "{number}");
        last_number = number;
        (it.server).send(&receipt(MessageType::Acknowledgement, &notification));
    }
    it.sleeps(meter);
}

#[test]
fn the_valve_stays_closed() {
    let mut it = Sleeper::new();
    let meter = it.registers();
    let close = with_body(it.server.request(PUT, "/19/1/0/0"), 42, b"close");
    it.server.exchange(&close, "2.04");
    it.sleeps(meter);
    let _meter = it.updates();
    assert_eq!(it.server.read_text("/33001/0/1"), "0");
    assert_eq!(it.server.read_text(VOLUME), "10");
}

#[test]
fn five_readings_make_a_send_though_each_has_its_own_start() {
    let sends = |has_journal: bool| {
        let mut it = Sleeper::new();
        let (uri, journal) = (it.server.uri(), format!("{}.journal", it.state));
        let arguments = ["--server", &uri, "--journal", &journal];
        let arguments = &arguments[..if has_journal { 4 } else { 2 }];
        let mut meter = it.start_with(arguments);
        it.server.accept_registration("first");
        it.server.write_text("/1/0/23", "0");
        for _ in 0..5 {
            it.sleeps(meter);
            meter = it.start_with(arguments);
            it.accept_update();
        }
        let readings = resolve(&it.server.expect(POST, "/dp").payload);
        assert!(readings.is_sorted_by(|earlier, later| earlier.1 + 0.9 < later.1));
        let values = Vec::from_iter(readings.iter().map(|it| it.2));
        assert_eq!(values, [20.0, 30.0, 40.0, 50.0, 60.0]);
    };
    std::thread::scope(|scope| {
        scope.spawn(|| sends(false));
        sends(true);
    });
}

#[test]
fn a_suspension_is_used_once() {
    let mut it = Sleeper::new();
    let meter = it.registers();
    it.sleeps(meter);
    drop(it.updates());
    it.registers();
}

#[test]
fn a_copy_of_a_used_suspension_and_a_damaged_one_lead_to_a_register() {
    let mut it = Sleeper::new();
    let meter = it.registers();
    it.sleeps(meter);
    let copy = fs::read(&it.suspension).unwrap();
    let meter = it.updates();
    it.sleeps(meter);

    fs::write(&it.suspension, copy).unwrap();
    let meter = it.registers();
    meter.after("cannot resume, so it registers: ");
    it.sleeps(meter);

    let mut damaged = fs::read(&it.suspension).unwrap();
    damaged[20] ^= 1;
    fs::write(&it.suspension, damaged).unwrap();
    it.registers().after("cannot resume, so it registers: ");
}

#[test]
fn a_start_does_not_wait_out_the_pause_after_a_refusal() {
    let mut it = Sleeper::new();
    for _ in 0..3 {
        let mut meter = it.start();
        (it.server).send(&reply(&it.server.expect(POST, REGISTER), "5.03"));
        meter.after("Register failed: ");
        assert_eq!(meter.exit_status().code(), Some(0));
    }
}

#[test]
fn over_coaps_each_start_registers() {
    let Some(libcoap) = program("coap-rd-openssl") else {
        return;
    };
    let directory = Directory::start(&libcoap, &["-k", "secret"]);
    directory.wait_until_listening();
    let (uri, key) = (format!("coaps://{}", directory.address), hex_of(b"secret"));
    let mut it = Sleeper::new();
    for _ in 0..2 {
        let mut meter =
            it.start_with(&["--server", &uri, "--psk-identity", "m", "--psk-key", &key]);
        assert_eq!(meter.exit_status().code(), Some(0));
        let lines = meter.rest();
        let has = |text: &str| lines.iter().any(|line| line.starts_with(text));
        assert!(has("registered as ") && has("suspended"), "{lines:?}");
        assert!(
            !has("Update failed") && !has("registration updated"),
            "{lines:?}"
        );
    }
}

#[test]
fn stops_if_it_cannot_suspend() {
    let (mut server, (_folder, state)) = (Mock::new(), state_file());
    let (uri, file) = (server.uri(), format!("{state}.absent/suspension"));
    let arguments = [
        "--server",
        &uri,
        "--queue",
        "1",
        "--state",
        &state,
        "--suspend",
        &file,
    ];
    let mut meter = Process::failing_meter(&arguments);
    server.device = meter.address();
    server.accept_registration("first");
    assert_eq!(meter.exit_status().code(), Some(1));
    assert!(meter.errors().starts_with(&format!("error: {file}: ")));
}
