//! The strict flash itself.

use std::collections::BTreeSet;

use lwm2m_flash::nor_flash::{NorFlash, ReadNorFlash};

use crate::rig::*;

#[test]
fn it_refuses_what_a_chip_forbids_and_counts() {
    let mut flash = flash::<8, 256, 4>(2);
    flash.write(8, &[0xFF; 8]).unwrap();
    let outcomes = [
        flash.write(8, &[0; 8]),
        flash.write(0, &[0; 16]),
        flash.write(20, &[0; 8]),
        flash.write(16, &[0; 4]),
        flash.write(512, &[0; 8]),
        flash.read(2, &mut [0; 4]),
        flash.read(0, &mut [0; 3]),
        flash.erase(0, 128),
        flash.erase(256, 768),
    ];
    assert!(outcomes.iter().all(Result::is_err));
    assert_eq!(flash.bytes(), [0xFF; 512]);

    flash.erase(0, 256).unwrap();
    flash.write(8, &[1; 8]).unwrap();
    let mut found = [0; 4];
    flash.read(12, &mut found).unwrap();
    let counts = flash.counts();
    assert_eq!(found, [1; 4]);
    assert_eq!(
        [counts.read, counts.written, counts.erases, counts.refused],
        [4, 16, 1, 9]
    );
    assert_eq!(flash.erases().collect::<Vec<_>>(), [1, 0]);
}

#[test]
fn a_cut_write_keeps_its_first_words_and_may_spoil_the_rest() {
    let mut seen = BTreeSet::new();
    for seed in 0..30 {
        let mut flash = flash::<4, 256, 1>(1).with_ecc();
        flash.cut_power_after(13, seed);
        flash.write(0, &[0; 8]).unwrap();
        assert!(flash.write(8, &[0; 12]).is_err() && !flash.has_power());
        assert!(flash.read(0, &mut [0]).is_err() && flash.erase(0, 256).is_err());
        flash.restore_power();
        assert!(flash.bytes()[..12] == [0; 12] && flash.bytes()[20..] == [0xFF; 236]);
        seen.insert([8, 12, 16].map(|at| flash.read(at, &mut [0]).is_ok()));
    }
    assert_eq!(
        seen,
        [[true; 3], [true, false, true], [true, false, false]].into()
    );
}

#[test]
fn a_cut_erase_stops_from_either_end_or_spoils_the_page() {
    let mut seen = BTreeSet::new();
    for seed in 0..30 {
        let mut flash = flash::<4, 256, 1>(2);
        flash.write(0, &[0; 512]).unwrap();
        flash.cut_power_after(100, seed);
        assert!(flash.erase(0, 512).is_err());
        let (page, next) = flash.bytes().split_at(256);
        assert_eq!(next, [0; 256]);
        let is_random = page.iter().collect::<BTreeSet<_>>().len() > 100;
        seen.insert([
            page[..100] == [0xFF; 100],
            page[156..] == [0xFF; 100],
            is_random,
        ]);
    }
    assert_eq!(seen.len(), 4);
}
