//! The names and prose kept for an object's XML.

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
    let object = lwm2m_codegen::definition::<WaterValve>();
    assert_eq!((object.name(), object.urn()), ("Water Valve", "urn:x"));
    assert_eq!(object.description(), "First.\n\n Indented.\nComputed.");
    let rows = object.resources().iter();
    let rows = rows.map(|row| {
        (
            row.id(),
            row.name(),
            row.units(),
            row.range(),
            row.description(),
        )
    });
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

/// For Rust's readers.
#[derive(Lwm2mObject)]
#[lwm2m(
    id = 33000,
    description = "For servers.",
    notes = "Below.",
    lwm2m_version = "1.1"
)]
struct Stated {
    /// For Rust's readers.
    #[lwm2m(id = 0, range = 0..=9, range_text = "0-9", description = "A digit.")]
    same: i64,
    #[lwm2m(id = 1, range_text = "See the data sheet")]
    unenforced: i64,
    #[lwm2m(id = 2, range = 0..=5, range_text = "0-9")]
    stale: i64,
}

#[test]
fn attributes_prevail_unless_they_misstate_the_range() {
    let object = lwm2m_codegen::definition::<Stated>();
    assert_eq!(
        (object.description(), object.notes()),
        ("For servers.", "Below.")
    );
    assert_eq!(object.lwm2m_version().to_string(), "1.1");
    assert_eq!(object.resources()[0].description(), "A digit.");
    let ranges: Vec<_> = object.resources().iter().map(|it| it.range()).collect();
    assert_eq!(ranges, ["0-9", "See the data sheet", "0..5"]);
}
