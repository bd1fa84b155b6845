//! The times of `/0/x/12` and `/5/0/13` count across restarts, where the date is known.

use std::cell::RefCell;
use std::rc::Rc;

use lwm2m_client::FirmwareError;
use lwm2m_runtime::Timestamp;

use crate::bootstrap::{REQUEST, finish, provision};
use crate::firmware::{Contents, UpdateRig, image, switched_on};
use crate::prelude::*;

const DATE: i64 = 1_700_000_000;
const YEAR_2000: i64 = 946_684_800;

fn booted(memory: &Memory, date: Option<i64>) -> Rig {
    let mut rig = Rig::new(CONFIG, Objects::with_servers(0).and_bootstrap());
    if let Some(date) = date {
        rig.client.set_date(Timestamp::unix(date), 0);
    }
    rig.load(memory);
    rig
}

/// The state after a bootstrap at `DATE`, whose account may stay for 100 s.
fn bootstrapped() -> Memory {
    let mut rig = booted(&Memory::default(), Some(DATE));
    rig.answer(REQUEST, "2.04");
    rig.ask(write("/0/0/12", TEXT, "100").by(0)).is("2.04");
    provision(&mut rig, 1);
    finish(&mut rig).is("2.04");
    rig.run(0, Rig::agree);
    rig.memory
}

fn has_account_after(rig: &mut Rig, seconds: u64) -> bool {
    rig.run(seconds * SECOND, Rig::agree);
    rig.objects.security.contains_key(&0)
}

#[test]
fn the_bootstrap_account_is_purged_on_time_however_often_the_device_restarts() {
    let mut memory = bootstrapped();
    for start in [0, 30, 60] {
        let mut rig = booted(&memory, Some(DATE + start));
        assert!(has_account_after(&mut rig, 30));
        memory = rig.memory;
    }
    let mut rig = booted(&memory, Some(DATE + 90));
    assert!(has_account_after(&mut rig, 9));
    assert!(!has_account_after(&mut rig, 1));
    assert!(!has_account_after(&mut booted(&rig.memory, None), 0));
}

#[test]
fn the_time_of_the_bootstrap_account_runs_while_the_device_is_off() {
    assert!(!has_account_after(
        &mut booted(&bootstrapped(), Some(DATE + 500)),
        1
    ));
}

#[test]
fn a_wrong_date_or_none_never_keeps_the_bootstrap_account_longer() {
    for date in [Some(YEAR_2000), Some(DATE - 50), None] {
        let mut rig = booted(&bootstrapped(), date);
        assert!(has_account_after(&mut rig, 1), "{date:?}");
        assert!(!has_account_after(&mut rig, 99), "{date:?}");
    }
}

type Slot = Rc<RefCell<Contents>>;

fn booted_with(slot: &Slot, memory: &Memory, date: i64) -> UpdateRig {
    let mut rig = switched_on(Objects::with_servers(1), slot);
    rig.client.set_date(Timestamp::unix(date), 0);
    rig.load(memory);
    rig.run(0, Rig::agree);
    rig
}

/// An update that was executed at `DATE`, and that the user defers for the 600 s that are allowed.
fn deferred() -> (Slot, Memory) {
    let slot = Slot::default();
    slot.borrow_mut().install = Some(FirmwareError::Deferred);
    let mut rig = booted_with(&slot, &Memory::default(), DATE);
    rig.ask(write("/5/0/13", TEXT, "600")).is("2.04");
    rig.ask(write("/5/0/0", OPAQUE, image(3))).is("2.04");
    rig.ask(message("POST /5/0/2")).is("2.04");
    rig.silence(10 * SECOND);
    assert_eq!(rig.status(), [2, 11]);
    (slot, rig.memory)
}

#[test]
fn a_deferred_update_is_installed_on_time_however_often_the_device_restarts() {
    let (slot, mut memory) = deferred();
    for start in [10, 200, 390] {
        let mut rig = booted_with(&slot, &memory, DATE + start);
        rig.run(190 * SECOND, Rig::agree);
        memory = rig.memory;
    }
    let mut rig = booted_with(&slot, &memory, DATE + 580);
    rig.run(19 * SECOND, Rig::agree);
    assert_eq!(slot.borrow().installed, None);
    rig.run(5 * SECOND, Rig::agree);
    assert_eq!(slot.borrow().installed, Some(image(3)));
}

#[test]
fn no_date_defers_an_update_for_longer_than_is_allowed() {
    for (date, seconds) in [(DATE + 5000, 5), (YEAR_2000, 605), (DATE - 300, 605)] {
        let (slot, memory) = deferred();
        booted_with(&slot, &memory, date).run(seconds * SECOND, Rig::agree);
        assert!(slot.borrow().installed == Some(image(3)), "{date}");
    }
}
