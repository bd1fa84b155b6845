//! The example, on its own files of events.

use std::process::Command;

use serde_json::{Value, json};

/// The rows, and what went to standard error.
fn run(file: &str) -> (Value, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_example-backend"))
        .arg(file)
        .output()
        .unwrap();
    assert!(output.status.success());
    let (lines, notes) = (
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    );
    let rows = lines
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["row"].take());
    (Value::from_iter(rows), notes)
}

#[test]
fn leshans_and_emqxs_values_become_rows() {
    let (rows, notes) = run("decoded.jsonl");
    let velocity =
        json!({"path": "/6/0/4", "object": "Location", "resource": "Velocity", "value": "AP8="});
    assert_eq!(
        rows,
        json!([
            {"path": "/3/0/9", "object": "Device", "resource": "Battery Level", "value": 255, "units": "%", "notes": ["out of range (0..100)"]},
            {"path": "/3/0/13", "object": "Device", "resource": "Current Time", "value": 1_700_000_000},
            {"path": "/3/0/22/0", "object": "Device", "resource": "ExtDevInfo", "value": "6:0"},
            velocity,
            {"path": "/3303/0/5700", "object": "Temperature", "resource": "Sensor Value", "value": 21.3},
            {"path": "/5/0/3", "object": "Firmware Update", "resource": "State", "value": 1, "label": "Downloading"},
            velocity,
        ])
    );
    assert_eq!(notes, "decoded.jsonl:6: read of \"/4/0\" gave 4.04\n");
}

#[test]
fn a_vendors_object_is_understood_once_its_file_has_arrived() {
    let (rows, notes) = run("events.jsonl");
    let meter = "Water Meter";
    assert_eq!(
        rows,
        json!([
            {"path": "/3303/0/5700", "object": "Temperature", "resource": "Sensor Value", "value": 21.3},
            {"path": "/33000/0/0", "object": null, "resource": null, "value": "QUgAAA==", "notes": ["unknown object"]},
            {"path": "/33000/0/0", "object": meter, "resource": "Volume", "value": 12.5, "units": "m3"},
            {"path": "/33000/0/1", "object": meter, "resource": "Report Period", "value": 0, "units": "s", "notes": ["out of range (1..3600)"]},
            {"path": "/5/0/3", "object": "Firmware Update", "resource": "State", "value": 1, "time": 1_700_000_000, "label": "Downloading"},
        ])
    );
    assert!(
        notes.starts_with(r#"meter-7: link "</33000>;ver=1""#) && notes.lines().count() == 1,
        "{notes}"
    );
}
