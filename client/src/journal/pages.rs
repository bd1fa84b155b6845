//! The memory that a journal lives in.

/// Memory that behaves like NOR flash: it is erased to `0xFF` by the page, and written by the word.
///
/// The crate `lwm2m-flash` makes one of any `embedded-storage` driver. Offsets count from the start
/// of the first page. A power cut may leave anything in the words or the page under way.
pub trait Pages {
    /// The bytes that one erase clears.
    fn page_size(&self) -> usize;

    /// How many pages there are.
    fn page_count(&self) -> usize;

    /// The fewest bytes that can be written: a power of two, up to 32.
    fn word_size(&self) -> usize;

    /// Reads any number of bytes, at any offset.
    ///
    /// # Errors
    /// If they cannot be read, as flash with error correction may say of a half-written word.
    fn read(&mut self, offset: usize, bytes: &mut [u8]) -> Result<(), PageError>;

    /// Writes whole words within one page. No word is written twice between two erases.
    ///
    /// # Errors
    /// If they may not have been written.
    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), PageError>;

    /// Erases the page with this index.
    ///
    /// # Errors
    /// If it may not have been erased.
    fn erase(&mut self, page: usize) -> Result<(), PageError>;
}

impl<P: Pages + ?Sized> Pages for &mut P {
    fn page_size(&self) -> usize {
        P::page_size(self)
    }

    fn page_count(&self) -> usize {
        P::page_count(self)
    }

    fn word_size(&self) -> usize {
        P::word_size(self)
    }

    fn read(&mut self, offset: usize, bytes: &mut [u8]) -> Result<(), PageError> {
        P::read(self, offset, bytes)
    }

    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), PageError> {
        P::write(self, offset, bytes)
    }

    fn erase(&mut self, page: usize) -> Result<(), PageError> {
        P::erase(self, page)
    }
}

/// The memory has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PageError;
