//! TLV's headers and nesting, at each depth.

use lwm2m_runtime::ErrorKind::*;
use lwm2m_runtime::{ContentFormat, Error, FixedMap, Lwm2mObject, Mode, tlv};
use lwm2m_tests::{hex, owned::Subscriber};

use crate::support::{List, Sample, Samples, assert_fails, path, sample, written};

fn object(payload: &str) -> Result<Samples, Error> {
    tlv::object_from_slice(&hex(payload))
}

fn instance(payload: &str) -> Result<Sample, Error> {
    tlv::instance_from_slice(2, &hex(payload))
}

fn value(place: &str, payload: &str) -> Result<i64, Error> {
    tlv::resource_from_slice::<Sample, _>(path(place), &hex(payload))
}

fn list(payload: &str) -> Result<List, Error> {
    tlv::resource_from_slice::<Sample, _>(path("/99/2/6"), &hex(payload))
}

#[test]
fn emits_each_depth() {
    let both = sample!(integer: 100, list: [(0, 1)].into());
    let view = both.instance(2);
    for (encoded, payload) in [
        (tlv::to_vec(&Samples::new()), ""),
        (
            tlv::to_vec(&Samples::from([(0, sample!(integer: 100))])),
            "0300 C10064",
        ),
        (
            tlv::to_vec(&Samples::from([
                (5, Sample::default()),
                (256, sample!(wide: 1)),
            ])),
            "0005 240100 E1010001",
        ),
        (tlv::to_vec(&view.in_object()), "0802 08 C10064 8306410001"),
        (tlv::to_vec(&view), "C10064 8306410001"),
        (tlv::to_vec(&view.resource(0)), "C10064"),
        (tlv::to_vec(&view.resource(6)), "8306 410001"),
        (tlv::to_vec(&view.resource(6).instance(0)), "410001"),
        (tlv::to_vec(&sample!(list: List::new())), "8006"),
        (
            tlv::to_vec(&sample!(list: [(256, 2), (255, 1)].into())),
            "8706 41FF01 61010002",
        ),
    ] {
        assert_eq!(encoded, Ok(hex(payload)));
    }
}

#[test]
fn lengths_take_the_smallest_field() {
    for (len, header) in [
        (7, "C705"),
        (8, "C805 08"),
        (255, "C805 FF"),
        (256, "D005 0100"),
        (65_535, "D005 FFFF"),
        (65_536, "D805 010000"),
        (16_777_215, "D805 FFFFFF"),
    ] {
        let value = sample!(opaque: vec![0xAB; len]);
        let payload = [hex(header), vec![0xAB; len]].concat();
        // `assert_eq!` would print megabytes.
        assert!(tlv::to_vec(&value).unwrap() == payload, "{header}");
        assert!(tlv::from_slice(&payload) == Ok(value), "{header}");
    }
}

#[test]
fn no_entry_holds_more_than_16_777_215_bytes() {
    let too_long = sample!(opaque: vec![0; 16_777_216]);
    assert_fails(tlv::encoded_len(&too_long), TooLongForTlv, "/99/0/5", None);
    assert_fails(
        tlv::to_slice(&too_long, &mut [0; 8]),
        TooLongForTlv,
        "/99/0/5",
        None,
    );
    let wrapped = |len| tlv::encoded_len(&Samples::from([(1, sample!(opaque: vec![0; len]))]));
    assert_eq!(wrapped(16_777_210), Ok(16_777_220));
    assert_fails(wrapped(16_777_211), TooLongForTlv, "/99/1", None);
}

#[test]
fn a_write_does_not_look_into_an_unknown_resource_wherever_it_stands() {
    for payload in ["8364 FFFFFF 8306 410001", "8306 410001 8364 FFFFFF"] {
        let value = written(
            ContentFormat::Tlv,
            "/99/0",
            &hex(payload),
            Mode::PartialUpdate,
        );
        assert_eq!(value, Ok(sample!(list: [(0, 1)].into())), "{payload}");
    }
}

#[test]
fn accepts_oversized_fields_any_order_and_unknown_resources() {
    for payload in [
        "C10064 8606 410001 410105",
        "8606 410105 410001 C10064",
        "F80000 000001 64  B00006 000A 690000 01 01 5001 0001 05",
        "CF00 01 64 8606 410001 410105",
        "C10064 8606 C10001 C10105",
        "C163FF C10064 8364 FFFFFF C163FF 8606 410001 410105",
        "0802 0B C10064 8606 410001 410105",
    ] {
        let expected = sample!(integer: 100, list: [(0, 1), (1, 5)].into());
        assert_eq!(instance(payload), Ok(expected), "{payload}");
    }
}

#[test]
fn accepts_each_depth_with_or_without_its_wrappers() {
    let hundred = || sample!(integer: 100);
    assert_eq!(object(""), Ok(Samples::new()));
    assert_eq!(object("C10064"), Ok([(0, hundred())].into()));
    assert_eq!(
        object("0307 C10064 0005"),
        Ok([(5, Sample::default()), (7, hundred())].into())
    );
    assert_eq!(tlv::from_slice(&hex("0307 C10064")), Ok(hundred()));
    assert_eq!(instance("8006"), Ok(sample!(list: List::new())));
    assert_eq!(list("8006"), Ok(List::new()));
    for payload in ["C10064", "0302 C10064"] {
        assert_eq!(value("/99/2/0", payload), Ok(100));
    }
    for payload in ["410301", "8306 410301", "0502 8306 410301"] {
        assert_eq!(list(payload), Ok([(3, 1)].into()));
        assert_eq!(value("/99/2/6/3", payload), Ok(1));
    }
}

