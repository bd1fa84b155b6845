//! Device in shapes that the standard allows and that our encoder never writes.

use minicbor::Encoder;
use serde_json::Value;

use crate::workloads;

/// Each value with its path below the instance, such as `6/1`.
fn records() -> Vec<(String, Value)> {
    let ours = lwm2m_runtime::senml_json::to_vec(&workloads::device()).unwrap();
    let ours: Vec<Value> = serde_json::from_slice(&ours).unwrap();
    assert_eq!(ours[0]["bn"], "/3/0/");
    let record = |record: &Value| {
        let value = record.get("vs").unwrap_or(&record["v"]);
        (record["n"].as_str().unwrap().to_owned(), value.clone())
    };
    ours.iter().map(record).collect()
}

/// Records whose value comes before their name, which starts at the instance.
fn json_records(string_key: &str) -> Vec<String> {
    let record = |(name, value): (String, Value)| {
        let key = if value.is_string() { string_key } else { "v" };
        format!(r#""{key}":{value},"n":"0/{name}""#)
    };
    records().into_iter().map(record).collect()
}

/// The base name is `/3/`, and follows the records.
pub fn json() -> Vec<u8> {
    format!(
        r#"{{"e":[{{{}}}],"bn":"/3/"}}"#,
        json_records("sv").join("},{")
    )
    .into_bytes()
}

/// The base name is `/3/`, and the first record's last key.
pub fn senml_json() -> Vec<u8> {
    let mut records = json_records("vs");
    records[0] += r#","bn":"/3/""#;
    format!("[{{{}}}]", records.join("},{")).into_bytes()
}

fn cbor_value(cbor: &mut Encoder<Vec<u8>>, value: &Value) {
    match value.as_str() {
        Some(text) => cbor.str(text).unwrap(),
        None => cbor.i64(value.as_i64().unwrap()).unwrap(),
    };
}

/// Indefinite lengths, and no base name: each value is followed by its whole path.
pub fn senml_cbor() -> Vec<u8> {
    let mut cbor = Encoder::new(Vec::new());
    cbor.begin_array().unwrap();
    for (name, value) in records() {
        let label = if value.is_string() { 3 } else { 2 };
        cbor.begin_map().unwrap().u8(label).unwrap();
        cbor_value(&mut cbor, &value);
        cbor.u8(0).unwrap().str(&format!("/3/0/{name}")).unwrap();
        cbor.end().unwrap();
    }
    cbor.end().unwrap();
    cbor.into_writer()
}

/// A map of indefinite length for each level of the path.
pub fn lwm2m_cbor() -> Vec<u8> {
    let mut cbor = Encoder::new(Vec::new());
    let mut open: Vec<u16> = Vec::new();
    cbor.begin_map().unwrap();
    for (name, value) in records() {
        let ids: Vec<u16> = format!("3/0/{name}")
            .split('/')
            .map(|id| id.parse().unwrap())
            .collect();
        let (last, parents) = ids.split_last().unwrap();
        while !parents.starts_with(&open) {
            open.pop();
            cbor.end().unwrap();
        }
        for id in &parents[open.len()..] {
            open.push(*id);
            cbor.u16(*id).unwrap().begin_map().unwrap();
        }
        cbor_value(cbor.u16(*last).unwrap(), &value);
    }
    for _ in 0..=open.len() {
        cbor.end().unwrap();
    }
    cbor.into_writer()
}
