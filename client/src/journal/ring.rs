//! The pages as a ring: which are in use, where the next entry goes, and a walk over the entries.

use super::cursor::{self, Cursor, Found, Kind};
use super::error::JournalError;
use super::header::Header;
use super::pages::{PageError, Pages};
use crate::entry::Sink;

const SMALLEST_PAGE: usize = 256;

/// A bookmark is used for a reading that is at most so many after it.
const NEAR: u64 = 2048;

pub(super) struct Ring {
    oldest: Header,
    /// After the newest entry. There is none until a page has been begun.
    head: Option<Cursor>,
    /// Whether the rest of the head's page may have been written to, so that it cannot be used.
    is_sealed: bool,
    /// Where the latest Send starts, since each is walked several times.
    bookmark: Option<Walk>,
}

/// A place in the ring.
#[derive(Clone)]
pub(super) struct Walk {
    cursor: Cursor,
    /// The first reading of the next page. A write that failed may have left one with that number.
    limit: u64,
}

/// Reading.
impl Ring {
    pub(super) const EMPTY: Self = Self {
        oldest: Header { page: 0, first: 0 },
        head: None,
        is_sealed: false,
        bookmark: None,
    };

    /// Reads each page's header, and the newest page. It passes that page's notes to `note`, which
    /// says whether one is what it wants.
    pub(super) fn open(
        pages: &mut dyn Pages,
        note: &mut dyn FnMut(&mut dyn Pages, &Found) -> bool,
    ) -> Result<Self, JournalError> {
        let (size, word) = (pages.page_size(), pages.word_size());
        if !(word.is_power_of_two() && word <= 32 && size % word == 0)
            || size < SMALLEST_PAGE
            || pages.page_count() < 2
        {
            return Err(JournalError::InvalidLayout);
        }
        let (mut ends, mut is_readable) = (None::<(Header, Header)>, false);
        for index in 0..pages.page_count() {
            let header = match Header::read(pages, index) {
                Err(JournalError::Storage) => continue,
                other => other?,
            };
            is_readable = true;
            if let Some(header) = header {
                let (oldest, newest) = ends.get_or_insert((header, header));
                if header.page < oldest.page {
                    *oldest = header;
                } else if header.page > newest.page {
                    *newest = header;
                }
            }
        }
        let mut ring = Self::EMPTY;
        let Some((oldest, newest)) = ends else {
            return is_readable.then_some(ring).ok_or(JournalError::Storage);
        };
        // Each reading takes a byte or more. Passing any more as damaged could take for ever.
        let most = (size * pages.page_count()) as u64;
        let is_possible = newest.first.wrapping_sub(oldest.first) <= most;
        ring.oldest = if is_possible { oldest } else { newest };
        // Each page starts with the note that is wanted, so only damage leads to an earlier one.
        for page in (oldest.page..=newest.page).rev().take(pages.page_count()) {
            let Some(header) = Header::of(pages, page) else {
                continue;
            };
            let (mut cursor, mut is_satisfied) = (Cursor::start_of(pages, header), false);
            let is_erased = loop {
                match cursor.next(pages, size) {
                    Ok(found) => is_satisfied |= found.moment.is_none() && note(pages, &found),
                    Err(is_erased) => break is_erased,
                }
            };
            if page == newest.page {
                ring.head = Some(cursor);
                ring.is_sealed = !is_erased || ring.has_lost_header(pages);
            }
            if is_satisfied || ring.head.is_none() {
                break;
            }
        }
        (ring.head.is_some().then_some(ring)).ok_or(JournalError::Storage)
    }

    /// Whether the page after the head has lost its header. A power cut leaves at most its first entry.
    fn has_lost_header(&self, pages: &mut dyn Pages) -> bool {
        let (mut cursor, size) = (
            Cursor::start_of(pages, self.next_header()),
            pages.page_size(),
        );
        cursor.next(pages, SMALLEST_PAGE).is_ok() && cursor.next(pages, size).is_ok()
    }

    /// The number of the oldest reading that is still there.
    pub(super) fn start(&self) -> u64 {
        self.oldest.first
    }

    /// The number that the next reading gets.
    pub(super) fn end(&self) -> u64 {
        self.head.as_ref().map_or(0, Cursor::reading)
    }

    pub(super) fn is_sealed(&self) -> bool {
        self.is_sealed
    }

    /// Whether the memory works at all. If not, what cannot be read must not count as damaged.
    pub(super) fn answers(&self, pages: &mut dyn Pages) -> bool {
        (0..pages.page_count()).any(|index| Header::read(pages, index).is_ok())
    }