#[test]
fn rejects_an_id_that_contradicts_the_path() {
    assert_fails(instance("0301 C10064"), OutsidePath, "/99/1", 0);
    assert_fails(value("/99/2/0", "C10164"), OutsidePath, "/99/2/1", 0);
    assert_fails(
        value("/99/2/0", "C10064 C16364"),
        OutsidePath,
        "/99/2/99",
        3,
    );
    assert_fails(value("/99/2/0", "0301 C10064"), OutsidePath, "/99/1", 0);
    assert_fails(list("8307 410001"), OutsidePath, "/99/2/7", 0);
    assert_fails(value("/99/2/6/3", "410401"), OutsidePath, "/99/2/6/4", 0);
    assert_fails(
        value("/99/2/6/3", "8606 410301 410401"),
        OutsidePath,
        "/99/2/6/4",
        5,
    );
    assert_fails(value("/98/2/0", "C10064"), WrongObject, "/98/2/0", None);
    assert_fails(
        tlv::from_slice::<Sample>(&hex("0001 0002")),
        SeveralInstances,
        "/99/2",
        2,
    );
}

#[test]
fn rejects_the_wrong_shape() {
    assert_fails(instance("C10601"), IsMultiple, "/99/2/6", 0);
    assert_fails(instance("8300 410001"), IsSingle, "/99/2/0", 0);
    assert_fails(list("C10601"), IsMultiple, "/99/2/6", 0);
    assert_fails(value("/99/2/0", "410001"), IsSingle, "/99/2/0/0", 0);
    assert_fails(instance("410001"), Nesting, "/99/2", 0);
    assert_fails(instance("C10001 0002"), Nesting, "/99/2", 3);
    assert_fails(instance("8206 8000"), Nesting, "/99/2/6", 2);
    assert_fails(instance("8206 0000"), Nesting, "/99/2/6", 2);
    assert_fails(object("0201 0001"), Nesting, "/99/1", 2);
    assert_fails(object("0001 C10001"), Nesting, "/99", 2);
    assert_fails(list("410001 C10101"), Nesting, "/99/2/6", 3);
}

#[test]
fn rejects_a_truncated_entry() {
    assert_fails(instance("C10064 C1"), Truncated, "/99/2", 3);
    assert_fails(instance("E101"), Truncated, "/99/2", 0);
    assert_fails(instance("D00500"), Truncated, "/99/2/5", 0);
    assert_fails(instance("C10064 C26300"), Truncated, "/99/2/99", 3);
    assert_fails(instance("8306 420001 C10064"), Truncated, "/99/2/6/0", 2);
    assert_fails(object("0301 C20064 0002"), Truncated, "/99/1/0", 2);
    assert_fails(object("0401 C10064"), Truncated, "/99/1", 0);
}

#[test]
fn id_65535_is_reserved_at_every_level() {
    assert_fails(object("20FFFF"), ReservedId, "/99", 0);
    assert_fails(instance("E1FFFF 00"), ReservedId, "/99/2", 0);
    assert_fails(instance("8406 61FFFF00"), ReservedId, "/99/2/6", 2);

    let value = sample!(list: [(0, 1)].into());
    for encoded in [
        tlv::to_vec(&Samples::from([(65535, value.clone())])),
        tlv::to_vec(&value.instance(65535)),
        tlv::to_vec(&value.instance(65535).in_object()),
        tlv::to_vec(&value.instance(65535).resource(6)),
        tlv::to_vec(&value.resource(65535)),
        tlv::to_vec(&value.resource(65535).instance(6)),
        tlv::to_vec(&value.resource(6).instance(65535)),
        tlv::to_vec(&sample!(list: [(65535, 1)].into())),
    ] {
        assert_eq!(encoded.map_err(|error| error.kind()), Err(ReservedId));
    }
    let read = tlv::instance_from_slice::<Sample>(65535, &[]);
    assert_eq!(read.map_err(|error| error.kind()), Err(ReservedId));
}

#[test]
fn rejects_duplicates_at_every_level() {
    assert_fails(object("0001 0002 0001"), Duplicate, "/99/1", 4);
    assert_fails(instance("0002 0002"), Duplicate, "/99/2", 2);
    assert_fails(instance("C10001 C10101 C10001"), Duplicate, "/99/2/0", 6);
    assert_fails(instance("8306 410001 8306 410101"), Duplicate, "/99/2/6", 5);
    assert_fails(instance("8606 410001 410002"), Duplicate, "/99/2/6/0", 5);
    assert_fails(value("/99/2/0", "C10001 C10001"), Duplicate, "/99/2/0", 3);
    assert_fails(list("410001 410002"), Duplicate, "/99/2/6/0", 3);
    assert_fails(
        value("/99/2/6/0", "410001 410002"),
        Duplicate,
        "/99/2/6/0",
        3,
    );
}

#[test]
fn names_what_is_missing_or_has_no_room() {
    let read = tlv::instance_from_slice::<Subscriber>(4, &hex("C001 C10200"));
    assert_fails(read, Missing, "/10/4/0", 5);
    let read = tlv::object_from_slice::<FixedMap<Subscriber, 1>>(&hex("0403 8000 C001"));
    assert_fails(read, Missing, "/10/3/2", 6);
    assert_fails(value("/99/2/0", ""), Missing, "/99/2/0", 0);
    let read = tlv::object_from_slice::<FixedMap<Sample, 1>>(&hex("0001 0002"));
    assert_fails(read, TooManyInstances, "/99/2", 2);
}

#[test]
fn an_error_tells_the_resource_the_cause_and_the_byte() {
    let error: Box<dyn std::error::Error> = instance("C10064 C10302").unwrap_err().into();
    assert_eq!(
        error.to_string(),
        "resource 3 (/99/2/3): a Boolean must be 0 or 1, at byte 3"
    );
}
