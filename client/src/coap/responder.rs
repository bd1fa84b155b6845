//! Answering messages, and their copies (RFC 7252, 4.5).

use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Code;

use super::header::{self, Header, Kind, Token};
use super::numbers::option;
use super::read::Message;
use super::reply::Reply;
use crate::bytes;
use crate::fields::{Fields, Record};
use crate::link::{Peer, Route, Sender};
use crate::time::Instant;

/// A message that has come, and enough of its answer to give that again.
#[derive(Clone, Copy)]
pub(crate) struct Received {
    peer: Peer,
    id: u16,
    /// A server that restarts may use an ID again, for another request.
    token: Token,
    method: Code,
    /// The code of the answer.
    code: Code,
    /// Whether the answer is a success only once the state is saved.
    awaits_save: bool,
    /// The Observe option, the two IDs of a new instance, a 4.13's Size1 or a 5.03's Max-Age.
    detail: Option<u32>,
    expires: Instant,
}

impl Received {
    const NONE: Self = Self {
        peer: Peer::NOBODY,
        id: 0,
        token: Token::EMPTY,
        method: Code::EMPTY,
        code: Code::EMPTY,
        awaits_save: false,
        detail: None,
        expires: Instant::ZERO,
    };

    /// The answer, less any payload.
    fn reply(&self, copy: &Message<'_>) -> Reply {
        let mut reply = Reply::bare(self.code);
        match self.code {
            Code::CONTENT => reply.observe = self.detail,
            Code::TOO_LARGE => reply.total = self.detail.unwrap_or(0) as usize,
            Code::UNAVAILABLE => reply.max_age = self.detail,
            _ if reply.is_success() => {
                let instance = |ids: u32| Path::instance((ids >> 16) as u16, ids as u16);
                reply.location = self.detail.map(instance);
                reply.block1 = copy.block(option::BLOCK1);
            }
            _ => {}
        }
        reply
    }
}

/// What is to be done with a message that has come before.
pub(crate) enum Duplicate {
    /// Nothing: it has its answer, or needs none.
    Answered,
    /// It is owed this answer. That of a read lacks its payload, which is not kept.
    Owed(Row, Reply),
}

/// Names a message in the table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Row(usize);

/// The messages that have come lately, and the answer to the last. That stands in the reply buffer.
pub(crate) struct Responder<T: ?Sized = [Received]> {
    /// The request whose response is intact in the buffer.
    buffered: Option<Row>,
    len: usize,
    /// Where that response is still to be sent.
    unsent: Option<Route>,
    /// An empty Acknowledgement or a Reset that is still to be sent.
    unsent_empty: Option<Route>,
    empty: [u8; 4],
    table: T,
}

/// One of the two answers that may wait.
#[derive(Clone, Copy)]
pub(crate) enum Unsent {
    Response,
    Empty,
}

impl<const MESSAGES: usize> Responder<[Received; MESSAGES]> {
    pub(crate) const fn new() -> Self {
        Self {
            buffered: None,
            len: 0,
            unsent: None,
            unsent_empty: None,
            empty: [0; 4],
            table: [Received::NONE; MESSAGES],
        }
    }
}

impl Responder {
    /// Deals with a message as far as it can, if that has come before.
    pub(crate) fn deduplicate(
        &mut self,
        from: &Sender,
        message: &Message<'_>,
        now: Instant,
    ) -> Option<Duplicate> {
        let header = &message.header;
        let is_same = |it: &Received| {
            it.id == header.id
                && it.peer == from.peer
                && it.token == header.token
                && it.method == header.code
                && now < it.expires
        };
        let (index, first) = self.table.iter().enumerate().find(|(_, it)| is_same(it))?;
        if header.kind != Kind::Confirmable {
            // Its sender waits for no answer.
        } else if first.code == Code::EMPTY {
            // It is a response, or a request whose response is separate (RFC 7252, 5.2.2).
            self.send_empty(&from.route, Kind::Acknowledgement, header.id);
        } else if self.buffered == Some(Row(index)) {
            self.unsent = Some(from.route);
        } else {
            return Some(Duplicate::Owed(Row(index), first.reply(message)));
        }
        Some(Duplicate::Answered)
    }

