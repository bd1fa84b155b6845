//! A config file, with the options on together.

use std::fs;

use lwm2m_codegen::Builder;
use lwm2m_runtime::{FixedBytes, FixedMap, tlv};
use lwm2m_tests::hex;

use self::configured::{Board, BoardErrorCode, Tank};
use crate::forms;

crate::generated!(configured);

#[test]
fn a_config_file_gives_what_the_calls_give() {
    let called = forms::tank()
        .objects([3])
        .heapless(true)
        .borrowed(true)
        .narrow_integers(true)
        .f32(true)
        .enums(true)
        .serde(true)
        .capacity("*", 10)
        .instances("*", 2)
        .attribute("*", "#[must_use]")
        .keep(3, [0, 4, 9, 11, 30000])
        .extend(3, "tests/options/vendor.xml")
        .rename(3, "Board")
        .required("3/9", true)
        .rename("3/9", "charge")
        .instances("3/11", 1)
        .derive(33010, "Clone")
        .keep(33010, [1, 4, 5, 7])
        .field_type("33010/1", "u16")
        .attribute("33010/1", r#"serde(rename = "percent")"#)
        .capacity("33010@1.0/7", 3);
    assert_eq!(
        called.render().unwrap().source(),
        forms::configured().render().unwrap().source()
    );
}

#[test]
fn the_options_work_together() {
    let errors: FixedMap<_, 1> = [(0, BoardErrorCode::LowBatteryPower)].into();
    let board = Board {
        manufacturer: Some("A"),
        ..Board::new(80_u8, errors, 3_u16)
    };
    assert_eq!(
        tlv::to_vec(&board).unwrap(),
        hex("C10041 C10950 830B410001 E1753003")
    );

    let tank: Tank = serde_json::from_str(r#"{"percent":7,"flow":1.5,"key":[1]}"#).unwrap();
    assert_eq!((tank.level, tank.flow), (7_u16, Some(1.5_f32)));
    assert_eq!(tank.key, Some(FixedBytes::<3>::from([1])));
}

#[test]
fn the_config_in_the_manual_works() {
    let manual = include_str!("../../../docs/reference/generator.md");
    let config = manual
        .split("```")
        .find_map(|block| block.strip_prefix("toml"));
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("lwm2m.toml");
    fs::write(&file, config.unwrap()).unwrap();
    fs::write(dir.path().join("vendor.xml"), include_str!("vendor.xml")).unwrap();
    let generated = Builder::new().objects([3]).config(file).render().unwrap();
    assert!(generated.source().contains("pub boot_count: u16,"));
}
