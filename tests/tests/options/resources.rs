//! Which resources a struct has, and what they are called.

use lwm2m_runtime::{Call, ErrorKind, Refusal, tlv};
use lwm2m_tests::hex;

crate::generated!(kept, relaxed, extended, renamed);

#[test]
fn keep_leaves_out_the_other_fields_and_actions() {
    let device = kept::Device {
        manufacturer: Some("A".into()),
        battery_level: 80,
    };
    assert_eq!(tlv::to_vec(&device).unwrap(), hex("C10041 C10950"));
    // Resource 10 is no longer known, so it is skipped.
    assert_eq!(tlv::from_slice(&hex("C10041 C10950 C10A01")), Ok(device));
    assert_eq!(kept::Device::REBOOT, 4);
    let source = include_str!(concat!(env!("OUT_DIR"), "/options/kept.rs"));
    assert!(source.contains("fn reboot") && !source.contains("factory_reset"));
}

#[test]
fn a_required_resource_must_be_in_the_payload() {
    let error = tlv::from_slice::<kept::Device>(&hex("C10041")).unwrap_err();
    assert_eq!(
        (error.kind(), error.path().resource_id()),
        (ErrorKind::Missing, Some(9))
    );
}

#[test]
fn required_prevails_over_all_optional() {
    let tank: relaxed::Tank = tlv::from_slice(&hex("C10107")).unwrap();
    assert_eq!((tank.label, tank.level), (None, 7));
}

#[test]
fn a_vendor_resource_joins_the_standard_ones() {
    let device = extended::Device {
        battery_level: Some(80),
        ..extended::Device::new(3)
    };
    let payload = hex("C10950 E1753003");
    assert_eq!(tlv::to_vec(&device).unwrap(), payload);
    assert_eq!(
        tlv::from_slice::<extended::Device>(&payload)
            .unwrap()
            .boot_count,
        3
    );
}

#[test]
fn a_new_name_reaches_the_constant_the_trait_and_the_enum() {
    use renamed::{Cistern, CisternActions, CisternType};

    struct Valve;
    impl CisternActions for Valve {
        fn empty(&mut self, _: &mut Cistern, _: &Call<'_>) -> Result<(), Refusal> {
            Ok(())
        }
    }

    let cistern: Cistern = tlv::from_slice(&hex("C10041 C10107 C10505")).unwrap();
    assert_eq!(cistern.r#type, Some(CisternType::Boost));
    assert_eq!((Cistern::TYPE, Cistern::EMPTY), (5, 12));
    assert!(Valve::SUPPORTED.is_empty());
}
