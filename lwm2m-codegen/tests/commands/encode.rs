//! `encode`

use std::fs;

use tempfile::tempdir;

use crate::common::write_object;
use crate::support::{run, run_in};

#[test]
fn resources_come_by_name_by_id_and_by_path() {
    for (arguments, form, payload) in [
        (
            "/1/0 --format tlv --hex",
            r#"{"Lifetime": 300, "6": true}"#,
            "c201012cc10601",
        ),
        (
            "/1/0 --format tlv --hex",
            "\u{feff}{\"lifetime\": \"300\", \"disable_timeout\": null}\r\n",
            "c201012c",
        ),
        ("/1/0/1 --format text", r#"{"1": 300}"#, "300"),
        (
            "/3/0 --format 11542 --hex",
            r#"{"current_time": "2023-11-14T22:13:20Z"}"#,
            "c40d6553f100",
        ),
        (
            "/ --format senml-json",
            r#"{"/1/0/Lifetime": 60, "/3/0/15": "UTC"}"#,
            r#"[{"bn":"/","n":"1/0/1","v":60},{"n":"3/0/15","vs":"UTC"}]"#,
        ),
    ] {
        let printed = run(&format!("encode --path {arguments}"), form);
        assert_eq!(
            printed.clean().to_lowercase(),
            payload.to_lowercase(),
            "{form}"
        );
    }
    assert_eq!(
        run("encode --path /1/0 --format tlv", r#"{"1": 5}"#).stdout,
        [0xC1, 1, 5]
    );
}

#[test]
fn each_bad_field_is_named_and_nothing_is_written() {
    let form = r#"{"Lifetime": 1.5, "Short Server ID": 1, "Colour": 1, "6": true, "6": false}"#;
    let refused = run("encode --path /1/0 --format tlv", form);
    refused.says(
        1,
        &[
            "/1/0/1 (Lifetime)",
            "/1/0/0 (Short Server ID)",
            "\"Colour\"",
            "/1/0/6",
        ],
    );
    assert_eq!(refused.stdout, b"");
}

#[test]
fn input_that_is_no_json_object_is_refused_with_its_place() {
    for (form, place) in [
        ("{\n\"1\": 5,}", "line 2 column 8"),
        ("[1]", "expected an object"),
        ("{} {}", "line 1 column 4"),
        ("", "EOF"),
    ] {
        run("encode --path /1/0 --format tlv", form).says(1, &["not a JSON object", place]);
    }
}

#[test]
fn a_vendors_object_is_corrected_and_renamed_as_its_config_says() {
    let dir = tempdir().unwrap();
    write_object(
        &dir.path().join("a.xml"),
        33000,
        "Pump",
        &[("Heat", "RW", "Double", "0..30")],
    );
    let config = "[\"33000/0\"]\ntype = \"Float\"\nrename = \"warmth\"";
    fs::write(dir.path().join("lwm2m.toml"), config).unwrap();
    fs::write(dir.path().join("form.json"), r#"{"warmth": 21.5}"#).unwrap();
    let command = "encode --path /33000/0 --format tlv --object a.xml --config lwm2m.toml";
    assert_eq!(
        run_in(&dir, &format!("{command} form.json"), "").stdout,
        b"\xC4\x00\x41\xAC\x00\x00"
    );
    run_in(&dir, command, r#"{"Heat": 31}"#).says(1, &["0..30"]);
}
