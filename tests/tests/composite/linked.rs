//! Reads that follow object links.

use lwm2m_runtime::{
    ContentFormat, ErrorKind, FixedMap, Mode, ObjectLink, ObjectSet, Select, json, senml_json,
};

use crate::support::{self, assert_fails, bytes, names, pack, path};

#[test]
fn only_a_set_with_no_heap_has_a_limit() {
    #[derive(Default, ObjectSet)]
    struct Farm {
        tanks: FixedMap<support::fixed::Tank, 65>,
    }
    let (mut fixed, mut heap) = (Farm::default(), support::heap::Plant::default());
    for id in 0..65 {
        let link = [(0, ObjectLink::new(10, id + 1))];
        let tank = support::fixed::Tank {
            links: Some(link.into()),
            ..Default::default()
        };
        fixed.tanks.insert(id, tank).unwrap();
        let tank = support::heap::Tank {
            links: Some(link.into()),
            ..Default::default()
        };
        heap.tanks.insert(id, tank);
    }
    let last = "/10/64/0 /10/64/8/0";
    assert!(names(senml_json::to_vec(&fixed.at(path("/10/1")).linked())).ends_with(last));
    assert!(names(senml_json::to_vec(&heap.at(path("/10/0")).linked())).ends_with(last));
    assert_fails(
        senml_json::to_vec(&fixed.at(path("/10/0")).linked()),
        ErrorKind::TooManyLinks,
        "/10/0",
    );
}

