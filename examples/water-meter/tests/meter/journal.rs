//! `--journal`: readings that outlast a kill.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use coap_lite::Packet;

use crate::mock::{Mock, POST, reply};
use crate::process::Process;
use crate::senml::{now, resolve};
use crate::state::state_file;

/// The time and the value of each reading.
fn readings(send: &Packet) -> Vec<(f64, f64)> {
    let records = resolve(&send.payload).into_iter();
    records.map(|(_, time, value)| (time, value)).collect()
}

#[test]
fn what_was_not_acknowledged_goes_again_with_its_dates() {
    let (_folder, state) = state_file();
    let journal = format!("{state}.journal");
    let arguments = ["--state", &state, "--journal", &journal, "--interval", "1"];
    let (mut server, meter) = Mock::registered(&arguments);
    server.write_text("/1/0/23", "0");
    let acknowledged = server.expect(POST, "/dp");
    server.send(&reply(&acknowledged, "2.04"));
    let unanswered = readings(&server.expect(POST, "/dp"));
    assert_eq!(unanswered.len(), 5);
    drop(meter);
    let killed_at = now();

    while server.receive_within(Duration::from_millis(1)).is_some() {}
    let uri = server.uri();
    let _meter = server.start(&[&arguments[..], &["--server", &uri]].concat());
    server.accept_registration("second");
    let again = readings(&server.expect(POST, "/dp"));
    assert_eq!(again[..5], unanswered);
    assert!(again[4].0 < killed_at, "{again:?}");
}

#[test]
fn readings_that_no_send_has_taken_wait_until_a_server_listens() {
    let (_folder, journal) = state_file();
    let (mut server, meter) = Mock::registered(&["--journal", &journal, "--interval", "1"]);
    server.write_text("/1/0/23", "0");
    let mut volume = || server.read_text("/33001/0/0").parse::<f64>().unwrap();
    let (unmuted_at, before) = (now(), volume());
    while volume() < before + 20.0 {
        sleep(Duration::from_millis(50));
    }
    drop(meter);
    let killed_at = now();

    // With no state, Send is muted again.
    let uri = server.uri();
    let _meter = server.start(&[
        "--journal",
        &journal,
        "--interval",
        "3600",
        "--server",
        &uri,
    ]);
    server.accept_registration("second");
    server.write_text("/1/0/23", "0");
    let sent = readings(&server.expect(POST, "/dp"));
    for value in [before + 10.0, before + 20.0] {
        let (time, _) = sent.iter().find(|it| it.1 == value).unwrap();
        assert!((unmuted_at - 1.0..killed_at).contains(time), "{sent:?}");
    }
}

#[test]
fn a_file_that_is_no_journal_is_left_alone() {
    let (_folder, file) = state_file();
    fs::write(&file, "a letter").unwrap();
    let mut meter = Process::failing_meter(&["--journal", &file]);
    assert_eq!(meter.exit_status().code(), Some(1));
    let errors = meter.errors();
    assert!(
        errors.contains(&file) && errors.contains("not a journal"),
        "{errors}"
    );
    assert_eq!(fs::read(&file).unwrap(), b"a letter");
}
