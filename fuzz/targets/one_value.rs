#![no_main]

use lwm2m_runtime::ContentFormat::{Cbor, Opaque, Text};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for format in [Text, Opaque, Cbor] {
        lwm2m_fuzz::payload::check(format, input);
    }
});
