//! Requests that come in blocks (RFC 7959, 2.5), and the body of a FETCH whose response does.
//!
//! Each peer has one transfer. The bodies share the request buffer, in the order of the peers'
//! places, and none is pushed out by another peer.

use core::ops::Range;

use lwm2m_runtime::__private::Transfer as Stream;
use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Code;

use super::block::Block;
use super::header::Token;
use super::numbers::option;
use super::read::Message;
use super::reply::Reply;
use crate::bytes;
use crate::event::Cause;
use crate::link::Peer;
use crate::time::Instant;

/// How long a peer is asked to wait for another's transfer, in seconds.
const RETRY_AFTER: u32 = 30;

/// What all the blocks of one request have in common, beside its query (RFC 9175, 3.3).
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    peer: Peer,
    method: Code,
    path: Path,
    request_tag: Option<Token>,
}

#[derive(Clone, Copy)]
enum Stage {
    /// Its blocks go to the handler as they come, and this is how far that has read.
    Streaming(Stream),
    Gathering,
    /// It is the body of a FETCH whose response is being read.
    Whole,
    /// That response has been read to its end, so any peer may have the room.
    Spent,
    /// It stands for the Observe-Composite with this token, whose notification is being read.
    Notified(Token),
}

#[derive(Clone, Copy)]
pub(crate) struct Transfer {
    key: Key,
    stage: Stage,
    format: Option<u16>,
    /// Tells its body from every other.
    serial: u32,
    /// Its query stands in the buffer, ahead of its body.
    query_len: usize,
    /// How many bytes of its body have come.
    len: usize,
    expires: Instant,
}

impl Transfer {
    fn held(&self) -> usize {
        match self.stage {
            Stage::Streaming(_) => 0,
            _ => self.query_len + self.len,
        }
    }
}

/// A request, with its sender and that one's place among the channels.
pub(crate) struct Incoming<'a> {
    pub(crate) place: usize,
    pub(crate) peer: Peer,
    pub(crate) path: Path,
    pub(crate) message: &'a Message<'a>,
    /// When its transfer is given up, unless more comes.
    pub(crate) expires: Instant,
}

impl Incoming<'_> {
    fn key(&self) -> Key {
        Key {
            peer: self.peer,
            method: self.message.header.code,
            path: self.path,
            request_tag: self.message.tag(option::REQUEST_TAG),
        }
    }

    /// Each item of its query, after its length.
    fn query(&self) -> impl Iterator<Item = u8> {
        let items = self.message.values(option::URI_QUERY);
        items.flat_map(|item| core::iter::once(item.len() as u8).chain(item.iter().copied()))
    }
}

/// A request's whole payload.
#[derive(Clone, Copy)]
pub(crate) struct Body<'a> {
    pub(crate) format: Option<u16>,
    pub(crate) bytes: &'a [u8],
    /// If it is kept, the number that tells it from every other.
    pub(crate) serial: Option<u32>,
}

/// Where a block stands in its transfer.
#[derive(Clone, Copy)]
pub(crate) enum Position {
    First,
    /// The blocks before it have gone to the handler, and had this format.
    Streamed(Option<u16>, Stream),
    Gathered,
}

pub(crate) struct Block1<T: ?Sized = [Option<Transfer>]> {
    last_serial: u32,
    transfers: T,
}

impl<const PEERS: usize> Block1<[Option<Transfer>; PEERS]> {
    pub(crate) const fn new() -> Self {
        Self {
            last_serial: 0,
            transfers: [None; PEERS],
        }
    }
}

impl Block1 {
    /// Ends the transfers whose time is up.
    pub(crate) fn expire(&mut self, buffer: &mut [u8], now: Instant) {
        self.end_if(buffer, &|it| it.expires <= now);
    }

    /// Checks that a block is the first, or the next. A gap ends its transfer (RFC 7959, 2.9.2).
    pub(crate) fn locate(
        &mut self,
        buffer: &mut [u8],
        incoming: &Incoming<'_>,
        block: &Block,
    ) -> Result<Position, Code> {
        let message = incoming.message;
        let len = message.payload.len();
        if len > block.size || (block.has_more && len < block.size) {
            return Err(Code::BAD_REQUEST);
        } else if block.offset == 0 {
            return Ok(Position::First);
        }
        let is_same_query = |it: &Transfer| {
            let kept = bytes::head(self.held(buffer, incoming.place), it.query_len);
            incoming.query().eq(kept.iter().copied())
        };
        let open = self.own(incoming).filter(is_same_query);
        let open = open.ok_or(Code::INCOMPLETE)?;
        // Some stacks name the format only once.
        let is_same_format = (message.content_format()).is_none_or(|it| Some(it) == open.format);
        match open.stage {
            _ if open.len != block.offset || !is_same_format => {}
            Stage::Streaming(stream) => return Ok(Position::Streamed(open.format, stream)),
            Stage::Gathering => return Ok(Position::Gathered),
            Stage::Whole | Stage::Spent | Stage::Notified(_) => {}
        }
        self.end(buffer, incoming.place);
        Err(Code::INCOMPLETE)
    }

