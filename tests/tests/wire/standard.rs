//! The examples of the standard and its drafts, through generated structs of both forms.

use lwm2m_runtime::ErrorKind::{IsMultiple, Missing, NotOneValue, OutOfRange, TooLong};
use lwm2m_runtime::{FixedBytes, FixedMap, Lwm2mObject, ObjectLink, Time, json, opaque, text, tlv};
use lwm2m_tests::hex;

use crate::support::{assert_fails, path};

/// The Device example up to its last entry, the binding, which the drafts number 15.
const DEVICE_TLV: &str = "
    C800 14 4F70656E204D6F62696C6520416C6C69616E6365
    C801 16 4C69676874776569676874204D324D20436C69656E74
    C802 09 333435303030313233  C303 312E30
    8606 410001 410105  8807 08 42000ED8 42011388  8708 41007D 42010384
    C109 64  C10A 0F  830B 410000  C40D 5182428F  C60E 2B30323A3030";

const DEVICE_JSON: &str = concat!(
    r#"{"bn":"/3/0/","e":[{"n":"0","sv":"Open Mobile Alliance"},"#,
    r#"{"n":"1","sv":"Lightweight M2M Client"},{"n":"2","sv":"345000123"},{"n":"3","sv":"1.0"},"#,
    r#"{"n":"6/0","v":1},{"n":"6/1","v":5},{"n":"7/0","v":3800},{"n":"7/1","v":5000},"#,
    r#"{"n":"8/0","v":125},{"n":"8/1","v":900},{"n":"9","v":100},{"n":"10","v":15},"#,
    r#"{"n":"11/0","v":0},{"n":"13","v":1367491215},{"n":"14","sv":"+02:00"},{"n":"16","sv":"U"}]}"#
);

const DEVICE_JSON_2016: &str = r#"{"e":[
  {"n":"0","sv":"Open Mobile Alliance"}, {"n":"1","sv":"Lightweight M2M Client"},
  {"n":"2","sv":"345000123"}, {"n":"3","sv":"1.0"}, {"n":"6/0","v":1}, {"n":"6/1","v":5},
  {"n":"7/0","v":3800}, {"n":"7/1","v":5000}, {"n":"8/0","v":125}, {"n":"8/1","v":900},
  {"n":"9","v":100}, {"n":"10","v":15}, {"n":"11/0","v":0}, {"n":"13","v":1367491215},
  {"n":"14","sv":"+02:00"}, {"n":"15","sv":"U"}]
}"#;

const DEVICE_JSON_2013: &str = r#"{"e":[
  {"n":"0","sv":"Open Mobile Alliance"}, {"n":"1","sv":"Lightweight M2M Client"},
  {"n":"2","sv":"345000123"}, {"n":"3","sv":"1.0"}, {"n":"6/0","v":"1"}, {"n":"6/1","v":"5"},
  {"n":"7/0","v":"3800"}, {"n":"7/1","v":"5000"}, {"n":"8/0","v":"125"}, {"n":"8/1","v":"900"},
  {"n":"9","v":"100"}, {"n":"10","v":"15"}, {"n":"11/0","v":"0"}, {"n":"13","v":"1367491215"},
  {"n":"14","sv":"+02:00"}, {"n":"15","sv":"U"}]
}"#;

const LINKED_2016: &[u8] = br#"{"bn":"/","e":[
  {"n":"10/0/0/0","ov":"11:0"}, {"n":"10/0/0/1","ov":"11:1"},
  {"n":"10/0/1","sv":"8613800755500"}, {"n":"10/0/2","v":1},
  {"n":"11/0/0","sv":"myService 1"}, {"n":"11/0/1","sv":"Internet.15.234"}, {"n":"11/0/2","ov":"12:0"},
  {"n":"11/1/0","sv":"myService 2"}, {"n":"11/1/1","sv":"Internet.15.235"}, {"n":"11/1/2","ov":"FFFF:FFFF"},
  {"n":"12/0/0","sv":"85.76.76.84"}, {"n":"12/0/1","sv":"85.76.255.255"}]
}"#;

