//! A pull goes on after a pause, a restart or a lost connection.

use std::cell::RefCell;
use std::rc::Rc;

use lwm2m_client::Suspension;

use crate::firmware::{Contents, UpdateRig, configured};
use crate::prelude::*;
use crate::pulls::{URI, asked, numbered_block};

const KIB: usize = 1024;
const AWAKE: Config = CONFIG.block_size(KIB);
const QUEUED: Config = AWAKE.queue_mode(20);

type Slot = Rc<RefCell<Contents>>;

fn file(seed: u8) -> Vec<u8> {
    (0..200 * KIB).map(|it| (it % 251) as u8 ^ seed).collect()
}

fn slot_that_resumes_at(resume_at: fn(usize) -> usize) -> Slot {
    let slot = Slot::default();
    slot.borrow_mut().resume_at = Some(resume_at);
    slot
}

fn switched_on(config: Config<'_>, slot: &Slot, memory: &Memory) -> UpdateRig {
    let mut rig = configured(config, Objects::with_servers(1), slot);
    rig.load(memory);
    rig
}

fn booted(config: Config<'_>, slot: &Slot, memory: &Memory) -> UpdateRig {
    let mut rig = switched_on(config, slot, memory);
    rig.register();
    rig
}

fn pulling(config: Config<'_>, slot: &Slot) -> UpdateRig {
    let mut rig = booted(config, slot, &Memory::default());
    rig.set_uri(URI);
    rig
}

/// Serves the file with this seed and ETag up to a block, and gives the blocks that were served.
fn serve(
    rig: &mut UpdateRig,
    (seed, etag): (u8, Option<u32>),
    end: usize,
    time: u64,
) -> Vec<usize> {
    let (file, mut served) = (file(seed), Vec::new());
    rig.run(time, |rig, request| match request.block(Block2) {
        Some((number, _, size)) if number * size < end * KIB => {
            served.push(number);
            let response = numbered_block(request, &file, number, size);
            rig.tell(
                etag.into_iter()
                    .fold(response, |it, tag| it.with(ETag, tag)),
            );
        }
        Some(_) => {}
        None => rig.agree(request),
    });
    served
}

const FIRST: (u8, Option<u32>) = (1, Some(1));

#[track_caller]
fn goes_on_from(rig: &mut UpdateRig, slot: &Slot, block: usize) {
    let served = serve(rig, FIRST, 200, SECOND);
    assert_eq!(served, (block..200).collect::<Vec<_>>());
    assert!(slot.borrow().image == file(1));
    rig.has_said(Event::Firmware {
        state: 2,
        result: 0,
    });
}

#[test]
fn a_paused_pull_lets_the_radio_sleep_and_goes_on_where_it_was() {
    for uri in [URI, "coap://1.example/fw"] {
        let slot = Slot::default();
        let mut rig = booted(QUEUED, &slot, &Memory::default());
        assert_eq!(rig.client.download_progress(), None);
        rig.set_uri(uri);
        serve(&mut rig, FIRST, 5, 0);
        rig.client.pause_download();
        assert_eq!(rig.status(), [1, 0]);
        let sent = rig.run(DAY / 2, |_, _| {});
        assert!(sent.is_empty() && rig.radio_time <= 20 * SECOND, "{uri}");
        assert_eq!(rig.client.download_progress(), Some(5 * KIB));

        rig.client.continue_download();
        goes_on_from(&mut rig, &slot, 5);
        assert!(!rig.has_failed(Operation::Download));
    }
}

#[test]
fn a_pause_holds_up_a_download_that_begins_later() {
    let slot = Slot::default();
    let mut rig = booted(AWAKE, &slot, &Memory::default());
    rig.client.pause_download();
    rig.ask(write("/5/0/0", OPAQUE, "image")).is("5.03");
    rig.ask(write("/5/0/0", OPAQUE, [0])).is("2.04");
    rig.set_uri(URI);
    rig.silence(DAY / 2);
    assert!(slot.borrow().image.is_empty());
    rig.client.continue_download();
    goes_on_from(&mut rig, &slot, 0);
}

#[test]
fn a_pull_gets_through_in_short_turns_with_the_ram_off_between_them() {
    let slot = slot_that_resumes_at(|written| written);
    let mut rig = pulling(QUEUED, &slot);
    for start in (0..190).step_by(10) {
        let served = serve(&mut rig, FIRST, start + 10, 0);
        assert_eq!(served, (start..start + 10).collect::<Vec<_>>());
        rig.client.pause_download();
        rig.poll();

        // This wake has no energy for it.
        rig = switched_on(QUEUED, &slot, &rig.memory);
        rig.client.pause_download();
        rig.register();
        rig.silence(60 * SECOND);
        assert_eq!(rig.memory.saves, 0);
        rig = booted(QUEUED, &slot, &rig.memory);
    }
    goes_on_from(&mut rig, &slot, 190);
}

#[test]
fn the_slot_says_where_a_pull_goes_on_after_a_restart() {
    type ResumeAt = fn(usize) -> usize;
    let cases: [(ResumeAt, usize); 4] = [
        (|written| written, 160),
        (|written| written - written % (128 * KIB), 128),
        (|written| written + KIB, 0),
        (|written| written - 1, 0),
    ];
    for (resume_at, block) in cases {
        let slot = slot_that_resumes_at(resume_at);
        let mut rig = pulling(AWAKE, &slot);
        serve(&mut rig, FIRST, 170, 0);
        goes_on_from(&mut booted(AWAKE, &slot, &rig.memory), &slot, block);
    }
}

