//! What is done with a payload. Each task runs `count` times, and panics if the last result is wrong.

use std::hint::black_box;

use lwm2m_runtime::handler::{Caller, Code, Format, Handler, Method, Request};
use lwm2m_runtime::untyped::Records;
use lwm2m_runtime::{
    ContentFormat, FixedMap, FixedString, ObjectSet, Path, Time, Timestamp, Type, Value, json,
    senml_cbor, senml_json, tlv,
};

use crate::operations::decode;
use crate::workloads::{self, CLOCK, DEVICE_TLV, LAST_READ_AT, served};

const SERVER: u16 = 1;
const DEVICE: Path = Path::instance(3, 0);

/// Chooses the format outside the loop, as a program that knows its format does.
macro_rules! decode_as {
    ($format:ident, $payload:ident, $count:ident, $expected:expr) => {
        match $format {
            ContentFormat::Tlv => decode($count, $payload, $expected, |p| tlv::from_slice(p)),
            ContentFormat::Json => decode($count, $payload, $expected, |p| json::from_slice(p)),
            ContentFormat::SenmlJson => {
                decode($count, $payload, $expected, |p| senml_json::from_slice(p))
            }
            ContentFormat::SenmlCbor => {
                decode($count, $payload, $expected, |p| senml_cbor::from_slice(p))
            }
            other => panic!("no row is in {other}"),
        }
    };
}

pub fn decode_device(format: ContentFormat, payload: &[u8], count: u64) {
    decode_as!(format, payload, count, &workloads::device());
}

pub fn decode_temperature(format: ContentFormat, payload: &[u8], count: u64) {
    decode_as!(format, payload, count, &workloads::temperature());
}

pub fn list_dated(format: ContentFormat, payload: &[u8], count: u64) {
    list_readings(format, payload, count, Timestamp::unix);
}

pub fn list_relative(format: ContentFormat, payload: &[u8], count: u64) {
    list_readings(format, payload, count, |time| {
        Timestamp::relative(time - LAST_READ_AT)
    });
}

/// Takes each record's path, time and Float, with no struct. `sent_as` gives a Unix time's form.
fn list_readings(format: ContentFormat, payload: &[u8], count: u64, sent_as: fn(i64) -> Timestamp) {
    let expected = workloads::readings();
    let expected = expected.map(|(path, time, number)| (path, sent_as(time), number));
    let mut readings = Vec::with_capacity(expected.len());
    for _ in 0..count {
        readings.clear();
        for record in Records::new(format, Path::ROOT, black_box(payload)) {
            let record = record.unwrap();
            let Ok(Value::Float(number)) = record.value(Type::Float) else {
                panic!("{} holds no Float", record.path());
            };
            readings.push((record.path(), record.time(), number));
        }
        black_box(&readings);
    }
    assert_eq!(readings, expected);
}

pub fn answer_read(format: ContentFormat, payload: &[u8], count: u64) {
    let accept = [format.number()];
    let request = Request::new(Caller::Server(SERVER), Method::Get, DEVICE).accept(&accept);
    let device = answer(&request, count, Code::CONTENT, payload);
    assert_eq!(device, served_device());
}

pub fn answer_write(format: ContentFormat, payload: &[u8], count: u64) {
    let request = Request::new(Caller::Server(SERVER), Method::Post, DEVICE);
    let device = answer(
        &request.body(format.number(), payload),
        count,
        Code::CHANGED,
        &[],
    );
    let (time, offset, zone) = CLOCK;
    let expected = served::Device {
        current_time: Some(Time::from_unix(time.into())),
        utc_offset: Some(FixedString::literal(offset)),
        timezone: Some(FixedString::literal(zone)),
        ..served_device()
    };
    assert_eq!(device, expected);
}

#[derive(ObjectSet)]
struct Client {
    servers: FixedMap<served::LwM2mServer, 1>,
    device: served::Device,
}

fn served_device() -> served::Device {
    tlv::from_slice(DEVICE_TLV).unwrap()
}

/// Has the handler of a client with one server answer `request`, and gives its Device afterwards.
fn answer(request: &Request<'_>, count: u64, code: Code, payload: &[u8]) -> served::Device {
    let mut client = Client {
        servers: [(
            0,
            served::LwM2mServer::new(SERVER.into(), 3600, false, FixedString::literal("U")),
        )]
        .into(),
        device: served_device(),
    };
    let mut handler: Handler<Client> = Handler::new(&[Format::TLV, Format::SENML_CBOR]);
    let mut buffer = [0; 1024];
    for index in 1..=count {
        let (client, request) = (black_box(&mut client), black_box(request));
        let response = handler.handle(client, &mut (), request, 0, &mut buffer);
        let response = black_box(&response);
        if index == count {
            assert_eq!((response.code(), response.payload()), (code, payload));
        }
    }
    client.device
}
