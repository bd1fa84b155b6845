//! Pairing responses with requests, and following observations.

mod sides;

use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use coap_lite::{CoapOption, MessageType};

use super::blocks::{Blocks, Transfer};
use super::conversations::{Conversation, Conversations};
use super::event::{Body, Event, Request, Step, Totals};
use super::frame::{Frame, Item, Route};
use super::message::{self, Message, Token};
use super::operation::Operation;
use super::recent::Recent;

const COAP_PORT: u16 = 5683;
/// After this, a message ID may be used again (RFC 7252, 4.8.2).
const EXCHANGE_LIFETIME: Duration = Duration::from_secs(247);

/// A conversation, and whether its device is the one that asks.
type Asker = (u64, bool);

/// A message in its place.
struct Arrival<'a> {
    frame: Frame,
    message: &'a Message,
    conversation: Conversation,
    is_from_device: bool,
}

pub(super) struct Exchanges<'a> {
    tell: &'a mut dyn FnMut(Event<'_>),
    totals: Totals,
    conversations: Conversations,
    /// The frames of the latest messages, by a hash of their route and bytes.
    seen: Recent<u64, Frame>,
    hasher: RandomState,
    /// Requests that await a response, by their message ID.
    open: Recent<(Asker, u16), (Token, Request)>,
    open_tokens: Recent<(Asker, Token), u16>,
    observations: Recent<(u64, Token), Request>,
    /// Which conversation observes a host with a token, since a NAT may change the device's port.
    observers: Recent<(IpAddr, SocketAddr, Token), u64>,
    /// The tokens of the latest notifications, by message ID, for a Reset to name.
    notified: Recent<(u64, u16), Token>,
    blocks: Blocks,
}

