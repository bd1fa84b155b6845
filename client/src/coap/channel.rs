//! A channel is the client's way to one peer: a link, and an outbox on it.
//!
//! Each has a place, which is also that of its DTLS connection and its buffer. A server uses the channel
//! in its own place. A bootstrap and a download borrow one.

use core::ops::{Deref, DerefMut};

use lwm2m_runtime::handler::Code;

use super::answer::Answer;
use super::header::{Header, Kind, Token};
use super::ids::MessageIds;
use super::numbers::option;
use super::outbox::{Exchange, Match, Outbox};
use super::parameters::Parameters;
use super::read::Message;
use super::reply::Reply;
use super::request::{Content, Made, Request};
use super::write;
use crate::bytes;
use crate::event::{Cause, Detail, Operation};
use crate::fields::{Fields, Record};
use crate::link::{Link, Peer, Route, Status};
use crate::party::Party;
use crate::time::{Deadline, Instant};
use crate::uri::Uri;

/// RFC 9175, 2.2.1.
const LONGEST_ECHO: usize = 40;

pub(crate) struct Channel {
    pub(crate) link: Link,
    /// Whom it leads to, unless it is closed.
    party: Option<Party>,
    outbox: Outbox,
    /// Whether the request in its buffer has been sent again with an Echo.
    has_echoed: bool,
    /// The length of the host's name in its buffer, during a look-up.
    host_len: usize,
    /// When a message last came or went.
    active_at: Instant,
}

/// The end of one of a channel's exchanges.
pub(crate) enum Outcome<'a> {
    Request(Operation, Answer<'a>),
    /// A notification has been acknowledged, or else has failed.
    Notification(Token, Option<Cause>),
}

impl<'a> Outcome<'a> {
    fn of(exchange: &Exchange, answer: Answer<'a>) -> Self {
        match exchange.operation {
            Operation::Notify => Self::Notification(exchange.token, answer.message().err()),
            operation => Self::Request(operation, answer),
        }
    }
}

impl Channel {
    pub(crate) const CLOSED: Self = Self {
        link: Link::CLOSED,
        party: None,
        outbox: Outbox::EMPTY,
        has_echoed: false,
        host_len: 0,
        active_at: Instant::ZERO,
    };

    pub(crate) fn party(&self) -> Option<Party> {
        self.party
    }

    /// Whether no other party has it.
    pub(crate) fn is_free_for(&self, party: Party) -> bool {
        self.party.is_none_or(|it| it == party)
    }

    /// Who is at its other end.
    pub(crate) fn peer(&self) -> Option<Peer> {
        let route = self.link.route(0)?;
        Some(Peer::new(&route.address, route.connection.and(self.party)))
    }

    /// Whether a message that came this way is from its peer, if it is the channel in this place.
    pub(crate) fn has_carried(&self, route: &Route, place: usize) -> bool {
        let is_own_connection = route.connection.is_none_or(|it| usize::from(it) == place);
        is_own_connection
            && self
                .link
                .leads_to(&route.address, route.connection.is_some())
    }

