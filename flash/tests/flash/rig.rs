//! What the tests share.

use lwm2m_client::Storage;
use lwm2m_flash::Error;
use lwm2m_flash::mock::{self, MockFlash};

pub(crate) type Flash<const WRITE: usize, const ERASE: usize, const READ: usize = 1> =
    MockFlash<Vec<u8>, WRITE, ERASE, READ>;

pub(crate) fn flash<const WRITE: usize, const ERASE: usize, const READ: usize>(
    pages: usize,
) -> Flash<WRITE, ERASE, READ> {
    MockFlash::new(vec![0; mock::memory(pages, ERASE)])
}

/// Runs a test on small flashes of several shapes, with and without error correction.
macro_rules! on_each_flash {
    ($test:ident) => {{
        use $crate::rig::flash;
        $test(flash::<1, 256, 1>(2));
        $test(flash::<4, 256, 4>(3));
        $test(flash::<2, 256, 8>(2).with_ecc());
        $test(flash::<8, 256, 1>(4).with_ecc());
        $test(flash::<32, 512, 32>(2).with_ecc());
    }};
}
pub(crate) use on_each_flash;

/// Bytes that differ for each seed, with a run that looks erased.
pub(crate) fn bytes(seed: usize, len: usize) -> Vec<u8> {
    let byte = |at: usize| match at % 200 {
        32..100 => 0xFF,
        _ => (at * 7 + at / 251 + seed * 13) as u8,
    };
    (0..len).map(byte).collect()
}

pub(crate) fn load(mut storage: impl Storage<Error = Error>) -> Result<Option<Vec<u8>>, Error> {
    let mut buffer = vec![0; storage.capacity()];
    let len = storage.load(&mut buffer)?;
    Ok(len.map(|len| buffer[..len].to_vec()))
}

/// Does `work` with the power cut at each byte in turn, and gives `check` what is left each time.
/// `work` says whether it has succeeded. In the end it is done with no cut.
pub(crate) fn with_each_cut<const W: usize, const E: usize, const R: usize>(
    flash: &mut Flash<W, E, R>,
    work: impl Fn(&mut Flash<W, E, R>) -> bool,
    mut check: impl FnMut(&mut Flash<W, E, R>),
) {
    for byte in 0.. {
        let mut copy = flash.clone();
        copy.cut_power_after(byte, flash.counts().written << 32 | byte as u64);
        let has_succeeded = work(&mut copy);
        assert_eq!(has_succeeded, copy.has_power(), "a cut at byte {byte}");
        copy.restore_power();
        if has_succeeded {
            *flash = copy;
            return;
        }
        check(&mut copy);
    }
}

pub(crate) fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    haystack.windows(needle.len()).any(|it| it == needle)
}
