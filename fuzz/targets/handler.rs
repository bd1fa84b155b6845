#![no_main]

use lwm2m_fuzz::requests::{Step, check};

libfuzzer_sys::fuzz_target!(|steps: Vec<Step>| check(&steps));
