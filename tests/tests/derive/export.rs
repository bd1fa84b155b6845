//! From a derived struct back to XML.

use std::collections::BTreeMap;
use std::process::Command;

use lwm2m_codegen::{Builder, export};
use lwm2m_runtime::{Lwm2mObject, ObjectLink, Time};

/// Holds <water> & "steam" ]]> back.
#[derive(Lwm2mObject)]
#[lwm2m(id = 33000, version = "1.2", multiple)]
#[lwm2m(execute(id = 4, name = "Flush", description = "Opens it briefly.", mandatory))]
struct MainValve {
    /// All that has passed.
    ///
    /// It never resets.
    #[lwm2m(id = 0, units = "m3", range = 0.5..=1.5)]
    total_volume: f64,
    #[lwm2m(id = 1, ops = "RW", range = 0..=247 | 255)]
    periods: Option<BTreeMap<u16, u64>>,
    #[lwm2m(id = 2, ops = "W", mandatory, length = ..=16)]
    key: Option<Vec<u8>>,
    #[lwm2m(id = 3, ops = "", name = "On/Off", range = "ON" | "OFF")]
    state: Option<String>,
    #[lwm2m(id = 5)]
    since: Time,
    #[lwm2m(id = 6)]
    meter: ObjectLink,
    #[lwm2m(id = 7, type = "Corelnk")]
    links: String,
    #[lwm2m(id = 8)]
    open: bool,
    #[lwm2m(id = 9, range = -5..)]
    offset: i8,
}

#[test]
fn the_xml_says_what_the_struct_does() {
    let xml = export::<MainValve>();
    let objects = lwm2m_definitions::read_bytes("valve.xml", xml.as_bytes()).unwrap();
    let object = &objects.objects()[0];
    assert_eq!(
        (
            object.id(),
            object.name(),
            object.urn(),
            object.is_multiple(),
            object.is_mandatory()
        ),
        (
            33000,
            "Main Valve",
            "urn:oma:lwm2m:x:33000:1.2",
            true,
            false
        )
    );
    assert_eq!(object.lwm2m_version().to_string(), "1.1");
    assert_eq!(object.description(), r#"Holds <water> & "steam" ]]> back."#);
    assert_eq!(
        object.resources()[0].description(),
        "All that has passed.\n\nIt never resets."
    );
    let rows: Vec<_> = object
        .resources()
        .iter()
        .map(|r| {
            let ty = r.data_type().map_or("", |ty| ty.as_str());
            format!(
                "{}|{}|{}|{ty}|{}|{}|{}|{}",
                r.id(),
                r.name(),
                r.operations(),
                r.is_multiple(),
                r.is_mandatory(),
                r.range(),
                r.units()
            )
        })
        .collect();
    assert_eq!(
        rows,
        [
            "0|Total Volume|R|Float|false|true|0.5..1.5|m3",
            "1|Periods|RW|Unsigned Integer|true|false|0..247, 255|",
            "2|Key|W|Opaque|false|true|0..16 bytes|",
            "3|On/Off||String|false|false|ON;OFF|",
            "4|Flush|E||false|true||",
            "5|Since|R|Time|false|true||",
            "6|Meter|R|Objlnk|false|true||",
            "7|Links|R|Corelnk|false|true||",
            "8|Open|R|Boolean|false|true||",
            "9|Offset|R|Integer|false|true|-5..127|",
        ]
    );
}

#[test]
fn generating_from_the_xml_gives_the_same_limits() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("valve.xml");
    std::fs::write(&file, export::<MainValve>()).unwrap();
    let generated = Builder::new().file(&file).render().unwrap();
    for limit in [
        "range = 0.5..=1.5",
        "range = 0..=247 | 255",
        "..=16",
        r#"range = "ON" | "OFF""#,
        "range = -5..=127",
    ] {
        assert!(
            generated.source().contains(limit),
            "{limit} in {}",
            generated.source()
        );
    }
}

#[test]
fn the_xml_passes_the_published_schema() {
    let (Some(registry), Some(xmllint)) = (
        lwm2m_tests::data_dir("LWM2M_REGISTRY"),
        lwm2m_tests::program("xmllint"),
    ) else {
        return;
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, export::<MainValve>()).unwrap();
    lwm2m_tests::stdout_of(
        Command::new(xmllint)
            .args(["--noout", "--nonet", "--schema"])
            .arg(registry.join("LWM2M-v1_1.xsd"))
            .arg(file.path()),
    );
}