const LINKED_2014: &[u8] = br#"{"bn":"/","e":[
  {"n":"10/0/0/0","sv":"11:0"}, {"n":"10/0/0/1","sv":"11:1"},
  {"n":"10/0/1","sv":"8613800755500"}, {"n":"10/0/2","v":"1"},
  {"n":"11/0/0","sv":"myService 1"}, {"n":"11/0/1","sv":"Internet.15.234"}, {"n":"11/0/2","sv":"12:0"},
  {"n":"11/1/0","sv":"myService 2"}, {"n":"11/1/1","sv":"Internet.15.235"}, {"n":"11/1/2","sv":"FFFFFFFF"},
  {"n":"12/0/0","sv":"85.76.76.84"}, {"n":"12/0/1","sv":"85.76.255.255"}]
}"#;

const READING: &[u8] = br#"{"currentReading":"46.3","signalStrength":16}"#;
const COMMAND: &[u8] = br#"{"cmd":"SET_READ_PERIOD","value":4}"#;
const NOW: Time = Time::from_unix(1_367_491_215);

/// Either form's text or bytes.
fn stored<T: TryFrom<U, Error: std::fmt::Debug>, U>(value: U) -> T {
    T::try_from(value).unwrap()
}

/// Asserts that `$value` is exactly `$payload` in `$format`, in both directions.
macro_rules! assert_exact {
    ($format:ident, instance $id:expr, $value:expr, $payload:expr) => {
        assert_eq!($format::to_vec(&$value.instance($id)).unwrap(), $payload);
        assert_eq!($format::instance_from_slice($id, &$payload), Ok($value));
    };
    ($format:ident, object, $value:expr, $payload:expr) => {
        assert_eq!($format::to_vec(&$value).unwrap(), $payload);
        assert_eq!($format::object_from_slice(&$payload), Ok($value));
    };
}

/// The resources that the standard's Device and the drafts' have in common.
macro_rules! device {
    ($base:expr) => {{
        let mut device = $base;
        device.manufacturer = Some(stored("Open Mobile Alliance"));
        device.model_number = Some(stored("Lightweight M2M Client"));
        device.serial_number = Some(stored("345000123"));
        device.firmware_version = Some(stored("1.0"));
        device.available_power_sources = Some([(0, 1), (1, 5)].into());
        device.power_source_voltage = Some([(0, 3800), (1, 5000)].into());
        device.power_source_current = Some([(0, 125), (1, 900)].into());
        device.battery_level = Some(100);
        device.memory_free = Some(15);
        device.current_time = Some(NOW);
        device.utc_offset = Some(stored("+02:00"));
        device
    }};
}

