//! Payloads in TLV and the text formats, built without the runtime.

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use serde_json::{Value, json};

use crate::sample::{Instance, Sample, Values};

const RESOURCE_INSTANCE: u8 = 0b01;
const MULTIPLE_RESOURCE: u8 = 0b10;
const SINGLE_RESOURCE: u8 = 0b11;

pub fn tlv(instance: &Instance) -> Vec<u8> {
    let entries = instance.fields.iter().map(|field| match &field.values {
        Values::Single(sample) => tlv_entry(SINGLE_RESOURCE, field.id, &tlv_value(sample)),
        Values::Multiple(samples) => {
            let inner: Vec<u8> = samples
                .iter()
                .flat_map(|(id, sample)| tlv_entry(RESOURCE_INSTANCE, *id, &tlv_value(sample)))
                .collect();
            tlv_entry(MULTIPLE_RESOURCE, field.id, &inner)
        }
    });
    entries.flatten().collect()
}

fn tlv_entry(kind: u8, id: u16, value: &[u8]) -> Vec<u8> {
    let (id_bits, id) = match u8::try_from(id) {
        Ok(id) => (0, vec![id]),
        Err(_) => (0b10_0000, id.to_be_bytes().to_vec()),
    };
    let (length_bits, length) = match u8::try_from(value.len()).expect("samples are short") {
        length @ 0..8 => (length, vec![]),
        length => (0b1000, vec![length]),
    };
    [
        &[kind << 6 | id_bits | length_bits][..],
        &id,
        &length,
        value,
    ]
    .concat()
}

fn tlv_value(sample: &Sample) -> Vec<u8> {
    match *sample {
        Sample::Integer(value) | Sample::Time(value) => tlv_integer(value),
        // The top bit stays clear, for peers that read it as a sign.
        Sample::Unsigned(value) => tlv_integer(value.try_into().unwrap()),
        Sample::Float(value) if f64::from(value as f32) == value => {
            (value as f32).to_be_bytes().to_vec()
        }
        Sample::Float(value) => value.to_be_bytes().to_vec(),
        Sample::Boolean(value) => vec![value.into()],
        Sample::Link(object, instance) => [object.to_be_bytes(), instance.to_be_bytes()].concat(),
        Sample::Text(ref text) => text.as_bytes().to_vec(),
        Sample::Opaque(ref bytes) => bytes.clone(),
    }
}

fn tlv_integer(value: i64) -> Vec<u8> {
    let fits = |width: &usize| matches!(value >> (8 * width - 1), 0 | -1);
    let width = [1, 2, 4].into_iter().find(fits).unwrap_or(8);
    value.to_be_bytes()[8 - width..].to_vec()
}

pub fn json(instance: &Instance) -> Vec<u8> {
    let entry = |(name, sample): (String, &Sample)| {
        let key = match sample {
            Sample::Boolean(_) => "bv",
            Sample::Link(..) => "ov",
            Sample::Text(_) | Sample::Opaque(_) => "sv",
            _ => "v",
        };
        format!(r#"{{"n":"{name}","{key}":{}}}"#, json_value(sample))
    };
    let entries: Vec<String> = instance.values().into_iter().map(entry).collect();
    let (object, entries) = (instance.object, entries.join(","));
    format!(r#"{{"bn":"/{object}/0/","e":[{entries}]}}"#).into_bytes()
}

pub fn senml_json(instance: &Instance) -> Vec<u8> {
    let mut base = format!(r#""bn":"/{}/0/","#, instance.object);
    let record = |(name, sample): (String, &Sample)| {
        let (key, value) = match sample {
            Sample::Boolean(_) => ("vb", json_value(sample)),
            Sample::Link(..) => ("vlo", json_value(sample)),
            Sample::Text(_) => ("vs", json_value(sample)),
            Sample::Opaque(bytes) => ("vd", json!(BASE64_URL_SAFE_NO_PAD.encode(bytes))),
            _ => ("v", json_value(sample)),
        };
        let base = std::mem::take(&mut base);
        format!(r#"{{{base}"n":"{name}","{key}":{value}}}"#)
    };
    let records: Vec<String> = instance.values().into_iter().map(record).collect();
    format!("[{}]", records.join(",")).into_bytes()
}

pub fn text(sample: &Sample) -> Vec<u8> {
    match json_value(sample) {
        Value::Bool(flag) => u8::from(flag).to_string(),
        Value::String(text) => text,
        number => number.to_string(),
    }
    .into_bytes()
}

pub fn opaque(sample: &Sample) -> Option<Vec<u8>> {
    match sample {
        Sample::Opaque(bytes) => Some(bytes.clone()),
        _ => None,
    }
}

fn json_value(sample: &Sample) -> Value {
    match sample {
        Sample::Integer(value) | Sample::Time(value) => json!(value),
        Sample::Unsigned(value) => json!(value),
        Sample::Float(value) => json!(value),
        Sample::Boolean(value) => json!(value),
        Sample::Link(object, instance) => json!(format!("{object}:{instance}")),
        Sample::Text(text) => json!(text),
        Sample::Opaque(bytes) => json!(BASE64_STANDARD.encode(bytes)),
    }
}
