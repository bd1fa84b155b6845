//! A response or a notification, before it is a datagram.

use lwm2m_runtime::Path;
use lwm2m_runtime::handler::{Code, Response};

use super::block::Block;
use super::header::Header;
use super::numbers::option;
use super::write::assemble;
use crate::event::Cause;

/// The default, in seconds (RFC 7252, 5.10.5).
const MAX_AGE: u32 = 60;

/// Its payload stands in its datagram's buffer, after the room for the head.
#[derive(Clone, Copy)]
pub(crate) struct Reply {
    pub(crate) code: Code,
    /// Whether it is 5.03 only because a value is not there yet.
    pub(crate) is_pending: bool,
    pub(crate) format: Option<u16>,
    pub(crate) len: usize,
    /// The length of the whole payload, or for 4.13 the longest that a request may have.
    pub(crate) total: usize,
    pub(crate) observe: Option<u32>,
    pub(crate) max_age: Option<u32>,
    pub(crate) etag: Option<u32>,
    pub(crate) block1: Option<Block>,
    pub(crate) block2: Option<Block>,
    pub(crate) location: Option<Path>,
    pub(crate) cause: Option<Cause>,
}

impl Reply {
    /// One that has nothing but its code.
    pub(crate) fn bare(code: Code) -> Self {
        Self {
            code,
            is_pending: false,
            format: None,
            len: 0,
            total: 0,
            observe: None,
            max_age: None,
            etag: None,
            block1: None,
            block2: None,
            location: None,
            cause: None,
        }
    }

    pub(crate) fn of(response: &Response<'_>, etag: Option<u32>) -> Self {
        Self {
            is_pending: response.is_pending(),
            format: response.content_format(),
            len: response.payload().len(),
            total: response.total_len(),
            observe: response.observe(),
            etag,
            location: response.location(),
            cause: response.cause().map(Cause::Data),
            ..Self::bare(response.code())
        }
    }

    pub(crate) fn refusal(code: Code, cause: Cause) -> Self {
        Self {
            cause: Some(cause),
            ..Self::bare(code)
        }
    }

    pub(crate) fn is_success(&self) -> bool {
        self.code.is_success()
    }

    /// Makes the datagram, and gives its length. A location gets the alternate path, `root`.
    pub(crate) fn assemble(
        &self,
        buffer: &mut [u8],
        head: usize,
        header: &Header,
        root: &[u8],
    ) -> usize {
        let assembled = assemble(buffer, (head, self.len), header, &|out| {
            if let Some(etag) = self.block2.and(self.etag) {
                out.bytes(option::ETAG, &etag.to_be_bytes());
            }
            out.number(option::OBSERVE, self.observe);
            if let Some(location) = self.location {
                for segment in root.split(|&byte| byte == b'/').filter(|it| !it.is_empty()) {
                    out.bytes(option::LOCATION_PATH, segment);
                }
                for &id in &*location.ids() {
                    out.decimal(option::LOCATION_PATH, &[], id.into());
                }
            }
            let total = Some(self.total as u32).filter(|&total| total != 0);
            out.number(option::CONTENT_FORMAT, self.format.map(u32::from));
            out.number(
                option::MAX_AGE,
                self.max_age.or(self.observe.map(|_| MAX_AGE)),
            );
            out.number(option::BLOCK2, self.block2.map(Block::to_option));
            out.number(option::BLOCK1, self.block1.map(Block::to_option));
            out.number(option::SIZE2, self.block2.and(total));
            out.number(
                option::SIZE1,
                total.filter(|_| self.code == Code::TOO_LARGE),
            );
        });
        // The head has room for every option at once.
        assembled.unwrap_or(0)
    }
}
