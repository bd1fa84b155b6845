//! Firmware with no heap and no build script: its objects are an ordinary source file.
//!
//! This command makes that file, and `tests/fresh.rs` fails when it needs to be run again:
//!
//! ```sh
//! lwm2m-codegen generate 3303 --heapless -o src/objects.rs
//! ```
#![no_std]
#![deny(missing_docs)]

/// The generated objects.
pub mod objects;

use lwm2m_runtime::{Error, tlv};
use objects::Temperature;

/// Writes a reading into `buffer`, as the answer to a Read of /3303/0.
pub fn report(celsius: f64, buffer: &mut [u8]) -> Result<&[u8], Error> {
    let mut sensor = Temperature::new(celsius);
    sensor.sensor_units = "Cel".try_into().ok();
    tlv::to_slice(&sensor, buffer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_holds_the_value_and_its_units() {
        assert_eq!(
            report(21.5, &mut [0; 16]).unwrap(),
            b"\xe4\x16\x44\x41\xac\x00\x00\xe3\x16\x45Cel"
        );
    }
}