    /// A place that is ahead of this reading, and not far.
    pub(super) fn seek(&self, pages: &mut dyn Pages, reading: u64) -> Walk {
        let near = reading.saturating_sub(NEAR)..=reading;
        if let Some(walk) = &self.bookmark
            && near.contains(&walk.cursor.reading())
        {
            return walk.clone();
        }
        let (mut low, mut high) = (self.oldest, self.head_page());
        while low.page < high {
            let middle = high - (high - low.page) / 2;
            match Header::of(pages, middle).filter(|it| it.first <= reading) {
                Some(header) => low = header,
                None => high = middle - 1,
            }
        }
        self.enter(pages, low)
    }

    /// Makes it cheap to seek this reading, and those soon after it.
    pub(super) fn mark(&mut self, pages: &mut dyn Pages, reading: u64) {
        let mut walk = self.seek(pages, reading);
        loop {
            self.bookmark = Some(walk.clone());
            let next = self.next(pages, &mut walk);
            if next.is_none_or(|it| it.readings.end > reading) {
                return;
            }
        }
    }

    /// The next sound entry.
    pub(super) fn next(&self, pages: &mut dyn Pages, walk: &mut Walk) -> Option<Found> {
        let head = self.head.as_ref()?;
        loop {
            let page = walk.cursor.page();
            let end = match page == head.page() {
                true => head.at(),
                false => pages.page_size(),
            };
            match walk.cursor.next(pages, end) {
                Ok(found) if found.readings.end <= walk.limit => return Some(found),
                _ => {
                    let header = self.page_after(pages, page)?;
                    *walk = self.enter(pages, header);
                }
            }
        }
    }

    fn enter(&self, pages: &mut dyn Pages, header: Header) -> Walk {
        Walk {
            cursor: Cursor::start_of(pages, header),
            limit: (self.page_after(pages, header.page)).map_or(u64::MAX, |it| it.first),
        }
    }

    fn page_after(&self, pages: &mut dyn Pages, page: u32) -> Option<Header> {
        let head = self.head_page();
        let earliest = head.saturating_sub(pages.page_count() as u32);
        (page.max(earliest)..head).find_map(|before| Header::of(pages, before + 1))
    }

    fn head_page(&self) -> u32 {
        self.head.as_ref().map_or(0, Cursor::page)
    }
}

/// Writing.
impl Ring {
    /// Where the next entry goes, unless that takes a new page.
    pub(super) fn head(&self) -> Option<&Cursor> {
        self.head.as_ref().filter(|_| !self.is_sealed)
    }

    /// The bytes that are left in the newest page.
    pub(super) fn room(&self, pages: &dyn Pages) -> usize {
        self.head().map_or(0, |it| pages.page_size() - it.at())
    }

    /// Adds an entry, for which there is room.
    pub(super) fn append(
        &mut self,
        pages: &mut dyn Pages,
        kind: Kind,
        body: &dyn Fn(Sink<'_>),
    ) -> Result<(), PageError> {
        let written = (self.head.as_mut().ok_or(PageError)?).write(pages, kind, body);
        self.is_sealed = written.is_err();
        written
    }

    /// The bytes that a new page has left after this note.
    pub(super) fn room_after(pages: &dyn Pages, note: &dyn Fn(Sink<'_>)) -> usize {
        (pages.page_size()).saturating_sub(Header::room(pages) + cursor::room_for(pages, note))
    }

    /// The oldest page that is left once the next has been begun.
    pub(super) fn oldest_after_turn(&self, pages: &mut dyn Pages) -> Header {
        let next = self.next_header();
        if ((next.page - self.oldest.page) as usize) < pages.page_count() {
            return self.oldest;
        }
        let erased = next.page - pages.page_count() as u32;
        self.page_after(pages, erased).unwrap_or(next)
    }

    /// Begins the next page with a note. The header comes last, so no page is without that note.
    pub(super) fn turn(
        &mut self,
        pages: &mut dyn Pages,
        oldest: Header,
        note: &dyn Fn(Sink<'_>),
    ) -> Result<(), PageError> {
        let header = self.next_header();
        self.bookmark = None;
        // If the header is written although that is said to fail, nothing may follow in the old page.
        self.is_sealed = true;
        // Even one that looks erased: a power cut may have stopped its erase.
        pages.erase(Header::index(pages, header.page))?;
        self.oldest = oldest;
        let mut head = Cursor::start_of(pages, header);
        head.write(pages, Kind::Note, note)?;
        header.write(pages)?;
        Header::of(pages, header.page).ok_or(PageError)?;
        self.head = Some(head);
        self.is_sealed = false;
        Ok(())
    }

    fn next_header(&self) -> Header {
        Header {
            page: (self.head.as_ref()).map_or(0, |it| it.page().saturating_add(1)),
            first: self.end(),
        }
    }
}
