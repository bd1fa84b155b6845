//! Which resources are encoded.

use std::collections::BTreeMap;

use lwm2m_runtime::ErrorKind::*;
use lwm2m_runtime::{Lwm2mObject, ObjectView, Select, json, text, tlv};
use lwm2m_tests::hex;

use crate::support::{assert_fails, sample, utf8};

/// Its fields are out of order, and must still be sent in order.
#[derive(Lwm2mObject)]
#[lwm2m(id = 99, multiple, execute(id = 4))]
struct Lock {
    #[lwm2m(id = 3, ops = "")]
    bootstrap_only: Option<u8>,
    #[lwm2m(id = 2, ops = "W", mandatory)]
    key: Option<u8>,
    #[lwm2m(id = 1, ops = "RW")]
    delay: u8,
    #[lwm2m(id = 0)]
    state: u8,
}

const LOCK: Lock = Lock {
    state: 10,
    delay: 11,
    key: Some(12),
    bootstrap_only: Some(13),
};

#[test]
fn the_default_is_what_a_read_returns() {
    assert_eq!(tlv::to_vec(&LOCK), Ok(hex("C1000A C1010B")));
    assert_eq!(
        tlv::to_vec(&BTreeMap::from([(1, LOCK)])),
        Ok(hex("0601 C1000A C1010B"))
    );
    assert_eq!(
        tlv::from_slice::<Lock>(&hex("C1000A C1010B")).unwrap().key,
        None
    );
}

#[test]
fn a_selection_holds_at_every_depth() {
    let locks = BTreeMap::from([(1, LOCK)]);
    for (select, wrapper, resources) in [
        (Select::Readable, "0601", "C1000A C1010B"),
        (Select::Writable, "0601", "C1010B C1020C"),
        (Select::All, "08010C", "C1000A C1010B C1020C C1030D"),
    ] {
        assert_eq!(
            tlv::to_vec(&LOCK.instance(1).select(select)),
            Ok(hex(resources))
        );
        let object = ObjectView::new(&locks).select(select);
        assert_eq!(
            tlv::to_vec(&object),
            Ok([hex(wrapper), hex(resources)].concat())
        );
    }
    let request = LOCK.instance(1).select(Select::Writable);
    assert_eq!(
        utf8(json::to_vec(&request)),
        r#"{"bn":"/99/1/","e":[{"n":"1","v":11},{"n":"2","v":12}]}"#
    );
    assert_eq!(utf8(text::to_vec(&request.resource(2))), "12");
    assert_eq!(
        utf8(text::to_vec(&LOCK.resource(3).select(Select::All))),
        "13"
    );
}

#[test]
fn naming_what_is_not_selected_is_an_error() {
    for (id, select, kind) in [
        (2, Select::Readable, NotReadable),
        (3, Select::Readable, NotReadable),
        (4, Select::Readable, NotReadable),
        (0, Select::Writable, NotWritable),
        (3, Select::Writable, NotWritable),
        (4, Select::Writable, NotWritable),
        (5, Select::All, NotFound),
    ] {
        let encoded = tlv::to_vec(&LOCK.resource(id).select(select));
        assert_fails(encoded, kind, &format!("/99/0/{id}"), None);
    }
}

#[test]
fn naming_what_is_absent_is_an_error() {
    let value = sample!(integer: 1, list: [(0, 1)].into());
    assert_fails(json::to_vec(&value.resource(1)), NotFound, "/99/0/1", None);
    assert_fails(
        text::to_vec(&value.resource(6).instance(1)),
        NotFound,
        "/99/0/6/1",
        None,
    );
    assert_fails(
        tlv::to_vec(&value.resource(0).instance(0)),
        IsSingle,
        "/99/0/0/0",
        None,
    );
}
