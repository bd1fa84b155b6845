//! Saved states whose checksum is right, and whose entries may be anything.

use crate::client::{CRC, Memory, Rig};

/// `input` is a state without its checksum.
pub fn check(input: &[u8]) {
    let state = [input, &CRC.checksum(input).to_be_bytes()].concat();
    let mut rig = Rig::new(0, Memory(Some(state)));
    let defaults = format!("{:?}", rig.objects);
    if rig.load().is_err() {
        return assert_eq!(
            format!("{:?}", rig.objects),
            defaults,
            "half a state is loaded"
        );
    }
    rig.save();
    let mut next = Rig::new(0, rig.storage.clone());
    assert_eq!(next.load(), Ok(true), "what was saved must load");
    assert_eq!(format!("{:?}", next.objects), format!("{:?}", rig.objects));
    rig.register();
}
