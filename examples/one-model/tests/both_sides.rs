//! A value goes from the device to a web page, and back.
#![cfg(all(feature = "device", feature = "server"))]

use example_one_model::{device, server};
use lwm2m_codegen::{Builder, ExportFormat};
use lwm2m_runtime::tlv;

const JSON: &str = r#"{"state":"Moving","position":40,"place":"Cellar"}"#;

#[test]
fn a_report_becomes_json_and_json_becomes_a_payload() {
    let mut valve = device::Valve::new(device::ValveState::Moving, 40);
    valve.place = Some("Cellar".try_into().unwrap());
    let mut buffer = [0; 32];
    let payload = tlv::to_slice(&valve, &mut buffer).unwrap();
    assert_eq!(payload, b"\xC1\x00\x01\xC1\x01\x28\xC6\x02Cellar");

    let report: server::Valve = tlv::from_slice(payload).unwrap();
    assert_eq!(serde_json::to_string(&report).unwrap(), JSON);
    let from_the_page: server::Valve = serde_json::from_str(JSON).unwrap();
    assert_eq!(tlv::to_vec(&from_the_page).unwrap(), payload);
}

#[test]
fn the_exports_are_up_to_date() {
    let model = Builder::new().dir("objects").config("lwm2m.toml");
    for (format, name, file) in [
        (
            ExportFormat::JsonSchema,
            "json-schema",
            "exports/schema.json",
        ),
        (ExportFormat::TypeScript, "typescript", "exports/objects.ts"),
        (ExportFormat::Markdown, "markdown", "exports/data-sheet.md"),
    ] {
        assert!(
            model.export(format).unwrap().matches_file(file).unwrap(),
            "run: lwm2m-codegen export objects --config lwm2m.toml --to {name} -o {file}"
        );
    }
}
