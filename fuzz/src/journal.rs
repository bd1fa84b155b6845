//! Journals whose checksums are right, and whose headers and entries may say anything.
//!
//! An input is a byte of options and the journal's pages, and then the steps of [`datagrams`]. Where
//! a page has a checksum, the input has what is to be added to the right one.

use std::cell::RefCell;
use std::rc::Rc;

use lwm2m_client::WhenFull;
use lwm2m_client::journal::{Journal, PageError, Pages};

use crate::client::{CRC, Memory, Rig, SERVER_PORT};
use crate::datagrams;

const PAGE: usize = 256;
const PAGES: usize = 3;
const WORD: usize = 4;
const HEADER_LEN: usize = 24;
/// The top two bits of an entry. The kinds below it follow a leader.
const LEADER: u8 = 2;

/// It holds the journal to the rules of `Pages`.
#[derive(Clone)]
struct Flash(Rc<RefCell<Vec<u8>>>);

impl Pages for Flash {
    fn page_size(&self) -> usize {
        PAGE
    }

    fn page_count(&self) -> usize {
        PAGES
    }

    fn word_size(&self) -> usize {
        WORD
    }

    fn read(&mut self, offset: usize, bytes: &mut [u8]) -> Result<(), PageError> {
        bytes.copy_from_slice(&self.0.borrow()[offset..][..bytes.len()]);
        Ok(())
    }

    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), PageError> {
        let words = &mut self.0.borrow_mut()[offset..][..bytes.len()];
        assert!((offset | bytes.len()).is_multiple_of(WORD));
        assert!(
            words.iter().all(|&it| it == 0xFF),
            "a word is written twice"
        );
        words.copy_from_slice(bytes);
        Ok(())
    }

    fn erase(&mut self, page: usize) -> Result<(), PageError> {
        self.0.borrow_mut()[page * PAGE..][..PAGE].fill(0xFF);
        Ok(())
    }
}

pub fn check(input: &[u8]) {
    let Some((&options, rest)) = input.split_first() else {
        return;
    };
    let (pages, steps) = rest.split_at(rest.len().min(PAGES * PAGE));
    let mut pages = pages.to_vec();
    pages.resize(PAGES * PAGE, 0xFF);
    for page in pages.chunks_mut(PAGE) {
        apply_checksums(page, u32::wrapping_add);
    }
    let flash = Flash(Rc::new(pages.into()));
    let Some(mut rig) = open(options, &flash) else {
        return;
    };
    rig.register();
    _ = rig.client.send(&rig.objects, 1);
    rig.settle();
    for _ in 0..4 {
        rig.answer(SERVER_PORT, b"\x44");
    }
    datagrams::run(&mut rig, steps);
    assert!(open(options, &flash).is_some(), "it must open again");
}

/// The input whose journal a session leaves, and that goes on with that session's steps.
pub fn seed(options: u8, steps: &[u8]) -> Option<Vec<u8>> {
    let flash = Flash(Rc::new(vec![0xFF; PAGES * PAGE].into()));
    let mut rig = open(options, &flash)?;
    rig.register();
    datagrams::run(&mut rig, steps);
    let mut pages = flash.0.take();
    for page in pages.chunks_mut(PAGE) {
        apply_checksums(page, u32::wrapping_sub);
    }
    Some([&[options], &pages[..], steps].concat())
}

fn open(options: u8, flash: &Flash) -> Option<Rig<Journal<Flash>>> {
    let when_full = [WhenFull::Refuse, WhenFull::DropOldest][usize::from(options >> 7)];
    let journal = Journal::open(flash.clone(), when_full).ok()?;
    Some(Rig::new(options & !1, Memory::default()).with_journal(journal))
}

/// Combines what stands in the place of each checksum with the right one.
fn apply_checksums(page: &mut [u8], combine: fn(u32, u32) -> u32) {
    let apply = |page: &mut [u8], seed: &[u8], start: usize, end: usize| {
        let right = CRC.checksum(&[seed, page.get(start..end)?].concat());
        let place = page[end..].first_chunk_mut()?;
        *place = combine(u32::from_le_bytes(*place), right).to_le_bytes();
        Some((end + 4).next_multiple_of(WORD))
    };
    if page[0] == 0xFF {
        return;
    }
    for start in [0, HEADER_LEN] {
        apply(page, &[], start, start + HEADER_LEN - 4);
    }
    let (mut next, mut leader) = (Some(2 * HEADER_LEN), 0);
    while let Some(at) = next
        && let [first @ ..=0xFE, low, high, ..] = page[at..]
    {
        let len = match first & 0x3F {
            0 => 3 + usize::from(u16::from_le_bytes([low, high])),
            len => 1 + usize::from(len),
        };
        let own_leader = if first >> 6 < LEADER { leader } else { 0 };
        let places = [at as u32, own_leader].map(u32::to_le_bytes);
        let seed = [&page[4..8], places.as_flattened()].concat();
        if first >> 6 == LEADER {
            leader = at as u32;
        }
        next = apply(page, &seed, at, at + len);
    }
}
