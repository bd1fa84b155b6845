//! Each form of `range` and `length`, at its edges.

use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ErrorKind, Mode, Path, text};

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 1)]
struct Limited {
    #[lwm2m(id = 0, ops = "W", range = -140..=-44)]
    negative: i16,
    #[lwm2m(id = 1, ops = "W", range = 0..=247 | 0xFF)]
    alternatives: u8,
    #[lwm2m(id = 2, ops = "W", range = 0..10)]
    exclusive: i8,
    #[lwm2m(id = 3, ops = "W", range = 9.. | ..=5)]
    open: i64,
    #[lwm2m(id = 4, ops = "W", range = -0.5..1.5)]
    float: f64,
    #[lwm2m(id = 5, ops = "W", range = "ON" | "OFF")]
    choice: String,
    #[lwm2m(id = 6, ops = "W", length = 1..=3)]
    sized: String,
    #[lwm2m(id = 7, ops = "W", range = 18_446_744_073_709_551_615)]
    huge: u64,
}

#[test]
fn a_write_is_held_to_the_pattern() {
    let cases: [(&[&str], &[&str]); 8] = [
        (&["-140", "-44"], &["-141", "-43"]),
        (&["0", "247", "255"], &["248", "254"]),
        (&["0", "9"], &["-1", "10"]),
        (&["-99", "5", "9", "99"], &["6", "8"]),
        (&["-0.5", "1.49"], &["-0.51", "1.5"]),
        (&["ON", "OFF"], &["on", "O"]),
        (&["a", "abc"], &["", "éé"]),
        (&["18446744073709551615"], &["18446744073709551614"]),
    ];
    for (id, (admitted, refused)) in (0..).zip(cases) {
        let write = |payload: &str| {
            let path = Path::resource(1, 0, id);
            text::write(
                &mut Limited::default(),
                path,
                payload.as_bytes(),
                Mode::Replace,
            )
            .map_err(|error| error.kind())
        };
        for payload in admitted {
            assert_eq!(write(payload), Ok(()), "{id}: {payload}");
        }
        for payload in refused {
            assert_eq!(
                write(payload),
                Err(ErrorKind::OutOfRange),
                "{id}: {payload}"
            );
        }
    }
}
