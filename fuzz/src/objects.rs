//! Objects with a resource of every type and shape.

use std::collections::BTreeMap;

use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::prelude::*;

#[derive(Clone, Debug, Default, Lwm2mObject)]
#[lwm2m(id = 7, multiple)]
pub struct Owned {
    #[lwm2m(id = 0, ops = "RW")]
    pub integer: Option<i64>,
    #[lwm2m(id = 1, ops = "RW")]
    pub unsigned: Option<u64>,
    #[lwm2m(id = 2, ops = "RW")]
    pub float: Option<f64>,
    #[lwm2m(id = 3, ops = "RW")]
    pub flag: Option<bool>,
    #[lwm2m(id = 4, ops = "RW")]
    pub text: Option<String>,
    #[lwm2m(id = 5, ops = "RW")]
    pub bytes: Option<Vec<u8>>,
    #[lwm2m(id = 6, ops = "RW")]
    pub time: Option<Time>,
    #[lwm2m(id = 7, ops = "RW")]
    pub link: Option<ObjectLink>,
    #[lwm2m(id = 8, ops = "RW")]
    pub numbers: Option<BTreeMap<u16, i64>>,
    #[lwm2m(id = 9)]
    pub texts: Option<BTreeMap<u16, String>>,
}

/// The same object in little room, so that capacities and ranges are met.
#[derive(Clone, Debug, Default, Lwm2mObject)]
#[lwm2m(id = 7, multiple)]
pub struct Fixed {
    #[lwm2m(id = 0, ops = "RW", range = -100..=100)]
    pub integer: Option<i16>,
    #[lwm2m(id = 1, ops = "RW")]
    pub unsigned: Option<u64>,
    #[lwm2m(id = 2, ops = "RW")]
    pub float: Option<f64>,
    #[lwm2m(id = 3, ops = "RW")]
    pub flag: Option<bool>,
    #[lwm2m(id = 4, ops = "RW")]
    pub text: Option<FixedString<8>>,
    #[lwm2m(id = 5, ops = "RW")]
    pub bytes: Option<FixedBytes<8>>,
    #[lwm2m(id = 6, ops = "RW")]
    pub time: Option<Time>,
    #[lwm2m(id = 7, ops = "RW")]
    pub link: Option<ObjectLink>,
    #[lwm2m(id = 8, ops = "RW")]
    pub numbers: Option<FixedMap<i64, 3>>,
    #[lwm2m(id = 9)]
    pub texts: Option<FixedMap<FixedString<8>, 2>>,
}

#[derive(Clone, Debug, Default, Lwm2mObject)]
#[lwm2m(id = 8)]
pub struct Small {
    #[lwm2m(id = 0, ops = "RW")]
    pub level: u8,
}

#[derive(Clone, Debug, Default, ObjectSet)]
pub struct OwnedSet {
    pub many: BTreeMap<u16, Owned>,
    pub one: Option<Small>,
}

#[derive(Clone, Debug, Default, ObjectSet)]
pub struct FixedSet {
    pub many: FixedMap<Fixed, 2>,
    pub one: Option<Small>,
}

impl OwnedSet {
    pub fn filled() -> Self {
        let instance = Owned {
            integer: Some(-5),
            unsigned: Some(1 << 40),
            float: Some(0.1),
            flag: Some(true),
            text: Some("a\"é".into()),
            bytes: Some(vec![0xFB, 0xFF]),
            time: Some(Time::from_unix(1_700_000_000)),
            link: Some(ObjectLink::new(8, 0)),
            numbers: Some([(0, 1), (300, 70_000)].into()),
            texts: Some([(1, "x".into())].into()),
        };
        Self {
            many: [(0, instance)].into(),
            one: Some(Small { level: 9 }),
        }
    }
}
