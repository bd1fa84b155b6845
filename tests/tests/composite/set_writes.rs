//! Writing into a set, all or nothing.

use lwm2m_runtime::{ContentFormat, ErrorKind, Mode, ObjectSet, Path, senml_json};

use crate::support::{Pump, assert_fails, bytes, fixed as bounded, pack, path, pump};

#[test]
fn capacity_is_checked_before_anything_changes() {
    let mut set = bounded::plant();
    let mut write =
        |records, mode| senml_json::write_set(&mut set, Path::ROOT, &pack(records), mode);
    let three_more = write(
        "/9/0/0=false /10/5/0=1 /10/4/0=1 /10/3/0=1",
        Mode::Bootstrap,
    );
    assert_fails(three_more, ErrorKind::TooManyInstances, "/10/5");
    let zones = write(
        "/9/0/0=false /10/0/3/2=1 /10/0/3/3=1 /10/0/3/4=1",
        Mode::PartialUpdate,
    );
    assert_eq!(zones.unwrap_err().kind(), ErrorKind::TooManyInstances);
    assert_eq!(set, bounded::plant());
    senml_json::write_set(
        &mut set,
        Path::ROOT,
        &pack("/10/4/0=1 /10/3/0=1"),
        Mode::Bootstrap,
    )
    .unwrap();
    assert!(set.tanks.keys().eq(&[0, 2, 3, 4]));
}