each_form! {
    fn linking(targets: &[(u16, u16)]) -> Tank {
        let mut links = Map::default();
        for (id, &(object, instance)) in (0..).zip(targets) {
            _ = links.insert(id, ObjectLink::new(object, instance));
        }
        Tank {
            links: Some(links),
            ..tank(1)
        }
    }

    fn with_tanks<const N: usize>(tanks: [(u16, Tank); N]) -> Plant {
        Plant {
            tanks: tanks.into(),
            ..plant()
        }
    }

    /// The instances written, in order, by their resource 0.
    fn reached(set: &Plant, start: &str) -> String {
        let names = names(senml_json::to_vec(&set.at(path(start)).linked()));
        let firsts = names
            .split(' ')
            .filter(|name| path(name).resource_id() == Some(0));
        firsts
            .map(|name| &name[..name.len() - 2])
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn breadth_first_each_once_and_cycles_end() {
        let set = with_tanks([
            (0, linking(&[(10, 3), (10, 2), (10, 3), (10, 0)])),
            (1, linking(&[(10, 0)])),
            (2, linking(&[(9, 0), (10, 1)])),
            (3, linking(&[(10, 1)])),
        ]);
        assert_eq!(reached(&set, "/10/0"), "/10/0 /10/3 /10/2 /10/1 /9/0");
        assert_eq!(reached(&set, "/10"), "/10/0 /10/1 /10/2 /10/3 /9/0");
    }

    #[test]
    fn null_and_dangling_links_are_not_followed() {
        let set = with_tanks([
            (0, linking(&[(65535, 65535), (10, 1), (77, 0), (65535, 0)])),
            (2, tank(1)),
        ]);
        assert_eq!(reached(&set, "/10/0"), "/10/0");
    }

    #[test]
    fn a_link_to_an_object_reaches_all_its_instances() {
        let set = with_tanks([
            (0, tank(1)),
            (1, linking(&[(10, 65535), (9, 65535), (77, 65535)])),
            (2, tank(1)),
        ]);
        assert_eq!(reached(&set, "/10/1"), "/10/1 /10/0 /10/2 /9/0");
    }

    #[test]
    fn nothing_hidden_leaks_through_a_link() {
        let mut start = linking(&[(0, 0), (21, 0), (0, 65535)]);
        start.secret = Some(ObjectLink::new(9, 0));
        let set = with_tanks([(0, start)]);
        assert_eq!(reached(&set, "/10/0"), "/10/0");
        let all = set.at(path("/10/0")).linked().select(Select::All);
        assert!(names(senml_json::to_vec(&all)).ends_with("/9/0/0 /0/0/0 /21/0/0"));
        assert_fails(
            senml_json::to_vec(&set.at(path("/0/0")).linked()),
            ErrorKind::NotReadable,
            "/0/0",
        );
    }

    #[test]
    fn only_the_links_that_are_read_are_followed() {
        let set = with_tanks([(0, linking(&[(10, 2), (9, 0)])), (2, tank(1))]);
        let read = |start| senml_json::to_vec(&set.at(path(start)).linked());
        assert_eq!(names(read("/10/0/8/1")), "/10/0/8/1 /9/0/0");
        assert_eq!(names(read("/10/0/0")), "/10/0/0");
        assert_eq!(
            names(senml_json::to_vec(&set.at(path("/10/0/8")))),
            "/10/0/8/0 /10/0/8/1"
        );
        assert_fails(read("/10/1"), ErrorKind::NotFound, "/10/1");
        assert_fails(read("/10/0/1"), ErrorKind::NotFound, "/10/0/1");
    }

    #[test]
    fn each_format_that_names_paths_writes_and_reads_them() {
        let set = Plant {
            tanks: [(0, linking(&[(9, 0)]))].into(),
            pump: plant().pump,
            ..Plant::default()
        };
        let start = path("/10/0");
        for (format, payload) in [
            (
                ContentFormat::Json,
                bytes(
                    r#"'{"bn":"/","e":[{"n":"10/0/0","v":1}, '{"n":"10/0/8/0","ov":"9:0"},{"n":"9/0/0","bv":true}]}"#,
                ),
            ),
            (
                ContentFormat::SenmlJson,
                bytes(
                    r#"'[{"bn":"/","n":"10/0/0","v":1}, '{"n":"10/0/8/0","vlo":"9:0"},{"n":"9/0/0","vb":true}]"#,
                ),
            ),
            (
                ContentFormat::SenmlCbor,
                bytes(
                    "83 A3 21 61 '/' 00 66 '10/0/0' 02 01 \
                 A2 00 68 '10/0/8/0' 63 'vlo' 63 '9:0'  A2 00 65 '9/0/0' 04 F5",
                ),
            ),
            (
                ContentFormat::Lwm2mCbor,
                bytes("A2 82 0A 00 A2 00 01 08 A1 00 63 '9:0'  82 09 00 A1 00 F5"),
            ),
        ] {
            assert_eq!(
                format.to_vec(&set.at(start).linked()).unwrap(),
                payload,
                "{format}"
            );
            assert_eq!(
                format.set_from_slice(start, &payload).as_ref(),
                Ok(&set),
                "{format}"
            );
            assert_eq!(
                format.from_slice(&payload).as_ref(),
                Ok(&set.tanks[&0]),
                "{format}"
            );
            let refused = format.write_set(&mut plant(), start, &payload, Mode::PartialUpdate);
            assert_fails(refused, ErrorKind::OutsidePath, "/9/0/0");
        }
        let refused = ContentFormat::Tlv.to_vec(&set.at(start).linked());
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::SeveralObjects);
    }

    #[test]
    fn linked_instances_of_the_same_object_are_told_apart() {
        let payload = br#"{"bn":"/","e":[{"n":"10/1/0","v":1},{"n":"10/2/0","v":2}]}"#;
        assert_eq!(json::instance_from_slice(1, payload), Ok(tank(1)));
        let set: Plant = json::set_from_slice(path("/10/1"), payload).unwrap();
        assert_eq!(set.tanks, Map::from([(1, tank(1)), (2, tank(2))]));
        assert_fails(
            json::set_from_slice::<Plant>(path("/10/3"), payload),
            ErrorKind::OutsidePath,
            "/10/1/0",
        );
    }

    #[test]
    fn nothing_is_linked_when_the_requested_path_has_nothing() {
        let refused = senml_json::set_from_slice::<Plant>(path("/10"), &pack("/9/0/0=true"));
        assert_fails(refused, ErrorKind::OutsidePath, "/9/0/0");
    }

    #[test]
    fn a_linked_instance_is_merged_alike_whatever_was_requested() {
        let mut set = with_tanks([
            (0, plant().tanks[&0].clone()),
            (2, linking(&[(9, 0), (9, 0)])),
        ]);
        let payload = pack("/10/2/8/1=10:0 /10/0/3/5=5");
        senml_json::write_set(&mut set, path("/10/2/8/1"), &payload, Mode::Report).unwrap();
        assert_eq!(set.tanks[&2], linking(&[(9, 0), (10, 0)]));
        assert_eq!(set.tanks[&0].zones, Some(Map::from([(5, 5)])));
    }
}
