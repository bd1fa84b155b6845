//! Heapless structs never touch the heap. This is a program of its own because it swaps the allocator.

use std::hint::black_box;

use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{
    ContentFormat, History, Mode, ObjectSet, Path, Timestamp, cbor, json, lwm2m_cbor, opaque,
    senml_cbor, senml_json, text, tlv,
};

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 99, multiple)]
struct Sensor {
    #[lwm2m(id = 0, ops = "RW", range = -200..=200)]
    integer: i64,
    #[lwm2m(id = 1, ops = "RW")]
    unsigned: u64,
    #[lwm2m(id = 2, ops = "RW")]
    float: f64,
    #[lwm2m(id = 3, ops = "RW")]
    boolean: bool,
    #[lwm2m(id = 4, ops = "RW")]
    string: Option<FixedString<16>>,
    #[lwm2m(id = 5, ops = "RW")]
    opaque: FixedBytes<4>,
    #[lwm2m(id = 6, ops = "RW")]
    time: Time,
    #[lwm2m(id = 7, ops = "RW")]
    links: FixedMap<ObjectLink, 2>,
}

fn sensor() -> Sensor {
    Sensor {
        integer: -129,
        unsigned: u64::MAX,
        float: 0.1,
        boolean: true,
        string: Some(FixedString::literal("\"é\"\n")),
        opaque: [0xFB, 0xFF].into(),
        time: Time::from_unix(1_367_491_215),
        links: [(0, ObjectLink::NULL), (300, ObjectLink::new(3, 0))].into(),
    }
}

