//! SenML as minicbor and serde_json read it, resolved by RFC 8428, 4.6.

use minicbor::{Decoder, data::Type};
use serde_json::{Map, Value};

/// A name, a time in seconds, and a value.
pub(crate) type Row = (String, f64, Value);

pub(crate) fn rows(payload: &[u8]) -> Vec<Row> {
    let pack: Vec<Map<String, Value>> = match payload[0] {
        b'[' => serde_json::from_slice(payload).unwrap(),
        _ => from_cbor(payload),
    };
    let (mut name, mut base_time) = (String::new(), 0.0);
    let rows = pack.into_iter().map(|mut record| {
        if let Some(base) = record.remove("bn") {
            name = base.as_str().unwrap().into();
        }
        let mut time = |label| record.remove(label).map(|it| it.as_f64().unwrap());
        base_time = time("bt").unwrap_or(base_time);
        let time = base_time + time("t").unwrap_or(0.0);
        assert_eq!(record.len(), 1, "{record:?} has more than a value");
        (name.clone(), time, record.into_values().next().unwrap())
    });
    rows.collect()
}

fn from_cbor(payload: &[u8]) -> Vec<Map<String, Value>> {
    const LABELS: [&str; 12] = [
        "bt", "bn", "bver", "n", "u", "v", "vs", "vb", "s", "t", "ut", "vd",
    ];
    let mut input = Decoder::new(payload);
    let mut pack = vec![Map::new(); input.array().unwrap().unwrap() as usize];
    for record in &mut pack {
        for _ in 0..input.map().unwrap().unwrap() {
            let label = match input.datatype().unwrap() {
                Type::String => input.str().unwrap(),
                _ => LABELS[(input.i8().unwrap() + 3) as usize],
            };
            let value = match input.datatype().unwrap() {
                Type::String => input.str().unwrap().into(),
                Type::Bytes => input.bytes().unwrap().into(),
                Type::Bool => input.bool().unwrap().into(),
                Type::F32 | Type::F64 => input.f64().unwrap().into(),
                Type::U64 => input.u64().unwrap().into(),
                _ => input.i64().unwrap().into(),
            };
            record.insert(label.into(), value);
        }
    }
    assert_eq!(input.position(), payload.len());
    pack
}
