//! The Rust types of fields.

use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ErrorKind, Mode, Path, tlv};
use lwm2m_tests::hex;

crate::generated!(retyped, sized, narrow, borrowed, borrowed_heapless);

#[derive(Clone, Debug, Default, PartialEq, Lwm2mValue)]
pub struct Percent(u8);

/// A payload with the label "A", the level 7, and `rest`.
fn payload(rest: &str) -> Vec<u8> {
    hex(&format!("C10041 C10107 {rest}"))
}

#[test]
fn a_chosen_type_keeps_the_wire_type_and_the_range() {
    // The volume is unsigned, so FFFF is not -1.
    let bytes = payload("C203FFFF C10642 8308410009");
    let mut tank: retyped::Tank<'_> = tlv::from_slice(&bytes).unwrap();
    assert_eq!(
        (&tank.level, tank.volume, tank.serial),
        (&Percent(7), Some(u16::MAX), Some("B"))
    );
    assert_eq!(tank.readings, Some([(0, Time::from_unix(9))].into()));
    assert_eq!(tank.validate(), Ok(()));
    tank.level = Percent(101);
    assert_eq!(tank.validate().unwrap_err().kind(), ErrorKind::OutOfRange);
}

#[test]
fn a_capacity_is_the_resources_then_the_definitions_then_the_default() {
    let tank: sized::Tank = tlv::from_slice(&payload("C10642 C2070102 8308410009")).unwrap();
    assert_eq!(tank.label, FixedString::<8>::literal("A"));
    assert_eq!(tank.serial, Some(FixedString::<5>::literal("B")));
    assert_eq!(tank.key, Some(FixedBytes::<2>::from([1, 2])));
    assert_eq!(tank.readings, Some(FixedMap::<i64, 1>::from([(0, 9)])));
    for (too_big, id) in [("C307010203", 7), ("8608410009410109", 8)] {
        let error = tlv::from_slice::<sized::Tank>(&payload(too_big)).unwrap_err();
        assert_eq!(error.path().resource_id(), Some(id));
    }
}

#[test]
fn numbers_are_as_narrow_as_their_range() {
    let bytes = payload("C202FF74 C40300011170 C4043FC00000 C10505 8308410009");
    let tank: narrow::Tank = tlv::from_slice(&bytes).unwrap();
    assert_eq!((tank.level, tank.signal), (7_u8, Some(-140_i16)));
    assert_eq!((tank.volume, tank.flow), (Some(70_000_u32), Some(1.5_f32)));
    assert_eq!(tank.mode, Some(5_u8));
    assert_eq!(tank.readings, Some([(0, 9_i64)].into()));
    assert_eq!(tlv::to_vec(&tank).unwrap(), bytes);
}

#[test]
fn a_number_too_wide_for_its_field_is_refused() {
    let error = tlv::from_slice::<narrow::Tank>(&hex("C10041 C2010100")).unwrap_err();
    assert_eq!(error.path().resource_id(), Some(1));
}

#[test]
fn borrowed_fields_point_into_the_payload() {
    let bytes = payload("C2070102");
    let tank: borrowed::Tank<'_> = tlv::from_slice(&bytes).unwrap();
    assert!(std::ptr::eq(tank.label.as_bytes(), &bytes[2..3]));
    assert!(std::ptr::eq(tank.key.unwrap(), &bytes[8..]));
    assert_eq!(
        tlv::to_vec(&borrowed::Tank::new("A", 7)).unwrap(),
        payload("")
    );
}

#[test]
fn with_heapless_what_a_server_writes_is_not_borrowed() {
    let mut tank = borrowed_heapless::Tank::new(FixedString::literal("Z"), 7);
    tank.serial = Some("B");
    let path = Path::instance(33010, 0);
    tlv::write(&mut tank, path, &hex("C10041"), Mode::PartialUpdate).unwrap();
    assert_eq!(tlv::to_vec(&tank).unwrap(), payload("C10642"));
}
