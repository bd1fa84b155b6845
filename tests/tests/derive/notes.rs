//! The names and prose kept for an object's XML.

use lwm2m_runtime::__private::Fields;
use lwm2m_runtime::prelude::*;

/// First.
///
///  Indented.
#[doc = concat!("Com", "puted.")]
#[derive(Lwm2mObject)]
#[lwm2m(id = 1, urn = "urn:x", execute(id = 1, method = factory_reset, description = "Erases."))]
struct WaterValve {
    /// "Quoted".
    #[lwm2m(id = 2, range = 0..=247 | 255, units = "%")]
    battery_level: u8,
    #[lwm2m(id = 0, range = 0..101)]
    r#type: u8,
    #[lwm2m(id = 3, range = "ON" | "OFF", name = "On/Off")]
    state: String,
    #[lwm2m(id = 4, length = ..=32)]
    key: Vec<u8>,
}

#[test]
fn notes_follow_the_source() {
    let notes = WaterValve::NOTES;
    assert_eq!((notes.name, notes.urn), ("Water Valve", "urn:x"));
    assert_eq!(notes.description, "First.\n\n Indented.\nComputed.");
    let rows = notes
        .resources
        .iter()
        .map(|row| (row.id, row.name, row.units, row.range, row.description));
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            (0, "Type", "", "0..100", ""),
            (1, "Factory Reset", "", "", "Erases."),
            (2, "Battery Level", "%", "0..247, 255", "\"Quoted\"."),
            (3, "On/Off", "", "ON;OFF", ""),
            (4, "Key", "", "0..32 bytes", ""),
        ]
    );
}
