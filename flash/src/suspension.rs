//! The suspension, as a row of records whose marks say that they have been used.
//!
//! A record is marked before the next is written, so at most one has no mark. Whatever is in doubt is
//! erased, since losing a suspension costs only a Register.

use embedded_storage::nor_flash::NorFlash;
use lwm2m_client::Storage;
use lwm2m_client::journal::Pages;

use crate::error::Error;
use crate::pages::FlashPages;
use crate::record::{Area, Mark, Record, Tail, kind};

/// The client's suspension, in one or more pages of flash.
///
/// `load` writes nothing. `erase` marks the suspension as used, with one write of 8 bytes or one word.
/// `save` adds a record, and erases the pages only when they are full.
///
/// A suspension that has been erased or replaced is never loaded again. So after a power cut in `save`
/// there may be none, and this is no place for the saved state. One that is damaged or half written
/// gives [`Error::Damaged`], as other data in the pages does, until the next `erase` or `save`.
#[derive(Debug)]
pub struct FlashSuspension<F> {
    pages: FlashPages<F>,
}

impl<F: NorFlash> FlashSuspension<F> {
    /// Takes all of `flash`, and does not touch it yet.
    pub const fn new(flash: F) -> Self {
        Self {
            pages: FlashPages::new(flash),
        }
    }

    /// The driver.
    pub const fn flash_mut(&mut self) -> &mut F {
        self.pages.flash_mut()
    }

    /// Erases the pages. Call it on a factory reset, since used suspensions still hold session keys.
    ///
    /// # Errors
    /// If the flash fails.
    pub fn wipe(&mut self) -> Result<(), Error> {
        Ok(area(&self.pages).erase(&mut self.pages)?)
    }
}

impl<F: NorFlash> Storage for FlashSuspension<F> {
    type Error = Error;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Error> {
        match survey(&mut self.pages) {
            (Some(record), Tail::Blank(_)) => record.load(&mut self.pages, buffer).map(Some),
            (None, Tail::Blank(_)) => Ok(None),
            (_, Tail::Foreign(_)) => Err(Error::Damaged),
            (_, Tail::Unreadable(_)) => Err(Error::Flash),
        }
    }

    fn save(&mut self, suspension: &[u8]) -> Result<(), Error> {
        // Even if the new one is refused, the old one is out of date.
        let end = retire(&mut self.pages)?;
        if suspension.len() > self.capacity() {
            return Err(Error::TooLong);
        }
        let (area, label) = (area(&self.pages), (kind::SUSPENSION, 0));
        // Pages with no record may be from an erase that was cut short.
        if end == 0 || area.write(&mut self.pages, end, label, suspension).is_err() {
            area.erase(&mut self.pages)?;
            area.write(&mut self.pages, 0, label, suspension)?;
        }
        Ok(())
    }

    fn erase(&mut self) -> Result<(), Error> {
        retire(&mut self.pages).map(drop)
    }

    fn capacity(&self) -> usize {
        area(&self.pages).capacity(&self.pages)
    }
}

fn area(pages: &dyn Pages) -> Area {
    Area::new(pages, 0..pages.page_count())
}

/// The last record unless it has been used, and what follows it.
fn survey(pages: &mut dyn Pages) -> (Option<Record>, Tail) {
    let mut last = None;
    let tail = area(pages).scan(pages, &mut |_, record| last = Some(*record));
    match last.map(|it| (it.kind, it.mark(pages))) {
        Some((kind::SUSPENSION, Mark::Blank)) => (last, tail),
        None | Some((kind::SUSPENSION, Mark::Set)) => (None, tail),
        // A mark that is half written today might read as blank on another day.
        Some(_) => (None, Tail::Foreign(0)),
    }
}

/// Makes sure that no record can be loaded, and says where the next would go.
fn retire(pages: &mut dyn Pages) -> Result<usize, Error> {
    match survey(pages) {
        (None, Tail::Blank(end)) => Ok(end),
        (Some(record), Tail::Blank(end)) if record.set_mark(pages).is_ok() => Ok(end),
        _ => Ok(area(pages).erase(pages).map(|()| 0)?),
    }
}