#[test]
fn a_pull_goes_on_in_smaller_blocks_from_between_two_larger() {
    let slot = slot_that_resumes_at(|written| written - 256);
    let mut rig = pulling(AWAKE, &slot);
    serve(&mut rig, FIRST, 170, 0);
    let served = serve(&mut booted(AWAKE, &slot, &rig.memory), FIRST, 200, 0);
    assert_eq!(served, (160 * 4 - 1..200 * 4).collect::<Vec<_>>());
    assert!(slot.borrow().image == file(1));
}

#[test]
fn a_pull_that_has_gone_back_waits_until_that_is_saved() {
    let slot = slot_that_resumes_at(|written| written - written % (128 * KIB));
    let mut rig = pulling(AWAKE, &slot);
    serve(&mut rig, FIRST, 170, 0);
    let mut rig = switched_on(AWAKE, &slot, &rig.memory);
    rig.memory.is_broken = true;
    rig.register();
    rig.silence(600 * SECOND);
    rig.memory.is_broken = false;
    assert_eq!(asked(&rig.next()), 128);
    goes_on_from(&mut booted(AWAKE, &slot, &rig.memory), &slot, 128);
}

#[test]
fn a_pull_that_sleeps_between_its_tries_still_comes_to_an_end() {
    let slot = slot_that_resumes_at(|written| written);
    let mut rig = pulling(QUEUED, &slot);
    serve(&mut rig, FIRST, 5, 100 * SECOND);
    for _ in 1..5 {
        rig = booted(QUEUED, &slot, &rig.memory);
        let request = rig.take();
        assert_eq!(asked(&request), 5);
        rig.tell(request.response("5.03"));
    }
    assert_eq!(rig.status(), [0, 4]);
}

/// Turns the RAM of a sleeping device off and on.
fn woken(mut rig: UpdateRig, slot: &Slot) -> UpdateRig {
    let (suspension, buffer) = (
        &mut Suspension::new(Memory::default(), "1.0"),
        &mut [0; 2048],
    );
    let suspended = (rig.client).suspend(
        &mut rig.objects,
        &mut rig.board,
        suspension,
        buffer,
        rig.now,
    );
    assert!(suspended.is_ok());
    let mut new = switched_on(QUEUED, slot, &rig.memory);
    new.now = rig.now;
    assert!((new.client).resume(
        &mut new.objects,
        &mut new.board,
        suspension,
        buffer,
        new.now
    ));
    new.client.spend_suspension(suspension);
    new
}

#[test]
fn a_pause_outlasts_a_suspension_and_the_pull_then_goes_on() {
    let slot = slot_that_resumes_at(|written| written);
    let mut rig = pulling(QUEUED, &slot);
    serve(&mut rig, FIRST, 5, 0);
    rig.client.pause_download();
    rig.silence(60 * SECOND);
    let mut rig = woken(rig, &slot);
    rig.silence(DAY / 2);
    assert!(!(rig.events.iter()).any(|it| matches!(it, Event::Firmware { .. })));
    rig.client.continue_download();
    goes_on_from(&mut rig, &slot, 5);
}

#[test]
fn the_wait_for_the_next_try_outlasts_a_suspension() {
    let slot = slot_that_resumes_at(|written| written);
    let mut rig = pulling(QUEUED, &slot);
    serve(&mut rig, FIRST, 5, 100 * SECOND);
    let retry_at = rig.deadline.unwrap();
    let mut rig = woken(rig, &slot);
    rig.silence(retry_at - rig.now - 1);
    goes_on_from(&mut rig, &slot, 5);
}

/// One that has lost its connection after 40 blocks.
fn stalled(slot: &Slot, etag: Option<u32>) -> UpdateRig {
    let mut rig = pulling(AWAKE, slot);
    serve(&mut rig, (1, etag), 40, 30 * 60 * SECOND);
    assert_eq!(rig.status(), [0, 4]);
    assert_eq!(rig.client.download_progress(), None);
    rig
}

#[test]
fn the_same_uri_goes_on_where_the_connection_was_lost() {
    let slot = Slot::default();
    let mut rig = stalled(&slot, Some(1));
    rig.silence(DAY / 4);
    rig.set_uri(URI);
    goes_on_from(&mut rig, &slot, 40);

    let mut rig = booted(AWAKE, &slot, &stalled(&slot, Some(1)).memory);
    assert_eq!(rig.status(), [0, 4]);
    rig.silence(DAY / 4);
    rig.set_uri(URI);
    goes_on_from(&mut rig, &slot, 32);
}

#[test]
fn only_the_same_etag_lets_it_go_on() {
    for (old, new, first) in [(Some(1), Some(2), 40), (Some(1), None, 40), (None, None, 0)] {
        let slot = Slot::default();
        let mut rig = stalled(&slot, old);
        rig.set_uri(URI);
        assert_eq!(serve(&mut rig, (2, new), 200, 0)[0], first);
        assert!(slot.borrow().image == file(2));
        assert_eq!(rig.status(), [2, 0]);
    }
}

#[test]
fn another_uri_a_reset_or_a_push_ends_what_was_kept() {
    let others: [fn(&mut UpdateRig); 3] = [
        |rig| rig.set_uri("coap://2.example/other"),
        |rig| {
            rig.set_uri("");
            rig.set_uri(URI);
        },
        |rig| {
            // The slot is not written while the storage says that it holds the start of the pull.
            rig.push_block(OPAQUE, &file(2), 0).is("5.03");
            rig.push_block(OPAQUE, &file(2), 0).is("2.31");
            rig.silence(300 * SECOND);
            rig.set_uri(URI);
        },
    ];
    for other in others {
        let slot = Slot::default();
        let mut rig = stalled(&slot, Some(1));
        other(&mut rig);
        goes_on_from(&mut rig, &slot, 0);
    }
}
