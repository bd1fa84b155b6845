//! Observations that a host writes down, and takes up again.

use lwm2m_runtime::__private::{Engine, Hosting};
use lwm2m_runtime::handler::Serves;
use lwm2m_tests::hex;

use crate::device::App;
use crate::rig::{NOTHING, Rig};

fn lend<S: Serves<App>>(rig: &mut Rig<S>, work: impl FnOnce(&mut Engine<'_>)) {
    let hosting = Hosting {
        root: &[],
        now: rig.now,
        extensions: &[],
    };
    (rig.handler).with_engine(&mut rig.objects, &mut rig.app, &hosting, work);
}

pub fn suspend<S: Serves<App>>(rig: &mut Rig<S>) -> Vec<u8> {
    let mut bytes = Vec::new();
    lend(rig, |engine| {
        bytes.resize(engine.suspend_observations(&mut []), 0);
        assert_eq!(engine.suspend_observations(&mut bytes), bytes.len());
    });
    bytes
}

pub fn resume<S: Serves<App>>(rig: &mut Rig<S>, bytes: &[u8]) -> bool {
    let mut is_resumed = false;
    lend(rig, |it| {
        is_resumed = it.resume_observations(bytes).is_some()
    });
    is_resumed
}

fn busy() -> Rig {
    let mut rig = Rig::one_server();
    rig.play(
        r#"1 PUT /99/0/5 text | 0 => 2.04
           1 PUT /99/0/6 text | -0.25 => 2.04
           1 GET /99/0/6?st=1.5&pmin=3&epmin=2 observe=step => 2.05
           1 GET /99/0/5?edge=1 observe=edge => 2.05
           1 FETCH /?pmax=7 senml observe=12345678 | [{"n":"/99/0/0"},{"n":"/3/0/16"}] => 2.05"#,
    );
    rig
}

#[test]
fn one_with_a_threshold_takes_a_few_bytes_that_a_look_does_not_change() {
    let mut rig = Rig::one_server();
    rig.now = 128;
    rig.play("1 GET /99/0/0?gt=20.5 observe=a => 2.05 text | 10");
    let bytes = suspend(&mut rig);
    // The digest stands between them.
    let head = hex("01 01 00 01 61 00 03 63 00 00 A0 01 80 01 00");
    assert_eq!(
        (&bytes[..15], &bytes[23..]),
        (&*head, &*hex("00 0A 04 06 CD 01"))
    );
    for (now, level) in [(60_000, 0), (120_000, 20)] {
        rig.objects.valve().level = level;
        assert_eq!(rig.due(now), NOTHING);
        assert_eq!(suspend(&mut rig), bytes);
    }
}

#[test]
fn a_handler_that_loses_its_memory_each_second_notifies_like_one_that_does_not() {
    let (mut awake, mut sleeper, mut count) = (busy(), busy(), 0);
    for second in 1..60 {
        let bytes = suspend(&mut sleeper);
        sleeper.handler = Rig::one_server().handler;
        assert!(resume(&mut sleeper, &bytes));
        let [expected, found] = [&mut awake, &mut sleeper].map(|rig| {
            rig.play(&format!("1 PUT /99/0/5 text | {} => 2.04", second / 3 % 2));
            rig.play(&format!(
                "1 PUT /99/0/6 text | {}.25 => 2.04",
                second * 7 % 5
            ));
            (rig.due(second * 1000), suspend(rig))
        });
        assert_eq!(found, expected, "{second}");
        count += found.0.len();
    }
    assert!(count > 25, "{count}");
}

#[test]
fn damaged_bytes_are_taken_whole_or_not_at_all() {
    let bytes = suspend(&mut busy());
    let cut = (0..bytes.len()).map(|len| bytes[..len].to_vec());
    let flipped = (0..bytes.len() * 8).map(|bit| {
        let mut bytes = bytes.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    for damaged in cut.chain(flipped) {
        let mut rig = busy();
        match resume(&mut rig, &damaged) {
            true => {
                while (rig
                    .handler
                    .notify(&mut rig.objects, &mut rig.app, 9000, &mut []))
                .is_some()
                {}
            }
            false => assert_eq!(suspend(&mut rig), bytes),
        }
    }
    let too_many = [&bytes, &bytes[1..]].concat();
    assert!(!resume(&mut Rig::one_server(), &too_many));
}
