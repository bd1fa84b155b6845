//! Objects and assertions that the topics share.

use std::fmt::Debug;

use lwm2m_runtime::{Call, Error, ErrorKind, Lwm2mObject, ObjectLink, Path};

/// The same objects with either kind of map.
macro_rules! objects {
    ($form:ident, $map:ty) => {
        pub mod $form {
            use lwm2m_runtime::{Lwm2mObject, ObjectLink, ObjectSet};

            pub type Map<T> = $map;

            #[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
            #[lwm2m(id = 10, multiple, actions = TankActions)]
            #[lwm2m(execute(id = 6, method = drain, mandatory), execute(id = 7, method = rinse))]
            pub struct Tank {
                #[lwm2m(id = 0, ops = "RW", range = 0..=100)]
                pub level: u8,
                #[lwm2m(id = 1, ops = "RW")]
                pub limit: Option<u8>,
                #[lwm2m(id = 2, ops = "R")]
                pub serial: Option<u8>,
                #[lwm2m(id = 3, ops = "RW")]
                pub zones: Option<Map<i64>>,
                #[lwm2m(id = 4, ops = "W")]
                pub secret: Option<ObjectLink>,
                #[lwm2m(id = 8, ops = "RW")]
                pub links: Option<Map<ObjectLink>>,
            }

            #[allow(dead_code)] // Discover lists the actions, and no test here calls them.
            pub trait TankActions {
                const SUPPORTED: &'static [u16];
                fn drain(&mut self, _: &mut Tank, _: &super::Call<'_>) -> super::Outcome;
                fn rinse(&mut self, _: &mut Tank, _: &super::Call<'_>) -> super::Outcome;
            }

            /// Its fields are not in the order of their IDs.
            #[derive(Clone, Debug, Default, PartialEq, ObjectSet)]
            pub struct Plant {
                pub tanks: Map<Tank>,
                pub oscore: Option<super::Oscore>,
                pub pump: Option<super::Pump>,
                pub security: Option<super::Security>,
            }

            pub fn tank(level: u8) -> Tank {
                Tank {
                    level,
                    ..Tank::default()
                }
            }

            /// A pump, two tanks and both hidden objects.
            pub fn plant() -> Plant {
                let full = Tank {
                    limit: Some(90),
                    serial: Some(7),
                    zones: Some(Map::from([(0, 1), (1, 2)])),
                    secret: Some(ObjectLink::NULL),
                    ..tank(50)
                };
                Plant {
                    tanks: Map::from([(0, full), (2, tank(20))]),
                    oscore: Some(super::Oscore { key: 2 }),
                    pump: Some(super::pump(true)),
                    security: Some(super::Security { key: 1 }),
                }
            }
        }
    };
}

objects!(heap, std::collections::BTreeMap<u16, T>);
objects!(fixed, lwm2m_runtime::FixedMap<T, 4>);

/// Makes each test twice: for maps on the heap, and for maps of four entries.
macro_rules! each_form {
    ($($item:item)*) => {
        mod heap {
            use super::*;
            use crate::support::heap::*;
            $($item)*
        }

        mod fixed {
            use super::*;
            use crate::support::fixed::*;
            $($item)*
        }
    };
}

type Outcome = Result<(), lwm2m_runtime::Refusal>;

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 9, version = "1.1")]
pub struct Pump {
    #[lwm2m(id = 0, ops = "RW")]
    pub running: bool,
    #[lwm2m(id = 1, ops = "RW")]
    pub feed: Option<ObjectLink>,
}

/// Readable and writable, so that only its ID hides it.
#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 0)]
pub struct Security {
    #[lwm2m(id = 0, ops = "RW")]
    pub key: u8,
}

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 21)]
pub struct Oscore {
    #[lwm2m(id = 0, ops = "RW")]
    pub key: u8,
}

pub fn pump(running: bool) -> Pump {
    Pump {
        running,
        feed: None,
    }
}

pub fn path(text: &str) -> Path {
    text.parse().unwrap()
}

/// From paths with spaces between them.
pub fn paths(text: &str) -> Vec<Path> {
    text.split_whitespace().map(path).collect()
}

pub fn utf8(encoded: Result<Vec<u8>, Error>) -> String {
    String::from_utf8(encoded.unwrap()).unwrap()
}

/// From hex bytes and `'text'`, with spaces between them.
pub fn bytes(text: &str) -> Vec<u8> {
    let word = |word: &str| match word.strip_prefix('\'') {
        Some(text) => text.trim_end_matches('\'').as_bytes().to_vec(),
        None => vec![u8::from_str_radix(word, 16).unwrap()],
    };
    text.split_whitespace().flat_map(word).collect()
}

/// SenML JSON from `path=value` and `path=value@time`, with spaces between them.
pub fn pack(text: &str) -> Vec<u8> {
    let record = |word: &str| {
        let (name, rest) = word.split_once('=').unwrap();
        let (value, time) = rest.split_once('@').unwrap_or((rest, "0"));
        let value = match value {
            "true" | "false" => format!(r#""vb":{value}"#),
            _ if value.contains(':') => format!(r#""vlo":"{value}""#),
            _ => format!(r#""v":{value}"#),
        };
        format!(r#"{{"n":"{name}",{value},"t":{time}}}"#)
    };
    let records: Vec<_> = text.split_whitespace().map(record).collect();
    format!("[{}]", records.join(",")).into_bytes()
}

/// The full names in a SenML JSON payload with one base name, as serde_json reads them.
pub fn names(encoded: Result<Vec<u8>, Error>) -> String {
    let records: Vec<serde_json::Value> = serde_json::from_slice(&encoded.unwrap()).unwrap();
    let name = |record: &serde_json::Value| {
        [&records[0]["bn"], &record["n"]]
            .map(|part| part.as_str().unwrap())
            .concat()
    };
    records.iter().map(name).collect::<Vec<_>>().join(" ")
}

/// Asserts an error's cause and its path.
#[track_caller]
pub fn assert_fails<T: Debug>(result: Result<T, Error>, kind: ErrorKind, place: &str) {
    let error = result.unwrap_err();
    assert_eq!((error.kind(), &*error.path().to_string()), (kind, place));
}
