//! The firmware slot and the saved state agree, whenever the power goes.

use std::cell::RefCell;
use std::rc::Rc;

use lwm2m_client::FirmwareError;

use crate::bootstrap::REQUEST;
use crate::firmware::{Contents, UpdateRig, image, switched_on};
use crate::prelude::*;

fn booted(slot: &Rc<RefCell<Contents>>, memory: &Memory) -> UpdateRig {
    let mut rig = switched_on(Objects::with_servers(1).and_bootstrap(), slot);
    rig.load(memory);
    rig.register();
    rig
}

/// A device with a good image, whose check refuses all that come later.
fn downloaded() -> (UpdateRig, Rc<RefCell<Contents>>) {
    let slot = Rc::default();
    let mut rig = booted(&slot, &Memory::default());
    rig.ask(write("/5/0/0", OPAQUE, image(3))).is("2.04");
    slot.borrow_mut().check = Some(FirmwareError::Integrity);
    (rig, slot)
}

#[track_caller]
fn installs_the_good_image_after_a_reboot(slot: &Rc<RefCell<Contents>>, memory: &Memory) {
    let mut rig = booted(slot, memory);
    rig.ask(message("POST /5/0/2")).is("2.04");
    rig.wait(2 * SECOND);
    assert_eq!(slot.borrow().installed, Some(image(3)));
}

#[test]
fn a_push_waits_until_a_reset_is_saved() {
    let (mut rig, slot) = downloaded();
    rig.memory.is_broken = true;
    rig.ask(write("/5/0/0", OPAQUE, [0])).is("5.00");
    rig.ask(write("/5/0/0", OPAQUE, image(5))).is("5.03");
    rig.push_block(OPAQUE, &image(5), 0).is("5.03");
    installs_the_good_image_after_a_reboot(&slot, &rig.memory);

    rig.memory.is_broken = false;
    rig.push_block(OPAQUE, &image(5), 0).is("5.03");
    rig.push_block(OPAQUE, &image(5), 0).is("2.31");
}

#[test]
fn a_pull_waits_until_a_reset_is_saved() {
    let (mut rig, slot) = downloaded();
    rig.memory.is_broken = true;
    rig.ask(write("/5/0/1", TEXT, "")).is("5.00");
    rig.ask(write("/5/0/1", TEXT, "coap://7.example/fw"))
        .is("5.00");
    rig.wait(SECOND);
    while let Some(request) = rig.sent.pop_front() {
        rig.tell(request.response("2.05").body(OPAQUE, "bad"));
    }
    installs_the_good_image_after_a_reboot(&slot, &rig.memory);
}

#[test]
fn a_bootstrap_cannot_replace_an_image_that_is_saved_as_checked() {
    let (mut rig, slot) = downloaded();
    rig.client.bootstrap();
    rig.answer(REQUEST, "2.04");
    rig.ask(write("/5/0/0", OPAQUE, [0]).by(0)).is("2.04");
    rig.ask(write("/5/0/0", OPAQUE, image(5)).by(0)).is("5.03");
    installs_the_good_image_after_a_reboot(&slot, &rig.memory);
}

#[test]
fn nothing_is_installed_while_a_bootstrap_holds_up_the_save() {
    let (mut rig, slot) = downloaded();
    rig.client.bootstrap();
    rig.answer(REQUEST, "2.04");
    rig.client.install_firmware();
    rig.silence(200 * SECOND);
    assert_eq!(slot.borrow().installed, None);
    rig.ask(message("POST /bs").by(0)).is("2.04");
    rig.wait(2 * SECOND);
    assert_eq!(slot.borrow().installed, Some(image(3)));
    assert_eq!(booted(&slot, &rig.memory).status(), [0, 1]);
}
