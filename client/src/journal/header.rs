//! The start of a page, which says that it is part of a journal, and which part.

use super::error::JournalError;
use super::pages::{PageError, Pages};
use super::stream::{self, CRC};

pub(super) const MAGIC: [u8; 3] = *b"LwJ";
const VERSION: u8 = 1;
const LEN: usize = 24;
/// So that damage to one does not cost the page.
const COPIES: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// How many pages were begun before this one.
    pub(super) page: u32,
    /// How many readings were recorded before its first.
    pub(super) first: u64,
}

impl Header {
    /// Where the page with this number starts. The numbers go round the pages.
    pub(super) fn offset(pages: &dyn Pages, page: u32) -> usize {
        Self::index(pages, page) * pages.page_size()
    }

    pub(super) fn index(pages: &dyn Pages, page: u32) -> usize {
        (page as usize).checked_rem(pages.page_count()).unwrap_or(0)
    }

    /// The bytes ahead of a page's first entry.
    pub(super) fn room(pages: &dyn Pages) -> usize {
        stream::whole_words(pages, COPIES * LEN)
    }

    /// That of the page with this number, if it is still there.
    pub(super) fn of(pages: &mut dyn Pages, page: u32) -> Option<Self> {
        let index = Self::index(pages, page);
        let header = Self::read(pages, index).ok()??;
        (header.page == page).then_some(header)
    }

    /// An erased, a foreign and a half-written page have none.
    pub(super) fn read(pages: &mut dyn Pages, index: usize) -> Result<Option<Self>, JournalError> {
        let (mut bytes, mut outcome) = ([0; LEN], Err(JournalError::Storage));
        for copy in 0..COPIES {
            let offset = index * pages.page_size() + copy * LEN;
            if pages.read(offset, &mut bytes).is_err() {
                continue;
            }
            outcome = Ok(None);
            let field = |at: usize| {
                let bytes = bytes.get(at..).and_then(<[u8]>::first_chunk);
                u32::from_le_bytes(bytes.copied().unwrap_or_default())
            };
            // Every version keeps these three fields, so that a later one is not taken for damage.
            if !bytes.starts_with(&MAGIC) || field(20) != CRC.checksum(&bytes[..20]) {
                continue;
            } else if bytes[3] != VERSION {
                return Err(JournalError::UnknownVersion(bytes[3]));
            } else if field(16) != layout(pages) || Self::index(pages, field(4)) != index {
                return Err(JournalError::OtherLayout);
            }
            return Ok(Some(Self {
                page: field(4),
                first: u64::from(field(12)) << 32 | u64::from(field(8)),
            }));
        }
        outcome
    }

    pub(super) fn write(self, pages: &mut dyn Pages) -> Result<(), PageError> {
        let fields: [&[u8]; 5] = [
            &MAGIC,
            &[VERSION],
            &self.page.to_le_bytes(),
            &self.first.to_le_bytes(),
            &layout(pages).to_le_bytes(),
        ];
        let offset = Self::offset(pages, self.page);
        stream::write(pages, offset, &|sink| {
            for _ in 0..COPIES {
                let mut digest = CRC.digest();
                for field in fields {
                    digest.update(field);
                    sink(field);
                }
                sink(&digest.finalize().to_le_bytes());
            }
        })
    }
}

fn layout(pages: &dyn Pages) -> u32 {
    let mut digest = CRC.digest();
    for size in [pages.page_size(), pages.page_count(), pages.word_size()] {
        digest.update(&(size as u32).to_le_bytes());
    }
    digest.finalize()
}