    /// The place of the peer that is streaming the value at `path`.
    pub(crate) fn streamer_of(&self, path: &Path) -> Option<usize> {
        let is_meant =
            |it: &Transfer| matches!(it.stage, Stage::Streaming(stream) if stream.value() == *path);
        self.transfers
            .iter()
            .position(|it| it.as_ref().is_some_and(is_meant))
    }

    /// Ends the streams of the values at or below a path, which are gone or have been replaced.
    pub(crate) fn end_streams(&mut self, scope: &Path) {
        for slot in &mut self.transfers {
            // A stream holds no bytes, so nothing has to move.
            slot.take_if(|it| matches!(it.stage, Stage::Streaming(stream) if stream.value().starts_with(*scope)));
        }
    }

    /// Notes a block that the handler has taken, and how far it has read if more is to come.
    pub(crate) fn stream(
        &mut self,
        buffer: &mut [u8],
        incoming: &Incoming<'_>,
        block: &Block,
        stream: Option<Stream>,
    ) {
        let transfer =
            stream.map(|it| self.continued(incoming, block.offset, Stage::Streaming(it)));
        self.replace(buffer, incoming.place, transfer);
    }

    /// Adds a block to its body, or else gives the refusal (RFC 7959, 2.9.3).
    pub(crate) fn gather(
        &mut self,
        buffer: &mut [u8],
        incoming: &Incoming<'_>,
        block: &Block,
    ) -> Option<Reply> {
        let stage = match block.has_more {
            true => Stage::Gathering,
            false => Stage::Whole,
        };
        let transfer = self.continued(incoming, block.offset, stage);
        let announced = incoming.message.number(option::SIZE1).unwrap_or(0) as usize;
        let limit = buffer.len().saturating_sub(transfer.query_len);
        if transfer.len.max(announced) > limit || transfer.query_len > buffer.len() {
            if block.offset != 0 {
                self.end(buffer, incoming.place);
            }
            return Some(Reply {
                total: limit,
                ..Reply::refusal(Code::TOO_LARGE, Cause::NoRoom)
            });
        }
        if !self.store(buffer, incoming, &transfer) {
            // Two that each wait for the other's room would both fail.
            self.end(buffer, incoming.place);
            return Some(busy());
        }
        None
    }

    /// Keeps the body of a FETCH that came whole, for the later requests of its response. It gives
    /// the body's serial, unless there is no room or the peer has a transfer open.
    pub(crate) fn keep(&mut self, buffer: &mut [u8], incoming: &Incoming<'_>) -> Option<u32> {
        self.vacate(buffer, incoming.place).then_some(())?;
        let transfer = self.continued(incoming, 0, Stage::Whole);
        self.store(buffer, incoming, &transfer)
            .then_some(transfer.serial)
    }

    /// Notes that a peer has been sent the first block of a composite notification. It may ask for
    /// the next with a FETCH that has no body (RFC 7959, 2.6 and 2.7).
    pub(crate) fn notified(
        &mut self,
        buffer: &mut [u8],
        place: usize,
        peer: &Peer,
        token: Token,
        expires: Instant,
    ) {
        if self.vacate(buffer, place) {
            let key = Key {
                peer: *peer,
                method: Code::EMPTY,
                path: Path::ROOT,
                request_tag: None,
            };
            let stage = Stage::Notified(token);
            let transfer = Transfer {
                key,
                stage,
                format: None,
                serial: 0,
                query_len: 0,
                len: 0,
                expires,
            };
            self.replace(buffer, place, Some(transfer));
        }
    }

    /// The token of the observation that a peer's FETCH with no body is for, if it is for one.
    pub(crate) fn notification(&mut self, incoming: &Incoming<'_>) -> Option<Token> {
        match self.transfers.get_mut(incoming.place)? {
            Some(Transfer {
                key,
                stage: Stage::Notified(token),
                expires,
                ..
            }) if key.peer == incoming.peer => {
                *expires = incoming.expires;
                Some(*token)
            }
            _ => None,
        }
    }

