//! Values with times.

use crate::support::{convert, decode};

const PATH: &str = "/1/0/1";
/// The newest value is neither the first nor the last.
const SERIES: &str = r#"[{"bn":"/1/0/","bt":1700000000,"n":"1","v":10},{"n":"1","t":60.5,"v":20},{"n":"1","t":-60,"v":30}]"#;

#[test]
fn decode_shows_each_time() {
    assert_eq!(
        decode(PATH, "senml-json", SERIES).says(0, &[]).rows(),
        [
            "/1/0/1 Lifetime 10 s 2023-11-14T22:13:20Z",
            "/1/0/1 Lifetime 20 s 2023-11-14T22:14:20.5Z",
            "/1/0/1 Lifetime 30 s 2023-11-14T22:12:20Z",
        ]
    );
    let offsets = r#"[{"bn":"/1/0/1","t":-5,"v":1},{"v":2}]"#;
    assert_eq!(
        decode(PATH, "senml-json", offsets).rows(),
        ["/1/0/1 Lifetime 1 s now-5s", "/1/0/1 Lifetime 2 s now"]
    );
}

#[test]
fn a_format_with_times_keeps_them() {
    let json = r#"{"bn":"/1/0/","bt":1700000000,"e":[{"n":"1","v":10},{"n":"1","t":60.5,"v":20},{"n":"1","t":-60,"v":30}]}"#;
    let parse = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(
        parse(convert(PATH, "senml-json", "json", SERIES).clean()),
        parse(json)
    );
    let cbor = convert(PATH, "json", "senml-cbor", json);
    let back = convert(PATH, "senml-cbor", "senml-json", cbor.clean());
    assert_eq!(parse(back.clean()), parse(SERIES));
}

#[test]
fn another_format_keeps_the_newest_value_and_says_so() {
    for (to, newest) in [
        ("text", "20"),
        ("tlv", "c10114"),
        ("cbor", "14"),
        ("lwm2m-cbor", "a18301000114"),
    ] {
        let run = convert(PATH, "senml-json", to, SERIES);
        assert_eq!(
            run.says(0, &["no times", PATH, "2 older values"]).text(),
            newest
        );
    }
    let lone = convert(
        PATH,
        "senml-json",
        "text",
        r#"[{"n":"/1/0/1","t":-5,"v":1}]"#,
    );
    assert!(!lone.says(0, &["no times"]).stderr.contains("older"));
}

#[test]
fn one_time_twice_is_a_duplicate() {
    let twice = r#"[{"bn":"/1/0/1","t":-5,"v":1},{"v":2},{"bt":-2,"t":-3,"v":3}]"#;
    decode(PATH, "senml-json", twice).says(1, &["duplicate", "at byte 38"]);
    for to in ["senml-cbor", "tlv"] {
        assert_eq!(
            convert(PATH, "senml-json", to, twice)
                .says(1, &["duplicate"])
                .text(),
            ""
        );
    }
}

#[test]
fn a_time_that_would_change_its_meaning_is_refused() {
    let early = r#"{"bn":"/1/0/1","bt":1000,"e":[{"v":1}]}"#;
    assert_eq!(
        convert(PATH, "json", "senml-json", early)
            .says(1, &["2^28"])
            .text(),
        ""
    );
}
