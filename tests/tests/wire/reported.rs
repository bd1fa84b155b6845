//! Faults that have been reported against other stacks, through generated structs.

use std::collections::BTreeMap;

use lwm2m_runtime::ErrorKind::{Duplicate, OutsidePath, Truncated};
use lwm2m_runtime::{Lwm2mObject, json, text, tlv};
use lwm2m_tests::hex;
use lwm2m_tests::owned::{
    BinaryAppDataContainer, ConnectivityMonitoring, Device, LwM2mServer, Temperature, optional,
};

use crate::support::{assert_fails, path, utf8};

fn server() -> LwM2mServer {
    LwM2mServer::new(1, 200, true, "U")
}

#[test]
fn an_object_read_wraps_even_a_lone_instance() {
    let payload = hex("0700 E41644 3FC00000");
    let object = BTreeMap::from([(0, Temperature::new(1.5))]);
    assert_eq!(tlv::to_vec(&object).unwrap(), payload);
    assert_eq!(tlv::object_from_slice(&payload), Ok(object));
}

#[test]
fn a_resource_may_come_in_its_own_instances_wrapper_only() {
    let lifetime =
        |payload| tlv::resource_from_slice::<LwM2mServer, i64>(path("/1/0/1"), &hex(payload));
    assert_eq!(lifetime("0300 C1013C"), Ok(60));
    assert_fails(lifetime("0301 C1013C"), OutsidePath, "/1/1", 0);
    assert_fails(lifetime("C1013C C10178"), Duplicate, "/1/0/1", 3);
}

#[test]
fn an_empty_multiple_resource_is_present() {
    let empty = BinaryAppDataContainer::new(BTreeMap::new());
    assert_eq!(tlv::to_vec(&empty).unwrap(), [0x80, 0x00]);
    assert_eq!(tlv::from_slice(&[0x80, 0x00]), Ok(empty));
}

#[test]
fn a_cut_entry_is_never_dropped_silently() {
    let servers = tlv::object_from_slice::<BTreeMap<u16, LwM2mServer>>(&hex("0500 C10001 C106 01"));
    assert_fails(servers, Truncated, "/1/0/6", 5);
    let offset = tlv::resource_from_slice::<Device, String>(path("/3/0/14"), &hex("C80E06 2B30"));
    assert_fails(offset, Truncated, "/3/0/14", 0);
}

#[test]
fn integers_keep_their_sign() {
    assert_eq!(
        tlv::to_vec(&server().resource(1)).unwrap(),
        hex("C201 00C8")
    );
    assert_eq!(
        tlv::resource_from_slice::<LwM2mServer, _>(path("/1/0/1"), &hex("C201 00C8")),
        Ok(200)
    );
    let radio = optional::ConnectivityMonitoring {
        radio_signal_strength: Some(-90),
        ..Default::default()
    };
    assert_eq!(tlv::to_vec(&radio.resource(2)).unwrap(), hex("C102 A6"));
    assert_eq!(
        tlv::resource_from_slice::<ConnectivityMonitoring, _>(path("/4/0/2"), &hex("C102 A6")),
        Ok(-90)
    );
}

#[test]
fn a_small_negative_float_keeps_its_sign_as_text() {
    assert_eq!(
        utf8(text::to_vec(&Temperature::new(-0.0625).resource(5700))),
        "-0.0625"
    );
    assert_eq!(
        text::resource_from_slice::<Temperature, _>(path("/3303/0/5700"), b"-0.0625"),
        Ok(-0.0625)
    );
}

#[test]
fn an_empty_string_is_a_value() {
    let device = optional::Device {
        timezone: Some(String::new()),
        ..Default::default()
    };
    assert_eq!(tlv::to_vec(&device.resource(15)).unwrap(), [0xC0, 0x0F]);
    assert_eq!(text::to_vec(&device.resource(15)).unwrap(), b"");
    assert_eq!(
        tlv::resource_from_slice::<Device, _>(path("/3/0/15"), &[0xC0, 0x0F]),
        Ok(Some(""))
    );
    assert_eq!(
        text::resource_from_slice::<Device, _>(path("/3/0/15"), b""),
        Ok(Some(""))
    );
}

#[test]
fn json_names_and_booleans() {
    let payload = br#"{"bn":"/1/0/1","e":[{"n":"","v":60}]}"#;
    assert_eq!(
        json::resource_from_slice::<LwM2mServer, _>(path("/1/0/1"), payload),
        Ok(60)
    );
    let payload = r#"{"bn":"/1/0/","e":[{"n":"6","bv":true}]}"#;
    assert_eq!(utf8(json::to_vec(&server().resource(6))), payload);
    assert_eq!(
        json::resource_from_slice::<LwM2mServer, _>(path("/1/0/6"), payload.as_bytes()),
        Ok(true)
    );
}
