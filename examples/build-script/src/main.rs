//! Reads and writes the objects that `build.rs` generates.

mod objects {
    lwm2m_runtime::include_objects!();
}

use std::collections::BTreeMap;
use std::error::Error;

use lwm2m_runtime::{json, tlv};
use objects::{BinaryAppDataContainer, Device, LwM2mAccessControl, WaterMeter};

/// A device's answer to a Read of /3/0.
const DEVICE_REPORT: &[u8] = &[
    0xc4, 0x00, b'A', b'c', b'm', b'e', // Manufacturer
    0xc1, 0x09, 87, // Battery Level
    0x83, 0x0b, 0x41, 0x00, 0, // Error Code, instance 0
    0xc1, 0x10, b'U', // Supported Binding and Modes
];

/// `new` takes the mandatory resources, and leaves the others `None`.
fn meter() -> WaterMeter {
    WaterMeter {
        report_period: Some(900),
        ..WaterMeter::new(12.5)
    }
}

/// Server 1 owns /3/0, and server 101 may read it. A map's keys are resource instance IDs.
fn access() -> LwM2mAccessControl {
    let mut access = LwM2mAccessControl::new(Device::ID.into(), 0, 1);
    access.acl = Some(BTreeMap::from([(101, 0b1)]));
    access
}

fn container() -> BinaryAppDataContainer {
    BinaryAppDataContainer::new(BTreeMap::from([(0, vec![0xca, 0xfe])]))
}

fn main() -> Result<(), Box<dyn Error>> {
    let device: Device = tlv::from_slice(DEVICE_REPORT)?;
    println!("battery level:  {:?}", device.battery_level);
    println!(
        "device as JSON: {}",
        String::from_utf8(json::to_vec(&device)?)?
    );

    let mut buffer = [0; 64];
    println!(
        "meter:          {:02x?}",
        tlv::to_slice(&meter(), &mut buffer)?
    );
    println!(
        "access control: {:02x?}",
        tlv::to_slice(&access(), &mut buffer)?
    );
    println!(
        "container:      {:02x?}",
        tlv::to_slice(&container(), &mut buffer)?
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_report_becomes_typed_fields_and_json() {
        let device: Device = tlv::from_slice(DEVICE_REPORT).unwrap();
        assert_eq!(device.manufacturer.as_deref(), Some("Acme"));
        assert_eq!(device.battery_level, Some(87));
        assert_eq!(
            String::from_utf8(json::to_vec(&device).unwrap()).unwrap(),
            r#"{"bn":"/3/0/","e":[{"n":"0","sv":"Acme"},{"n":"9","v":87},{"n":"11/0","v":0},{"n":"16","sv":"U"}]}"#
        );
    }

    #[test]
    fn each_object_encodes_as_tlv() {
        assert_eq!(
            tlv::to_vec(&meter()).unwrap(),
            b"\xc4\x00\x41\x48\x00\x00\xc2\x01\x03\x84"
        );
        assert_eq!(
            tlv::to_vec(&access()).unwrap(),
            b"\xc1\x00\x03\xc1\x01\x00\x83\x02\x41\x65\x01\xc1\x03\x01"
        );
        assert_eq!(
            tlv::to_vec(&container()).unwrap(),
            b"\x84\x00\x42\x00\xca\xfe"
        );
    }
}
