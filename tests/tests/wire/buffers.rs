//! Lengths, and buffers that are too small.

use lwm2m_runtime::{
    ErrorKind, Lwm2mObject, cbor, json, lwm2m_cbor, opaque, senml_cbor, senml_json, text, tlv,
};
use lwm2m_tests::hex;

use crate::support::sample;

macro_rules! assert_needs_exactly {
    ($format:ident, $value:expr, $payload:expr) => {{
        let payload: &[u8] = $payload;
        assert_eq!($format::encoded_len($value), Ok(payload.len()));
        for len in 0..payload.len() {
            let error = $format::to_slice($value, &mut vec![0; len]).unwrap_err();
            assert_eq!(
                (error.kind(), error.needed(), error.offset()),
                (ErrorKind::BufferTooSmall, Some(payload.len()), None)
            );
        }
        for spare in [0, 9] {
            let mut buffer = vec![0xEE; payload.len() + spare];
            assert_eq!($format::to_slice($value, &mut buffer), Ok(payload));
            assert_eq!(buffer[payload.len()..], vec![0xEE; spare]);
        }
    }};
}

#[test]
fn a_short_buffer_is_an_error_that_gives_the_length() {
    let value = sample!(float: 1.5, opaque: hex("FBFF"), list: [(1, 300)].into());
    assert_needs_exactly!(tlv, &value, &hex("C4023FC00000 C205FBFF 8406 4201012C"));
    assert_needs_exactly!(text, &value.resource(5), b"+/8=");
    assert_needs_exactly!(opaque, &value.resource(5), &hex("FBFF"));
    let payload =
        br#"{"bn":"/99/0/","e":[{"n":"2","v":1.5},{"n":"5","sv":"+/8="},{"n":"6/1","v":300}]}"#;
    assert_needs_exactly!(json, &value, payload);
    let payload = br#"[{"bn":"/99/0/","n":"2","v":1.5},{"n":"5","vd":"-_8"},{"n":"6/1","v":300}]"#;
    assert_needs_exactly!(senml_json, &value, payload);
    let payload =
        "83 A3 21662F39392F302F 006132 02FA3FC00000 A2 006135 0842FBFF A2 0063362F31 0219012C";
    assert_needs_exactly!(senml_cbor, &value, &hex(payload));
    let payload = "A1 82186300 A3 02FA3FC00000 0542FBFF 06A10119012C";
    assert_needs_exactly!(lwm2m_cbor, &value, &hex(payload));
    assert_needs_exactly!(cbor, &value.resource(5), &hex("42FBFF"));
}
