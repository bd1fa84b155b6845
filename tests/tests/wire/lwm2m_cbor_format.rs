//! LwM2M CBOR's keys and maps, at each depth.

use lwm2m_runtime::ContentFormat::Lwm2mCbor;
use lwm2m_runtime::ErrorKind::*;
use lwm2m_tests::hex;

use crate::support::{List, Sample, Samples, assert_fails, decode, encode_at, sample};

#[test]
fn emits_the_request_path_and_then_a_map_for_each_level() {
    let object = Samples::from([
        (1, sample!(list: List::new())),
        (2, sample!(integer: 100, list: [(3, 1)].into())),
        (3, sample!(integer: 1, list: List::new())),
    ]);
    for (place, payload) in [
        ("/99", "A1 1863 A2 02 A2 001864 06A10301 03 A1 0001"),
        ("/99/2", "A1 82186302 A2 001864 06A10301"),
        ("/99/2/0", "A1 8318630200 1864"),
        ("/99/2/6", "A1 8318630206 A1 0301"),
        ("/99/2/6/3", "A1 841863020603 01"),
        ("/99/1", "A0"),
        ("/99/1/6", "A0"),
    ] {
        assert_eq!(
            encode_at(Lwm2mCbor, place, object.clone()),
            Ok(hex(payload)),
            "{place}"
        );
    }
    assert_eq!(encode_at(Lwm2mCbor, "/99", Samples::new()), Ok(hex("A0")));
}

#[test]
fn accepts_every_way_to_split_a_path() {
    for payload in [
        "A2 8318630000 1864 841863000603 01",
        "A1 82186300 A2 06A10301 001864",
        "A1 1863 A1 00 A2 001864 06A10301",
        "A1 811863 A2 820000 1864 83000603 01",
        "A2 1863 A1 00 A1 06 A1 03 01 1863 A1 00 A1 00 1864",
        "BF 9F186300FF BF 001864 06BF0301FF FF FF",
        "B801 9802 190063 1800 A2 001864 06A10301",
        // With resources that the struct lacks.
        "A1 82186300 A4 184D 82A0F6 001864 184E A1 0001 06A10301",
    ] {
        let expected = sample!(integer: 100, list: [(3, 1)].into());
        assert_eq!(decode(Lwm2mCbor, &hex(payload)), Ok(expected), "{payload}");
    }
}

#[test]
fn accepts_empty_maps() {
    for payload in ["A0", "BFFF", "A1 1863 A0", "BF 1863 BF 00 BF FF FF FF"] {
        assert_eq!(
            decode(Lwm2mCbor, &hex(payload)),
            Ok(Sample::default()),
            "{payload}"
        );
    }
    let read = decode(Lwm2mCbor, &hex("A1 82186300 A2 06BFFF 0001"));
    assert_eq!(read, Ok(sample!(integer: 1, list: List::new())));
}

#[test]
fn rejects_bad_keys_and_shapes() {
    for (payload, kind, place, offset) in [
        ("", Truncated, "/99/0", 0),
        ("80", Syntax, "/99/0", 0),
        ("A0 00", TrailingBytes, "/99/0", 1),
        ("A1 80 01", InvalidPath, "/", 2),
        ("A1 20 01", InvalidPath, "/", 1),
        ("A1 6161 01", InvalidPath, "/", 1),
        ("A1 82186300 01", InvalidPath, "/99/0", 5),
        ("A1 83186300 1A00010000 01", InvalidPath, "/99/0", 5),
        ("A1 85186300060101 01", InvalidPath, "/99/0/6/1", 7),
        ("A1 83186300 19FFFF 01", ReservedId, "/99/0", 5),
        ("A1 841863000601 A1 0001", Nesting, "/99/0/6/1", 7),
        ("A1 8318630006 820105", IsMultiple, "/99/0/6", 1),
        ("A1 8318630000 A1 0001", IsSingle, "/99/0/0/0", 7),
        ("A1 82186300 A2 0001 0002", Duplicate, "/99/0/0", 8),
        ("A1 8318630006 A2 0001 0002", Duplicate, "/99/0/6/0", 9),
        ("BF 8318630000 01", Truncated, "/", 7),
        // A path starts at the object, whatever the request's is.
        ("A1 06 A1 00 01", InvalidPath, "/6/0", 4),
    ] {
        assert_fails(decode(Lwm2mCbor, &hex(payload)), kind, place, offset);
    }
}
