//! Encoding a set: one path, or a Read-Composite's list.

use lwm2m_runtime::{
    ContentFormat, ErrorKind, ObjectSet, Path, Select, lwm2m_cbor, senml_json, tlv,
};

use crate::support::{assert_fails, bytes, names, path, paths, utf8};

const READABLE: &str = "/9/0/0 /10/0/0 /10/0/1 /10/0/2 /10/0/3/0 /10/0/3/1 /10/2/0";

each_form! {
    fn read(list: &str) -> String {
        names(senml_json::to_vec(&plant().paths(&paths(list))))
    }

    #[test]
    fn the_root_is_everything_readable_in_tree_order() {
        assert_eq!(read("/"), READABLE);
        assert_eq!(read("/10/2 /"), READABLE);
        assert_eq!(names(senml_json::to_vec(&plant().at(Path::ROOT))), READABLE);
        assert_eq!(
            names(senml_json::to_vec(
                &plant().at(Path::ROOT).select(Select::All)
            )),
            "/0/0/0 /9/0/0 /10/0/0 /10/0/1 /10/0/2 /10/0/3/0 /10/0/3/1 /10/0/4 /10/2/0 /21/0/0"
        );
    }

    #[test]
    fn paths_may_have_any_depth_and_overlap() {
        assert_eq!(
            read("/10/2 /10/0/3/1 /9 /10/0/1"),
            "/9/0/0 /10/0/1 /10/0/3/1 /10/2/0"
        );
        assert_eq!(
            read("/10/0/3/1 /10/0/3 /10/0/3 /10/2/0 /10/2"),
            "/10/0/3/0 /10/0/3/1 /10/2/0"
        );
    }

    #[test]
    fn what_is_absent_unreadable_or_hidden_is_left_out() {
        let none = "/77 /10/1 /10/2/1 /10/0/99 /10/0/3/9 /10/0/0/0 /10/0/4 /10/0/6 /0 /21/0/0";
        assert_eq!(read(none), "");
        assert_eq!(read(&format!("{none} /10/0/2")), "/10/0/2");
        assert_eq!(read(""), "");
        assert_eq!(
            lwm2m_cbor::to_vec(&plant().paths(&paths(none))).unwrap(),
            [0xA0]
        );
    }

    #[test]
    fn counts_ahead_of_the_contents_match_what_was_asked_for() {
        let (set, list) = (plant(), paths("/10/0/3/1 /10/2/1 /9"));
        for (format, payload) in [
            (
                ContentFormat::Json,
                r#"'{"bn":"/","e":[{"n":"9/0/0","bv":true},{"n":"10/0/3/1","v":2}]}"#,
            ),
            (
                ContentFormat::SenmlJson,
                r#"'[{"bn":"/","n":"9/0/0","vb":true},{"n":"10/0/3/1","v":2}]"#,
            ),
            (
                ContentFormat::SenmlCbor,
                "82 A3 21 61 '/' 00 65 '9/0/0' 04 F5  A2 00 68 '10/0/3/1' 02 02",
            ),
            (
                ContentFormat::Lwm2mCbor,
                "A2 09 A1 00 A1 00 F5  0A A1 00 A1 03 A1 01 02",
            ),
        ] {
            let (view, payload) = (set.paths(&list), bytes(payload));
            assert_eq!(
                format.to_slice(&view, &mut [0; 80]).unwrap(),
                payload,
                "{format}"
            );
            assert_eq!(
                format.to_slice(&view, &mut [0; 5]).unwrap_err().needed(),
                Some(payload.len())
            );
        }
        assert_fails(
            tlv::to_vec(&set.paths(&list)),
            ErrorKind::SeveralObjects,
            "/",
        );
    }

    #[test]
    fn one_path_is_an_ordinary_read() {
        let set = plant();
        assert_eq!(
            tlv::to_vec(&set.at(path("/9"))).unwrap(),
            bytes("03 00 C1 00 01")
        );
        assert_eq!(
            tlv::to_vec(&set.at(path("/10/2"))).unwrap(),
            bytes("C1 00 14")
        );
        assert_eq!(
            tlv::to_vec(&set.at(path("/10/0/3/1"))).unwrap(),
            bytes("41 01 02")
        );
        assert_eq!(tlv::to_vec(&Plant::default().at(path("/10"))).unwrap(), b"");
        assert_eq!(
            ContentFormat::Text
                .to_vec(&set.at(path("/10/0/0")))
                .unwrap(),
            b"50"
        );
        assert_eq!(
            utf8(senml_json::to_vec(&set.at(path("/9")))),
            r#"[{"bn":"/9/","n":"0/0","vb":true}]"#
        );
    }

    #[test]
    fn one_path_must_exist_and_be_readable() {
        for (place, kind) in [
            ("/77", ErrorKind::NotFound),
            ("/10/1", ErrorKind::NotFound),
            ("/9/1", ErrorKind::NotFound),
            ("/10/2/1", ErrorKind::NotFound),
            ("/10/0/4", ErrorKind::NotReadable),
            ("/10/0/0/0", ErrorKind::IsSingle),
            ("/0", ErrorKind::NotReadable),
            ("/21/0/0", ErrorKind::NotReadable),
        ] {
            assert_fails(senml_json::to_vec(&plant().at(path(place))), kind, place);
        }
    }

    #[test]
    fn the_reserved_id_is_an_error_in_a_path_or_as_a_key() {
        let (reserved, kind) = (Path::instance(10, 65535), ErrorKind::ReservedId);
        assert!(!path("/9/0/0/0").starts_with(reserved));
        assert_fails(
            senml_json::to_vec(&plant().paths(&[reserved])),
            kind,
            "/65535",
        );
        assert_fails(senml_json::to_vec(&plant().at(reserved)), kind, "/65535");
        let set = Plant {
            tanks: [(65535, tank(1))].into(),
            ..plant()
        };
        assert_fails(senml_json::to_vec(&set.at(Path::ROOT)), kind, "/10");
        assert_fails(
            senml_json::to_vec(&set.at(path("/10")).linked()),
            kind,
            "/10",
        );
    }
}
