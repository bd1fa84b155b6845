//! Object definitions: what is read can be exported, and the export reads back the same.

#![no_main]

use lwm2m_definitions::{read_bytes, to_xml};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match read_bytes("input.xml", input) {
        Ok(definitions) => {
            for object in definitions.objects() {
                for lint in object.lints() {
                    assert!(!lint.to_string().is_empty());
                }
            }
            if !definitions.objects().is_empty() {
                let exported = to_xml(definitions.objects());
                let again = read_bytes("export.xml", exported.as_bytes()).unwrap();
                assert_eq!(to_xml(again.objects()), exported);
            }
        }
        Err(error) => assert!(error.to_string().contains("input.xml")),
    }
});
