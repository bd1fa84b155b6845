//! A response or a notification, before it is a datagram.

use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Response;

use crate::coap::{self, Block, Header, code, option};
use crate::event::Cause;

/// CoAP's default, in seconds.
const MAX_AGE: u32 = 60;

/// Its payload stands in its datagram's buffer, after the room for the head.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reply {
    pub(crate) code: u8,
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
    #[inline(never)]
    pub(crate) fn of(response: &Response<'_>) -> Self {
        Self {
            code: response.code().into(),
            format: response.content_format(),
            len: response.payload().len(),
            total: response.total_len(),
            observe: response.observe(),
            location: response.location(),
            cause: response.cause().map(Cause::Data),
            ..Self::default()
        }
    }

    /// One that has nothing but its code.
    pub(crate) fn bare(code: u8) -> Self {
        Self {
            code,
            ..Self::default()
        }
    }

    #[inline(never)]
    pub(crate) fn refusal(code: u8, cause: Cause) -> Self {
        Self {
            code,
            cause: Some(cause),
            ..Self::default()
        }
    }

    pub(crate) fn is_success(&self) -> bool {
        code::is_success(self.code)
    }

    /// Makes the datagram, and gives its length. A location gets the alternate path, `root`.
    pub(crate) fn assemble(
        &self,
        buffer: &mut [u8],
        head: usize,
        header: &Header,
        root: &[u8],
    ) -> usize {
        let assembled = coap::assemble(buffer, (head, self.len), header, &|out| {
            if let Some(etag) = self.etag {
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
                total.filter(|_| self.code == code::TOO_LARGE),
            );
        });
        // The head has room for every option at once.
        assembled.unwrap_or(0)
    }
}

/// Writes a cause as text, cut at a whole character if it does not fit.
pub(crate) fn explain(cause: &Cause, buffer: &mut [u8]) -> usize {
    struct Text<'a>(&'a mut [u8], usize);

    impl core::fmt::Write for Text<'_> {
        fn write_str(&mut self, text: &str) -> core::fmt::Result {
            for character in text.chars() {
                let room = self.0.get_mut(self.1..self.1 + character.len_utf8());
                self.1 += character.encode_utf8(room.ok_or(core::fmt::Error)?).len();
            }
            Ok(())
        }
    }

    let mut text = Text(buffer, 0);
    _ = core::fmt::write(&mut text, format_args!("{cause}"));
    text.1
}
