//! Extra derives and attributes, and serde.

use lwm2m_runtime::tlv;
use lwm2m_tests::hex;

crate::generated!(derived, serde_owned, serde_heapless, serde_borrowed);

const TLV: &str = "C10041 C10107 C102C4 C10302 C4043FC00000 C10501 C10642 C2070102 \
    8308410409 C10905 C40A00030000";
const JSON: &str = concat!(
    r#"{"label":"A","level":7,"signal":-60,"volume":2,"flow":1.5,"mode":"LowPower","#,
    r#""serial":"B","key":[1,2],"readings":{"4":9},"filled":5,"pump":"3:0","dump":null}"#,
);

#[test]
fn a_derive_reaches_the_struct_and_its_enums() {
    let off = derived::Tank {
        level: 7,
        mode: Some(derived::TankMode::Off),
    };
    let boost = derived::Tank {
        mode: Some(derived::TankMode::Boost),
        ..off
    };
    assert_eq!(off.max(boost), boost);
    assert!(off < boost);
}

#[test]
fn an_attribute_reaches_the_struct_alone() {
    assert_eq!(align_of::<derived::Tank>(), 64);
    assert!(align_of::<derived::TankMode>() < 64);
}

#[test]
fn serde_has_one_form_for_owned_and_heapless_fields() {
    let owned: serde_owned::Tank = tlv::from_slice(&hex(TLV)).unwrap();
    assert_eq!(serde_json::to_string(&owned).unwrap(), JSON);
    assert_eq!(
        serde_json::from_str::<serde_owned::Tank>(JSON).unwrap(),
        owned
    );

    let heapless: serde_heapless::Tank = serde_json::from_str(JSON).unwrap();
    assert_eq!(tlv::to_vec(&heapless).unwrap(), hex(TLV));
    assert_eq!(serde_json::to_string(&heapless).unwrap(), JSON);
}

#[test]
fn serde_borrows_text() {
    let tank: serde_borrowed::Tank<'_> = serde_json::from_str(JSON).unwrap();
    assert_eq!((tank.label, tank.serial), ("A", Some("B")));
}
