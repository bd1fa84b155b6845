#![no_main]

// The readers are part of the binary, which no crate can depend on.
#[allow(dead_code, unused_imports)]
#[path = "../../lwm2m-codegen/src/bin/lwm2m-codegen/traffic/mod.rs"]
mod traffic;

use std::io::{self, Read};

use traffic::Event;

/// A pipe that gives a few bytes at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(23);
        self.0.read(&mut buffer[..len])
    }
}

/// The frame, the operation and the payload of each step.
fn steps(input: impl Read) -> Vec<(u64, &'static str, Option<Vec<u8>>)> {
    let mut steps = Vec::new();
    let totals = traffic::read(input, &mut |event| {
        if let Event::Step(step) = event {
            assert!(
                step.answers
                    .is_none_or(|request| request < step.frame.number)
            );
            let body = step.body.map(|body| body.bytes.into_owned());
            steps.push((step.frame.number, step.operation.name(), body));
        }
    });
    assert!(totals.unwrap().messages >= steps.len() as u64);
    assert!(steps.is_sorted_by(|a, b| a.0 < b.0));
    steps
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert_eq!(steps(bytes), steps(Trickle(bytes))));
