//! Responses that go out in blocks (RFC 7959, 2.4).
//!
//! One that fits the response buffer is made once, so its blocks cannot tear. A longer one is made
//! again for each part of that length, and its ETag shows whether it has changed.

use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Code;

use super::block::Block;
use super::header::Token;
use super::reply::Reply;
use crate::bytes;
use crate::link::Peer;
use crate::time::Instant;

/// What all the requests for one response have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Representation(Peer, Path, Selection);

impl Representation {
    pub(crate) fn new(peer: &Peer, path: Path, selection: Selection) -> Self {
        Self(*peer, path, selection)
    }
}

/// What a request asks for beyond its path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Selection {
    Values,
    /// A Discover, with the last byte of its query.
    Links(Option<u8>),
    /// A FETCH, with the serial of its kept body.
    Body(u32),
    /// The notification of the Observe-Composite with this token.
    Notification(Token),
    /// No later request can be shown to ask for the same.
    Unknown,
}

/// Which part of which response is in the buffer.
struct Held {
    of: Representation,
    /// The Accept that its request had. A notification also serves its own format.
    accepts: [Option<u16>; 2],
    format: Option<u16>,
    etag: Option<u32>,
    start: usize,
    len: usize,
    total: usize,
    expires: Instant,
}

pub(crate) struct Block2(Option<Held>);

impl Block2 {
    pub(crate) const EMPTY: Self = Self(None);

    /// Whether the buffer holds this later block of a response.
    pub(crate) fn holds(
        &self,
        wanted: &Representation,
        accept: Option<u16>,
        block: &Block,
        now: Instant,
    ) -> bool {
        self.0.as_ref().is_some_and(|held| {
            held.of == *wanted
                && wanted.2 != Selection::Unknown
                && held.accepts.contains(&accept)
                && now < held.expires
                && (held.start.max(1)..held.total).contains(&block.offset)
                && held.total.min(block.offset + block.size) <= held.start + held.len
        })
    }

    /// Takes note of what has just been written into the buffer: a response from `start` on. Only one
    /// that has an ETag goes in blocks.
    pub(crate) fn hold(
        &mut self,
        of: &Representation,
        accepts: [Option<u16>; 2],
        start: usize,
        reply: &Reply,
        expires: Instant,
    ) {
        self.0 = reply.etag.map(|_| Held {
            of: *of,
            accepts,
            format: reply.format,
            etag: reply.etag,
            start,
            len: reply.len,
            total: reply.total,
            expires,
        });
    }

    /// Makes `reply` a block of what the buffer holds, or all of it if that needs no blocks.
    pub(crate) fn cut(
        &self,
        buffer: &[u8],
        mut block: Block,
        reply: &mut Reply,
        payload: &mut [u8],
    ) {
        let mut rest = buffer;
        if let Some(held) = &self.0 {
            rest = buffer.get(block.offset - held.start..).unwrap_or_default();
            reply.len = block.cut(held.total);
            reply.code = Code::CONTENT;
            reply.format = held.format;
            reply.total = held.total;
            reply.etag = held.etag;
            reply.block2 = Some(block);
        }
        bytes::copy(payload, 0, bytes::head(rest, reply.len));
    }
}
