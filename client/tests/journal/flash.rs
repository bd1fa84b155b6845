//! The mock flash, with one type for all word sizes, and shared between a client and its test.

use std::cell::RefCell;
use std::rc::Rc;

use lwm2m_client::journal::{PageError, Pages};
use lwm2m_flash::FlashPages;
use lwm2m_flash::mock::{self, Counts, MockFlash};

trait Chip: Pages {
    fn cut(&mut self, after: Option<(usize, u64)>);
    fn state(&mut self) -> (bool, Counts, &mut [u8]);
}

impl<const WORD: usize, const PAGE: usize> Chip for FlashPages<MockFlash<Vec<u8>, WORD, PAGE>> {
    fn cut(&mut self, after: Option<(usize, u64)>) {
        match after {
            Some((bytes, seed)) => self.flash_mut().cut_power_after(bytes, seed),
            None => self.flash_mut().restore_power(),
        }
    }

    fn state(&mut self) -> (bool, Counts, &mut [u8]) {
        let flash = self.flash_mut();
        (flash.has_power(), flash.counts(), flash.bytes_mut())
    }
}

#[derive(Clone)]
pub(crate) struct Flash(Rc<RefCell<dyn Chip>>);

impl Flash {
    pub(crate) fn new<const WORD: usize, const PAGE: usize>(pages: usize, has_ecc: bool) -> Self {
        let mock = MockFlash::<_, WORD, PAGE>::new(vec![0; mock::memory(pages, PAGE)]);
        let mock = if has_ecc { mock.with_ecc() } else { mock };
        Self(Rc::new(RefCell::new(FlashPages::new(mock))))
    }

    /// Pages of 4,096 bytes, in words of 4.
    pub(crate) fn usual(pages: usize) -> Self {
        Self::new::<4, 4096>(pages, false)
    }

    /// Pages of 256 bytes, in words of 4.
    pub(crate) fn small(pages: usize) -> Self {
        Self::new::<4, 256>(pages, false)
    }

    pub(crate) fn cut_power_after(&self, bytes: usize, seed: u64) {
        self.0.borrow_mut().cut(Some((bytes, seed)));
    }

    pub(crate) fn restore_power(&self) {
        self.0.borrow_mut().cut(None);
    }

    pub(crate) fn has_power(&self) -> bool {
        self.0.borrow_mut().state().0
    }

    pub(crate) fn counts(&self) -> Counts {
        self.0.borrow_mut().state().1
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.0.borrow_mut().state().2.to_vec()
    }

    pub(crate) fn edit(&self, edit: impl FnOnce(&mut [u8])) {
        edit(self.0.borrow_mut().state().2);
    }
}

impl Pages for Flash {
    fn page_size(&self) -> usize {
        self.0.borrow().page_size()
    }

    fn page_count(&self) -> usize {
        self.0.borrow().page_count()
    }

    fn word_size(&self) -> usize {
        self.0.borrow().word_size()
    }

    fn read(&mut self, offset: usize, bytes: &mut [u8]) -> Result<(), PageError> {
        self.0.borrow_mut().read(offset, bytes)
    }

    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), PageError> {
        let (page, word) = (self.page_size(), self.word_size());
        assert_eq!((offset % word, bytes.len() % word), (0, 0));
        assert_eq!(offset / page, (offset + bytes.len() - 1) / page);
        self.0.borrow_mut().write(offset, bytes)
    }

    fn erase(&mut self, page: usize) -> Result<(), PageError> {
        self.0.borrow_mut().erase(page)
    }
}