impl<'a> Exchanges<'a> {
    pub(super) fn new(tell: &'a mut dyn FnMut(Event<'_>)) -> Self {
        Self {
            tell,
            totals: Totals::default(),
            conversations: Conversations::new(),
            seen: Recent::with_mib(4),
            hasher: RandomState::new(),
            open: Recent::with_mib(6),
            open_tokens: Recent::with_mib(2),
            observations: Recent::with_mib(10),
            observers: Recent::with_mib(3),
            notified: Recent::with_mib(1),
            blocks: Blocks::new(),
        }
    }

    pub(super) fn take(&mut self, item: Item<'_>) {
        match item {
            Item::Datagram(frame, route, bytes) => self.datagram(frame, route, bytes),
            Item::Other => self.totals.others += 1,
            Item::Fault(frame, problem) => self.fault(frame, &problem),
            Item::Pause => (self.tell)(Event::Pause),
        }
    }

    pub(super) fn finish(mut self) -> Totals {
        while let Some((_, request)) = self.open.remove_oldest() {
            self.unanswered(&request);
        }
        self.blocks.finish(self.tell);
        self.totals
    }

    fn fault(&mut self, frame: u64, problem: &str) {
        (self.tell)(Event::Fault { frame, problem });
    }

    fn unanswered(&mut self, request: &Request) {
        self.totals.unanswered += 1;
        (self.tell)(Event::Unanswered(request));
    }

    fn datagram(&mut self, frame: Frame, route: Option<Route>, bytes: &[u8]) {
        if let Some(records) = message::dtls_records(bytes) {
            self.totals.encrypted += records;
            self.totals.others += u64::from(records == 0);
            return;
        }
        let known = self.conversations.find(route);
        let is_expected = known.is_some() || route.is_none_or(|route| route.has_port(COAP_PORT));
        let message = match Message::parse(bytes) {
            Ok(message) if is_expected || message.is_usual => message,
            Err(cause) if is_expected => {
                return self.fault(frame.number, &format!("it is not a CoAP message: {cause}"));
            }
            _ => return self.totals.others += 1,
        };
        if message.option(CoapOption::Oscore).is_some() {
            return self.totals.encrypted += 1;
        }
        let (conversation, is_from_device, operation) = match message.is_request() {
            true => self.place_request(known, route, &message),
            false => self.place_reply(known, route, &message),
        };
        let arrival = Arrival {
            frame,
            message: &message,
            conversation,
            is_from_device,
        };
        if let Some(of) = self.original(&arrival, route, bytes) {
            self.totals.copies += 1;
            self.totals.copied_bytes += bytes.len() as u64;
            let device = &arrival.conversation.name;
            return (self.tell)(Event::Copy {
                frame,
                device,
                is_from_device,
                of,
            });
        }
        self.totals.messages += 1;
        self.totals.bytes += bytes.len() as u64;
        match (message.code, message.kind()) {
            (0, MessageType::Reset) => self.reset(&arrival),
            (0, _) => {}
            _ if message.is_request() => self.request(arrival, operation),
            _ => self.response(&arrival),
        }
    }

    /// The frame of which this is a copy.
    fn original(
        &mut self,
        arrival: &Arrival<'_>,
        route: Option<Route>,
        bytes: &[u8],
    ) -> Option<u64> {
        let Arrival { frame, message, .. } = *arrival;
        let id = arrival.conversation.id;
        let key = |is_from_device: bool, bytes: &[u8]| {
            self.hasher
                .hash_one((id, route.map(|_| is_from_device), bytes))
        };
        let [high, low] = message.id().to_be_bytes();
        let (own, receipt) = (
            key(arrival.is_from_device, bytes),
            key(!arrival.is_from_device, &[0x60, 0, high, low]),
        );
        let is_awaited = message.kind() == MessageType::Acknowledgement
            && message.code != 0
            && self
                .awaiting((id, !arrival.is_from_device), message)
                .is_some();
        if let Some(first) = self.seen.get(&own).filter(|_| !is_awaited)
            && first
                .time
                .zip(frame.time)
                .is_none_or(|(first, now)| first.abs_diff(now) <= EXCHANGE_LIFETIME)
        {
            return Some(first.number);
        }
        if message.kind() == MessageType::Confirmable {
            self.seen.remove(&receipt);
        }
        self.seen.insert(own, frame, 0);
        None
    }

    /// The message ID of the open request that `reply` answers (RFC 7252, 5.3.2).
    fn awaiting(&mut self, asker: Asker, reply: &Message) -> Option<u16> {
        let id = match reply.kind() {
            MessageType::Acknowledgement | MessageType::Reset => reply.id(),
            _ => *self.open_tokens.get(&(asker, reply.token()))?,
        };
        let (token, _) = self.open.get(&(asker, id))?;
        (reply.code == 0 || *token == reply.token()).then_some(id)
    }

    fn close(&mut self, asker: Asker, id: u16) -> Option<Request> {
        let (token, request) = self.open.remove(&(asker, id))?;
        if self.open_tokens.get(&(asker, token)) == Some(&id) {
            self.open_tokens.remove(&(asker, token));
        }
        Some(request)
    }

    fn request(&mut self, mut arrival: Arrival<'_>, operation: Operation) {
        let (message, uri) = (arrival.message, arrival.message.uri());
        let conversation = &mut arrival.conversation;
        let was_bootstrap = conversation.is_bootstrap;
        match operation {
            Operation::BootstrapRequest | Operation::BootstrapPack | Operation::Register => {
                conversation.rename(&uri);
                conversation.is_bootstrap = operation == Operation::BootstrapRequest;
            }
            Operation::BootstrapDelete | Operation::BootstrapDiscover => {
                conversation.is_bootstrap |= conversation.registration.is_none();
            }
            // A bootstrap that failed leaves the device with the server that it had.
            Operation::BootstrapFinish | Operation::Update | Operation::Send => {
                conversation.is_bootstrap = false
            }
            _ => {}
        }
        let mut request = Request {
            frame: arrival.frame.number,
            device: conversation.name.clone(),
            operation,
            uri,
            method: message.code,
            accept: message.number(CoapOption::Accept),
        };
        let id = conversation.id;
        if wanted_block(message).is_some() {
            let transfer = Transfer::new(id, true, &request);
            request.operation = self.blocks.operation(&transfer).unwrap_or(operation);
        }
        let body = self.body(&arrival, Some(&request));
        let conversation = &mut arrival.conversation;
        match (operation, &body) {
            (Operation::Register, Ok(Some(body))) => {
                conversation.register(&request.uri, &body.bytes)
            }
            (Operation::Update, Ok(Some(body))) if !body.bytes.is_empty() => {
                conversation.update(&body.bytes)
            }
            _ => {}
        }
        if arrival.is_from_device || conversation.is_bootstrap != was_bootstrap {
            self.conversations.save(conversation);
        }
        self.step(&arrival, request.operation, Some(&request), None, body);

        let (asker, heap) = ((id, arrival.is_from_device), request.heap());
        self.open_tokens
            .insert((asker, message.token()), message.id(), 0);
        for (_, lost) in self
            .open
            .insert((asker, message.id()), (message.token(), request), heap)
        {
            self.unanswered(&lost);
        }
    }

    fn response(&mut self, arrival: &Arrival<'_>) {
        let Arrival {
            message,
            conversation,
            ..
        } = arrival;
        let (asker, token) = ((conversation.id, !arrival.is_from_device), message.token());
        let has_observe = message.option(CoapOption::Observe).is_some();
        let is_separate = message.kind() != MessageType::Acknowledgement;
        let observed = self.observations.get(&(conversation.id, token));
        let observed = observed
            .filter(|_| is_separate && arrival.is_from_device)
            .cloned();
        // A notification may cross a request with its token, such as the one that cancels it.
        let id = self.awaiting(asker, message).filter(|&id| {
            let renews = |(_, it): &(Token, Request)| it.operation.starts_observation();
            observed.is_none() || !has_observe || self.open.get(&(asker, id)).is_some_and(renews)
        });
        let asked = id.and_then(|id| self.close(asker, id));
        let answers = asked.as_ref().map(|request| request.frame);
        if let Some(request) = &asked {
            self.settle(arrival, request, has_observe);
        } else if observed.is_some() {
            self.notified
                .insert((conversation.id, message.id()), token, 0);
        }
        let request = asked.or(observed);
        let operation = match &request {
            Some(request) => request.operation,
            None if has_observe => Operation::Notify,
            None => Operation::Unknown,
        };
        self.totals.errors += u64::from(message.code >> 5 >= 4);
        let body = self.body(arrival, request.as_ref());
        self.step(arrival, operation, request.as_ref(), answers, body);
    }

    /// Keeps what a response starts: a registration or an observation.
    fn settle(&mut self, arrival: &Arrival<'_>, request: &Request, has_observe: bool) {
        let (conversation, token) = (&arrival.conversation, arrival.message.token());
        match request.operation {
            Operation::Register => {
                let location = arrival.message.path(CoapOption::LocationPath);
                if !location.is_empty() {
                    self.conversations.locate(conversation, &location);
                }
            }
            Operation::Cancel | Operation::CancelComposite if !has_observe => {
                self.observations.remove(&(conversation.id, token));
            }
            _ if has_observe && arrival.is_from_device => {
                let observed = Request {
                    operation: Operation::Notify,
                    ..request.clone()
                };
                self.observations
                    .insert((conversation.id, token), observed, request.heap());
                // A short token is too likely to be another device's behind the same NAT.
                if token.0 >= 4 {
                    let key = (conversation.device.ip(), conversation.server, token);
                    self.observers.insert(key, conversation.id, 0);
                }
            }
            _ => {}
        }
    }

    /// The observation stays known, since the device may not have heard the Reset.
    fn reset(&mut self, arrival: &Arrival<'_>) {
        let (conversation, id) = (arrival.conversation.id, arrival.message.id());
        let asked = self.close((conversation, !arrival.is_from_device), id);
        self.totals.errors += u64::from(asked.is_some());
        let answers = asked.as_ref().map(|request| request.frame);
        let request = asked.or_else(|| {
            let token = *self.notified.get(&(conversation, id))?;
            self.observations.get(&(conversation, token)).cloned()
        });
        let operation = request
            .as_ref()
            .map_or(Operation::Unknown, |it| it.operation);
        self.step(arrival, operation, request.as_ref(), answers, Ok(None));
    }

    fn body<'m>(
        &mut self,
        arrival: &Arrival<'m>,
        request: Option<&Request>,
    ) -> Result<Option<Body<'m>>, String> {
        let message = arrival.message;
        let body = match (own_block(message), request) {
            (None, _) => Some(Body {
                format: message.number(CoapOption::ContentFormat),
                bytes: message.payload().into(),
            }),
            // One block may well parse, and so pass for the whole.
            (Some(_), None) => None,
            (Some(block), Some(request)) => {
                let transfer =
                    Transfer::new(arrival.conversation.id, !message.is_request(), request);
                let request = Request {
                    frame: arrival.frame.number,
                    ..request.clone()
                };
                self.blocks
                    .add(transfer, request, block, message, self.tell)?
            }
        };
        let accept = request
            .filter(|_| !message.is_request())
            .and_then(|it| it.accept);
        Ok(body.map(|body| Body {
            format: body.format.or(accept),
            ..body
        }))
    }

    fn step(
        &mut self,
        arrival: &Arrival<'_>,
        operation: Operation,
        request: Option<&Request>,
        answers: Option<u64>,
        body: Result<Option<Body<'_>>, String>,
    ) {
        let (body, problem) = match body {
            Ok(body) => (body, None),
            Err(problem) => (None, Some(problem)),
        };
        (self.tell)(Event::Step(Step {
            frame: arrival.frame,
            device: &arrival.conversation.name,
            registration: arrival.conversation.registration.as_deref(),
            is_from_device: arrival.is_from_device,
            operation,
            uri: request.map(|request| &request.uri),
            code: arrival.message.code,
            answers,
            location: &arrival.message.path(CoapOption::LocationPath),
            block: own_block(arrival.message).map(|block| block.number),
            wanted_block: wanted_block(arrival.message),
            body,
        }));
        if let Some(problem) = problem {
            self.fault(arrival.frame.number, &problem);
        }
    }
}

fn wanted_block(message: &Message) -> Option<u32> {
    let block = message.block(CoapOption::Block2)?;
    (message.is_request() && block.number > 0).then_some(block.number)
}

/// The option that describes the message's own payload. The other one asks or acknowledges.
fn own_block(message: &Message) -> Option<message::Block> {
    message.block(match message.is_request() {
        true => CoapOption::Block1,
        false => CoapOption::Block2,
    })
}
