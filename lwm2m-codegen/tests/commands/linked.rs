//! Instances that object links bring into a payload.

use crate::support::{convert, decode};

const PATH: &str = "/1/0/10 --object 1@1.1";
const LINKED: &str = r#"[{"bn":"/","n":"1/0/10","vlo":"3:0"},{"n":"3/0/9","v":100}]"#;

#[test]
fn decode_uses_their_own_definitions() {
    assert_eq!(
        decode(PATH, "senml-json", LINKED).says(0, &[]).rows(),
        [
            "/1/0/10 APN Link 3:0",
            "/3/0/9 Battery Level 100 % linked from /1/0/10"
        ]
    );
}

#[test]
fn a_format_that_names_paths_keeps_them() {
    assert_eq!(
        convert(PATH, "senml-json", "json", LINKED).clean(),
        r#"{"bn":"/","e":[{"n":"1/0/10","ov":"3:0"},{"n":"3/0/9","v":100}]}"#
    );
    for format in ["senml-cbor", "lwm2m-cbor"] {
        let there = convert(PATH, "senml-json", format, LINKED);
        assert_eq!(
            convert(PATH, format, "senml-json", there.clean()).clean(),
            LINKED
        );
    }
}

#[test]
fn another_format_drops_them_and_says_so() {
    for (to, own) in [("tlv", "c40a00030000"), ("text", "3:0")] {
        let run = convert(PATH, "senml-json", to, LINKED);
        assert_eq!(run.says(0, &["no linked instances", "/3/0"]).text(), own);
    }
}

#[test]
fn a_payload_with_nothing_under_the_path_is_an_error() {
    decode("/5/0", "senml-json", LINKED).says(1, &["outside the requested", "--path"]);
    for to in ["tlv", "senml-cbor"] {
        let run = convert("/5/0", "senml-json", to, LINKED);
        assert_eq!(run.says(1, &["outside the requested"]).text(), "");
    }
}
