//! Payloads in the CBOR formats, built without the runtime.

use crate::sample::{Instance, Sample, Values};

const UNSIGNED: u8 = 0;
const NEGATIVE: u8 = 1;
const BYTES: u8 = 2;
const TEXT: u8 = 3;
const ARRAY: u8 = 4;
const MAP: u8 = 5;
const TAG: u8 = 6;

pub fn cbor(sample: &Sample) -> Vec<u8> {
    match sample {
        Sample::Time(_) => [head(TAG, 1), item(sample)].concat(),
        _ => item(sample),
    }
}

pub fn senml_cbor(instance: &Instance) -> Vec<u8> {
    let values = instance.values();
    let mut payload = head(ARRAY, values.len() as u64);
    for (index, (name, sample)) in values.into_iter().enumerate() {
        let label = match sample {
            Sample::Text(_) => integer(3),
            Sample::Boolean(_) => integer(4),
            Sample::Opaque(_) => integer(8),
            Sample::Link(..) => text("vlo"),
            _ => integer(2),
        };
        let mut pairs = vec![(integer(0), text(&name)), (label, item(sample))];
        if index == 0 {
            pairs.insert(0, (integer(-2), text(&format!("/{}/0/", instance.object))));
        }
        payload.extend(map(pairs));
    }
    payload
}

pub fn lwm2m_cbor(instance: &Instance) -> Vec<u8> {
    if instance.fields.is_empty() {
        return map(Vec::new());
    }
    let entry = |(id, sample): &(u16, Sample)| (integer((*id).into()), item(sample));
    let resources = instance.fields.iter().map(|field| {
        let value = match &field.values {
            Values::Single(sample) => item(sample),
            Values::Multiple(samples) => map(samples.iter().map(entry).collect()),
        };
        (integer(field.id.into()), value)
    });
    let path = [head(ARRAY, 2), integer(instance.object.into()), integer(0)];
    map(vec![(path.concat(), map(resources.collect()))])
}

fn item(sample: &Sample) -> Vec<u8> {
    match *sample {
        Sample::Integer(value) | Sample::Time(value) => integer(value),
        Sample::Unsigned(value) => head(UNSIGNED, value),
        Sample::Float(value) if f64::from(value as f32) == value => {
            [&[0xFA][..], &(value as f32).to_be_bytes()].concat()
        }
        Sample::Float(value) => [&[0xFB][..], &value.to_be_bytes()].concat(),
        Sample::Boolean(value) => vec![if value { 0xF5 } else { 0xF4 }],
        Sample::Link(object, instance) => text(&format!("{object}:{instance}")),
        Sample::Text(ref value) => text(value),
        Sample::Opaque(ref bytes) => [head(BYTES, bytes.len() as u64), bytes.clone()].concat(),
    }
}

fn map(pairs: Vec<(Vec<u8>, Vec<u8>)>) -> Vec<u8> {
    let mut bytes = head(MAP, pairs.len() as u64);
    bytes.extend(
        pairs
            .into_iter()
            .flat_map(|(key, value)| [key, value].concat()),
    );
    bytes
}

fn text(text: &str) -> Vec<u8> {
    [head(TEXT, text.len() as u64), text.into()].concat()
}

fn integer(value: i64) -> Vec<u8> {
    match u64::try_from(value) {
        Ok(value) => head(UNSIGNED, value),
        Err(_) => head(NEGATIVE, value.unsigned_abs() - 1),
    }
}

fn head(major: u8, argument: u64) -> Vec<u8> {
    let (size, width) = match argument {
        ..24 => (argument as u8, 0),
        24..=0xFF => (24, 1),
        0x100..=0xFFFF => (25, 2),
        0x1_0000..=0xFFFF_FFFF => (26, 4),
        _ => (27, 8),
    };
    [&[major << 5 | size], &argument.to_be_bytes()[8 - width..]].concat()
}
