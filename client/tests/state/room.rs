//! What there is no room to keep is refused before it is applied.

use crate::bench::{Bench, CONFIG, Memory};
use crate::objects::Objects;
use crate::parts::*;

fn with_buffer(len: usize, saved_paths: usize) -> Bench {
    let mut bench = Bench::off(
        CONFIG.saved_paths(saved_paths),
        Objects::default(),
        Memory::default(),
    );
    bench.buffer.truncate(len);
    bench.started()
}

#[test]
fn attributes_that_outgrow_the_buffer_are_refused_and_later_saves_work() {
    let mut bench = with_buffer(768, 32);
    assert_eq!(
        bench.ask(PUT, "/200/0/0?gt=1e300&lt=-1e300", None),
        INTERNAL
    );
    assert_eq!(bench.discover("/200/0/0"), "</200/0/0>");
    bench.write("/3/0/14", "+02");
    assert_eq!(bench.rebooted().objects.device.offset, "+02");
}

#[test]
fn a_create_or_a_delete_that_finds_the_table_full_changes_nothing() {
    let mut bench = with_buffer(2048, 1);
    bench.write("/200/0/0", "1");
    let before = bench.objects.clone();
    assert_eq!(bench.try_create(5, 50), INTERNAL);
    assert_eq!(bench.try_write("/201/5/0", "7"), NOT_FOUND);
    assert_eq!(bench.ask(DELETE, "/201/0", None), INTERNAL);
    assert_eq!((&bench.objects, bench.app.created.len()), (&before, 0));
    assert_eq!(bench.rebooted().objects, before);
}

#[test]
fn no_request_makes_a_save_fail_and_none_that_is_refused_changes_anything() {
    let (mut taken, mut refused) = (0, 0);
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bench = with_buffer(random.usize(220..420), random.usize(1..8));
        for _ in 0..40 {
            let (before, valve, len) = (bench.objects.clone(), random.u8(..4), random.usize(..60));
            let number = (random.u32(..) >> random.u32(..32)).to_string();
            let entries: Vec<_> = (0..len / 8)
                .flat_map(|index| [0x41, valve + index as u8, 100])
                .collect();
            let list = [&[0x88, 9, entries.len() as u8], &entries[..]].concat();
            let code = match random.u8(..11) {
                0 => bench.try_write(
                    ["/3/0/14", "/3/0/15", "/200/0/7"][len % 3],
                    &"x".repeat(len),
                ),
                1 => bench.try_write(
                    ["/200/0/0", "/200/0/1", "/200/0/4", "/200/0/5"][len % 4],
                    &number,
                ),
                2 => bench.try_write(["/1/0/1", "/1/0/5"][len % 2], &number),
                3 => bench.ask(PUT, "/200/0/9", Some((TLV, &list))),
                4 => bench.ask(POST, "/200/0", Some((TLV, &list))),
                5 => bench.ask(DELETE, &format!("/200/0/9/{valve}"), None),
                6 => bench.try_create(valve, 100),
                7 => bench.ask(DELETE, &format!("/201/{valve}"), None),
                8 => bench.ask(PUT, &format!("/201/{valve}"), Some((TLV, &tlv(0, &[100])))),
                9 => bench.try_write(&format!("/201/{valve}/2"), "200"),
                _ => bench.ask(PUT, &format!("/200/0/{valve}?pmax={number}"), None),
            };
            assert_eq!(bench.errors, [], "seed {seed}");
            assert!(code >> 5 == 2 || bench.objects == before, "seed {seed}");
            taken += usize::from(code >> 5 == 2);
            refused += usize::from(code == INTERNAL);
        }
        assert_eq!(bench.rebooted().objects, bench.objects, "seed {seed}");
    }
    assert!(taken > 1000 && refused > 1000, "{taken} and {refused}");
}
