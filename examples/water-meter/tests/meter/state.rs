//! `--state`: what outlasts a kill.

use std::fs;

use tempfile::TempDir;

use crate::mock::{GET, Mock, POST, PUT, created, reply, with_body};
use crate::process::Process;
use crate::registration::REGISTER;

const SITE: &str = "/33001/0/3";

pub fn state_file() -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state").to_str().unwrap().into();
    (folder, file)
}

#[test]
fn saved_values_win_over_the_options_but_object_19_is_not_saved() {
    let (_folder, file) = state_file();
    let (mut server, meter) = Mock::registered(&["--state", &file]);
    let blob = with_body(server.request(PUT, "/19/2/0/0"), 42, b"blob");
    server.exchange(&blob, "2.04");
    server.write_text(SITE, "cellar");
    server.write_text("/33001/0/2", "60");
    server.write_text("/1/0/1", "900");
    server.send(&reply(&server.expect(POST, "/rd/first?lt=900"), "2.04"));
    drop(meter);

    let other = Mock::new();
    let _meter = server.start(&[
        "--state",
        &file,
        "--server",
        &other.uri(),
        "--lifetime",
        "5",
        "--interval",
        "7",
    ]);
    let register = server.expect(POST, &REGISTER.replace("300", "900"));
    server.send(&created(&register, "second"));
    assert_eq!(server.read_text(SITE), "cellar");
    assert_eq!(server.read_text("/33001/0/2"), "60");
    assert_eq!(server.read_text("/19/2/0/0"), "");
}

#[test]
#[cfg(unix)]
fn only_its_owner_can_read_the_file() {
    use std::os::unix::fs::PermissionsExt;

    let (_folder, file) = state_file();
    let (mut server, _meter) = Mock::registered(&["--state", &file]);
    server.write_text(SITE, "cellar");
    assert_eq!(
        fs::metadata(&file).unwrap().permissions().mode() & 0o777,
        0o600
    );
}

#[test]
fn starts_from_the_defaults_if_the_file_is_damaged() {
    let (_folder, file) = state_file();
    let (mut server, meter) = Mock::registered(&["--state", &file]);
    server.write_text(SITE, "cellar");
    drop(meter);
    let sound = fs::read(&file).unwrap();
    let mut flipped = sound.clone();
    flipped[sound.len() / 2] ^= 1;

    for damaged in [&flipped[..], &sound[..sound.len() - 1], b"no state"] {
        fs::write(&file, damaged).unwrap();
        let meter = Process::failing_meter(&["--state", &file]);
        Mock::calling(meter.address()).ask(GET, SITE, "4.04");
        let errors = meter.errors();
        assert!(errors.starts_with(&format!("error: {file}: ")), "{errors}");
        assert!(errors.ends_with("starting from the defaults\n"), "{errors}");
    }
}

#[test]
fn stops_if_the_file_cannot_be_read() {
    let (_folder, file) = state_file();
    fs::create_dir(&file).unwrap();
    let mut meter = Process::failing_meter(&["--state", &file]);
    assert_eq!(meter.exit_status().code(), Some(1));
    assert!(meter.errors().starts_with(&format!("error: {file}: ")));
}

#[test]
fn does_not_confirm_a_write_that_it_cannot_save() {
    let (folder, file) = state_file();
    let (mut server, meter) = Mock::registered(&["--state", &file]);
    server.write_text(SITE, "cellar");
    folder.close().unwrap();
    let write = with_body(server.request(PUT, SITE), 0, b"attic");
    server.exchange(&write, "5.00");
    meter.after("Saving failed: ");
}
