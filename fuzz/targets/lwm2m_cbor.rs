#![no_main]

use lwm2m_runtime::ContentFormat;

libfuzzer_sys::fuzz_target!(|input: &[u8]| lwm2m_fuzz::payload::check(
    ContentFormat::Lwm2mCbor,
    input
));
