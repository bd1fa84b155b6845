//! Decoding a Send or an answer into a new set.

use lwm2m_runtime::{ErrorKind, ObjectSet, Path, lwm2m_cbor, senml_json, tlv};

use crate::support::{Pump, assert_fails, bytes, pack, path, pump};

each_form! {
    #[test]
    fn it_holds_what_was_sent_and_no_more() {
        let expected = Plant {
            tanks: [
                (
                    1,
                    Tank {
                        limit: Some(3),
                        ..tank(2)
                    },
                ),
                (4, tank(1)),
            ]
            .into(),
            ..Plant::default()
        };
        let payload = pack("/10/4/0=1 /10/1/1=3 /77/0/0=1 /10/4/99=1 /10/1/0=2");
        assert_eq!(
            senml_json::set_from_slice(Path::ROOT, &payload).as_ref(),
            Ok(&expected)
        );
        let payload = bytes("A3 09 A0  18 4D A1 00 A1 00 01  0A A2 04 A1 00 01 01 A2 01 03 00 02");
        assert_eq!(
            lwm2m_cbor::set_from_slice(Path::ROOT, &payload).as_ref(),
            Ok(&expected)
        );
        let payload = bytes("03 04 C1 00 01  06 01 C1 01 03 C1 00 02");
        assert_eq!(tlv::set_from_slice(path("/10"), &payload), Ok(expected));
        assert_eq!(
            senml_json::set_from_slice(Path::ROOT, b"[]"),
            Ok(Plant::default())
        );
    }

    #[test]
    fn no_mandatory_value_is_invented() {
        let read =
            |target, records| senml_json::set_from_slice::<Plant>(path(target), &pack(records));
        assert_fails(
            read("/", "/9/0/0=true /10/1/1=3"),
            ErrorKind::Missing,
            "/10/1/0",
        );
        assert_fails(read("/10/1/1", "/10/1/1=3"), ErrorKind::Missing, "/10/1/0");
        assert_fails(read("/10/1", ""), ErrorKind::Missing, "/10/1/0");
    }

    #[test]
    fn an_instance_that_is_always_there_must_be_sent() {
        #[derive(Debug, Default, ObjectSet)]
        struct Station {
            pump: Pump,
            tanks: Map<Tank>,
        }
        let read =
            |target, records| senml_json::set_from_slice::<Station>(path(target), &pack(records));
        assert_fails(read("/", "/10/0/0=1"), ErrorKind::Missing, "/9/0/0");
        assert_fails(read("/10/0", "/10/0/0=1"), ErrorKind::Missing, "/9/0/0");
        assert_eq!(
            read("/10/0", "/10/0/0=1 /9/0/0=true").unwrap().pump,
            pump(true)
        );
    }

    #[test]
    fn an_instance_opened_twice_in_tlv_is_a_duplicate() {
        let payload = bytes("03 01 C1 00 01  03 02 C1 00 01  03 01 C1 01 02");
        assert_fails(
            tlv::object_from_slice::<Map<Tank>>(&payload),
            ErrorKind::Duplicate,
            "/10/1",
        );
        assert_fails(
            tlv::set_from_slice::<Plant>(path("/10"), &payload),
            ErrorKind::Duplicate,
            "/10/1",
        );
    }

    #[test]
    fn an_error_has_the_offset_of_its_record() {
        let payload =
            br#"[{"n":"/10/2/0","v":1},{"n":"/10/1/0","vs":"x"},{"n":"/9/0/0","vb":true}]"#;
        let error = senml_json::set_from_slice::<Plant>(Path::ROOT, payload).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset()),
            (ErrorKind::WrongType, Some(23))
        );
    }
}
