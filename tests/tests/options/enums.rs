//! Enums for labelled values.

use lwm2m_codegen::Builder;
use lwm2m_runtime::{ErrorKind, Lwm2mObject, tlv};
use lwm2m_tests::hex;

use self::labelled::*;

crate::generated!(labelled);

#[test]
fn labels_come_from_the_range() {
    let modes = [0, 1, 5, 2].map(TankMode::from);
    assert_eq!(
        modes,
        [
            TankMode::Off,
            TankMode::LowPower,
            TankMode::Boost,
            TankMode::Other(2)
        ]
    );
}

#[test]
fn labels_come_from_the_description() {
    let bytes = hex("C001 C10302 C10507 8308410001 C10901");
    let update: FirmwareUpdate = tlv::from_slice(&bytes).unwrap();
    assert_eq!(update.state, FirmwareUpdateState::Downloaded);
    assert_eq!(update.update_result, FirmwareUpdateUpdateResult::InvalidUri);
    assert_eq!(
        update.firmware_update_delivery_method,
        FirmwareUpdateDeliveryMethod::PushOnly
    );
    let protocols = [(0, FirmwareUpdateProtocolSupport::Coaps)].into();
    assert_eq!(update.firmware_update_protocol_support, Some(protocols));
    assert_eq!(tlv::to_vec(&update).unwrap(), bytes);
    assert_eq!(i64::from(BinaryAppDataContainerDataPriority::BestEffort), 1);
}

#[test]
fn any_other_value_is_carried_and_left_to_validation() {
    let bytes = hex("C001 C10363 C10500 C10900");
    let update: FirmwareUpdate = tlv::from_slice(&bytes).unwrap();
    assert_eq!(update.state, FirmwareUpdateState::Other(99));
    assert_eq!(tlv::to_vec(&update).unwrap(), bytes);
    let error = update.validate().unwrap_err();
    assert_eq!(
        (error.kind(), error.path().resource_id()),
        (ErrorKind::OutOfRange, Some(3))
    );
}

/// The names and values of the enums that `builder` gives.
fn enums(builder: Builder) -> Vec<String> {
    let generated = builder.enums(true).render().unwrap();
    let enums = generated.source().split("\npub enum ").skip(1);
    let lines = enums.flat_map(|rest| rest.lines().take_while(|line| *line != "}"));
    lines
        .filter(|line| !line.contains("///"))
        .map(str::to_owned)
        .collect()
}

#[test]
fn bundled_and_published_definitions_give_the_same_variants() {
    let Some(registry) = lwm2m_tests::data_dir("LWM2M_REGISTRY") else {
        return;
    };
    let mut with_enums = 0;
    for entry in std::fs::read_dir("../registry/objects").unwrap() {
        let file = entry.unwrap().path();
        let published = registry
            .join("version_history")
            .join(file.file_name().unwrap());
        let bundled = enums(Builder::new().file(&file));
        assert_eq!(bundled, enums(Builder::new().file(published)), "{file:?}");
        with_enums += usize::from(!bundled.is_empty());
    }
    assert!(with_enums >= 15, "{with_enums}");
}

#[test]
fn every_label_gives_a_variant_of_its_own() {
    let labels = "-1: Self\n0: CoAP over TCP\n1: 5 GHz\n2: %\n3: Same\n4: same\n7: Other";
    let xml = include_str!("tank.xml")
        .replace("0: Off", labels)
        .replace("1: Low power", "")
        .replace("5: Boost", "");
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("tank.xml");
    std::fs::write(&file, xml).unwrap();
    let lines = enums(Builder::new().file(file));
    let variants = lines
        .iter()
        .filter_map(|line| line.trim().strip_suffix(','));
    assert_eq!(
        Vec::from_iter(variants).join(" "),
        "SelfMinus1 CoapOverTcp Value5Ghz Value2 Same3 Same4 Other7 Other(i64)"
    );
}