macro_rules! examples {
    ($form:ident, $map:ty, $text:ty, $bytes:ty) => {
        mod $form {
            use super::*;
            use lwm2m_tests::$form::*;

            type Map<T> = $map;

            fn string(text: &str) -> $text {
                stored(text)
            }

            fn device() -> Device {
                device!(Device::new([(0, 0)].into(), string("U")))
            }

            fn draft_device() -> optional::Device {
                device!(optional::Device {
                    error_code: Some([(0, 0)].into()),
                    timezone: Some(stored("U")),
                    ..Default::default()
                })
            }

            fn subscriber(account: i64) -> Subscriber {
                let services = [0, 1].map(|id| (id, ObjectLink::new(11, id)));
                Subscriber::new(services.into(), string("8613800755500"), account)
            }

            fn services() -> Map<Service> {
                let service = |name, point, link| Service::new(string(name), string(point), link);
                Map::from([
                    (0, service("myService 1", "Internet.15.234", ObjectLink::new(12, 0))),
                    (1, service("myService 2", "Internet.15.235", ObjectLink::NULL)),
                ])
            }

            fn message(data: &[u8], priority: i64, about: &str) -> BinaryAppDataContainer {
                BinaryAppDataContainer {
                    data_priority: Some(priority),
                    data_creation_time: Some(NOW),
                    data_description: Some(stored(about)),
                    ..BinaryAppDataContainer::new([(0, stored(data))].into())
                }
            }

            #[test]
            fn device_in_tlv_and_json() {
                let payload = hex(&format!("{DEVICE_TLV} C110 55"));
                assert_eq!(payload.len(), 121);
                assert_exact!(tlv, instance 0, device(), payload);
                assert_exact!(json, instance 0, device(), DEVICE_JSON.as_bytes());
            }

            #[test]
            fn device_as_the_drafts_have_it() {
                let payload = hex(&format!("{DEVICE_TLV} C10F 55"));
                assert_exact!(tlv, instance 0, draft_device(), payload);
                assert_fails(tlv::from_slice::<Device>(&payload), Missing, "/3/0/16", 121);
                for payload in [DEVICE_JSON_2016, DEVICE_JSON_2013] {
                    assert_eq!(json::from_slice(payload.as_bytes()), Ok(draft_device()));
                }
            }

            #[test]
            fn device_resources_as_text() {
                let (device, name) = (device(), b"Open Mobile Alliance");
                assert_eq!(text::to_vec(&device.resource(0)).unwrap(), name);
                let read = text::resource_from_slice::<Device, $text>(path("/3/0/0"), name);
                assert_eq!(read.ok(), device.manufacturer);
                assert_eq!(text::to_vec(&device.resource(13)).unwrap(), b"1367491215");
                let read = text::resource_from_slice::<Device, _>(path("/3/0/13"), b"1367491215");
                assert_eq!(read, Ok(NOW));
            }

            #[test]
            fn a_multiple_resource_with_one_instance_stays_multiple() {
                let (device, place, payload) = (device(), path("/3/0/11"), hex("830B 410000"));
                assert_eq!(tlv::to_vec(&device.resource(11)).unwrap(), payload);
                let read = tlv::resource_from_slice::<Device, _>(place, &payload);
                assert_eq!(read, Ok(Map::from([(0, 0i64)])));
                assert_fails(text::to_vec(&device.resource(11)), NotOneValue, "/3/0/11", None);
                let read = text::resource_from_slice::<Device, Map<i64>>(place, b"0");
                assert_fails(read, IsMultiple, "/3/0/11", 0);
            }

            #[test]
            fn access_control() {
                let entry = |object, instance, rights| LwM2mAccessControlV1_1 {
                    acl: Some([(1, rights), (2, -128)].into()),
                    ..LwM2mAccessControlV1_1::new(object, instance, 1)
                };
                let entries = Map::from([(0, entry(3, 1, -32)), (1, entry(4, 2, -128))]);
                let payload = hex("0800 11 C10003 C10101 8602 4101E0 410280 C10301
                                   0801 11 C10004 C10102 8602 410180 410280 C10301");
                assert_eq!(payload.len(), 40);
                assert_fails(entries[&0].validate(), OutOfRange, "/2/0/2/1", None);
                assert_exact!(tlv, object, entries, payload);
            }

            #[test]
            fn access_control_of_2013() {
                let entry = |object, rights| optional::LwM2mAccessControlV1_0 {
                    object_id: Some(object),
                    object_instance_id: None,
                    acl: Some([(1, rights), (2, -128)].into()),
                    access_control_owner: Some(1),
                };
                let entries = Map::from([(0, entry(3, -32)), (1, entry(4, -128))]);
                let payload = hex("0800 0E C10003 8602 4101E0 410280 C10301
                                   0801 0E C10004 8602 410180 410280 C10301");
                assert_exact!(tlv, object, entries, payload);
            }

            #[test]
            fn access_control_keyed_by_server_id() {
                let entry = LwM2mAccessControlV1_0 {
                    acl: Some([(0, 1), (101, 16), (4660, 31)].into()),
                    ..LwM2mAccessControlV1_0::new(5, 65535, 65535)
                };
                let payload = hex("C10005 C4010000FFFF 8802 0A 410001 416510 6112341F C4030000FFFF");
                assert_exact!(tlv, instance 4, entry, payload);
            }

            #[test]
            fn object_links() {
                let rest = "C801 0D 38363133383030373535353030 C402 12345678";
                let payload = hex(&format!("8800 0C 4400000B0000 4401000B0001 {rest}"));
                assert_exact!(tlv, instance 0, subscriber(0x1234_5678), payload);
                let draft = hex(&format!("8800 0C C400000B0000 C401000B0001 {rest}"));
                assert_eq!(tlv::from_slice(&draft), Ok(subscriber(0x1234_5678)));
            }

            #[test]
            fn two_instances_and_a_null_link() {
                let payload = hex("
                    0800 26 C8000B 6D79536572766963652031
                            C8010F 496E7465726E65742E31352E323334 C402 000C0000
                    0801 26 C8000B 6D79536572766963652032
                            C8010F 496E7465726E65742E31352E323335 C402 FFFFFFFF");
                assert_exact!(tlv, object, services(), payload);
            }

            #[test]
            fn linked_instances_are_skipped() {
                for payload in [LINKED_2016, LINKED_2014] {
                    assert_eq!(json::from_slice(payload), Ok(subscriber(1)));
                    assert_eq!(json::instance_from_slice(0, payload), Ok(subscriber(1)));
                    assert_eq!(json::object_from_slice(payload), Ok(services()));
                }
            }

            #[test]
            fn a_meter_reading_going_up() {
                let rest = hex("C10100 C4025182428F C8030C 4D6574657252656164696E67");
                let payload = [&hex("8800 30 4800 2D"), READING, &rest].concat();
                assert_exact!(tlv, instance 0, message(READING, 0, "MeterReading"), payload);
                let payload = concat!(
                    r#"{"bn":"/19/0/","e":[{"n":"0/0","sv":"#,
                    r#""eyJjdXJyZW50UmVhZGluZyI6IjQ2LjMiLCJzaWduYWxTdHJlbmd0aCI6MTZ9"},"#,
                    r#"{"n":"1","v":0},{"n":"2","v":1367491215},{"n":"3","sv":"MeterReading"}]}"#
                );
                let reading = message(READING, 0, "MeterReading");
                assert_exact!(json, instance 0, reading, payload.as_bytes());
            }

            #[test]
            fn a_command_coming_down() {
                let command = message(COMMAND, 1, "ReadPeriodSet");
                let data = command.instance(1).resource(0).instance(0);
                assert_eq!(opaque::to_vec(&data).unwrap(), COMMAND);
                let place = path("/19/1/0/0");
                let read = opaque::resource_from_slice::<BinaryAppDataContainer, $bytes>(place, COMMAND);
                assert_eq!(read, Ok(stored(COMMAND)));
                let rest = hex("C10101 C4025182428F C8030D 52656164506572696F64536574");
                let payload = [&hex("8800 26 4800 23"), COMMAND, &rest].concat();
                assert_exact!(tlv, instance 1, command, payload);
            }

            #[test]
            fn a_lone_instance_needs_no_wrapper() {
                let lone = BinaryAppDataContainer::new([(0, [0xAA].into())].into());
                assert_eq!(tlv::object_from_slice(&hex("8300 4100AA")), Ok(Map::from([(0, lone)])));
            }

            #[test]
            fn priority_254_is_in_range() {
                let (urgent, payload) = (message(b"", 254, ""), hex("C201 00FE"));
                assert_eq!(urgent.validate(), Ok(()));
                assert_eq!(tlv::to_vec(&urgent.resource(1)).unwrap(), payload);
                let read = tlv::resource_from_slice::<BinaryAppDataContainer, _>(path("/19/0/1"), &payload);
                assert_eq!(read, Ok(254i64));
            }
        }
    };
}

examples!(owned, std::collections::BTreeMap<u16, T>, String, Vec<u8>);
examples!(heapless, FixedMap<T, 4>, lwm2m_runtime::FixedString<32>, FixedBytes<64>);

#[test]
fn sixteen_bit_lengths() {
    use lwm2m_tests::{heapless, owned};

    /// The generated heapless struct holds only 64 bytes.
    #[derive(Debug, PartialEq, Lwm2mObject)]
    #[lwm2m(id = 19)]
    struct Roomy {
        #[lwm2m(id = 0)]
        data: FixedMap<FixedBytes<256>, 1>,
    }

    let data: [u8; 256] = std::array::from_fn(|index| index as u8);
    let payload = [&hex("9000 0105 70012C 0100"), &data[..]].concat();
    let owned = owned::BinaryAppDataContainer::new([(300, data.into())].into());
    assert_eq!(tlv::to_vec(&owned.resource(0)).unwrap(), payload);
    let read =
        tlv::resource_from_slice::<owned::BinaryAppDataContainer, _>(path("/19/0/0"), &payload);
    assert_eq!(read, Ok(owned.data));

    let roomy = Roomy {
        data: [(300, data.into())].into(),
    };
    assert_exact!(tlv, instance 0, roomy, payload);
    let read = tlv::from_slice::<heapless::BinaryAppDataContainer>(&payload);
    assert_fails(read, TooLong, "/19/0/0/300", 4);
}
