//! The later blocks of an Observe-Composite, which Californium asks for with a FETCH that has no body.

use crate::prelude::*;

fn observing(response_size: usize) -> Rig {
    let mut rig = Rig::registered_as(CONFIG.block_size(64).response_size(response_size));
    rig.observe(read_composite("/33000/0/1"), "t");
    rig
}

fn bare_fetch() -> Message {
    message("FETCH /").with(Accept, SENML_JSON)
}

/// The values of a body that begins with `first`.
#[track_caller]
fn rest(rig: &mut Rig, fetch: &Message, first: &Message) -> String {
    let mut body = first.payload().to_vec();
    let mut last = first.clone();
    assert_eq!(first.block(Block2), Some((0, true, 64)));
    while let Some((number, true, size)) = last.block(Block2) {
        last = rig
            .ask(fetch.clone().with_block(Block2, number + 1, false, size))
            .is("2.05");
        assert_eq!(
            (last.number(ETag), last.number(Observe)),
            (first.number(ETag), None)
        );
        body.extend(last.payload());
    }
    crate::senml::from_json(&body)
}

/// Makes the note long, and gives the values that a server should then read.
fn set_note(rig: &mut Rig, word: &str) -> String {
    rig.objects.meter.note = word.repeat(100);
    format!(r#"/33000/0/1="{}""#, rig.objects.meter.note)
}

#[test]
fn a_fetch_with_no_body_gets_the_next_block_of_each_notification() {
    for response_size in [0, 4096] {
        for fetch in [
            bare_fetch(),
            bare_fetch().with(ContentFormat, SENML_JSON),
            bare_fetch().with_token("t"),
        ] {
            let mut rig = observing(response_size);
            for (word, pause) in [("one", 0), ("other", 300), ("third", 0)] {
                rig.silence(pause * SECOND);
                rig.ask(read("/1/0", SENML_JSON)).is("2.05");
                let values = set_note(&mut rig, word);
                let first = rig.notification();
                assert_eq!(rest(&mut rig, &fetch, &first), values);
            }
        }
    }
}

#[test]
fn it_never_gets_the_blocks_of_an_earlier_read_composite() {
    for response_size in [0, 4096] {
        for is_finished in [true, false] {
            let mut rig = observing(response_size);
            let earlier = rig.ask(read_composite("/1/0 /3/0 /16"));
            if is_finished {
                assert!(rest(&mut rig, &bare_fetch(), &earlier).starts_with("/1/0/0=1"));
            }
            let values = set_note(&mut rig, "one");
            let first = rig.notification();
            assert_eq!(rest(&mut rig, &bare_fetch(), &first), values);
        }
    }
}

#[test]
fn a_later_read_composite_gets_its_own_blocks() {
    for response_size in [0, 4096] {
        let mut rig = observing(response_size);
        set_note(&mut rig, "one");
        rig.notification();
        let first = rig.ask(read_composite("/3/0"));
        assert_eq!(
            rest(&mut rig, &bare_fetch(), &first),
            r#"/3/0/0="Acme" /3/0/9=80 /3/0/11/0=0 /3/0/16="U""#
        );
    }
}

#[test]
fn of_two_observations_it_follows_the_one_that_has_notified() {
    for response_size in [0, 4096] {
        let mut rig = observing(response_size);
        rig.observe(read_composite("/3/0/0"), "u");
        let values = set_note(&mut rig, "one");
        let first = rig.notification();
        assert_eq!(rest(&mut rig, &bare_fetch(), &first), values);

        rig.objects.device.manufacturer = "Acme".repeat(50);
        let first = rig.notification();
        assert_eq!(
            rest(&mut rig, &bare_fetch(), &first),
            format!(r#"/3/0/0="{}""#, "Acme".repeat(50))
        );
    }
}

#[test]
fn a_plain_read_between_the_blocks_does_not_lose_them() {
    for response_size in [0, 4096] {
        let mut rig = observing(response_size);
        let values = set_note(&mut rig, "one");
        let first = rig.notification();
        rig.ask(read("/3/0/9", TEXT)).is("2.05");
        assert_eq!(rest(&mut rig, &bare_fetch(), &first), values);
    }
}

#[test]
fn another_server_gets_none_of_them() {
    let mut objects = Objects::with_servers(2);
    objects.grant([33000, 0], 1, &[]);
    let mut rig = Rig::registered_with(CONFIG.block_size(64).response_size(4096), objects);
    rig.observe(read_composite("/33000/0/1"), "t");
    let values = set_note(&mut rig, "one");
    let first = rig.notification();
    let refusal = rig.ask(bare_fetch().with_block(Block2, 1, false, 64).by(2));
    assert!(refusal.line().starts_with("4."), "{}", refusal.line());
    assert_eq!(rest(&mut rig, &bare_fetch(), &first), values);
}
