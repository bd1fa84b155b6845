//! What devices have stored must stay readable. These bytes were made from the format's description,
//! with zlib's CRC-32: a header, a mark and a body for each record, in words of 4 bytes.

use lwm2m_client::Storage;
use lwm2m_flash::{Error, FlashState, FlashSuspension, RetainedRam};

use crate::rig::*;

const STATE: &[&[u8]] = &[
    b"\x4c\x46\x01\x01\x01\x00\x00\x00\x05\x00\x00\x00\x57\xee\x71\x92\x7e\xcb\xb9\xc3",
    b"\x00\x01\x02\x04\x08\x10\x20\x40",
    b"first\xff\xff\xff",
    b"\x4c\x46\x01\x01\x01\x00\x00\x00\x06\x00\x00\x00\x69\x11\x1f\xb6\x1a\xd5\x27\x24",
    b"\x00\x01\x02\x04\x08\x10\x20\x40",
    b"second\xff\xff",
];
const SUSPENSION: &[&[u8]] = &[
    b"\x4c\x46\x01\x03\x00\x00\x00\x00\x05\x00\x00\x00\x57\xee\x71\x92\x5a\x32\x40\x38",
    b"\x00\x01\x02\x04\x08\x10\x20\x40",
    b"first\xff\xff\xff",
    b"\x4c\x46\x01\x03\x00\x00\x00\x00\x06\x00\x00\x00\x69\x11\x1f\xb6\x3e\x2c\xde\xdf",
    b"\xff\xff\xff\xff\xff\xff\xff\xff",
    b"second\xff\xff",
];
const VERSION_2: &[&[u8]] = &[
    b"\x4c\x46\x02\x01\x07\x00\x00\x00\x05\x00\x00\x00\x49\xb2\x03\xec\x72\xfb\x31\x2f",
    b"\x00\x01\x02\x04\x08\x10\x20\x40",
    b"later\xff\xff\xff",
];

fn holding(parts: &[&[u8]]) -> Flash<4, 256> {
    let (mut flash, bytes) = (flash(2), parts.concat());
    flash.bytes_mut()[..bytes.len()].copy_from_slice(&bytes);
    flash
}

#[test]
fn version_1_of_the_state_is_read_and_written() {
    assert_eq!(
        load(FlashState::new(holding(STATE))),
        Ok(Some(b"second".into()))
    );
    let mut state = FlashState::new(holding(&[]));
    state.save(b"first").unwrap();
    state.save(b"second").unwrap();
    assert_eq!(state.flash_mut().bytes(), holding(STATE).bytes());
}

#[test]
fn version_1_of_the_suspension_is_read_and_written() {
    assert_eq!(
        load(FlashSuspension::new(holding(SUSPENSION))),
        Ok(Some(b"second".into()))
    );
    let mut suspension = FlashSuspension::new(holding(&[]));
    suspension.save(b"first").unwrap();
    suspension.save(b"second").unwrap();
    assert_eq!(suspension.flash_mut().bytes(), holding(SUSPENSION).bytes());

    let mut memory = *b"\x4c\x77\x52\x01\x05\x00\x00\x00\x57\xee\x71\x92first";
    assert_eq!(
        load(RetainedRam::new(&mut memory)),
        Ok(Some(b"first".into()))
    );
}

#[test]
fn a_later_version_is_named_and_can_be_replaced() {
    let mut state = FlashState::new(holding(VERSION_2));
    assert_eq!(state.load(&mut []), Err(Error::UnknownVersion(2)));
    state.save(b"mine").unwrap();
    assert_eq!(load(state), Ok(Some(b"mine".into())));
}

#[test]
fn neither_takes_the_other_for_its_own() {
    assert_eq!(load(FlashState::new(holding(SUSPENSION))), Ok(None));
    assert_eq!(
        load(FlashSuspension::new(holding(STATE))),
        Err(Error::Damaged)
    );
}