    /// Whether the two have one pair of ports, and so cannot both have a connection.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let route = other.link.route(0);
        route.is_some_and(|it| self.link.leads_to(&it.address, it.connection.is_some()))
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.outbox.is_idle()
    }

    /// Whether its outstanding message has been sent again at least so often.
    pub(crate) fn has_retransmitted(&self, count: u8) -> bool {
        self.outbox.retransmissions() >= Some(count)
    }

    /// Whether its last message was of this operation.
    pub(crate) fn follows(&self, operation: Operation) -> bool {
        self.outbox.follows(operation)
    }

    /// Whether a message of this operation waits for its answer.
    pub(crate) fn carries(&self, operation: Operation) -> bool {
        self.outbox.carries(operation)
    }

    pub(crate) fn awaits(&self, message: &Message<'_>) -> bool {
        self.outbox.awaits(message)
    }

    pub(crate) fn active_at(&self) -> Instant {
        self.active_at
    }

    /// Notes that its peer has sent a request.
    pub(crate) fn hear(&mut self, now: Instant) {
        self.active_at = now;
    }

    /// Gives it to a caller that has come by itself.
    pub(crate) fn accept(&mut self, party: Party, route: &Route) {
        self.close();
        self.party = Some(party);
        self.link.accept(route);
    }

    pub(crate) fn close(&mut self) {
        self.party = None;
        self.link.close();
        self.outbox = Outbox::EMPTY;
    }

    /// Gives up all that is on its way.
    pub(crate) fn abandon_all(&mut self) {
        while self.outbox.abandon(&|_| true).is_some() {}
    }

    /// Gives up an operation's exchange, if it has this token or none is given.
    pub(crate) fn abandon(&mut self, operation: Operation, token: Option<&Token>) {
        (self.outbox).abandon(&|it| {
            it.operation == operation && token.is_none_or(|token| it.token == *token)
        });
    }

    /// Sends what is outstanding again at once, now that an outage is over.
    pub(crate) fn resume(&mut self) {
        self.outbox.restart_timers();
    }

    pub(crate) fn deadline(&self, next: &mut Deadline) {
        self.link.deadline(next);
        self.outbox.deadline(next);
    }

    /// The length of the message in its buffer, and its way, if it is to be sent now.
    pub(crate) fn take_message(&mut self, place: usize) -> Option<(usize, Route)> {
        Some((self.outbox.take_unsent()?, self.link.route(place as u8)?))
    }

    /// The length of the host's name in its buffer, its port and the look-up's number, if the driver
    /// is to be asked for it now.
    pub(crate) fn take_lookup(&mut self) -> Option<(usize, u16, u8)> {
        self.link
            .take_lookup()
            .map(|(port, number)| (self.host_len, port, number))
    }
}

/// Over a suspension, which only a server's idle channel outlasts.
impl Channel {
    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        self.link.suspend(out);
        out.number(self.outbox.request_tag().into());
    }

    pub(crate) fn restore(party: Party, from: &mut Fields<'_>) -> Option<Self> {
        let mut channel = Self::CLOSED;
        channel.link = Link::restore(party, from)?;
        channel.party = channel.link.route(0).and(Some(party));
        channel.outbox.restore_request_tag(from.number()?);
        Some(channel)
    }
}

/// All the channels, with what sending takes.
pub(crate) struct Channels<'a> {
    all: &'a mut [Channel],
    /// An equal part for each.
    buffers: &'a mut [u8],
    buffer_len: usize,
    ids: &'a mut MessageIds,
    random: &'a mut dyn FnMut() -> u32,
    parameters: &'a Parameters,
    now: Instant,
}

impl<'a> Channels<'a> {
    pub(crate) fn new(
        all: &'a mut [Channel],
        (buffers, buffer_len): (&'a mut [u8], usize),
        ids: &'a mut MessageIds,
        random: &'a mut dyn FnMut() -> u32,
        parameters: &'a Parameters,
        now: Instant,
    ) -> Self {
        Self {
            all,
            buffers,
            buffer_len,
            ids,
            random,
            parameters,
            now,
        }
    }

    /// The one in this place, to send on.
    pub(crate) fn at(&mut self, place: usize) -> Option<ChannelMut<'_>> {
        let start = place * self.buffer_len;
        Some(ChannelMut {
            channel: self.all.get_mut(place)?,
            buffer: self.buffers.get_mut(start..start + self.buffer_len)?,
            ids: self.ids,
            random: self.random,
            parameters: self.parameters,
            now: self.now,
        })
    }

    /// The place of a party's channel.
    pub(crate) fn place_of(&self, party: Party) -> Option<usize> {
        self.all.iter().position(|it| it.party == Some(party))
    }

    /// A Message ID for a response that is no Acknowledgement.
    pub(crate) fn new_id(&mut self) -> u16 {
        self.ids
            .take(self.now + self.parameters.exchange_lifetime())
    }

    pub(crate) fn deadline(&self, next: &mut Deadline) {
        self.all.iter().for_each(|channel| channel.deadline(next));
        self.ids.deadline(next);
    }

