//! The serde forms of the runtime's types.

use lwm2m_runtime::{ContentFormat, FixedBytes, FixedMap, FixedString, ObjectLink, Path, Time};

type All = (
    Time,
    ObjectLink,
    Path,
    ContentFormat,
    FixedString<4>,
    FixedBytes<2>,
    FixedMap<bool, 2>,
);

#[test]
fn each_type_has_a_readable_form() {
    let text = r#"[-5,"3:0","/3/0/9","tlv","a\"é",[251,255],{"1":true,"101":false}]"#;
    let values: All = (
        Time::from_unix(-5),
        ObjectLink::new(3, 0),
        Path::resource(3, 0, 9),
        ContentFormat::Tlv,
        FixedString::literal("a\"é"),
        [0xFB, 0xFF].into(),
        [(101, false), (1, true)].into(),
    );
    assert_eq!(serde_json::to_string(&values).unwrap(), text);
    assert_eq!(serde_json::from_str::<All>(text).unwrap(), values);
}

#[test]
fn what_does_not_fit_is_refused() {
    let message = |error: serde_json::Error| error.to_string();
    assert!(
        message(serde_json::from_str::<FixedString<1>>(r#""ab""#).unwrap_err())
            .contains("capacity")
    );
    assert!(
        message(serde_json::from_str::<FixedBytes<1>>("[1,2]").unwrap_err())
            .contains("at most 1 bytes")
    );
    assert!(
        message(serde_json::from_str::<FixedMap<u8, 1>>(r#"{"0":1,"1":2}"#).unwrap_err())
            .contains("at most 1 IDs")
    );
    assert!(message(serde_json::from_str::<ObjectLink>(r#""3""#).unwrap_err()).contains("3:0"));
}
