//! Wireshark's TLV dissector reads what we write.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::Command;

use lwm2m_runtime::{ObjectLink, Time, tlv};
use lwm2m_tests::owned::{Device, LwM2mAccessControlV1_0 as AccessControl};
use lwm2m_tests::{hex, program};

use crate::support::sample;

/// A capture file of one packet: a CoAP PUT of a TLV payload.
fn capture(path: &[&str], payload: &[u8]) -> Vec<u8> {
    const URI_PATH: u8 = 11;
    let mut coap = hex("40 03 0001");
    for (index, segment) in path.iter().enumerate() {
        let delta = if index == 0 { URI_PATH } else { 0 };
        coap.push(delta << 4 | segment.len() as u8);
        coap.extend(segment.bytes());
    }
    // Content-Format 11542, and the payload marker.
    coap.extend(hex("12 2D16 FF"));
    coap.extend(payload);

    let (udp_len, ip_len) = (coap.len() + 8, coap.len() + 28);
    let headers = [
        // The file: pcap 2.4, big-endian, of raw IP.
        "A1B2C3D4 0002 0004 00000000 00000000 0000FFFF 00000065".to_owned(),
        format!("00000000 00000000 {ip_len:08X} {ip_len:08X}"),
        format!("4500 {ip_len:04X} 0000 0000 40 11 0000 7F000001 7F000001"),
        format!("C000 1633 {udp_len:04X} 0000"),
    ];
    [hex(&headers.concat()), coap].concat()
}

/// Asserts the values that tshark finds for each of the dissector's fields, in the payload's order.
#[track_caller]
fn assert_dissects(path: &[&str], payload: &[u8], fields: &[(&str, &str)]) {
    let Some(tshark) = program("tshark") else {
        return;
    };
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&capture(path, payload)).unwrap();
    let mut command = Command::new(tshark);
    command
        .args(["-n", "-T", "fields", "-e", "_ws.malformed", "-r"])
        .arg(file.path());
    for (field, _) in fields {
        command.arg("-e").arg(format!("lwm2mtlv.{field}"));
    }
    let line = lwm2m_tests::stdout_of(&mut command);
    let mut columns = line.trim_end_matches(['\r', '\n']).split('\t');
    assert_eq!(columns.next(), Some(""), "malformed");
    let found: Vec<_> = fields
        .iter()
        .map(|(field, _)| *field)
        .zip(columns)
        .collect();
    assert_eq!(found, fields);
}

#[test]
fn a_device() {
    let device = Device {
        manufacturer: Some("Open Mobile Alliance".into()),
        power_source_voltage: Some([(0, 3800), (1, 5_000_000_000)].into()),
        power_source_current: Some([(0, -129), (1, 128)].into()),
        battery_level: Some(100),
        ..Device::new([(0, 0)].into(), "U")
    };
    assert_dissects(
        &["3", "0"],
        &tlv::to_vec(&device).unwrap(),
        &[
            ("identifier", "0,7,0,1,8,0,1,9,11,0,16"),
            ("resource.manufacturer", "Open Mobile Alliance"),
            ("resource.power_source_voltage", "3800,5000000000"),
            ("resource.power_source_current", "-129,128"),
            ("resource.battery_level", "100"),
            ("resource.error_code", "0"),
            ("resource.supported_binding_and_modes", "U"),
        ],
    );
}

#[test]
fn a_whole_object_with_wide_ids() {
    let guarded = AccessControl {
        acl: Some([(101, 16), (4660, 31)].into()),
        ..AccessControl::new(5, 65535, 101)
    };
    let object = BTreeMap::from([(4, guarded), (300, AccessControl::new(3, 0, 1))]);
    assert_dissects(
        &["2"],
        &tlv::to_vec(&object).unwrap(),
        &[
            ("identifier", "4,0,1,2,101,4660,3,300,0,1,3"),
            ("type.type", "0,3,3,2,1,1,3,0,3,3,3"),
            ("resource.object_id", "5,3"),
            ("resource.object_instance_id", "65535,0"),
            ("resource.acl", "16,31"),
            ("resource.access_control_owner", "101,1"),
        ],
    );
}

/// For an object that it does not know, tshark shows each reading that a value's length allows.
#[test]
fn the_other_types() {
    let dissects = |value, fields| {
        assert_dissects(&["99", "0"], &tlv::to_vec(&value).unwrap(), fields);
    };
    dissects(
        sample!(unsigned: 200, boolean: true, time: Time::from_unix(1_367_491_215)),
        &[
            ("identifier", "1,3,7"),
            ("value.integer", "200,1,1367491215"),
        ],
    );
    dissects(
        sample!(float: -0.05, link: ObjectLink::new(3, 1)),
        &[
            ("value.double", "-0.05"),
            ("value", "bfa999999999999a,00030001"),
        ],
    );
    dissects(
        sample!(float: 1.5, opaque: vec![0xFF; 300], wide: 7),
        &[
            ("identifier", "2,5,256"),
            ("value.float", "1.5"),
            ("length", "300"),
        ],
    );
}