    pub(crate) fn suspend_ids(&self, out: &mut Record<'_>) {
        self.ids.suspend(out);
    }

    pub(crate) fn restore_ids(&mut self, from: &mut Fields<'_>) -> Option<()> {
        self.ids.restore(from)
    }
}

impl Deref for Channels<'_> {
    type Target = [Channel];

    fn deref(&self) -> &[Channel] {
        self.all
    }
}

impl DerefMut for Channels<'_> {
    fn deref_mut(&mut self) -> &mut [Channel] {
        self.all
    }
}

/// A channel, with what sending takes.
pub(crate) struct ChannelMut<'a> {
    channel: &'a mut Channel,
    buffer: &'a mut [u8],
    ids: &'a mut MessageIds,
    random: &'a mut dyn FnMut() -> u32,
    parameters: &'a Parameters,
    now: Instant,
}

impl Deref for ChannelMut<'_> {
    type Target = Channel;

    fn deref(&self) -> &Channel {
        self.channel
    }
}

impl DerefMut for ChannelMut<'_> {
    fn deref_mut(&mut self) -> &mut Channel {
        self.channel
    }
}

impl ChannelMut<'_> {
    /// Has a party's host looked up. If the URI is secure, the link takes the keys of `keys`.
    pub(crate) fn open(&mut self, party: Party, uri: &Uri<'_>, keys: Party) -> Result<(), Cause> {
        self.close();
        bytes::copy(self.buffer, 0, uri.host)
            .then_some(())
            .ok_or(Cause::NoRoom)?;
        let give_up_at = self.now + self.parameters.max_transmit_wait();
        self.party = Some(party);
        self.host_len = uri.host.len();
        self.link
            .open(uri.port, uri.is_secure.then_some(keys), give_up_at);
        Ok(())
    }

    /// Why its link has failed, if it has.
    pub(crate) fn failure(&self) -> Option<Cause> {
        let cause = self.link.failure()?;
        if cause == Cause::UnknownHost {
            Detail::UnknownHost(bytes::head(self.buffer, self.host_len)).log();
        }
        Some(cause)
    }

    /// Whether a message of this operation may go out.
    pub(crate) fn is_ready(&self, operation: Operation) -> bool {
        let may_be_endless = matches!(
            operation,
            Operation::Send | Operation::Notify | Operation::Download
        );
        matches!(self.link.status(), Status::Open { .. })
            && self.outbox.is_ready(operation, self.now)
            && (!may_be_endless || self.has_spare_ids())
    }

    /// Whether the Message IDs allow for work that can wait.
    pub(crate) fn has_spare_ids(&self) -> bool {
        self.ids.spare_at() <= self.now
    }

    /// Sends a request, with the next block of its body.
    pub(crate) fn request(
        &mut self,
        request: &Request<'_>,
        content: Option<Content<'_>>,
    ) -> Result<(), Cause> {
        let (operation, method) = request.kind();
        let header = self.request_header(method);
        let tag = self.outbox.request_tag();
        match request.make(self.buffer, &header, content, tag)? {
            Made::Whole(len) => self.send(operation, &header, len, false),
            Made::Block(len) => self.send(operation, &header, len, true),
        }
        self.has_echoed = false;
        Ok(())
    }

    /// Where the payload of a notification is made.
    pub(crate) fn payload(&mut self) -> &mut [u8] {
        let start = self.buffer.len() - self.parameters.block_size;
        self.buffer.get_mut(start..).unwrap_or_default()
    }

    /// Sends a notification, whose payload has been made.
    pub(crate) fn notify(&mut self, token: Token, is_confirmable: bool, reply: &Reply) {
        let header = Header {
            kind: if is_confirmable {
                Kind::Confirmable
            } else {
                Kind::NonConfirmable
            },
            code: reply.code,
            id: self.new_id(),
            token,
        };
        let head = self.buffer.len() - self.parameters.block_size;
        let len = reply.assemble(self.buffer, head, &header, &[]);
        self.send(Operation::Notify, &header, len, false);
    }

    /// Takes a response, an Acknowledgement or a Reset. It says whether that was awaited, and gives
    /// the exchange that it ends.
    pub(crate) fn take<'m>(&mut self, message: &'m Message<'m>) -> (bool, Option<Outcome<'m>>) {
        let exchange = match self.channel.outbox.take(message, self.parameters, self.now) {
            Match::None => return (false, None),
            Match::Rejects(token) => {
                return (
                    false,
                    Some(Outcome::Notification(token, Some(Cause::Reset))),
                );
            }
            Match::Acknowledges => None,
            Match::Ends(exchange) => Some(exchange).filter(|it| self.echo(it, message).is_none()),
        };
        self.active_at = self.now;
        let header = &message.header;
        if let (Some(party), 4.., [_, ..]) = (self.party, header.code.class(), message.payload) {
            Detail::Diagnostic(party, message.payload).log();
        }
        let answer = match header.kind {
            Kind::Reset => Answer::none(Cause::Reset),
            _ => Answer::of(message),
        };
        (true, exchange.map(|it| Outcome::of(&it, answer)))
    }

    /// Sends the outstanding message again if that is due, and says whether it has.
    pub(crate) fn retransmit(&mut self) -> bool {
        let is_sent = self.channel.outbox.retransmit(self.parameters, self.now);
        if is_sent {
            self.active_at = self.now;
        }
        is_sent
    }

    /// Ends an exchange whose time is up, or whose link has failed.
    pub(crate) fn give_up(&mut self) -> Option<Outcome<'static>> {
        self.channel.link.expire(self.now);
        let (by, cause) = match self.link.failure() {
            Some(cause) => (Instant::NEVER, cause),
            None => (self.now, Cause::NoAnswer),
        };
        let exchange = self.outbox.give_up(by)?;
        if by == Instant::NEVER && self.is_idle() {
            // The exchange reports the failure.
            self.link.disconnect();
        }
        Some(Outcome::of(&exchange, Answer::none(cause)))
    }

    /// Hands the message in its buffer to `encrypt`, with its link.
    pub(crate) fn with_message(&mut self, len: usize, encrypt: impl FnOnce(&mut Link, &[u8])) {
        encrypt(&mut self.channel.link, bytes::head(self.buffer, len));
    }

    /// Sends a request again with the Echo that a 4.01 asks for, but only once (RFC 9175, 2.3).
    fn echo(&mut self, exchange: &Exchange, response: &Message<'_>) -> Option<()> {
        let echo = response.values(option::ECHO).next();
        let echo = echo
            .filter(|it| it.len() <= LONGEST_ECHO && response.header.code == Code::UNAUTHORIZED)?;
        let (len, is_block) = self
            .outbox
            .buffered_len(exchange)
            .filter(|_| !self.has_echoed)?;
        let header = self.request_header(Code::from_byte(*self.buffer.get(1)?));
        let len = write::add_echo(self.buffer, len, &header, echo)?;
        self.send(exchange.operation, &header, len, is_block);
        self.has_echoed = true;
        Some(())
    }

    /// A token that cannot be guessed stands in for DTLS, where there is none (RFC 7252, 5.3.1).
    fn request_header(&mut self, method: Code) -> Header {
        let random = u64::from((self.random)()) << 32 | u64::from((self.random)());
        Header {
            kind: Kind::Confirmable,
            code: method,
            id: self.new_id(),
            token: Token::new(&random.to_ne_bytes()),
        }
    }

    fn new_id(&mut self) -> u16 {
        self.ids
            .take(self.now + self.parameters.exchange_lifetime())
    }

    fn send(&mut self, operation: Operation, header: &Header, len: usize, is_block: bool) {
        // From ACK_TIMEOUT to one and a half times that (RFC 7252, 4.2).
        let least = self.parameters.ack_timeout;
        let timeout = least + (self.random)() % (least / 2 + 1);
        self.channel
            .outbox
            .send(operation, header, len, is_block, timeout, self.now);
        self.active_at = self.now;
    }
}
