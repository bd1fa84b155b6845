//! The messages of `lwm2m-testing`'s server, and what only these stories need of them.

use coap_lite::CoapOption::*;
pub(crate) use lwm2m_testing::__private::{Message, address, message};

use crate::senml;

pub(crate) const TEXT: u32 = 0;
pub(crate) const LINKS: u32 = 40;
pub(crate) const OPAQUE: u32 = 42;
pub(crate) const CBOR: u32 = 60;
pub(crate) const SENML_JSON: u32 = 110;
pub(crate) const SENML_CBOR: u32 = 112;
pub(crate) const ETCH_JSON: u32 = 320;
pub(crate) const ETCH_CBOR: u32 = 322;
pub(crate) const TLV: u32 = 11542;
pub(crate) const JSON: u32 = 11543;
pub(crate) const LWM2M_CBOR: u32 = 11544;

pub(crate) fn read(path: &str, format: u32) -> Message {
    message(&format!("GET {path}")).with(Accept, format)
}

pub(crate) fn write(path: &str, format: u32, payload: impl AsRef<[u8]>) -> Message {
    message(&format!("PUT {path}")).body(format, payload)
}

/// A Read-Composite of paths that have spaces between them.
pub(crate) fn read_composite(paths: &str) -> Message {
    let records: Vec<_> = paths
        .split(' ')
        .map(|path| format!(r#"{{"n":"{path}"}}"#))
        .collect();
    message("FETCH /")
        .body(SENML_JSON, format!("[{}]", records.join(",")))
        .with(Accept, SENML_JSON)
}

/// Bytes from pairs of hexadecimal digits and 'quoted' words.
pub(crate) fn bytes(text: &str) -> Vec<u8> {
    let word = |word: &str| match word.strip_prefix('\'') {
        Some(quoted) => quoted.trim_end_matches('\'').into(),
        None => vec![u8::from_str_radix(word, 16).unwrap()],
    };
    text.split_whitespace().flat_map(word).collect()
}

/// Reads SenML with none of the runtime's code.
pub(crate) trait Senml {
    /// Its records, as a line.
    fn values(&self) -> String;
}

impl Senml for Message {
    #[track_caller]
    fn values(&self) -> String {
        match self.number(ContentFormat) {
            Some(SENML_JSON) => senml::from_json(self.payload()),
            Some(SENML_CBOR) => senml::from_cbor(self.payload()),
            _ => panic!("not SenML: {} {}", self.line(), self.text()),
        }
    }
}
