//! Writing a series of timed values, and reading it back as one.

use lwm2m_runtime::{
    ContentFormat, Error, ErrorKind, History, Path, Time, Timestamp, json, senml_cbor, senml_json,
};

use crate::support::heap::Tank;
use crate::support::{assert_fails, bytes, pack, path, utf8};

const LEVEL: Path = Path::resource(10, 0, 0);
const START: i64 = 1_700_000_000;

type Series = Vec<(Timestamp, u8)>;

fn read(format: ContentFormat, payload: &[u8]) -> Result<Series, Error> {
    format
        .history_from_slice::<Tank, u8>(LEVEL, payload)
        .collect()
}

/// Checks both directions in LwM2M JSON, SenML JSON and SenML CBOR.
#[track_caller]
fn assert_spelled(series: &[(Timestamp, u8)], in_json: &str, in_senml: &str, in_cbor: &str) {
    let history = History::of::<Tank>(LEVEL, series);
    assert_eq!(utf8(json::to_vec(&history)), in_json);
    assert_eq!(utf8(senml_json::to_vec(&history)), in_senml);
    assert_eq!(senml_cbor::to_vec(&history).unwrap(), bytes(in_cbor));
    assert_eq!(
        read(ContentFormat::Json, in_json.as_bytes()).unwrap(),
        series
    );
    assert_eq!(
        read(ContentFormat::SenmlJson, in_senml.as_bytes()).unwrap(),
        series
    );
    assert_eq!(
        read(ContentFormat::SenmlCbor, &bytes(in_cbor)).unwrap(),
        series
    );
}

#[test]
fn moments_share_a_base_time() {
    assert_spelled(
        &[(Timestamp::unix(START), 1), (Timestamp::unix(START - 5), 2)],
        r#"{"bn":"/10/0/","bt":1700000000,"e":[{"n":"0","v":1},{"n":"0","v":2,"t":-5}]}"#,
        r#"[{"bn":"/10/0/","bt":1700000000,"n":"0","v":1},{"n":"0","v":2,"t":-5}]"#,
        "82 A4 21 66 '/10/0/' 22 1A 65 53 F1 00 00 61 '0' 02 01  A3 00 61 '0' 02 02 06 24",
    );
}

#[test]
fn offsets_and_fractions_need_no_base() {
    assert_spelled(
        &[
            (Timestamp::relative_micros(-1_500_000), 1),
            (Timestamp::NOW, 2),
        ],
        r#"{"bn":"/10/0/","e":[{"n":"0","v":1,"t":-1.5},{"n":"0","v":2}]}"#,
        r#"[{"bn":"/10/0/","n":"0","v":1,"t":-1.5},{"n":"0","v":2}]"#,
        "82 A4 21 66 '/10/0/' 00 61 '0' 02 01 06 FA BF C0 00 00  A2 00 61 '0' 02 02",
    );
}

#[test]
fn an_offset_after_a_moment_undoes_the_base() {
    assert_spelled(
        &[(Timestamp::unix(START), 1), (Timestamp::NOW, 2)],
        r#"{"bn":"/10/0/","bt":1700000000,"e":[{"n":"0","v":1},{"n":"0","v":2,"t":-1700000000}]}"#,
        r#"[{"bn":"/10/0/","bt":1700000000,"n":"0","v":1},{"n":"0","v":2,"t":-1700000000}]"#,
        "82 A4 21 66 '/10/0/' 22 1A 65 53 F1 00 00 61 '0' 02 01 A3 00 61 '0' 02 02 06 3A 65 53 F0 FF",
    );
}

