//! The suspension in RAM.

use lwm2m_client::Storage;
use lwm2m_flash::{Error, RetainedRam};

use crate::rig::*;

#[test]
fn it_holds_one_until_that_is_erased() {
    let mut memory = [0xA5; 112];
    assert_eq!(load(RetainedRam::new(&mut memory)), Ok(None));
    RetainedRam::new(&mut memory).save(&bytes(1, 100)).unwrap();
    assert_eq!(load(RetainedRam::new(&mut memory)), Ok(Some(bytes(1, 100))));
    assert_eq!(
        RetainedRam::new(&mut memory).load(&mut [0; 9]),
        Ok(Some(100))
    );
    RetainedRam::new(&mut memory).erase().unwrap();
    assert_eq!(memory, [0; 112]);
    assert_eq!(load(RetainedRam::new(&mut memory)), Ok(None));
}

#[test]
fn no_flipped_bit_goes_unnoticed() {
    let mut whole = [0; 32];
    RetainedRam::new(&mut whole).save(&bytes(1, 20)).unwrap();
    for bit in 0..32 * 8 {
        let mut memory = whole;
        memory[bit / 8] ^= 1 << (bit % 8);
        let expected = if bit < 32 {
            Ok(None)
        } else {
            Err(Error::Damaged)
        };
        assert_eq!(load(RetainedRam::new(&mut memory)), expected);
    }
}

#[test]
fn one_that_is_too_long_still_ends_the_one_before() {
    let mut memory = [0; 16];
    let mut storage = RetainedRam::new(&mut memory);
    assert_eq!(storage.capacity(), 4);
    storage.save(b"1234").unwrap();
    assert_eq!(storage.save(b"12345"), Err(Error::TooLong));
    assert_eq!(load(storage), Ok(None));
    assert_eq!(RetainedRam::new(&mut [0; 3]).save(&[]), Err(Error::TooLong));
    assert_eq!(load(RetainedRam::new(&mut [0; 3])), Ok(None));
}
