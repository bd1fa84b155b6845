//! LwM2M JSON's names, keys and syntax, at each depth.

use lwm2m_runtime::ErrorKind::*;
use lwm2m_runtime::{Error, Lwm2mObject, json};
use lwm2m_tests::owned::Subscriber;

use crate::support::{List, Sample, Samples, assert_fails, path, sample, utf8};

fn instance(payload: &str) -> Result<Sample, Error> {
    json::instance_from_slice(2, payload.as_bytes())
}

fn value(place: &str, payload: &str) -> Result<i64, Error> {
    json::resource_from_slice::<Sample, _>(path(place), payload.as_bytes())
}

/// The first entry starts at byte 6.
fn entries(entries: &str) -> Result<Sample, Error> {
    instance(&format!(r#"{{"e":[{entries}]}}"#))
}

#[test]
fn emits_each_depth_with_a_base_name_and_no_empty_name() {
    let both = sample!(integer: 100, list: [(3, 1)].into());
    let view = both.instance(2);
    let object = Samples::from([(1, Sample::default()), (2, both.clone())]);
    let whole = r#"{"bn":"/99/","e":[{"n":"2/0","v":100},{"n":"2/6/3","v":1}]}"#;
    for (encoded, payload) in [
        (json::to_vec(&object), whole),
        (json::to_vec(&view.in_object()), whole),
        (
            json::to_vec(&view),
            r#"{"bn":"/99/2/","e":[{"n":"0","v":100},{"n":"6/3","v":1}]}"#,
        ),
        (
            json::to_vec(&view.resource(0)),
            r#"{"bn":"/99/2/","e":[{"n":"0","v":100}]}"#,
        ),
        (
            json::to_vec(&view.resource(6)),
            r#"{"bn":"/99/2/6/","e":[{"n":"3","v":1}]}"#,
        ),
        (
            json::to_vec(&view.resource(6).instance(3)),
            r#"{"bn":"/99/2/6/","e":[{"n":"3","v":1}]}"#,
        ),
        (json::to_vec(&Samples::new()), r#"{"bn":"/99/","e":[]}"#),
        (
            json::to_vec(&sample!(list: List::new())),
            r#"{"bn":"/99/0/","e":[]}"#,
        ),
    ] {
        assert_eq!(utf8(encoded), payload);
    }
}

#[test]
fn accepts_every_way_to_split_a_name() {
    for payload in [
        r#"{"bn":"/99/2/","e":[{"n":"0","v":100}]}"#,
        r#"{"bn":"/99/2","e":[{"n":"/0","v":100}]}"#,
        r#"{"bn":"/9","e":[{"n":"9/2/0","v":100}]}"#,
        r#"{"bn":"/99/2/0","e":[{"v":100}]}"#,
        r#"{"bn":"/99/2/0","e":[{"n":"","v":100}]}"#,
        r#"{"bn":"\/99\/2\/","e":[{"\u006e":"\u0030","v":100}]}"#,
        r#"{"e":[{"v":100,"t":-5,"n":"0"}],"bt":"25462634","bn":"/99/2/"}"#,
        r#"{"e":[{"n":"/99/2/0","v":100}]}"#,
        r#"{"e":[{"n":"99/2/0","v":100}]}"#,
        "\t{ \"e\" : [ { \"n\" : \"/99/2/0\" ,\r\n \"v\" : 100 } ] }\n",
        r#"{"x":{"bn":"/1/","e":[null]},"e":[{"n":"/99/2/0","vs":[{}],"v":100}]}"#,
    ] {
        assert_eq!(instance(payload), Ok(sample!(integer: 100)), "{payload}");
        assert_eq!(
            json::from_slice(payload.as_bytes()),
            Ok(sample!(integer: 100)),
            "{payload}"
        );
        assert_eq!(value("/99/2/0", payload), Ok(100), "{payload}");
    }
}

#[test]
fn a_name_with_no_base_is_relative_to_the_request() {
    let read = json::object_from_slice(
        br#"{"e":[{"n":"7/6/1","v":1},{"n":"2/0","v":2},{"n":"7/6/0","v":3}]}"#,
    );
    let expected = [
        (2, sample!(integer: 2)),
        (7, sample!(list: [(0, 3), (1, 1)].into())),
    ];
    assert_eq!(read, Ok(Samples::from(expected)));
    assert_eq!(
        entries(r#"{"n":"6/1","v":5}"#),
        Ok(sample!(list: [(1, 5)].into()))
    );
    let read =
        json::resource_from_slice::<Sample, _>(path("/99/2/6"), br#"{"e":[{"n":"1","v":5}]}"#);
    assert_eq!(read, Ok(List::from([(1, 5)])));
    assert_eq!(value("/99/2/6/1", r#"{"e":[{"v":5}]}"#), Ok(5));
}

#[test]
fn what_is_absent_is_empty_or_missing() {
    assert_eq!(json::object_from_slice(br#"{"e":[]}"#), Ok(Samples::new()));
    assert_eq!(
        entries(r#"{"n":"77","v":1},{"n":"77","sv":""}"#),
        Ok(Sample::default())
    );
    let read = json::from_slice(br#"{"e":[{"n":"1","sv":""},{"n":"2","v":7}]}"#);
    assert_eq!(read, Ok(Subscriber::new([].into(), String::new(), 7)));
    let read = json::from_slice::<Subscriber>(br#"{"e":[{"n":"/10/4/1","sv":""}]}"#);
    assert_fails(read, Missing, "/10/4/2", 31);
    assert_fails(value("/99/2/0", r#"{"e":[]}"#), Missing, "/99/2/0", 8);
}

#[test]
fn escapes() {
    let encoded = json::to_vec(&sample!(string: "\"\\/\u{0}\u{1f} é😀".into()));
    assert_eq!(
        utf8(encoded),
        r#"{"bn":"/99/0/","e":[{"n":"4","sv":"\"\\/\u0000\u001f é😀"}]}"#
    );
    let read = entries(r#"{"n":"4","sv":"\"\\\/\b\f\n\r\t\u00e9\u20AC\uD83D\ude00"}"#);
    assert_eq!(
        read,
        Ok(sample!(string: "\"\\/\u{8}\u{c}\n\r\té€😀".into()))
    );
    let read = entries(r#"{"n":"5","sv":"+\/8\u003d"}"#);
    assert_eq!(read, Ok(sample!(opaque: vec![0xFB, 0xFF])));
    for bad in [r"\x", r"\u12", r"\uD83D", r"\uDE00", r"\uD83D\u0041"] {
        let read = entries(&format!(r#"{{"n":"4","sv":"{bad}"}}"#));
        assert_fails(read, InvalidEscape, "/99/2", 21);
    }
    let read = json::from_slice::<Sample>(b"{\"e\":[{\"n\":\"4\",\"sv\":\"\xFF\"}]}");
    assert_fails(read, InvalidUtf8, "/99/0/4", 6);
}

#[test]
fn rejects_bad_entries() {
    for (entry, kind, place) in [
        (r#"{"n":"0"}"#, NoValue, "/99/2/0"),
        (r#"{"n":"0","v":1,"sv":"1"}"#, SeveralValues, "/99/2/0"),
        (r#"{"v":1}"#, InvalidPath, "/99/2"),
        (r#"{"n":"a","v":1}"#, InvalidPath, "/99/2"),
        (r#"{"n":"6//1","v":1}"#, InvalidPath, "/99/2"),
        (r#"{"n":"/99/2/6/1/1","v":1}"#, InvalidPath, "/99/2"),
        (r#"{"n":"65536","v":1}"#, InvalidPath, "/99/2"),
        (r#"{"n":"6/65535","v":1}"#, ReservedId, "/99/2"),
        (r#"{"n":"6","v":1}"#, IsMultiple, "/99/2/6"),
        (r#"{"n":"0/0","v":1}"#, IsSingle, "/99/2/0/0"),
        (r#"{"n":"/99/3/0","v":1}"#, OutsidePath, "/99/3/0"),
        (r#"{"n":"/3/2/0","v":1}"#, OutsidePath, "/3/2/0"),
    ] {
        assert_fails(entries(entry), kind, place, 6);
    }
    assert_fails(
        entries(r#"{"n":"0","v":1},{"n":"0","v":1}"#),
        Duplicate,
        "/99/2/0",
        22,
    );
    assert_fails(
        entries(r#"{"n":"6/0","v":1},{"n":"6/0","v":2}"#),
        Duplicate,
        "/99/2/6/0",
        24,
    );
    assert_fails(
        value("/99/2/0", r#"{"e":[{"n":"/99/2/1","v":1}]}"#),
        OutsidePath,
        "/99/2/1",
        6,
    );
    let read =
        json::from_slice::<Sample>(br#"{"bn":"/99/","e":[{"n":"1/0","v":1},{"n":"2/0","v":1}]}"#);
    assert_fails(read, SeveralInstances, "/99/2/0", 36);
}

#[test]
fn rejects_bad_syntax() {
    for (payload, kind, offset) in [
        ("", Truncated, 0),
        ("[]", Syntax, 0),
        ("{}", NoEntries, 2),
        (r#"{"e":{}}"#, Syntax, 5),
        (r#"{"e":[]"#, Truncated, 7),
        (r#"{"e":[],}"#, Syntax, 8),
        (r#"{"e":[]}x"#, TrailingBytes, 8),
        (r#"{"e":[],"e":[]}"#, DuplicateKey, 12),
        (r#"{"bn":"","bn":"","e":[]}"#, DuplicateKey, 14),
        (r#"{"e":[{"n":"0","n":"1","v":1}]}"#, DuplicateKey, 19),
        (r#"{"e":[{"n":0,"v":1}]}"#, Syntax, 11),
        (r#"{"e":[{"n":"0","v":1},]}"#, Syntax, 22),
        (r#"{"e":[{"n":"0","v":NaN}]}"#, Syntax, 19),
    ] {
        assert_fails(instance(payload), kind, "/99/2", offset);
    }
    let deep = format!(r#"{{"x":{}"#, "[".repeat(100_000));
    assert_eq!(instance(&deep).unwrap_err().kind(), TooDeep);
}
