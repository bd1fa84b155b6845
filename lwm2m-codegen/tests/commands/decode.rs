//! `decode`

use tempfile::tempdir;

use crate::common::write_object;
use crate::support::{Run, run, run_in};

fn tlv(path: &str, hex: &str) -> Run {
    run(&format!("decode --path {path} --format tlv --hex"), hex)
}

#[test]
fn the_table_has_names_units_dates_and_notes() {
    let run = tlv(
        "/3/0",
        "c40041636d65 c20900ff c40d6553f100 830b410000 c16307",
    );
    let expected = "\
PATH       RESOURCE                     VALUE                              NOTE
/3/0/0     Manufacturer                 \"Acme\"
/3/0/9     Battery Level                255 %                              out of range (0-100)
/3/0/13    Current Time                 2023-11-14T22:13:20Z (1700000000)
/3/0/11/0  Error Code                   0 (No error)
/3/0/99                                 0x07                               unknown in 3@1.0
/3/0/16    Supported Binding and Modes                                     mandatory, but missing
";
    assert_eq!(run.clean(), expected);
}

#[test]
fn each_type_has_a_readable_form() {
    for (path, hex, row) in [
        (
            "/3303/0/5700",
            "e4164441b33333",
            "/3303/0/5700 Sensor Value 22.4",
        ),
        (
            "/3303/0/5700",
            "e81644084036666660000000",
            "/3303/0/5700 Sensor Value 22.399999618530273",
        ),
        (
            "/3303/0/5700",
            "e416447fc00000",
            "/3303/0/5700 Sensor Value NaN",
        ),
        ("/3311/0/5850", "e116da01", "/3311/0/5850 On/Off true"),
        (
            "/3/0/22",
            "86164400ffffffff",
            "/3/0/22/0 ExtDevInfo 65535:65535 (null)",
        ),
        ("/3/0/15", "c00f", "/3/0/15 Timezone \"\""),
        ("/19/0/0", "8000", "/19/0/0 Data (empty)"),
        (
            "/19/0/0",
            "85004300616263",
            "/19/0/0/0 Data 0x616263 as text \"abc\"",
        ),
        (
            "/3/0/4",
            "c10401",
            "/3/0/4 Reboot 0x01 executable, so it should have no value",
        ),
    ] {
        assert_eq!(tlv(path, hex).says(0, &[]).rows(), [row]);
    }
}

#[test]
fn every_kind_of_limit_is_noted_only_past_its_bound() {
    let dir = tempdir().unwrap();
    let resources = [
        ("A", "R", "Integer", "-5..5"),
        ("B", "R", "Unsigned Integer", "1..5"),
        ("C", "R", "Float", "0..0.1"),
        ("D", "R", "String", "1..2 bytes"),
        ("E", "R", "Opaque", "1 bytes"),
        ("F", "R", "String", "ON;OFF"),
        ("G", "R", "Time", "0..5"),
    ];
    write_object(&dir.path().join("o.xml"), 33000, "O", &resources);
    for (hex, breaches) in [
        (
            "c100fb c10105 c4023dcccccd c2036162 c10400 c2054f4e c10605",
            0,
        ),
        (
            "c100fa c10106 c4023dccccce c303616263 c2040000 c2056f6e c10606",
            7,
        ),
    ] {
        let run = run_in(
            &dir,
            "decode --path /33000/0 --format tlv --hex --object o.xml",
            hex,
        );
        assert_eq!(
            run.clean().matches("out of range").count(),
            breaches,
            "{}",
            run.text()
        );
    }
}

