//! Suspensions whose checksum is right, and whose fields may be anything.
//!
//! An input is a byte of options, a length of two bytes, and so many bytes of a suspension from its
//! time on. The steps of [`datagrams`] follow.

use lwm2m_client::{Cause, Event, Output};

use crate::client::{CRC, Memory, Rig};
use crate::datagrams;

/// The magic, the version and the digest of the writer.
const PREFIX_LEN: usize = 9;

/// Late enough for most times that a session has reached.
const WAKE_AT: u64 = 200_000;

pub fn check(input: &[u8]) {
    let [options, high, low, rest @ ..] = input else {
        return;
    };
    let (fields, steps) = rest.split_at(rest.len().min(u16::from_be_bytes([*high, *low]).into()));
    let mut fresh = Rig::new(*options & !1, Memory::default());
    let own = suspend(&mut fresh).expect("a new client must suspend");
    let mut bytes = [&own[..PREFIX_LEN], fields].concat();
    bytes.extend(CRC.checksum(&bytes).to_be_bytes());

    let mut rig = Rig::new(*options & !1, Memory::default());
    resume(&mut rig, bytes, WAKE_AT);
    rig.settle();
    datagrams::run(&mut rig, steps);

    if let Some(bytes) = suspend(&mut rig) {
        let mut next = Rig::new(*options & !1, rig.storage.clone());
        resume(&mut next, bytes, rig.now);
        let first = next.client.poll(&mut next.objects, &mut (), next.now);
        assert!(
            !matches!(first, Output::Event(Event::NotResumed { cause, .. }) if cause != Cause::Stale),
            "what was suspended must resume"
        );
    }
}

/// The input whose suspension a session leaves, and that goes on with that session's steps.
pub fn seed(options: u8, steps: &[u8]) -> Option<Vec<u8>> {
    let mut rig = Rig::new(options, Memory::default());
    rig.register();
    datagrams::run(&mut rig, steps);
    let bytes = suspend(&mut rig)?;
    let fields = &bytes[PREFIX_LEN..bytes.len() - 4];
    let len = (fields.len() as u16).to_be_bytes();
    Some([&[options], &len[..], fields, steps].concat())
}

fn suspend(rig: &mut Rig) -> Option<Vec<u8>> {
    rig.client.set_online(false);
    rig.settle();
    let (place, buffer) = (&mut rig.suspension, &mut [0; 2048]);
    let outcome = (rig.client).suspend(&mut rig.objects, &mut (), place, buffer, rig.now);
    outcome.ok().and(place.storage().0.clone())
}

fn resume(rig: &mut Rig, bytes: Vec<u8>, now: u64) {
    rig.load().expect("what was saved must load");
    (rig.now, rig.suspension.storage().0) = (now, Some(bytes));
    let (place, buffer) = (&mut rig.suspension, &mut [0; 2048]);
    (rig.client).resume(&mut rig.objects, &mut (), place, buffer, now);
}