    /// Drops what is kept for a peer's reads, and says whether it has no transfer open either.
    fn vacate(&mut self, buffer: &mut [u8], place: usize) -> bool {
        let open = self.transfers.get(place).copied().flatten();
        let is_open =
            open.is_some_and(|it| matches!(it.stage, Stage::Streaming(_) | Stage::Gathering));
        !is_open && self.replace(buffer, place, None)
    }

    /// The whole body that is kept for a request.
    pub(crate) fn body<'b>(&self, buffer: &'b [u8], incoming: &Incoming<'_>) -> Option<Body<'b>> {
        let is_whole = |it: &Transfer| matches!(it.stage, Stage::Whole | Stage::Spent);
        let transfer = self.own(incoming).filter(is_whole)?;
        Some(Body {
            format: transfer.format,
            bytes: self
                .held(buffer, incoming.place)
                .get(transfer.query_len..)?,
            serial: Some(transfer.serial),
        })
    }

    /// Notes that a kept body has been used, and whether more of its response is to be read.
    pub(crate) fn used(&mut self, incoming: &Incoming<'_>, has_more: bool) {
        if let Some(Some(transfer)) = self.transfers.get_mut(incoming.place) {
            transfer.stage = if has_more { Stage::Whole } else { Stage::Spent };
            transfer.expires = incoming.expires;
        }
    }

    /// Ends the transfer of the peer in this place.
    pub(crate) fn end(&mut self, buffer: &mut [u8], place: usize) {
        self.replace(buffer, place, None);
    }

    fn end_if(&mut self, buffer: &mut [u8], is_over: &dyn Fn(&Transfer) -> bool) {
        for place in 0..self.transfers.len() {
            if self.transfers[place].as_ref().is_some_and(is_over) {
                self.end(buffer, place);
            }
        }
    }

    fn own(&self, incoming: &Incoming<'_>) -> Option<Transfer> {
        let transfer = (*self.transfers.get(incoming.place)?)?;
        (transfer.key == incoming.key()).then_some(transfer)
    }

    /// The transfer as it is with a payload that starts at `offset`.
    fn continued(&mut self, incoming: &Incoming<'_>, offset: usize, stage: Stage) -> Transfer {
        let message = incoming.message;
        let open = self.own(incoming).filter(|_| offset != 0);
        self.last_serial = self.last_serial.wrapping_add(1);
        Transfer {
            key: incoming.key(),
            stage,
            format: open.map_or(message.content_format(), |it| it.format),
            serial: self.last_serial,
            query_len: incoming.query().count(),
            len: offset + message.payload.len(),
            expires: incoming.expires,
        }
    }

    /// Makes room for a transfer, and writes its query and its newest payload there.
    fn store(&mut self, buffer: &mut [u8], incoming: &Incoming<'_>, transfer: &Transfer) -> bool {
        let place = incoming.place;
        if !self.replace(buffer, place, Some(*transfer)) {
            self.end_if(buffer, &|it| matches!(it.stage, Stage::Spent));
            if !self.replace(buffer, place, Some(*transfer)) {
                return false;
            }
        }
        let room = buffer.get_mut(self.range(place)).unwrap_or_default();
        for (slot, byte) in room.iter_mut().zip(incoming.query()) {
            *slot = byte;
        }
        let payload = incoming.message.payload;
        bytes::copy(room, room.len() - payload.len(), payload)
    }

    /// Moves the later peers' bodies to fit, unless the buffer has no room for all.
    fn replace(&mut self, buffer: &mut [u8], place: usize, new: Option<Transfer>) -> bool {
        let (old, used) = (self.range(place), self.range(self.transfers.len()).start);
        let end = old.start + new.as_ref().map_or(0, Transfer::held);
        let fits = end + (used - old.end) <= buffer.len();
        if let Some(slot) = self.transfers.get_mut(place).filter(|_| fits) {
            bytes::shift(buffer, old.end..used, end);
            *slot = new;
        }
        fits
    }

    fn range(&self, place: usize) -> Range<usize> {
        let held = |it: &Option<Transfer>| it.as_ref().map_or(0, Transfer::held);
        let start = self.transfers.iter().take(place).map(held).sum();
        start..start + self.transfers.get(place).map_or(0, held)
    }

    fn held<'b>(&self, buffer: &'b [u8], place: usize) -> &'b [u8] {
        buffer.get(self.range(place)).unwrap_or_default()
    }
}

/// The answer to a peer that must wait for another's transfer (RFC 7252, 5.9.3.4).
pub(crate) fn busy() -> Reply {
    Reply {
        max_age: Some(RETRY_AFTER),
        ..Reply::refusal(Code::UNAVAILABLE, Cause::Busy)
    }
}
