use std::collections::HashMap;

use lwm2m_runtime::prelude::*;

#[derive(Lwm2mObject)]
#[lwm2m(id = 1)]
struct Types<'a> {
    #[lwm2m(id = 0)]
    list: Vec<u16>,
    #[lwm2m(id = 1)]
    wide: Option<i128>,
    #[lwm2m(id = 2)]
    size: usize,
    #[lwm2m(id = 3)]
    letter: char,
    #[lwm2m(id = 4)]
    unordered: HashMap<u16, u8>,
    #[lwm2m(id = 5)]
    key: BTreeMap<u8, u8>,
    #[lwm2m(id = 6)]
    twice: Option<Option<u8>>,
    #[lwm2m(id = 7)]
    nested: BTreeMap<u16, Option<u8>>,
    #[lwm2m(id = 8)]
    array: [u8; 4],
    #[lwm2m(id = 9)]
    pair: (u8, u8),
    #[lwm2m(id = 10)]
    reference: &'a u8,
}

fn main() {}
