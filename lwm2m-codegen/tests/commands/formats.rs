//! SenML and the CBOR formats, and payloads of several objects.

use crate::support::{convert, decode, run};

#[test]
fn each_format_is_read_and_written_under_each_spelling() {
    for (spellings, payload) in [
        (
            "senml-json 110 application/senml+json",
            r#"[{"bn":"/3/0/","n":"9","v":100}]"#,
        ),
        (
            "senml-cbor 112 application/senml+cbor",
            "81a321652f332f302f006139021864",
        ),
        ("cbor 60 application/cbor", "1864"),
        (
            "lwm2m-cbor 11544 application/vnd.oma.lwm2m+cbor",
            "a1830300091864",
        ),
    ] {
        for format in spellings.split(' ') {
            assert_eq!(convert("/3/0/9", "text", format, "100").clean(), payload);
            assert_eq!(convert("/3/0/9", format, "tlv", payload).clean(), "c10964");
            assert_eq!(
                decode("/3/0/9", format, payload).rows(),
                ["/3/0/9 Battery Level 100 %"]
            );
        }
    }
}

#[test]
fn the_root_holds_several_objects() {
    let send = r#"[{"n":"/3303/0/5700","v":1},{"n":"/1/0/1","v":60}]"#;
    let cbor = "a201a100a101183c190ce7a100a1191644fa3f800000";
    assert_eq!(convert("/", "senml-json", "lwm2m-cbor", send).clean(), cbor);
    assert_eq!(
        decode("/", "lwm2m-cbor", cbor).rows(),
        ["/1/0/1 Lifetime 60 s", "/3303/0/5700 Sensor Value 1.0"]
    );
    let refused = convert("/", "senml-json", "tlv", send);
    assert_eq!(refused.says(1, &["one object", "--path"]).text(), "");
}

#[test]
fn a_cbor_float_has_the_digits_of_its_width() {
    for (payload, shown) in [
        ("fa41b33333", "22.4"),
        ("1a40000000", "1073741824.0"),
        ("fb4036666660000000", "22.399999618530273"),
    ] {
        let rows = decode("/3303/0/5700", "cbor", payload).rows();
        assert_eq!(rows, [format!("/3303/0/5700 Sensor Value {shown}")]);
    }
}

#[test]
fn a_cbor_value_of_the_wrong_type_is_shown() {
    let run = decode("/3/0", "lwm2m-cbor", "a1820300a2001864096141");
    let rows = run.says(1, &["/3/0/0", "/3/0/9", "wrong type"]).rows();
    assert!(
        rows[0].starts_with("/3/0/0 Manufacturer 100 error"),
        "{rows:?}"
    );
    assert!(
        rows[1].starts_with(r#"/3/0/9 Battery Level "A" error"#),
        "{rows:?}"
    );
}

#[test]
fn a_map_may_be_opened_twice_but_a_value_not_given_twice() {
    let run = convert("/3/0", "lwm2m-cbor", "tlv", "a28303000ba08303000ba0");
    assert_eq!(run.clean(), "800b");
    convert("/3/0", "lwm2m-cbor", "tlv", "a283030009018303000902").says(1, &["/3/0/9", "twice"]);
    assert_eq!(convert("/3/0", "lwm2m-cbor", "tlv", "a103a0").clean(), "");
}

#[test]
fn many_instances_in_descending_order_are_sorted() {
    let records = |ids: &mut dyn Iterator<Item = u16>| {
        Vec::from_iter(ids.map(|id| format!(r#""n":"{id}","v":1"#))).join("},{")
    };
    let pack = |records| format!(r#"[{{"bn":"/3/0/11/",{records}}}]"#);
    let descending = pack(records(&mut (0..60_000).rev()));
    let run = convert("/3/0/11", "senml-json", "senml-json", &descending);
    assert!(run.clean() == pack(records(&mut (0..60_000))));
}

#[test]
fn an_empty_file_is_an_empty_pack_with_a_warning() {
    for blank in ["", "\r\n"] {
        let run = convert("/3/0", "senml-json", "senml-cbor", blank);
        assert_eq!(run.says(0, &["the payload is empty"]).text(), "80");
    }
}

#[test]
fn only_the_first_undefined_objects_are_explained() {
    let records = (33_000..33_025).map(|id| format!(r#"{{"n":"/{id}/0/0","v":1}}"#));
    let run = decode(
        "/",
        "senml-json",
        &format!("[{}]", Vec::from_iter(records).join(",")),
    );
    assert_eq!(run.says(1, &["33009", "not shown: 15"]).rows().len(), 25);
}

#[test]
fn shift_jis_is_not_blamed_on_an_escape_alone() {
    let payload = b"[{\"n\":\"/3/0/0\",\"vs\":\"\x95\x5c\x8e\xa6\"}]";
    run("decode --path / --format 110", payload).says(1, &["not UTF-8"]);
}
