//! The standard's example payloads, in the folder that `LWM2M_VECTORS` names.

use lwm2m_backend::{ContentFormat, Input, Store};
use serde_json::Value as Json;

use crate::outside::data_dir;
use crate::support::path;

fn unhex(text: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len()).step_by(2).map(byte).collect()
}

#[test]
fn the_standards_values_give_its_payloads() {
    let Some(folder) = data_dir("LWM2M_VECTORS") else {
        return;
    };
    let file = std::fs::read(folder.join("standard.json")).unwrap();
    let examples: Vec<Json> = serde_json::from_slice(&file).unwrap();
    let device = Store::new().register("1.1", "</2>;ver=1.0,</3>;ver=1.0");
    let mut count = 0;
    for example in examples.iter().filter(|it| it["exact"] == true) {
        let text = |key: &str| example[key].as_str().unwrap();
        let write = match text("object") {
            "19" => device.write(path(text("path"))),
            // These have read-only resources.
            "2" | "3" => device.bootstrap().write(path(text("path"))),
            _ => continue,
        };
        let values = example["values"].as_object().unwrap().iter();
        let write = write.set_all(values.map(|(key, value)| match value["hex"].as_str() {
            Some(hex) => (key, Input::from(unhex(hex))),
            None => (key, value.into()),
        }));
        let format: ContentFormat = text("format").parse().unwrap();
        let expected = match format.is_binary() {
            true => unhex(text("payload")),
            false => text("payload").into(),
        };
        let request = write.replace().to_request(format);
        assert_eq!(request.unwrap().payload(), expected, "{}", text("name"));
        count += 1;
    }
    assert!(count >= 13, "only {count} examples");
}
