//! A journal in a file.

use std::net::UdpSocket;
use std::{fs, io};

use lwm2m_client::blocking::Driver;
use lwm2m_client::journal::JournalFile;

use crate::prelude::*;

#[test]
fn readings_outlast_a_driver_that_is_never_closed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal");
    let open = || JournalFile::open(&path, 8192).unwrap();
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let driver = Driver::new(socket, &CONFIG, CBOR).unwrap();
    let mut driver = driver.with_journal(Journal::open(open(), Refuse).unwrap());
    let objects = Objects::with_servers(1);
    driver.record(&objects, probe(0), 1.5_f32).unwrap();
    driver.record_all(&objects, &probes(0)[1..]).unwrap();

    let mut rig = Rig::boot_with(open(), Refuse, CONFIG, 1);
    rig.send(1);
    let rows = rig.rows(1);
    assert_eq!(
        rows.iter().map(|it| &it.2).collect::<Vec<_>>(),
        [1.5, 1.25, 2.25].map(serde_json::Value::from).each_ref()
    );
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    assert!(
        rows.iter()
            .all(|it| (now - 600.0..=now + 1.0).contains(&it.1))
    );
}

#[test]
fn it_goes_round_within_its_size() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal");
    let text = "n".repeat(256);
    for boot in 0..4 {
        let mut rig = Rig::boot_with(JournalFile::open(&path, 8192).unwrap(), Refuse, CONFIG, 1);
        rig.now = MINUTE;
        for at in 0..12 {
            (rig.client)
                .record(&rig.objects, medley(6), &*text, at * 1000)
                .unwrap();
        }
        rig.send(1);
        assert_eq!(
            rig.rows(1).iter().filter(|it| it.2 == *text).count(),
            12,
            "{boot}"
        );
    }
    assert_eq!(fs::metadata(&path).unwrap().len(), 8192);
    let larger = JournalFile::open(&path, 16_384).unwrap();
    assert_eq!(
        Journal::open(larger, Refuse).err(),
        Some(JournalError::OtherLayout)
    );
}

#[test]
fn another_file_is_left_alone() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "a letter").unwrap();
    let error = JournalFile::open(&file, 8192).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::InvalidData);
    assert_eq!(fs::read(&file).unwrap(), b"a letter");
}
