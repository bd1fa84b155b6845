//! Each block of a response costs a few passes over its values, however many there are.

use std::cell::Cell;
use std::collections::BTreeMap;

use lwm2m_client::Format;
use lwm2m_runtime::{ErrorKind, Lwm2mObject, ObjectSet, ResourceValue, Type, Value};

use crate::prelude::*;

thread_local!(static LOOKS: Cell<usize> = const { Cell::new(0) });

/// A number that counts how often it is looked at.
#[derive(Default)]
struct Counted(i64);

impl ResourceValue for Counted {
    const TYPE: Type = i64::TYPE;

    fn to_value(&self) -> Value<'_> {
        LOOKS.set(LOOKS.get() + 1);
        self.0.to_value()
    }

    fn from_value(value: Value<'_>) -> Result<Self, ErrorKind> {
        i64::from_value(value).map(Self)
    }
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 33002, multiple)]
struct Log {
    #[lwm2m(id = 0)]
    entries: BTreeMap<u16, Counted>,
}

#[derive(ObjectSet)]
struct Logs {
    logs: BTreeMap<u16, Log>,
}

const VALUES: u16 = 600;

/// The most passes over the values that one block of the response takes.
fn passes(instances: u16, request: &Message) -> usize {
    let log = || Log {
        entries: (0..VALUES / instances)
            .map(|id| (id, Counted(1 << 40)))
            .collect(),
    };
    let logs = Logs {
        logs: (0..instances).map(|id| (id, log())).collect(),
    };
    let config = Config::with_server("meter", "coap://1.example").version(V1_2);
    let formats = [
        Format::TLV,
        Format::SENML_JSON,
        Format::SENML_CBOR,
        Format::JSON,
        Format::LWM2M_CBOR,
    ];
    let mut rig = Rig::around(client(config, &formats), logs);
    rig.run(0, Rig::agree);
    let mut most = 0;
    for number in 0.. {
        LOOKS.set(0);
        let response = rig
            .ask(request.clone().with_block(Block2, number, false, 1024))
            .is("2.05");
        most = most.max(LOOKS.get());
        if response.block(Block2) != Some((number, true, 1024)) {
            assert!(number >= 4 && most >= VALUES.into());
            break;
        }
    }
    most.div_ceil(VALUES.into())
}

#[test]
fn a_block_of_a_read_takes_a_few_passes() {
    for instances in [1, 20, 200] {
        for format in [TLV, SENML_JSON, SENML_CBOR, JSON, LWM2M_CBOR] {
            let passes = passes(instances, &read("/33002", format));
            assert!(passes <= 6, "{instances} instances in {format}: {passes}");
        }
    }
}

#[test]
fn a_block_of_a_read_composite_takes_a_few_passes() {
    for instances in [1, 20, 200] {
        let passes = passes(instances, &read_composite("/33002"));
        assert!(passes <= 6, "{instances} instances: {passes}");
    }
}
