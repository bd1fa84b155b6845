//! Reading a Send with another decoder than ours.

use std::time::{SystemTime, UNIX_EPOCH};

use minicbor::Decoder;

/// The labels of SenML CBOR, from RFC 8428.
const BASE_TIME: i8 = -3;
const BASE_NAME: i8 = -2;
const NAME: i8 = 0;
const VALUE: i8 = 2;
const TIME: i8 = 6;

fn number(cbor: &mut Decoder<'_>) -> f64 {
    match cbor.probe().i64() {
        Ok(_) => cbor.i64().unwrap() as f64,
        Err(_) => cbor.f64().unwrap(),
    }
}

/// Each record's name, time and value.
pub fn resolve(pack: &[u8]) -> Vec<(String, f64, f64)> {
    let (mut cbor, mut base_name, mut base_time) = (Decoder::new(pack), "", 0.0);
    let records = (0..cbor.array().unwrap().unwrap()).map(|_| {
        let (mut name, mut time, mut value) = ("", 0.0, None);
        for _ in 0..cbor.map().unwrap().unwrap() {
            match cbor.i8().unwrap() {
                BASE_TIME => base_time = number(&mut cbor),
                BASE_NAME => base_name = cbor.str().unwrap(),
                NAME => name = cbor.str().unwrap(),
                VALUE => value = Some(number(&mut cbor)),
                TIME => time = number(&mut cbor),
                label => panic!("the label {label}"),
            }
        }
        (
            format!("{base_name}{name}"),
            base_time + time,
            value.unwrap(),
        )
    });
    records.collect()
}

pub fn now() -> f64 {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap()
        .as_secs_f64()
}
