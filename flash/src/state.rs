//! The saved state, in two halves of the flash that take turns.
//!
//! Each save adds a record to the half that is in use, and sets its mark once it is whole. When there
//! is no room, the other half is erased and begins the next generation.

use embedded_storage::nor_flash::NorFlash;
use lwm2m_client::Storage;
use lwm2m_client::journal::Pages;

use crate::error::Error;
use crate::pages::FlashPages;
use crate::record::{Area, Mark, Record, Tail, kind, mark_of};
use crate::sequential;

/// The client's saved state, in two or more pages of flash.
///
/// After a power cut in a save or an erase, `load` gives the old state or the new. All pages wear
/// alike, and those that hold other data are erased and used. A state may take half of the pages, less
/// 28 to 64 bytes. The layout depends on the number of pages, so later firmware must keep that.
///
/// Earlier states stay in the flash until their half is used again. `erase` destroys them all.
#[derive(Debug)]
pub struct FlashState<F> {
    pages: FlashPages<F>,
}

impl<F: NorFlash> FlashState<F> {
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

    /// Takes over a state that earlier firmware has kept in the first two pages, as the only item of a
    /// map of `sequential-storage` 8 with the key `()`. It says whether there was one.
    ///
    /// Call it at each start, before the state is loaded. It does nothing once a state has been saved
    /// or erased here, and a power cut on the way loses nothing.
    ///
    /// # Errors
    /// If `buffer` is shorter than that state, or the flash fails.
    pub fn import_sequential_storage(&mut self, buffer: &mut [u8]) -> Result<bool, Error> {
        let pages: &mut dyn Pages = &mut self.pages;
        let survey = Survey::of(pages)?;
        if survey.current.newest.is_some() {
            return Ok(false);
        }
        let Some(item) = sequential::newest_item(pages) else {
            return Ok(false);
        };
        let state = buffer.get_mut(..item.len()).ok_or(Error::TooLong)?;
        pages.read(item.start, state)?;
        let [first, second] = halves(pages);
        let free = if item.start < second.start() {
            second
        } else {
            first
        };
        survey.begin(pages, &free, kind::STATE, state)?;
        Ok(true)
    }
}

impl<F: NorFlash> Storage for FlashState<F> {
    type Error = Error;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Error> {
        Survey::of(&mut self.pages)?.load(&mut self.pages, buffer)
    }

    fn save(&mut self, state: &[u8]) -> Result<(), Error> {
        let survey = Survey::of(&mut self.pages)?;
        if state.len() > self.capacity() {
            return Err(Error::TooLong);
        }
        survey.save(&mut self.pages, state)
    }

    // Erasing the half in use could uncover an earlier state, so a record first says that there is none.
    fn erase(&mut self) -> Result<(), Error> {
        let survey = Survey::of(&mut self.pages)?;
        survey.begin(&mut self.pages, &survey.other.area, kind::NO_STATE, &[])?;
        Ok(survey.current.area.erase(&mut self.pages)?)
    }

    fn capacity(&self) -> usize {
        let [smaller, _] = halves(&self.pages);
        smaller.capacity(&self.pages)
    }
}

fn halves(pages: &dyn Pages) -> [Area; 2] {
    let count = pages.page_count();
    [
        Area::new(pages, 0..count / 2),
        Area::new(pages, count / 2..count),
    ]
}

/// What one half holds.
struct Half {
    area: Area,
    /// That of its records, whole or not. With none it is 0.
    generation: u32,
    /// The last record that was written to its end.
    newest: Option<Record>,
    tail: Tail,
}

impl Half {
    fn of(pages: &mut dyn Pages, area: Area) -> Self {
        let (mut generation, mut newest) = (0, None);
        let tail = area.scan(pages, &mut |pages, record| {
            if record.kind != kind::SUSPENSION {
                generation = record.generation;
                let is_whole = match record.mark(pages) {
                    Mark::Blank => false,
                    Mark::Set => true,
                    Mark::Unclear => record.load(pages, &mut []).is_ok(),
                };
                newest = is_whole.then_some(*record).or(newest);
            }
        });
        Self {
            area,
            generation,
            newest,
            tail,
        }
    }

    fn is_unreadable(&self) -> bool {
        self.tail == Tail::Unreadable(self.area.start())
    }
}

/// What the flash holds. Nothing of it is kept in RAM, so no failure can leave that out of date.
struct Survey {
    /// The half with the state, if there is one.
    current: Half,
    other: Half,
}

impl Survey {
    fn of(pages: &mut dyn Pages) -> Result<Self, Error> {
        if pages.page_count() < 2 {
            return Err(Error::TooFewPages(2));
        }
        let [first, second] = halves(pages);
        let (mut other, mut current) = (Half::of(pages, first), Half::of(pages, second));
        let age = |half: &Half| half.newest.map(|it| it.generation);
        if age(&other) > age(&current) {
            core::mem::swap(&mut current, &mut other);
        }
        Ok(Self { current, other })
    }

    fn load(&self, pages: &mut dyn Pages, buffer: &mut [u8]) -> Result<Option<usize>, Error> {
        let Some(record) = self.current.newest else {
            // A power cut spoils only one half.
            return match self.current.is_unreadable() && self.other.is_unreadable() {
                true => Err(Error::Flash),
                false => Ok(None),
            };
        };
        // A header with a mark behind it was whole once, so a later state has been lost.
        if let Tail::Foreign(start) | Tail::Unreadable(start) = self.current.tail
            && mark_of(pages, start) == Mark::Set
        {
            return Err(Error::Damaged);
        }
        let len = record.load(pages, buffer)?;
        Ok((record.kind == kind::STATE).then_some(len))
    }

    fn save(&self, pages: &mut dyn Pages, state: &[u8]) -> Result<(), Error> {
        let Self { current, other } = self;
        // What might be read as newer on another day must go.
        let is_newest = other.generation < current.generation && !other.is_unreadable();
        if let (Some(_), Tail::Blank(start), true) = (current.newest, current.tail, is_newest) {
            let written = (current.area)
                .write(pages, start, (kind::STATE, current.generation), state)
                .and_then(|record| record.set_mark(pages));
            if written.is_ok() {
                return Ok(());
            }
        }
        self.begin(pages, &other.area, kind::STATE, state)
    }

    /// Begins the next generation. A half that reads as erased may be so only weakly, so it is erased anyway.
    fn begin(
        &self,
        pages: &mut dyn Pages,
        area: &Area,
        kind: u8,
        body: &[u8],
    ) -> Result<(), Error> {
        let last = self.current.generation.max(self.other.generation);
        area.erase(pages)?;
        let record = area.write(pages, area.start(), (kind, last.saturating_add(1)), body)?;
        Ok(record.set_mark(pages)?)
    }
}