#[test]
fn control_characters_are_escaped() {
    let run = run(
        "decode --path /3/0/0 --format text",
        "é\x1b[2J\u{202e}\u{9b}\\n\"\n",
    );
    assert_eq!(
        run.rows(),
        [r#"/3/0/0 Manufacturer "é\u{1b}[2J\u{202e}\u{9b}\\n\"\n""#]
    );
}

#[test]
fn a_broken_payload_is_shown_up_to_the_byte_at_fault() {
    let run = tlv("/3/0", "c10964 c800054163");
    assert_eq!(run.rows(), ["/3/0/9 Battery Level 100 %"]);
    run.says(
        1,
        &[
            "/3/0/0",
            "truncated",
            "at byte 3\n",
            "| c1 09 64 c8 00 05 41 63\n",
            "|          ^^\n",
        ],
    );

    let run = crate::support::run(
        "decode --path /3/0 --format json",
        r#"{"bn":"","e":[{"n":"9","v":1}?]}"#,
    );
    assert_eq!(run.rows(), ["/3/0/9 Battery Level 1 %"]);
    run.says(1, &["at byte 29\n", &format!("| {}^\n", " ".repeat(29))]);
}

#[test]
fn a_bad_value_does_not_hide_those_after_it() {
    let run = tlv("/1/0", "c10602 c1013c");
    run.says(1, &["/1/0/6", "0 or 1", "at byte 0"]);
    assert!(run.rows()[0].ends_with("0x02 error: a Boolean must be 0 or 1"));
    assert_eq!(run.rows()[1], "/1/0/1 Lifetime 60 s");
}

#[test]
fn a_payload_of_the_wrong_shape_is_an_error() {
    for (path, hex, cause) in [
        ("/3/0", "c10901 c10902", "twice, at byte 3"),
        ("/3/0", "830b410000 830b410100", "twice, at byte 5"),
        ("/3/0", "c10b00", "it is a multiple resource"),
        ("/3/0", "8309410000", "it is a single resource"),
        ("/3/0", "8009", "it is a single resource"),
        ("/3/0/9", "", "not found"),
        ("/3/0/9", "c10a01", "is --path the path of the request?"),
    ] {
        tlv(path, hex).says(1, &[cause]);
    }
}

#[test]
fn what_is_missing_is_told_for_each_instance() {
    let rows = tlv("/3303", "0700e416443fc00000 0001").rows();
    let expected = [
        "/3303/0/5700 Sensor Value 1.5",
        "/3303/1 (empty)",
        "/3303/1/5700 Sensor Value mandatory, but missing",
    ];
    assert_eq!(rows, expected);
}

#[test]
fn a_resource_of_a_later_version_suggests_it() {
    let hex = "e1158e01";
    let unknown = "/3303/0/5518 0x01 unknown in 3303@1.0 (try --object 3303@1.1)";
    assert_eq!(tlv("/3303/0/5518", hex).rows(), [unknown]);
    let known = "/3303/0/5518 Timestamp 1970-01-01T00:00:01Z (1)";
    assert_eq!(tlv("/3303/0/5518 --object 3303@1.1", hex).rows(), [known]);
    tlv("/3/0 --object 3@1.0 --object 3@1.1", "").says(1, &["3@1.0 and 3@1.1"]);
}

#[test]
fn an_unknown_object_is_shown_raw_and_is_an_error() {
    let run = tlv("/33000/0", "c10001");
    assert_eq!(
        run.says(1, &["33000", "--registry"]).rows(),
        ["/33000/0/0 0x01 unknown object"]
    );

    let dir = tempdir().unwrap();
    write_object(
        &dir.path().join("deep/er/o.xml"),
        33000,
        "O",
        &[("On", "R", "Boolean", "")],
    );
    let run = run_in(
        &dir,
        "decode --path /33000/0 --format tlv --hex --registry deep",
        "c10001",
    );
    assert_eq!(run.rows(), ["/33000/0/0 On true"]);
}

#[test]
fn each_record_gets_its_own_objects_definition() {
    let payload = r#"{"bn":"/","e":[{"n":"3303/0/5700","v":1},{"n":"1/0/1","v":60}]}"#;
    let rows = |path| run(&format!("decode --path {path} --format json"), payload).rows();
    assert_eq!(
        rows("/"),
        ["/3303/0/5700 Sensor Value 1.0", "/1/0/1 Lifetime 60 s"]
    );
    assert_eq!(rows("/3303/0")[1], "/1/0/1 Lifetime 60 s outside /3303/0");
}

#[test]
fn a_long_table_is_whole_and_aligned_to_its_last_row() {
    let records = (0..5000).map(|id| format!(r#"{{"n":"/3303/{id}/5700","v":{id}}}"#));
    let payload = format!("[{}]", Vec::from_iter(records).join(","));
    let run = run("decode --path / --format senml-json", payload);
    let expected =
        (0..5000).map(|id| format!("{:17}Sensor Value  {id}.0", format!("/3303/{id}/5700")));
    assert!(run.clean().lines().skip(1).eq(expected));
}

#[test]
fn a_names_prefix_is_shown_and_never_dropped() {
    let payload = r#"[{"bn":"/lwm2m/3/0/","n":"9","v":50},{"bn":"/d01/3303/0/5700","v":1}]"#;
    assert_eq!(
        run("decode --format 110", payload).says(0, &[]).rows(),
        [
            "/lwm2m/3/0/9 Battery Level 50 %",
            "/d01/3303/0/5700 Sensor Value 1.0"
        ]
    );
    run("convert --from 110 --to 112", payload).says(1, &["prefix", "`/lwm2m`"]);
}

#[test]
fn broken_json_says_where_and_what_was_expected() {
    run("decode --format 110", "[{\"n\":\"/3/0/9\"\n \"v\":1}]")
        .says(1, &["expected `,` or `}` at line 2, column 2"]);
}
