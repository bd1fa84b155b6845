//! TLV and SenML JSON, as a server writes them.

use std::collections::BTreeMap;

use crate::objects::{AccessControl, Security, Server};

pub(super) enum Value {
    Number(u32),
    Flag(bool),
    Text(String),
    Bytes(Vec<u8>),
    Numbers(BTreeMap<u16, u16>),
}

/// An instance's resources, by their IDs.
pub(super) type Instance = Vec<(u16, Value)>;

pub(super) fn security(it: &Security) -> Instance {
    let mut instance = vec![
        (0, Value::Text(it.uri.clone())),
        (1, Value::Flag(it.is_bootstrap)),
        (2, Value::Number(it.mode.into())),
        (3, Value::Bytes(it.identity.clone())),
        (5, Value::Bytes(it.key.clone())),
    ];
    instance.extend(it.server.map(|id| (10, Value::Number(id.into()))));
    instance
}

pub(super) fn server(it: &Server) -> Instance {
    let mut instance = vec![
        (0, Value::Number(it.id.into())),
        (1, Value::Number(it.lifetime)),
        (5, Value::Number(it.disable_timeout)),
        (6, Value::Flag(it.stores)),
        (23, Value::Flag(it.is_muted)),
        (26, Value::Number(it.notification_mode.into())),
    ];
    instance.extend(it.bootstraps_on_failure.map(|flag| (16, Value::Flag(flag))));
    instance
}

pub(super) fn access_control(it: &AccessControl) -> Instance {
    let mut instance = vec![
        (0, Value::Number(it.object.into())),
        (1, Value::Number(it.instance.into())),
        (3, Value::Number(it.owner.into())),
    ];
    instance.extend(it.rights.clone().map(|rights| (2, Value::Numbers(rights))));
    instance
}

/// With an ID and a length of 16 bits each.
fn tlv_entry(kind: u8, id: u16, value: &[u8]) -> Vec<u8> {
    let head = [id, value.len() as u16].map(u16::to_be_bytes);
    [&[kind << 6 | 0x30], head.as_flattened(), value].concat()
}

pub(super) fn tlv(resources: &Instance) -> Vec<u8> {
    let entry = |(id, value): &(u16, Value)| match value {
        Value::Number(number) => tlv_entry(3, *id, &number.to_be_bytes()),
        Value::Flag(flag) => tlv_entry(3, *id, &[u8::from(*flag)]),
        Value::Text(text) => tlv_entry(3, *id, text.as_bytes()),
        Value::Bytes(bytes) => tlv_entry(3, *id, bytes),
        Value::Numbers(all) => {
            let entry = |(&id, number): (&u16, &u16)| tlv_entry(1, id, &number.to_be_bytes());
            tlv_entry(2, *id, &all.iter().flat_map(entry).collect::<Vec<_>>())
        }
    };
    resources.iter().flat_map(entry).collect()
}

pub(super) fn instance_tlv(id: u16, resources: &Instance) -> Vec<u8> {
    tlv_entry(0, id, &tlv(resources))
}

/// The instances go by their objects' IDs and their own.
pub(super) fn senml(instances: &[(u16, u16, Instance)]) -> Vec<u8> {
    let mut records = Vec::new();
    for (object, instance, resources) in instances {
        for (id, value) in resources {
            let name = format!(r#"{{"n":"/{object}/{instance}/{id}"#);
            match value {
                Value::Number(number) => records.push(format!(r#"{name}","v":{number}}}"#)),
                Value::Flag(flag) => records.push(format!(r#"{name}","vb":{flag}}}"#)),
                Value::Text(text) => records.push(format!(r#"{name}","vs":"{text}"}}"#)),
                Value::Bytes(bytes) => {
                    records.push(format!(r#"{name}","vd":"{}"}}"#, base64(bytes)))
                }
                Value::Numbers(all) => {
                    records.extend(
                        all.iter()
                            .map(|(id, it)| format!(r#"{name}/{id}","v":{it}}}"#)),
                    );
                }
            }
        }
    }
    format!("[{}]", records.join(",")).into()
}

/// RFC 4648, 5, with no padding.
fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    let digits = bytes.chunks(3).flat_map(|group| {
        let bits = group
            .iter()
            .fold(0, |all, &byte| all << 8 | usize::from(byte));
        let bits = bits << (8 * (3 - group.len()));
        (0..=group.len()).map(move |index| char::from(DIGITS[bits >> (18 - 6 * index) & 63]))
    });
    digits.collect()
}
