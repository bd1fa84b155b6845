//! The body of a Read-Composite.

use lwm2m_runtime::{ErrorKind, Path, senml_cbor, senml_json};

use crate::support::{assert_fails, bytes, paths, utf8};

fn read(payload: &str) -> Vec<Path> {
    senml_json::paths_from_slice(payload.as_bytes())
        .unwrap()
        .collect()
}

#[test]
fn paths_of_any_depth_keep_their_order() {
    let list = paths("/3/0/9 /1 / /3/0/7/1");
    let json = r#"[{"n":"/3/0/9"},{"n":"/1"},{"n":"/"},{"n":"/3/0/7/1"}]"#;
    let cbor = bytes("84 A1 00 66 '/3/0/9' A1 00 62 '/1' A1 00 61 '/' A1 00 68 '/3/0/7/1'");
    assert_eq!(utf8(senml_json::paths_to_vec(&list)), json);
    assert_eq!(
        senml_cbor::paths_to_slice(&list, &mut [0; 40]).unwrap(),
        cbor
    );
    assert_eq!(read(json), list);
    assert!(senml_cbor::paths_from_slice(&cbor).unwrap().eq(list));
}

#[test]
fn a_list_may_be_empty_or_use_base_names() {
    assert_eq!(utf8(senml_json::paths_to_vec(&[])), "[]");
    assert_eq!(read("[]"), []);
    assert_eq!(
        read(r#"[{"bn":"/3/0/","n":"9"},{"n":"7"},{"bn":"/1"}]"#),
        paths("/3/0/9 /3/0/7 /1")
    );
}

#[test]
fn a_fault_anywhere_refuses_the_whole_list() {
    for (last, kind) in [
        (r#"{"n":"/3/0/9","v":1}]"#, ErrorKind::UnexpectedValue),
        (r#"{"n":"/3","v":1}]"#, ErrorKind::InvalidPath),
        (r#"{"n":"3/0"}]"#, ErrorKind::InvalidPath),
        (r#"{"n":"/3/"}]"#, ErrorKind::InvalidPath),
        (r#"{"n":"/3/0/7/1/1"}]"#, ErrorKind::InvalidPath),
        ("{}]", ErrorKind::InvalidPath),
        (r#"{"n":"/3/65535"}]"#, ErrorKind::ReservedId),
    ] {
        let payload = format!(r#"[{{"n":"/1"}},{last}"#);
        let error = senml_json::paths_from_slice(payload.as_bytes()).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (kind, Some(12)), "{last}");
    }
}

#[test]
fn writing_needs_room_and_real_ids() {
    let error = senml_json::paths_to_slice(&paths("/1"), &mut [0; 11]).unwrap_err();
    assert_eq!(error.needed(), Some(12));
    let reserved = [Path::object(65535)];
    assert_fails(
        senml_json::paths_to_vec(&reserved),
        ErrorKind::ReservedId,
        "/",
    );
    assert_fails(
        senml_cbor::paths_to_vec(&reserved),
        ErrorKind::ReservedId,
        "/",
    );
}
