//! Choosing a format at run time.

use lwm2m_runtime::ContentFormat::{
    self, Cbor, Json, LinkFormat, Lwm2mCbor, Opaque, SenmlCbor, SenmlJson, Text, Tlv,
};
use lwm2m_runtime::{ErrorKind, Lwm2mObject, Mode};

use crate::support::heap::{Tank, tank};
use crate::support::{assert_fails, bytes, path};

#[test]
fn each_has_a_number_a_name_and_a_media_type() {
    let table = [
        (Text, 0, "text", "text/plain"),
        (Opaque, 42, "opaque", "application/octet-stream"),
        (Tlv, 11542, "tlv", "application/vnd.oma.lwm2m+tlv"),
        (Json, 11543, "json", "application/vnd.oma.lwm2m+json"),
        (SenmlJson, 110, "senml-json", "application/senml+json"),
        (SenmlCbor, 112, "senml-cbor", "application/senml+cbor"),
        (Cbor, 60, "cbor", "application/cbor"),
        (
            Lwm2mCbor,
            11544,
            "lwm2m-cbor",
            "application/vnd.oma.lwm2m+cbor",
        ),
        (LinkFormat, 40, "link-format", "application/link-format"),
    ];
    assert_eq!(ContentFormat::ALL, table.map(|row| row.0));
    for (format, number, name, media_type) in table {
        assert_eq!(
            (format.number(), format.name(), format.media_type()),
            (number, name, media_type)
        );
        assert_eq!(ContentFormat::from_number(number), Some(format));
        for text in [
            name,
            media_type,
            &number.to_string(),
            &media_type.to_uppercase(),
        ] {
            assert_eq!(text.parse(), Ok(format));
        }
    }
}

#[test]
fn early_spellings_and_parameters_are_accepted() {
    for (text, format) in [
        ("1541", Text),
        ("1542", Tlv),
        ("1543", Json),
        ("1544", Opaque),
        ("application/vnd.oma.lwm2m+text", Text),
        ("application/vnd.oma.lwm2m+opaque", Opaque),
        ("text/plain; charset=utf-8", Text),
    ] {
        assert_eq!(text.parse(), Ok(format));
    }
    for text in ["", "50", "320", "65536", "-1", "application/json"] {
        assert_eq!(
            text.parse::<ContentFormat>(),
            Err(ErrorKind::UnknownFormat),
            "{text}"
        );
    }
}

#[test]
fn it_encodes_and_decodes_as_the_format_does() {
    let level = path("/10/0/0");
    for (format, payload) in [
        (Text, "'7'"),
        (Tlv, "C1 00 07"),
        (Json, r#"'{"bn":"/10/0/","e":[{"n":"0","v":7}]}"#),
        (SenmlJson, r#"'[{"bn":"/10/0/","n":"0","v":7}]"#),
        (SenmlCbor, "81 A3 21 66 '/10/0/' 00 61 '0' 02 07"),
        (Cbor, "07"),
        (Lwm2mCbor, "A1 83 0A 00 00 07"),
    ] {
        let (payload, mut copy) = (bytes(payload), tank(0));
        assert_eq!(
            format.to_vec(&tank(7).resource(0)).unwrap(),
            payload,
            "{format}"
        );
        assert_eq!(
            format.resource_from_slice::<Tank, u8>(level, &payload),
            Ok(7)
        );
        format
            .write(&mut copy, level, &payload, Mode::Replace)
            .unwrap();
        assert_eq!(copy, tank(7));
    }
}

#[test]
fn a_format_says_what_it_cannot_carry() {
    for format in [Text, Opaque, Cbor] {
        assert_fails(format.to_vec(&tank(7)), ErrorKind::NotOneValue, "/10/0");
        assert_fails(
            format.from_slice::<Tank>(b"7"),
            ErrorKind::NotOneValue,
            "/10/0",
        );
    }
    assert_fails(
        Opaque.to_vec(&tank(7).resource(0)),
        ErrorKind::WrongType,
        "/10/0/0",
    );
    assert_fails(LinkFormat.to_vec(&tank(7)), ErrorKind::OnlyLinks, "/");
    assert_fails(
        LinkFormat.from_slice::<Tank>(b""),
        ErrorKind::OnlyLinks,
        "/",
    );
    assert_fails(Json.paths_from_slice(b"[]"), ErrorKind::NoPathLists, "/");
    assert!(
        SenmlJson
            .paths_from_slice(br#"[{"n":"/1"}]"#)
            .unwrap()
            .eq([path("/1")])
    );
}
