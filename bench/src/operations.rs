//! Each workload in each format, as operations to repeat.

use std::hint::black_box;

use lwm2m_runtime::{json, lwm2m_cbor, senml_cbor, senml_json, tlv};

use crate::workloads;

/// Runs one operation this many times, and checks its result.
pub type Repeat = Box<dyn Fn(u64)>;

pub struct Case {
    pub workload: &'static str,
    pub format: &'static str,
    pub encode: Repeat,
    pub decode: Repeat,
}

macro_rules! case {
    ($format:ident::$decode:ident, $workload:ident) => {
        Case {
            workload: stringify!($workload),
            format: stringify!($format),
            encode: Box::new(|count| {
                let (value, mut buffer, mut len) = (workloads::$workload(), vec![0; 1 << 17], 0);
                for _ in 0..count {
                    len = black_box($format::to_slice(black_box(&value), black_box(&mut buffer)).unwrap()).len();
                }
                assert!($format::$decode(&buffer[..len]).ok() == Some(value));
            }),
            decode: Box::new(|count| {
                let value = workloads::$workload();
                let payload = $format::to_vec(&value).unwrap();
                for index in 1..=count {
                    let decoded = $format::$decode(black_box(&payload));
                    let decoded = black_box(&decoded).as_ref().unwrap();
                    assert!(index < count || value.eq(decoded));
                }
            }),
        }
    };
}

macro_rules! cases {
    ($($workload:ident by $decode:ident),*) => {
        vec![$(
            case!(tlv::$decode, $workload),
            case!(json::$decode, $workload),
            case!(senml_json::$decode, $workload),
            case!(senml_cbor::$decode, $workload),
            case!(lwm2m_cbor::$decode, $workload),
        )*]
    };
}

pub fn all() -> Vec<Case> {
    cases!(device by from_slice, guards by object_from_slice, container by from_slice)
}
