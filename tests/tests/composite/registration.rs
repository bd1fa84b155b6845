//! The object list of a Register.

use lwm2m_runtime::link_format::Lwm2mVersion::{V1_0, V1_1, V1_2};
use lwm2m_runtime::link_format::Registration;
use lwm2m_runtime::{ContentFormat, ErrorKind, Lwm2mObject, ObjectSet};

use crate::support::{assert_fails, utf8};

#[test]
fn a_core_object_states_its_version_after_lwm2m_1_0() {
    #[derive(Lwm2mObject)]
    #[lwm2m(id = 3)]
    struct Device {
        #[lwm2m(id = 9)]
        battery: u8,
    }
    #[derive(ObjectSet)]
    struct Client {
        device: Device,
    }
    let client = Client {
        device: Device { battery: 1 },
    };
    let list = |version| utf8(Registration::new(&client, version).to_vec());
    assert_eq!(list(V1_0), "</3/0>");
    assert_eq!(list(V1_1), "</3>;ver=1.0,</3/0>");
    assert_eq!(list(V1_2), "</3>;ver=1.0,</3/0>");
}

each_form! {
    const LIST: &str = "</9>;ver=1.1,</9/0>,</10/0>,</10/2>";

    #[test]
    fn it_lists_instances_and_versions_but_nothing_hidden() {
        for version in [V1_0, V1_1, V1_2] {
            assert_eq!(utf8(Registration::new(&plant(), version).to_vec()), LIST);
        }
    }

    #[test]
    fn an_object_with_no_instance_has_a_bare_link() {
        assert_eq!(
            utf8(Registration::new(&Plant::default(), V1_1).to_vec()),
            "</9>;ver=1.1,</10>"
        );
    }

    #[test]
    fn one_format_is_bare_and_several_are_quoted() {
        let list = |formats| utf8(Registration::new(&plant(), V1_1).formats(formats).to_vec());
        assert_eq!(
            list(&[ContentFormat::Json]),
            format!(r#"</>;rt="oma.lwm2m";ct=11543,{LIST}"#)
        );
        assert_eq!(
            list(&[ContentFormat::SenmlJson, ContentFormat::SenmlCbor]),
            format!(r#"</>;rt="oma.lwm2m";ct="110 112",{LIST}"#)
        );
    }

    #[test]
    fn a_buffer_must_hold_it_all() {
        let set = plant();
        let list = Registration::new(&set, V1_1);
        assert_eq!(
            list.to_slice(&mut [0; LIST.len()]).unwrap(),
            LIST.as_bytes()
        );
        assert_eq!(
            list.to_slice(&mut [0; 3]).unwrap_err().needed(),
            Some(LIST.len())
        );
    }

    #[test]
    fn the_reserved_id_is_not_passed_over() {
        let set = Plant {
            tanks: [(65535, tank(1))].into(),
            ..plant()
        };
        assert_fails(
            Registration::new(&set, V1_1).to_vec(),
            ErrorKind::ReservedId,
            "/10",
        );
    }
}
