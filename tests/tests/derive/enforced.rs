//! An export says what the fields' types enforce.

use lwm2m_codegen::{Builder, export};
use lwm2m_definitions::{Diff, Limit, Object, read_bytes};
use lwm2m_runtime::prelude::*;

/// The object as our reader finds it in the XML.
fn exported<T: Lwm2mObject>() -> Object {
    let read = read_bytes("export.xml", export::<T>().as_bytes()).unwrap();
    read.into_objects().remove(0)
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct One<T> {
    #[lwm2m(id = 0, ops = "RW")]
    value: T,
}

#[derive(Default, Lwm2mValue)]
enum Mode {
    #[default]
    Off = 0,
    LowPower = 1,
    Full = 5,
}

#[derive(Default, Lwm2mValue)]
enum Renumbered {
    #[default]
    Off = 1,
    LowPower = 0,
    Full = 5,
}

#[derive(Default, Lwm2mValue)]
enum Open {
    #[default]
    #[lwm2m(value = -1)]
    Down,
    #[lwm2m(value = 1)]
    Up,
    #[lwm2m(other)]
    Other(i8),
}

#[derive(Default, Lwm2mValue)]
struct Millivolts(u16);

#[test]
fn a_type_that_takes_less_is_a_breaking_change() {
    macro_rules! breaks {
        ($old:ty => $new:ty) => {
            Diff::between(&exported::<One<$old>>(), &exported::<One<$new>>()).is_breaking()
        };
    }
    assert!(breaks!(Mode => Renumbered));
    assert!(breaks!(u32 => u8) && !breaks!(u8 => u32));
    assert!(breaks!(i64 => i32) && !breaks!(i32 => i64));
    assert!(breaks!(FixedString<64> => FixedString<4>));
    assert!(breaks!(String => FixedString<4>) && !breaks!(FixedString<4> => String));
    assert!(breaks!(Option<FixedMap<FixedBytes<8>, 2>> => Option<FixedMap<FixedBytes<4>, 2>>));
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Limited {
    #[lwm2m(id = 0, range = 0 | 100)]
    ends: u8,
    #[lwm2m(id = 1, range = 255)]
    only: u8,
    #[lwm2m(id = 2, range = 1..=3600)]
    cut: u8,
    #[lwm2m(id = 3)]
    wrapped: Option<Millivolts>,
    #[lwm2m(id = 4, type = "Unsigned Integer")]
    signed: i8,
    #[lwm2m(id = 5, length = 16 | 32)]
    key: Vec<u8>,
    #[lwm2m(id = 6, length = 2..=64)]
    name: FixedString<8>,
    #[lwm2m(id = 7, range = "ON" | "OFF" | "STANDBY")]
    state: FixedString<3>,
    #[lwm2m(id = 8, range = 0.5 | 100.0)]
    gain: f32,
    #[lwm2m(id = 9)]
    whole: i64,
    #[lwm2m(id = 10)]
    mode: Mode,
    #[lwm2m(id = 11)]
    direction: Open,
    /// 0: Low power
    /// 1: Off
    #[lwm2m(id = 12)]
    misdescribed: Mode,
    #[lwm2m(id = 13, range = 1..)]
    running: Mode,
}

#[test]
fn each_limit_is_what_the_field_takes() {
    let object = exported::<Limited>();
    let integers = |ends: &[(i128, i128)]| {
        Some(Limit::Integers(
            ends.iter().map(|&(low, high)| low..=high).collect(),
        ))
    };
    let limits: Vec<_> = object.resources().iter().map(|it| it.limit()).collect();
    assert_eq!(
        limits,
        [
            integers(&[(0, 0), (100, 100)]),
            integers(&[(255, 255)]),
            integers(&[(1, 255)]),
            integers(&[(0, 65535)]),
            integers(&[(0, 127)]),
            Some(Limit::Length(0..=32)),
            Some(Limit::Length(2..=8)),
            Some(Limit::Choices(vec!["ON".into(), "OFF".into()])),
            Some(Limit::Floats(vec![0.5..=0.5, 100.0..=100.0])),
            None,
            integers(&[(0, 1), (5, 5)]),
            integers(&[(-128, 127)]),
            integers(&[(0, 1), (5, 5)]),
            integers(&[(1, 1), (5, 5)]),
        ]
    );
}

#[test]
fn variants_are_labels_whatever_the_comment_says() {
    let object = exported::<Limited>();
    let labels = [10, 11, 12, 13].map(|id| {
        let labels = object.resource(id).unwrap().labels();
        let labels = labels
            .iter()
            .map(|it| format!("{}={}", it.value(), it.name()));
        labels.collect::<Vec<_>>().join("|")
    });
    let all = "0=Off|1=Low Power|5=Full";
    assert_eq!(labels, [all, "-1=Down|1=Up", all, "1=Low Power|5=Full"]);
}

#[test]
fn lone_values_come_back_as_they_went() {
    let file = tempfile::Builder::new().suffix(".xml").tempfile().unwrap();
    std::fs::write(&file, export::<Limited>()).unwrap();
    let generated = Builder::new().file(file.path()).render().unwrap();
    for limit in ["range = 0 | 100)", "range = 255)", "length = 16 | 32)"] {
        assert!(
            generated.source().contains(limit),
            "{limit} in {}",
            generated.source()
        );
    }
}
