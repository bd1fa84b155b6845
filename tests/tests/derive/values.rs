//! Enums and newtypes as the values of resources.

use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ErrorKind, ResourceValue, Type, Value, tlv};

#[derive(Debug, Default, PartialEq, Lwm2mValue)]
enum Direction {
    #[default]
    Back = -1,
    #[lwm2m(value = 7)]
    Forward = 1,
}

#[derive(Debug, Default, PartialEq, Lwm2mValue)]
enum State {
    #[default]
    #[lwm2m(value = 100)]
    Idle,
    #[lwm2m(other)]
    Other(u64),
}

#[derive(Debug, Default, PartialEq, Lwm2mValue)]
struct Tagged<T>(T);

#[derive(Debug, Default, PartialEq, Lwm2mValue)]
struct Name<'a>(&'a str);

#[derive(Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 1)]
struct Motor<'a> {
    #[lwm2m(id = 0)]
    direction: Direction,
    #[lwm2m(id = 1)]
    states: BTreeMap<u16, State>,
    #[lwm2m(id = 2)]
    on: Option<Tagged<bool>>,
    #[lwm2m(id = 3, length = ..=4)]
    name: Name<'a>,
}

#[test]
fn derived_values_are_their_contents_on_the_wire() {
    let payload = [
        0xC1, 0, 0xFF, 0x86, 1, 0x41, 0, 100, 0x41, 1, 9, 0xC1, 2, 1, 0xC1, 3, b'm',
    ];
    let motor = Motor {
        direction: Direction::Back,
        states: [(0, State::Idle), (1, State::Other(9))].into(),
        on: Some(Tagged(true)),
        name: Name("m"),
    };
    assert_eq!(tlv::to_vec(&motor).unwrap(), payload);
    assert_eq!(tlv::from_slice::<Motor<'_>>(&payload).unwrap(), motor);
}

#[test]
fn without_other_an_unlisted_number_is_invalid() {
    assert_eq!(
        Direction::from_value(Value::Integer(7)),
        Ok(Direction::Forward)
    );
    for unlisted in [Value::Integer(1), Value::Unsigned(u64::MAX)] {
        assert_eq!(
            Direction::from_value(unlisted),
            Err(ErrorKind::InvalidValue)
        );
    }
    assert_eq!(
        Direction::from_value(Value::Boolean(true)),
        Err(ErrorKind::WrongType)
    );
    assert_eq!(i64::from(Direction::Forward), 7);
}

#[test]
fn other_sets_the_wire_type_and_converts_both_ways() {
    assert_eq!(
        (Direction::TYPE, State::TYPE),
        (Type::Integer, Type::Unsigned)
    );
    assert_eq!([100, 3].map(State::from), [State::Idle, State::Other(3)]);
    assert_eq!([State::Idle, State::Other(3)].map(u64::from), [100, 3]);
    assert_eq!(
        State::from_value(Value::Integer(-1)),
        Err(ErrorKind::Overflow)
    );
}
