//! The payloads, written without the runtime's encoders so that they cannot drift with them.

use lwm2m_runtime::{ContentFormat, Path};
use minicbor::Encoder;
use serde_json::Value;

use crate::workloads::{self, CLOCK, DEVICE_TLV, LAST_READ_AT, SENT_AT, TEMPERATURES};

/// A SenML record's fields, in the order in which they are written.
type Record = Vec<(&'static str, Value)>;

fn record(name: impl ToString, value: impl Into<Value>) -> Record {
    let value = value.into();
    let key = if value.is_string() { "vs" } else { "v" };
    vec![("n", name.to_string().into()), (key, value)]
}

/// Starts the first record with a base field.
fn with_base(key: &'static str, value: impl Into<Value>, mut records: Vec<Record>) -> Vec<Record> {
    records[0].insert(0, (key, value.into()));
    records
}

fn device_records() -> Vec<Record> {
    vec![
        record("0", "Open Mobile Alliance"),
        record("1", "Lightweight M2M Client"),
        record("2", "345000123"),
        record("3", "1.0"),
        record("6/0", 1),
        record("6/1", 5),
        record("7/0", 3800),
        record("7/1", 5000),
        record("8/0", 125),
        record("8/1", 900),
        record("9", 100),
        record("10", 15),
        record("11/0", 0),
        record("13", 1_367_491_215),
        record("14", "+02:00"),
        record("16", "U"),
    ]
}

fn based_device() -> Vec<Record> {
    with_base("bn", "/3/0/", device_records())
}

pub fn device(format: ContentFormat) -> Vec<u8> {
    match format {
        ContentFormat::Tlv => DEVICE_TLV.into(),
        ContentFormat::Json => {
            let records = json(&device_records()).replace(r#""vs":"#, r#""sv":"#);
            format!(r#"{{"bn":"/3/0/","e":{records}}}"#).into()
        }
        _ => senml(format, &based_device()),
    }
}

pub fn value_first(format: ContentFormat) -> Vec<u8> {
    let mut records = based_device();
    records.iter_mut().for_each(|record| record.reverse());
    senml(format, &records)
}

pub fn full_names(format: ContentFormat) -> Vec<u8> {
    let mut records = device_records();
    for (_, name) in records.iter_mut().map(|record| &mut record[0]) {
        *name = format!("/3/0/{}", name.as_str().unwrap()).into();
    }
    senml(format, &records)
}

pub fn base_time(format: ContentFormat) -> Vec<u8> {
    senml(format, &with_base("bt", SENT_AT, based_device()))
}

pub fn indented(_: ContentFormat) -> Vec<u8> {
    let records = json_objects(&based_device(), ": ", ",\n    ").join("\n  },\n  {\n    ");
    format!("[\n  {{\n    {records}\n  }}\n]").into()
}

pub fn temperature(format: ContentFormat) -> Vec<u8> {
    if format == ContentFormat::Tlv {
        let numbers = TEMPERATURES.map(|(id, number)| match narrowed(number) {
            Some(number) => tlv(id, &number.to_be_bytes()),
            None => tlv(id, &number.to_be_bytes()),
        });
        return [numbers.concat(), tlv(5701, b"Cel")].concat();
    }
    let mut records = Vec::from(TEMPERATURES.map(|(id, number)| record(id, number)));
    records.push(record(5701, "Cel"));
    senml(format, &with_base("bn", "/3303/0/", records))
}

pub fn send(format: ContentFormat) -> Vec<u8> {
    let records = with_base("bt", SENT_AT, readings_since(SENT_AT));
    senml(format, &with_base("bn", "/", records))
}

/// The same readings from a device with no clock, which counts back from the last.
pub fn relative_send(format: ContentFormat) -> Vec<u8> {
    senml(format, &with_base("bn", "/", readings_since(LAST_READ_AT)))
}

fn readings_since(origin: i64) -> Vec<Record> {
    let timed = |(path, time, number): (Path, i64, f64)| {
        let mut record = record(&path.to_string()[1..], number);
        record.insert(1, ("t", (time - origin).into()));
        record
    };
    workloads::readings().into_iter().map(timed).collect()
}

pub fn clock(format: ContentFormat) -> Vec<u8> {
    let (time, offset, zone) = CLOCK;
    if format == ContentFormat::Tlv {
        let (time, offset, zone) = (&time.to_be_bytes(), offset.as_bytes(), zone.as_bytes());
        return [tlv(13, time), tlv(14, offset), tlv(15, zone)].concat();
    }
    let records = vec![record(13, time), record(14, offset), record(15, zone)];
    senml(format, &with_base("bn", "/3/0/", records))
}

/// `number` in four bytes, if that loses nothing.
fn narrowed(number: f64) -> Option<f32> {
    Some(number as f32).filter(|&narrow| f64::from(narrow) == number)
}

/// A single resource of at most 255 bytes.
fn tlv(id: u16, value: &[u8]) -> Vec<u8> {
    let len = u8::try_from(value.len()).unwrap();
    let mut header = match id.to_be_bytes() {
        [0, id] => vec![0xC0, id],
        [high, low] => vec![0xE0, high, low],
    };
    header[0] |= len.min(8);
    header.extend((len >= 8).then_some(len));
    [&header, value].concat()
}

fn senml(format: ContentFormat, records: &[Record]) -> Vec<u8> {
    match format {
        ContentFormat::SenmlJson => json(records).into(),
        ContentFormat::SenmlCbor => cbor(records),
        _ => panic!("{format} is not SenML"),
    }
}

fn json(records: &[Record]) -> String {
    format!("[{{{}}}]", json_objects(records, ":", ",").join("},{"))
}

/// What stands between each record's braces.
fn json_objects(records: &[Record], colon: &str, comma: &str) -> Vec<String> {
    let field = |(key, value): &(&str, Value)| format!(r#""{key}"{colon}{value}"#);
    let object = |record: &Record| Vec::from_iter(record.iter().map(field)).join(comma);
    records.iter().map(object).collect()
}

fn cbor(records: &[Record]) -> Vec<u8> {
    const LABELS: [(&str, i8); 6] = [
        ("bt", -3),
        ("bn", -2),
        ("n", 0),
        ("v", 2),
        ("vs", 3),
        ("t", 6),
    ];
    let mut cbor = Encoder::new(Vec::new());
    cbor.array(records.len() as u64).unwrap();
    for record in records {
        cbor.map(record.len() as u64).unwrap();
        for (key, value) in record {
            let (_, label) = LABELS.iter().find(|(known, _)| known == key).unwrap();
            cbor.i8(*label).unwrap();
            match (value.as_i64(), value.as_f64()) {
                (Some(integer), _) => cbor.i64(integer),
                (_, Some(wide)) => match narrowed(wide) {
                    Some(narrow) => cbor.f32(narrow),
                    None => cbor.f64(wide),
                },
                _ => cbor.str(value.as_str().unwrap()),
            }
            .unwrap();
        }
    }
    cbor.into_writer()
}
