// The uses that must keep compiling, whatever else changes.

mod objects { lwm2m_runtime::include_objects!(); }
use lwm2m_runtime::{json, tlv, Lwm2mObject};

#[derive(Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 33000, multiple)]
struct Valve {
    #[lwm2m(id = 0, ops = "R", units = "m3")]
    total: f64,
    #[lwm2m(id = 1, ops = "RW", range = 1..=3600)]
    period: Option<u16>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let payload = b"\xc4\x00Acme\xc1\x09\x57\x83\x0b\x41\x00\x00\xc1\x10U".to_vec();
    let mut buffer = [0; 64];

    let device: objects::Device = tlv::from_slice(&payload)?;
    let written: &[u8] = tlv::to_slice(&device, &mut buffer)?;
    let bytes: Vec<u8> = json::to_vec(&device)?;
    assert_eq!(written, payload);

    let valve = Valve { total: 1.5, period: Some(60) };
    let meter = objects::Meter { pulses: 7 };
    for line in [bytes, json::to_vec(&valve)?, json::to_vec(&meter)?] {
        println!("{}", String::from_utf8(line)?);
    }
    Ok(())
}
