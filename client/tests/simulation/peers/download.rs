//! Serving a body in blocks (RFC 7959, 2.4), well or badly.

use std::ops::Range;

use coap_lite::{CoapOption, Packet};

use super::conduct::Misdeed;
use crate::coap::{BAD_OPTION, Block, add_number};
use crate::parts::{CONTENT, response};

/// `part` gives the body's bytes, and more of them past its `len`.
pub(super) fn serve_block(
    request: &Packet,
    misdeed: Option<Misdeed>,
    format: u16,
    etag: u8,
    len: usize,
    part: &dyn Fn(Range<usize>) -> Vec<u8>,
) -> Packet {
    let mut block = Block::of(request, CoapOption::Block2).unwrap_or(Block {
        offset: 0,
        size: 1024,
        has_more: false,
    });
    let mut etag = vec![etag];
    let mut len = len;
    match misdeed {
        Some(Misdeed::FirstBlock) => block.offset = 0,
        Some(Misdeed::EndlessBlocks) => len = usize::MAX,
        Some(Misdeed::MoreAfterLastBlock) if block.offset < len => len = usize::MAX,
        Some(Misdeed::ChangingBody) => etag.extend(request.header.message_id.to_be_bytes()),
        _ => {}
    }
    if block.offset >= len {
        return response(request, BAD_OPTION);
    }
    block.has_more = block.end() < len;
    let mut answer = response(request, CONTENT);
    answer.add_option(CoapOption::ETag, etag);
    add_number(&mut answer, CoapOption::ContentFormat, format.into());
    block.add_to(&mut answer, CoapOption::Block2);
    answer.payload = part(block.offset..block.end().min(len));
    answer
}
