//! Whatever the power does, a reading that was accepted is delivered or counted.

use std::collections::BTreeSet;

use lwm2m_client::WhenFull;

use crate::prelude::*;

/// What the application and the server have seen, over all boots.
#[derive(Default)]
struct Ledger {
    next_minute: u32,
    accepted: BTreeSet<u32>,
    /// Those whose call had not returned.
    in_doubt: BTreeSet<u32>,
    delivered: BTreeSet<u32>,
    dropped: usize,
}

impl Ledger {
    /// One boot, which records so many minutes and may send. It ends early if the power goes.
    fn boot(&mut self, flash: &Flash, when_full: WhenFull, minutes: u32, sends: bool) {
        let mut rig = Rig::boot(flash, when_full);
        rig.supply = Some(flash.clone());
        for _ in 0..minutes {
            let minute = self.next_minute;
            self.next_minute += 1;
            let outcome = rig.record(minute);
            if !flash.has_power() {
                self.in_doubt.extend(of_minutes(minute..minute + 1));
                return;
            }
            match outcome {
                Ok(()) => self.accepted.extend(of_minutes(minute..minute + 1)),
                Err(error) => assert_eq!((error, when_full), (Error::BatchFull, Refuse)),
            }
        }
        if sends {
            rig.run();
            if flash.has_power() {
                // One that cannot be noted goes out all the same.
                _ = rig.client.send(&rig.objects, 1);
                rig.run();
            }
        }
        self.delivered.extend(rig.numbers(1));
        self.dropped += rig.dropped(Cause::NoRoom);
    }

    fn settle(mut self, flash: &Flash, when_full: WhenFull, case: &str) {
        flash.restore_power();
        self.boot(flash, when_full, 0, true);
        let last = self.next_minute;
        self.boot(flash, when_full, 1, true);
        assert!(self.delivered.contains(&(last * 3)), "{case}: it is stuck");
        let missing = self.accepted.difference(&self.delivered).count();
        assert!(
            missing <= self.dropped,
            "{case}: {missing} are gone, {} counted",
            self.dropped
        );
        assert!(when_full == DropOldest || self.dropped == 0, "{case}");
        let mut others = self.delivered.difference(&self.accepted);
        assert!(others.all(|it| self.in_doubt.contains(it)), "{case}");
        assert_eq!(
            flash.counts().refused,
            0,
            "{case}: a word was written twice"
        );
    }
}

fn flash(word: usize, pages: usize, has_ecc: bool) -> Flash {
    match word {
        1 => Flash::new::<1, 256>(pages, has_ecc),
        2 => Flash::new::<2, 256>(pages, has_ecc),
        4 => Flash::new::<4, 256>(pages, has_ecc),
        8 => Flash::new::<8, 256>(pages, has_ecc),
        16 => Flash::new::<16, 256>(pages, has_ecc),
        _ => Flash::new::<32, 256>(pages, has_ecc),
    }
}

#[test]
fn a_cut_at_any_word_of_any_write_or_erase() {
    for (word, has_ecc, when_full) in [
        (1, false, Refuse),
        (4, false, DropOldest),
        (8, true, Refuse),
        (32, true, DropOldest),
    ] {
        for cut in (0..).step_by(word) {
            let (flash, mut ledger) = (flash(word, 2, has_ecc), Ledger::default());
            flash.cut_power_after(cut, cut as u64);
            for minutes in [4, 16] {
                if flash.has_power() {
                    ledger.boot(&flash, when_full, minutes, true);
                }
            }
            if flash.has_power() {
                assert!(cut > 700, "the story must go round the pages");
                break;
            }
            ledger.settle(&flash, when_full, &format!("words of {word}, cut at {cut}"));
        }
    }
}

#[test]
fn many_cuts_in_one_life_on_pages_that_held_anything() {
    for seed in 0..120 {
        let mut random = fastrand::Rng::with_seed(seed);
        let flash = flash(1 << random.u8(..6), random.usize(2..6), random.bool());
        match random.u8(..3) {
            0 => flash.edit(|bytes| bytes.fill(0)),
            1 => flash.edit(|bytes| random.fill(bytes)),
            _ => {}
        }
        let when_full = if random.bool() { Refuse } else { DropOldest };
        let mut ledger = Ledger::default();
        // With error correction, flash that is unreadable all over cannot be told from a dead one.
        ledger.boot(&flash, when_full, 1, false);
        for _ in 0..25 {
            flash.restore_power();
            flash.cut_power_after(random.usize(..900), random.u64(..));
            ledger.boot(&flash, when_full, random.u32(..12), random.u8(..3) == 0);
        }
        ledger.settle(&flash, when_full, &format!("seed {seed}"));
    }
}
