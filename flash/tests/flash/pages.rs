//! Pages for a journal, and partitions.

use std::cell::RefCell;
use std::rc::Rc;

use lwm2m_client::journal::{PageError, Pages};
use lwm2m_flash::{FlashPages, Partition};

use crate::rig::*;

#[test]
fn any_bytes_can_be_read_whatever_the_driver_needs() {
    fn test<const W: usize, const E: usize, const R: usize>(flash: Flash<W, E, R>) {
        let (mut pages, written) = (FlashPages::new(flash), bytes(1, 224));
        assert_eq!((pages.page_size(), pages.word_size()), (E, W.max(R)));
        pages.write(E, &written).unwrap();
        for (start, len) in (0..40).flat_map(|start| (0..140).map(move |len| (start, len))) {
            let mut found = vec![0; len];
            pages.read(E + start, &mut found).unwrap();
            assert_eq!(found, written[start..start + len]);
        }
        let count = pages.page_count();
        assert_eq!(pages.read(count * E - 1, &mut [0; 2]), Err(PageError));
        assert_eq!(pages.read(usize::MAX, &mut [0; 2]), Err(PageError));
        assert_eq!(pages.erase(count), Err(PageError));
        assert_eq!(pages.flash_mut().counts().refused, 0);
    }
    on_each_flash!(test);
}

#[test]
fn a_partition_reaches_only_its_own_pages() {
    let chip = Rc::new(RefCell::new(flash::<4, 256, 1>(4)));
    let mut pages = FlashPages::new(Partition::new(Rc::clone(&chip), 1..3));
    assert_eq!(pages.page_count(), 2);
    pages.erase(1).unwrap();
    pages.write(508, b"last").unwrap();
    assert_eq!(pages.write(512, b"over"), Err(PageError));
    assert_eq!(pages.erase(2), Err(PageError));
    assert_eq!(chip.borrow().erases().collect::<Vec<_>>(), [0, 0, 1, 0]);
    assert_eq!(&chip.borrow().bytes()[764..769], b"last\xFF");

    for beyond in [4..6, usize::MAX - 1..usize::MAX] {
        let mut pages = FlashPages::new(Partition::new(&*chip, beyond));
        assert_eq!(pages.erase(0), Err(PageError));
    }
}