fn allocations(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

/// Encodes, decodes and writes one resource, and fails to.
macro_rules! one_value {
    ($format:ident, $id:literal, $field:ident) => {{
        let (sent, mut buffer, mut written) = (black_box(sensor()), [0; 64], Sensor::default());
        let place = Path::resource(99, 0, $id);
        let payload = $format::to_slice(&sent.resource($id), &mut buffer).unwrap();
        $format::write(&mut written, place, payload, Mode::Replace).unwrap();
        assert_eq!(written.$field, sent.$field);
        assert_eq!(
            $format::resource_from_slice::<Sensor, _>(place, payload),
            Ok(written.$field)
        );
        assert!($format::to_slice(&sent.resource($id), &mut []).is_err());
    }};
}

/// The same for an instance and a whole object.
macro_rules! any_depth {
    ($format:ident) => {{
        one_value!($format, 4, string);
        let (sent, mut buffer, mut written) = (black_box(sensor()), [0; 1024], Sensor::default());
        let payload = $format::to_slice(&sent, &mut buffer).unwrap();
        assert_eq!($format::encoded_len(&sent), Ok(payload.len()));
        assert_eq!($format::from_slice(payload), Ok(sensor()));
        let (place, cut) = (Path::instance(99, 0), &payload[..payload.len() - 1]);
        for mode in [
            Mode::Replace,
            Mode::PartialUpdate,
            Mode::Bootstrap,
            Mode::Report,
        ] {
            $format::write(&mut written, place, payload, mode).unwrap();
            assert!($format::write(&mut written, place, cut, mode).is_err());
            assert_eq!(written, sent);
        }
        let object = FixedMap::<_, 2>::from([(0, sent), (7, written)]);
        let payload = $format::to_slice(&object, &mut buffer).unwrap();
        assert_eq!($format::object_from_slice(payload), Ok(object));
    }};
}

#[test]
fn the_counter_sees_an_allocation() {
    assert_ne!(allocations(|| drop(black_box(tlv::to_vec(&sensor())))), 0);
}

#[test]
fn no_format_allocates() {
    assert_eq!(allocations(|| any_depth!(tlv)), 0);
    assert_eq!(allocations(|| any_depth!(json)), 0);
    assert_eq!(allocations(|| any_depth!(senml_json)), 0);
    assert_eq!(allocations(|| any_depth!(senml_cbor)), 0);
    assert_eq!(allocations(|| any_depth!(lwm2m_cbor)), 0);
    assert_eq!(allocations(|| one_value!(cbor, 2, float)), 0);
    assert_eq!(allocations(|| one_value!(cbor, 4, string)), 0);
    assert_eq!(allocations(|| one_value!(cbor, 6, time)), 0);
    assert_eq!(allocations(|| one_value!(text, 2, float)), 0);
    assert_eq!(allocations(|| one_value!(text, 5, opaque)), 0);
    assert_eq!(allocations(|| one_value!(opaque, 5, opaque)), 0);
}

#[test]
fn nor_do_history_and_linked_instances() {
    #[derive(Debug, Default, PartialEq, ObjectSet)]
    struct Set {
        sensors: FixedMap<Sensor, 2>,
    }

    let first = Sensor {
        links: [(0, ObjectLink::new(99, 7))].into(),
        ..sensor()
    };
    let set = Set {
        sensors: [(0, first), (7, sensor())].into(),
    };
    let (instance, place) = (Path::instance(99, 0), Path::resource(99, 0, 0));
    let series = [
        (Timestamp::unix(1_700_000_060), 2i64),
        (Timestamp::unix(1_700_000_000), 1),
    ];
    for format in [
        ContentFormat::Json,
        ContentFormat::SenmlJson,
        ContentFormat::SenmlCbor,
    ] {
        let count = allocations(|| {
            let mut buffer = [0; 1024];
            let payload = format
                .to_slice(&set.at(instance).linked(), &mut buffer)
                .unwrap();
            assert_eq!(format.set_from_slice(instance, payload).as_ref(), Ok(&set));

            let payload = format
                .to_slice(&History::of::<Sensor>(place, &series), &mut buffer)
                .unwrap();
            assert!(
                format
                    .history_from_slice::<Sensor, i64>(place, payload)
                    .eq(series.map(Ok))
            );
            assert_eq!(
                format.resource_from_slice::<Sensor, i64>(place, payload),
                Ok(2)
            );
        });
        assert_eq!(count, 0, "{format}");
    }
}

#[test]
fn nor_does_a_generated_struct() {
    use lwm2m_tests::heapless::Device;

    let count = allocations(|| {
        let payload = black_box([0x83, 0x0B, 0x41, 0x00, 0x00, 0xC1, 0x10, b'U']);
        let device: Device = tlv::from_slice(&payload).unwrap();
        assert_eq!(device.validate(), Ok(()));
        assert_eq!(tlv::to_slice(&device, &mut [0; 8]), Ok(&payload[..]));
    });
    assert_eq!(count, 0);
}

#[test]
fn nor_does_the_handler() {
    use lwm2m_runtime::handler::{Caller, Code, Format, Handler, Method, Request};

    #[derive(ObjectSet)]
    struct Set {
        sensors: FixedMap<Sensor, 2>,
    }

    let first = Sensor {
        links: [(0, ObjectLink::new(99, 0))].into(),
        ..sensor()
    };
    let created = tlv::to_vec(&first).unwrap();
    let sensors = [(0, first)].into();
    let (object, place) = (Path::object(99), Path::resource(99, 0, 0));
    let request = |method, path| Request::new(Caller::Server(1), method, path);
    let root = |method, payload| request(method, Path::ROOT).body(110, payload);
    let bootstrap = |method| Request::new(Caller::Bootstrap, method, Path::instance(99, 5));
    let requests = [
        request(Method::Get, object).accept(&[110]).linked(),
        request(Method::Get, object).accept(&[40]),
        request(Method::Put, place).query(&["st=0.5"]),
        root(Method::Fetch, br#"[{"n":"/99/0/0"}]"#).observe(0, b"a"),
        root(Method::IPatch, br#"[{"n":"/99/0/0","v":1}]"#),
        request(Method::Put, place).body(0, b"2"),
        request(Method::Post, object).body(11542, &created),
        request(Method::Delete, Path::instance(99, 1)),
        bootstrap(Method::Put).body(11542, &created),
        bootstrap(Method::Delete),
    ];
    let count = allocations(|| {
        let (set, buffer) = (&mut Set { sensors }, &mut [0; 64]);
        let mut handler: Handler<Set> =
            Handler::new(&[Format::TEXT, Format::TLV, Format::SENML_JSON]);
        for request in &requests {
            let code = handler.handle(set, &mut (), request, 0, buffer).code();
            assert!(code.is_success(), "{code} for {request:?}");
        }
        let refused = request(Method::Put, place).body(0, b"201");
        let code = handler.handle(set, &mut (), &refused, 0, buffer).code();
        assert_eq!(code, Code::BAD_REQUEST);
        assert!(handler.notify(set, &mut (), 0, buffer).is_some());
        let sent = handler.send(set, &mut (), 1, &[object], 0, buffer);
        assert_eq!(sent.code(), Code::CONTENT);
    });
    assert_eq!(count, 0);
}

#[test]
fn a_backend_adds_ten_times_the_definitions_with_ten_times_the_memory() {
    let bytes = |count: u16| {
        let store = lwm2m_backend::Store::new();
        let add = |id| {
            store
                .add(lwm2m_definitions::Object::new(id, "Pump"))
                .unwrap()
        };
        allocation_counter::measure(|| (10_240..10_240 + count).for_each(add)).bytes_total
    };
    let (few, many) = (bytes(512), bytes(5120));
    assert!(many < 11 * few, "{few} and {many}");
}
