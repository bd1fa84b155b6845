//! Sequences of datagrams and steps of the clock.
//!
//! An input is a byte of options, and then steps: a kind, a length, and so many bytes.

use lwm2m_client::journal::MaybeJournal;
use lwm2m_runtime::Path;

use crate::client::{BOOTSTRAP_PORT, Memory, Rig, SERVER_PORT};

pub const DATAGRAM: u8 = 0;
/// It gets the ID and the token of the client's last message.
pub const ANSWER: u8 = 1;
pub const WAIT: u8 = 2;
pub const WAIT_FOR_DEADLINE: u8 = 3;
pub const SEND: u8 = 4;
pub const FROM_STRANGER: u8 = 5;
pub const SET_ONLINE: u8 = 6;
/// Added to a kind, it makes the bootstrap server the sender.
pub const BOOTSTRAP: u8 = 8;

/// Gives the state that the client has saved by the end.
pub fn check(input: &[u8]) -> Option<Vec<u8>> {
    let (&options, steps) = input.split_first()?;
    let mut rig = Rig::new(options, Memory::default());
    assert_eq!(rig.load(), Ok(false));
    rig.register();
    assert_eq!(
        rig.client.registrations().count(),
        usize::from(options & 1 == 0)
    );
    run(&mut rig, steps);
    let state = rig.storage.0?;
    let mut next = Rig::new(options, Memory(Some(state.clone())));
    assert_eq!(next.load(), Ok(true), "what was saved must load");
    Some(state)
}

pub fn run(rig: &mut Rig<impl MaybeJournal>, mut steps: &[u8]) {
    while let [kind, len, tail @ ..] = steps {
        let bytes;
        (bytes, steps) = tail.split_at(tail.len().min((*len).into()));
        step(rig, *kind, bytes);
    }
}

fn step(rig: &mut Rig<impl MaybeJournal>, kind: u8, bytes: &[u8]) {
    let port = if kind & BOOTSTRAP == 0 {
        SERVER_PORT
    } else {
        BOOTSTRAP_PORT
    };
    let number = bytes
        .iter()
        .take(4)
        .fold(0, |all, &byte| all << 8 | u64::from(byte));
    match kind & 7 {
        DATAGRAM => _ = rig.receive(port, bytes),
        ANSWER => rig.answer(port, bytes),
        WAIT => rig.now += number,
        WAIT_FOR_DEADLINE => {
            rig.now = rig
                .deadline
                .filter(|&time| time < 1 << 48)
                .unwrap_or(rig.now)
        }
        SEND => {
            _ = rig
                .client
                .sample(&rig.objects, Path::instance(7, 0), rig.now);
            _ = rig.client.send(&rig.objects, 1);
        }
        FROM_STRANGER => {
            let before = format!("{:?}", rig.objects);
            assert!(!rig.receive(1, bytes), "a stranger got an answer");
            assert_eq!(format!("{:?}", rig.objects), before);
        }
        SET_ONLINE => rig.client.set_online(number & 1 == 0),
        _ => rig.client.touch(Path::object(7)),
    }
    rig.settle();
}
