//! How far the body of one of the client's requests has come (RFC 7959, 2.5).

use super::answer::Answer;
use super::block::Block;
use super::numbers::option;
use super::write::Options;

const SMALLEST_BLOCK: usize = 16;

/// What Block1, Size1 and Request-Tag take at most.
pub(super) const BLOCK_OPTIONS_LEN: usize = 5 + 6 + 4;

#[derive(Clone, Copy)]
pub(crate) struct Upload {
    /// The block that is on its way, or is to go next.
    block: Block,
    total: usize,
    /// Zero stands for no Request-Tag.
    request_tag: u8,
}

/// The largest size of a block that is at most `len`.
fn size_within(len: usize) -> Option<usize> {
    (len >= SMALLEST_BLOCK).then(|| 1 << len.ilog2())
}

impl Upload {
    pub(crate) fn new(block_size: usize) -> Self {
        Self {
            block: Block::first(block_size),
            total: 0,
            request_tag: 0,
        }
    }

    /// Goes back to the first block, of a body that has changed.
    pub(crate) fn restart(&mut self) {
        self.block.offset = 0;
    }

    pub(crate) fn is_at_start(&self) -> bool {
        self.block.offset == 0
    }

    /// Moves to the block that the server wants next, and says whether there is one.
    pub(crate) fn proceed(&mut self, answer: &Answer<'_>) -> bool {
        let Ok(response) = answer.message() else {
            return false;
        };
        let asked = response
            .block(option::BLOCK1)
            .map_or(usize::MAX, |it| it.size);
        let (offset, most) = match answer.size_limit() {
            // RFC 7959, 2.9.3: a request that was not in blocks may succeed in blocks.
            Some(limit) if !self.is_in_blocks() => {
                let limit = if limit == 0 {
                    usize::MAX
                } else {
                    limit.max(SMALLEST_BLOCK)
                };
                (0, asked.min(limit).min(self.total.saturating_sub(1)))
            }
            Some(_) if asked < self.block.size => (0, asked),
            None if response.header.code.is_success() && self.block.has_more => {
                (self.block.offset + self.block.size, asked)
            }
            _ => return false,
        };
        self.block.offset = offset;
        self.fit(most).is_some()
    }

    pub(super) fn is_in_blocks(&self) -> bool {
        self.block.has_more || self.block.offset != 0
    }

    /// Makes its blocks no longer than `room`, and gives the next one's offset and size.
    pub(super) fn fit(&mut self, room: usize) -> Option<(usize, usize)> {
        self.block.size = self.block.size.min(size_within(room)?);
        Some((self.block.offset, self.block.size))
    }

    /// Notes the length of the whole body, and gives that of the next block. A first block takes this
    /// Request-Tag for all.
    pub(super) fn cut(&mut self, total: usize, request_tag: u8) -> usize {
        if self.is_at_start() {
            self.request_tag = request_tag;
        }
        self.total = total;
        self.block.cut(total)
    }

    pub(super) fn write_options(&self, out: &mut Options<'_>) {
        if self.is_in_blocks() {
            out.number(option::BLOCK1, Some(self.block.to_option()));
            out.number(
                option::SIZE1,
                self.is_at_start().then_some(self.total as u32),
            );
            out.number(
                option::REQUEST_TAG,
                (self.request_tag != 0).then_some(self.request_tag.into()),
            );
        }
    }
}