each_form! {
    #[track_caller]
    fn written(target: &str, records: &str, mode: Mode) -> Plant {
        let mut set = plant();
        senml_json::write_set(&mut set, path(target), &pack(records), mode).unwrap();
        set
    }

    #[track_caller]
    fn assert_refused(target: &str, records: &str, mode: Mode, kind: ErrorKind, place: &str) {
        let mut set = plant();
        assert_fails(
            senml_json::write_set(&mut set, path(target), &pack(records), mode),
            kind,
            place,
        );
        assert_eq!(set, plant());
    }

    #[test]
    fn a_write_composite_changes_only_what_is_given() {
        let mut expected = Plant {
            pump: Some(pump(false)),
            ..plant()
        };
        expected.tanks.get_mut(&0).unwrap().zones = Some(Map::from([(0, 1), (1, 8), (3, 9)]));
        expected.tanks.get_mut(&2).unwrap().limit = Some(5);
        for (format, payload) in [
            (
                ContentFormat::SenmlJson,
                pack("/10/0/3/3=9 /10/2/1=5 /9/0/0=false /10/0/3/1=8"),
            ),
            (
                ContentFormat::SenmlCbor,
                bytes(
                    "84 A3 21 64 '/10/' 00 65 '0/3/3' 02 09  A2 00 63 '2/1' 02 05 \
                 A2 00 65 '0/3/1' 02 08  A2 21 66 '/9/0/0' 04 F4",
                ),
            ),
            (
                ContentFormat::Lwm2mCbor,
                bytes("A2 0A A2 02 A1 01 05 82 00 03 A2 03 09 01 08  83 09 00 00 F4"),
            ),
        ] {
            let mut set = plant();
            format
                .write_set(&mut set, Path::ROOT, &payload, Mode::PartialUpdate)
                .unwrap();
            assert_eq!(set, expected, "{format}");
        }
    }

    #[test]
    fn one_fault_in_a_write_composite_leaves_every_object_alone() {
        for (record, kind, place) in [
            ("/10/2/0=101", ErrorKind::OutOfRange, "/10/2/0"),
            ("/10/2/0=true", ErrorKind::WrongType, "/10/2/0"),
            ("/10/2/2=1", ErrorKind::NotWritable, "/10/2/2"),
            ("/10/2/6=1", ErrorKind::NotWritable, "/10/2/6"),
            ("/10/2/99=1", ErrorKind::NotFound, "/10/2/99"),
            ("/10/2/3=1", ErrorKind::IsMultiple, "/10/2/3"),
            ("/10/3/0=1", ErrorKind::NotFound, "/10/3"),
            ("/77/0/0=1", ErrorKind::NotFound, "/77/0"),
            ("/0/0/0=1", ErrorKind::NotWritable, "/0/0"),
            ("/21/0/0=1", ErrorKind::NotWritable, "/21/0"),
        ] {
            assert_refused(
                "/",
                &format!("/9/0/0=false /10/0/0=1 {record}"),
                Mode::PartialUpdate,
                kind,
                place,
            );
        }
    }

    #[test]
    fn existence_and_writability_outrank_an_earlier_bad_value() {
        assert_refused(
            "/",
            "/9/0/0=5 /10/2/2=1",
            Mode::PartialUpdate,
            ErrorKind::NotWritable,
            "/10/2/2",
        );
        assert_refused(
            "/",
            "/9/0/0=5 /10/3/0=1",
            Mode::PartialUpdate,
            ErrorKind::NotFound,
            "/10/3",
        );
    }

    #[test]
    fn no_mode_leaves_a_change_or_a_new_instance_behind_a_fault() {
        for mode in [
            Mode::Replace,
            Mode::PartialUpdate,
            Mode::Bootstrap,
            Mode::Report,
        ] {
            assert_refused(
                "/",
                "/9/0/0=false /10/2/0=true",
                mode,
                ErrorKind::WrongType,
                "/10/2/0",
            );
        }
        for mode in [Mode::Bootstrap, Mode::Report] {
            assert_refused(
                "/",
                "/10/1/0=1 /10/2/0=true",
                mode,
                ErrorKind::WrongType,
                "/10/2/0",
            );
            assert_refused(
                "/",
                "/10/1/0=1 /10/3/1=1",
                mode,
                ErrorKind::Missing,
                "/10/3/0",
            );
            assert_refused(
                "/",
                "/9/1/0=true",
                mode,
                ErrorKind::TooManyInstances,
                "/9/1",
            );
        }
    }

    #[test]
    fn a_replace_clears_what_is_writable_in_its_instance_alone() {
        let mut expected = plant();
        *expected.tanks.get_mut(&0).unwrap() = Tank {
            serial: Some(7),
            ..tank(1)
        };
        assert_eq!(
            written("/10/0", "/10/0/0=1 /10/0/99=1", Mode::Replace),
            expected
        );
        assert_refused("/10/0", "", Mode::Replace, ErrorKind::Missing, "/10/0/0");
        assert_refused(
            "/10/1",
            "/10/1/0=1",
            Mode::Replace,
            ErrorKind::NotFound,
            "/10/1",
        );
        assert_refused(
            "/10/0/3/7",
            "/10/0/3/7=1",
            Mode::Replace,
            ErrorKind::NotFound,
            "/10/0/3/7",
        );
    }

    #[test]
    fn a_bootstrap_write_sets_anything_and_adds_instances() {
        let set = written(
            "/",
            "/10/1/2=3 /0/0/0=9 /10/1/0=4 /10/2/2=5",
            Mode::Bootstrap,
        );
        assert_eq!(
            set.tanks[&1],
            Tank {
                serial: Some(3),
                ..tank(4)
            }
        );
        assert_eq!(
            set.tanks[&2],
            Tank {
                serial: Some(5),
                ..tank(20)
            }
        );
        assert_eq!(set.security.unwrap().key, 9);
        assert_refused(
            "/",
            "/10/1/0=101",
            Mode::Bootstrap,
            ErrorKind::OutOfRange,
            "/10/1/0",
        );
        assert_refused(
            "/",
            "/77/0/0=1",
            Mode::Bootstrap,
            ErrorKind::NotFound,
            "/77/0",
        );
    }

    #[test]
    fn a_report_skips_unknown_objects_and_ranges() {
        let mut expected = plant();
        _ = expected.tanks.insert(1, tank(200));
        assert_eq!(
            written("/", "/77/0/0=1 /10/1/0=200", Mode::Report),
            expected
        );
    }

    #[test]
    fn a_name_outside_the_requested_path_is_refused() {
        for mode in [Mode::Replace, Mode::PartialUpdate, Mode::Bootstrap] {
            for (target, stray) in [
                ("/10", "/9/0/1"),
                ("/10/0", "/10/2/0"),
                ("/10/0/0", "/10/0/1"),
            ] {
                assert_refused(
                    target,
                    &format!("/10/0/0=1 {stray}=1"),
                    mode,
                    ErrorKind::OutsidePath,
                    stray,
                );
            }
        }
    }

    #[test]
    fn formats_of_one_object_write_into_a_set_too() {
        let mut set = plant();
        let instances = bytes("03 05 C1 00 09  08 01 08 C1 00 08 83 63 41 00 01");
        ContentFormat::Tlv
            .write_set(&mut set, path("/10"), &instances, Mode::Bootstrap)
            .unwrap();
        ContentFormat::Text
            .write_set(&mut set, path("/10/2/0"), b"7", Mode::Replace)
            .unwrap();
        assert_eq!(
            [1, 2, 5].map(|id| set.tanks[&id].clone()),
            [8, 7, 9].map(tank)
        );
        let at_root =
            ContentFormat::Tlv.write_set(&mut set, Path::ROOT, &instances, Mode::Bootstrap);
        assert_fails(at_root, ErrorKind::SeveralObjects, "/");
    }

    #[test]
    fn a_fixed_field_takes_values_and_no_instances() {
        #[derive(ObjectSet)]
        struct Wired {
            #[lwm2m(fixed)]
            tanks: Map<Tank>,
            #[lwm2m(skip)]
            uptime: u32,
            pump: Pump,
        }
        let mut set = Wired {
            tanks: plant().tanks,
            uptime: 3,
            pump: pump(true),
        };
        let mut write =
            |records| senml_json::write_set(&mut set, Path::ROOT, &pack(records), Mode::Bootstrap);
        assert_fails(write("/10/1/0=1"), ErrorKind::NotFound, "/10/1");
        assert_fails(write("/9/1/0=true"), ErrorKind::NotFound, "/9/1");
        write("/10/2/0=1 /9/0/0=false").unwrap();
        assert_eq!((set.tanks.len(), set.tanks[&2].level), (2, 1));
        assert_eq!((set.pump, set.uptime), (pump(false), 3));
    }
}