#[test]
fn an_empty_series_is_the_empty_result() {
    let history = History::of::<Tank>(LEVEL, Series::new());
    assert_eq!(utf8(senml_json::to_vec(&history)), "[]");
    assert_eq!(senml_cbor::to_vec(&history).unwrap(), [0x80]);
    assert!(utf8(json::to_vec(&history)).ends_with(r#","e":[]}"#));
    assert_eq!(read(ContentFormat::Json, br#"{"e":[]}"#), Ok(vec![]));
}

#[test]
fn a_resource_instance_has_a_history_from_any_iterator() {
    let zone = path("/10/0/3/1");
    let samples = (0..2).map(|step| (Time::from_unix(START + step), -step));
    let payload = br#"[{"bn":"/10/0/3/","bt":1700000000,"n":"1","v":0},{"n":"1","v":-1,"t":1}]"#;
    assert_eq!(
        senml_json::to_slice(&History::of::<Tank>(zone, samples), &mut [0; 80]).unwrap(),
        payload
    );
    let last = senml_json::history_from_slice::<Tank, i64>(zone, payload).last();
    assert_eq!(last, Some(Ok((Timestamp::unix(START + 1), -1))));
}

#[test]
fn the_base_time_may_follow_the_entries() {
    let payload = br#"{"e":[{"n":"0","v":1,"t":-5},{"n":"0","v":2}],"bt":25462634,"bn":"/10/0/"}"#;
    let series = vec![
        (Timestamp::unix(25_462_629), 1),
        (Timestamp::unix(25_462_634), 2),
    ];
    assert_eq!(read(ContentFormat::Json, payload), Ok(series));
}

#[test]
fn a_time_that_would_be_misread_is_refused() {
    let at = |time| History::of::<Tank>(LEVEL, [(time, 1u8)]);
    let (early, kind) = (
        at(Timestamp::unix((1 << 28) - 1)),
        ErrorKind::TimeOutOfRange,
    );
    assert_fails(senml_json::to_vec(&early), kind, "/10/0/0");
    assert_fails(senml_cbor::to_vec(&early), kind, "/10/0/0");
    assert!(utf8(json::to_vec(&early)).contains(r#""bt":268435455"#));
    assert!(utf8(senml_json::to_vec(&at(Timestamp::unix(1 << 28)))).contains(r#""bt":268435456"#));
    assert_fails(
        senml_json::to_vec(&at(Timestamp::relative(1 << 28))),
        kind,
        "/10/0/0",
    );
    assert_fails(json::to_vec(&at(Timestamp::relative(5))), kind, "/10/0/0");
}

#[test]
fn other_formats_refuse_even_an_empty_series() {
    use ContentFormat::{Cbor, Lwm2mCbor, Opaque, Text, Tlv};
    for format in [Text, Opaque, Tlv, Cbor, Lwm2mCbor] {
        for series in [vec![], vec![(Timestamp::NOW, 1u8)]] {
            assert_fails(
                format.to_vec(&History::of::<Tank>(LEVEL, &series)),
                ErrorKind::NoTimes,
                "/10/0/0",
            );
        }
    }
    assert_eq!(read(Tlv, &[0xC1, 0, 7]), Ok(vec![(Timestamp::NOW, 7)]));
    assert_eq!(read(Text, b"7"), Ok(vec![(Timestamp::NOW, 7)]));
}

#[test]
fn the_path_must_name_one_readable_value_of_the_type() {
    for (place, kind) in [
        ("/10/0", ErrorKind::InvalidPath),
        ("/9/0/0", ErrorKind::WrongObject),
        ("/10/0/99", ErrorKind::NotFound),
        ("/10/0/3", ErrorKind::IsMultiple),
        ("/10/0/0/1", ErrorKind::IsSingle),
        ("/10/0/4", ErrorKind::NotReadable),
        ("/10/0/0", ErrorKind::WrongType),
    ] {
        let history = History::of::<Tank>(path(place), [(Timestamp::NOW, true)]);
        assert_fails(senml_json::to_vec(&history), kind, place);
    }
}

#[test]
fn reading_ends_after_an_error() {
    let payload = pack("/10/0/0=1@-3 /10/0/0=true@-2 /10/0/0=3@-1");
    let mut samples = senml_json::history_from_slice::<Tank, u8>(LEVEL, &payload);
    assert_eq!(samples.next(), Some(Ok((Timestamp::relative(-3), 1))));
    assert_fails(samples.next().unwrap(), ErrorKind::WrongType, "/10/0/0");
    assert_eq!(samples.next(), None);
    assert_fails(
        read(ContentFormat::SenmlJson, &pack("/10/0/0/1=1")),
        ErrorKind::IsSingle,
        "/10/0/0/1",
    );
}

#[test]
fn one_resource_is_picked_out_of_a_wider_answer() {
    let payload = pack("/10/0/1=9 /10/0/0=1@-2 /9/0/0=true /10/0/0=2@-1");
    let within = |request| -> Result<Series, Error> {
        senml_json::history_from_slice::<Tank, u8>(LEVEL, &payload)
            .within(path(request))
            .collect()
    };
    let series = vec![(Timestamp::relative(-2), 1), (Timestamp::relative(-1), 2)];
    assert_eq!(within("/"), Ok(series.clone()));
    assert_eq!(within("/10/0"), Ok(series));
    assert_fails(within("/10/0/0"), ErrorKind::OutsidePath, "/10/0/1");
    assert_fails(within("/9"), ErrorKind::OutsidePath, "/10/0/0");
}
