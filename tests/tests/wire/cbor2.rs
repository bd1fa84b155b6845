//! Our CBOR, as Python's `cbor2` reads it.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use lwm2m_runtime::ContentFormat::{Cbor, Lwm2mCbor, SenmlCbor};
use lwm2m_runtime::{History, Timestamp, senml_cbor};

use crate::support::{Sample, encode_at, filled, path};

/// Prints the item in each argument, and any bytes that follow it.
const SCRIPT: &str = "
import cbor2, io, sys
for payload in sys.argv[1:]:
    stream = io.BytesIO(bytes.fromhex(payload))
    print(ascii(cbor2.load(stream)) + stream.read().hex())
";

/// A system's package is often not for the first Python on the `PATH`.
fn python() -> Option<PathBuf> {
    let has_cbor2 = |python: &PathBuf| {
        let output = Command::new(python).args(["-c", "import cbor2"]).output();
        output.is_ok_and(|output| output.status.success())
    };
    let found = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .map(|dir| dir.join("python3"))
        .find(has_cbor2);
    if found.is_none() {
        lwm2m_tests::skip("no python3 has cbor2 installed");
    }
    found
}

#[test]
fn cbor2_reads_each_format_to_the_expected_structure() {
    let Some(python) = python() else {
        return;
    };
    let at = |format, place| encode_at(format, place, [(0, filled())].into());
    let series = [
        (Timestamp::unix(1_700_000_000), 1.5),
        (Timestamp::unix_micros(1_699_999_999_750_000), 2.0),
    ];
    let cases = [
        (at(Cbor, "/99/0/0"), "-750"),
        (at(Cbor, "/99/0/1"), "18446744073709551615"),
        (at(Cbor, "/99/0/2"), "0.1"),
        (at(Cbor, "/99/0/3"), "True"),
        (at(Cbor, "/99/0/4"), r#"'"\xe9"'"#),
        (at(Cbor, "/99/0/5"), r"b'\xfb\xff'"),
        (
            at(Cbor, "/99/0/7"),
            "datetime.datetime(2023, 11, 14, 22, 13, 20, tzinfo=datetime.timezone.utc)",
        ),
        (at(Cbor, "/99/0/8"), "'3:0'"),
        (
            at(SenmlCbor, "/99/0"),
            concat!(
                "[{-2: '/99/0/', 0: '0', 2: -750}, {0: '1', 2: 18446744073709551615}, ",
                r#"{0: '2', 2: 0.1}, {0: '3', 4: True}, {0: '4', 3: '"\xe9"'}, {0: '5', 8: b'\xfb\xff'}, "#,
                "{0: '6/0', 2: 1}, {0: '6/300', 2: 5}, {0: '7', 2: 1700000000}, {0: '8', 'vlo': '3:0'}, ",
                "{0: '9', 3: '</3>'}, {0: '256', 2: 7}]"
            ),
        ),
        (
            senml_cbor::to_vec(&History::of::<Sample>(path("/99/0/2"), &series)),
            "[{-2: '/99/0/', -3: 1700000000, 0: '2', 2: 1.5}, {0: '2', 2: 2.0, 6: -0.25}]",
        ),
        (
            at(Lwm2mCbor, "/99"),
            concat!(
                r#"{99: {0: {0: -750, 1: 18446744073709551615, 2: 0.1, 3: True, 4: '"\xe9"', "#,
                r"5: b'\xfb\xff', 6: {0: 1, 300: 5}, 7: 1700000000, 8: '3:0', 9: '</3>', 256: 7}}}"
            ),
        ),
        (at(Lwm2mCbor, "/99/0/6"), "{(99, 0, 6): {0: 1, 300: 5}}"),
        (at(Lwm2mCbor, "/99/0/6/300"), "{(99, 0, 6, 300): 5}"),
    ];
    let payloads = cases.iter().map(|(payload, _)| {
        payload
            .as_ref()
            .unwrap()
            .iter()
            .map(|byte| format!("{byte:02X}"))
            .collect::<String>()
    });
    let printed = lwm2m_tests::stdout_of(Command::new(python).args(["-c", SCRIPT]).args(payloads));
    assert_eq!(
        printed.lines().collect::<Vec<_>>(),
        cases.map(|(_, expected)| expected)
    );
}
