//! An object written by hand, with field types of its author's choosing.

use std::error::Error;

use lwm2m_runtime::{Lwm2mObject, json, tlv};

/// A valve that meters what flows through it.
#[derive(Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 33000, multiple)]
struct Valve {
    /// The volume that has passed.
    #[lwm2m(id = 0, ops = "R", units = "m3")]
    total: f64,

    /// The time between two reports. An `Option` makes a resource optional.
    #[lwm2m(id = 1, ops = "RW", units = "s", range = 1..=3600)]
    period: Option<u16>,
}

const VALVE: Valve = Valve {
    total: 12.5,
    period: Some(900),
};

fn main() -> Result<(), Box<dyn Error>> {
    let mut buffer = [0; 16];
    let payload = tlv::to_slice(&VALVE, &mut buffer)?;
    println!("TLV:  {payload:02x?}");
    println!("JSON: {}", String::from_utf8(json::to_vec(&VALVE)?)?);

    let decoded: Valve = tlv::from_slice(payload)?;
    println!("back: {decoded:?}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_valve_is_ten_bytes_of_tlv() {
        let payload = b"\xc4\x00\x41\x48\x00\x00\xc2\x01\x03\x84";
        assert_eq!(tlv::to_slice(&VALVE, &mut [0; 16]).unwrap(), payload);
        let decoded: Valve = tlv::from_slice(payload).unwrap();
        assert_eq!(decoded, VALVE);
    }

    #[test]
    fn validate_checks_the_range() {
        assert!(VALVE.validate().is_ok());
        assert!(
            Valve {
                period: Some(0),
                ..VALVE
            }
            .validate()
            .is_err()
        );
    }
}