    /// Notes a new message and its answer, in place of one that has expired, or else of the oldest
    /// read, or else of the oldest.
    pub(crate) fn remember(
        &mut self,
        peer: &Peer,
        header: &Header,
        reply: &Reply,
        now: Instant,
        expires: Instant,
    ) -> Row {
        let worth = |it: &Received| (now < it.expires && it.code != Code::CONTENT, it.expires);
        let ids = |path: Path| (path.ids().iter()).fold(0, |ids, &id| ids << 16 | u32::from(id));
        let rows = self.table.iter_mut().enumerate();
        let Some((index, row)) = rows.min_by_key(|(_, it)| worth(it)) else {
            return Row(0);
        };
        *row = Received {
            peer: *peer,
            id: header.id,
            token: header.token,
            method: header.code,
            code: reply.code,
            awaits_save: false,
            detail: match reply.code {
                Code::TOO_LARGE => Some(reply.total as u32),
                Code::UNAVAILABLE => reply.max_age,
                _ => reply.observe.or(reply.location.map(ids)),
            },
            expires,
        };
        // The new message's copies must not get the old one's response.
        self.buffered.take_if(|it| *it == Row(index));
        Row(index)
    }

    /// Sends the response of `len` bytes that has been made in the buffer.
    pub(crate) fn respond(&mut self, to: &Route, request: Row, len: usize) {
        self.buffered = Some(request);
        self.len = len;
        self.unsent = Some(*to);
    }

    /// Sends an empty Acknowledgement or a Reset.
    pub(crate) fn send_empty(&mut self, to: &Route, kind: Kind, id: u16) {
        self.empty = header::empty_message(kind, id);
        self.unsent_empty = Some(*to);
    }

    /// Gives up the response in the buffer, which is needed for something else.
    pub(crate) fn vacate_buffer(&mut self) {
        self.buffered = None;
        self.unsent = None;
    }

    /// Makes a request's success depend on the next [`settle`](Self::settle).
    pub(crate) fn await_save(&mut self, Row(index): Row) {
        if let Some(row) = self.table.get_mut(index) {
            row.awaits_save = true;
        }
    }

    /// Lets the answers that have waited stand, or turns them into this refusal.
    pub(crate) fn settle(&mut self, refusal: Option<Code>, buffer: &mut [u8]) {
        for (index, row) in self.table.iter_mut().enumerate() {
            let Some(refusal) = refusal.filter(|_| row.awaits_save) else {
                row.awaits_save = false;
                continue;
            };
            row.awaits_save = false;
            row.code = refusal;
            if self.buffered == Some(Row(index)) {
                self.len = header::replace_with_code(buffer, refusal);
            }
        }
    }

    /// The next answer to send, and its way.
    pub(crate) fn take_answer(&mut self) -> Option<(Unsent, Route)> {
        match self.unsent.take() {
            Some(route) => Some((Unsent::Response, route)),
            None => Some((Unsent::Empty, self.unsent_empty.take()?)),
        }
    }

    pub(crate) fn bytes<'a>(&'a self, answer: Unsent, buffer: &'a [u8]) -> &'a [u8] {
        match answer {
            Unsent::Response => bytes::head(buffer, self.len),
            Unsent::Empty => &self.empty,
        }
    }
}

/// Over a suspension.
impl Responder {
    /// Writes down the messages that must not be acted on again after the time `since`. Reading
    /// again does no harm.
    pub(crate) fn suspend(&self, since: Instant, out: &mut Record<'_>) {
        let matters = |it: &&Received| since < it.expires && it.code != Code::CONTENT;
        for row in self.table.iter().filter(matters) {
            out.flag(true);
            row.peer.suspend(out);
            out.number(row.id.into());
            out.bytes(row.token.bytes());
            out.number(u8::from(row.method).into());
            out.number(u8::from(row.code).into());
            out.number(row.detail.map_or(0, |it| u64::from(it) + 1));
            out.time(row.expires);
        }
        out.flag(false);
    }

    pub(crate) fn restore(&mut self, from: &mut Fields<'_>) -> Option<()> {
        let mut rows = self.table.iter_mut();
        while from.flag()? {
            *rows.next()? = Received {
                peer: Peer::restore(from)?,
                id: from.number()?,
                token: Token::new(from.bytes()?),
                method: Code::from_byte(from.number()?),
                code: Code::from_byte(from.number()?),
                detail: from.number::<u64>()?.checked_sub(1).map(|it| it as u32),
                expires: from.time()?,
                ..Received::NONE
            };
        }
        Some(())
    }
}
