//! The server: datagrams and the time go in, and datagrams come out.

mod exchange;
mod inbox;
mod registration;

use std::collections::{BTreeMap, VecDeque};

use coap_lite::CoapOption::{Block1, ContentFormat, Observe, UriPath};
use coap_lite::{MessageType, Packet};
use lwm2m_runtime::{Path, ResourceValue, Timestamp};

use self::exchange::Exchange;
use self::inbox::Inbox;
pub use self::registration::Registration;
use crate::error::Error;
use crate::message::{Message, address};
use crate::report::{Reading, Report};
use crate::request::Request;

/// RFC 7252, 4.8.2.
const EXCHANGE_LIFETIME: u64 = 247_000;
/// How long a device in queue mode is taken to listen: MAX_TRANSMIT_WAIT (LwM2M 1.1 Transport, 6.5).
const AWAKE_TIME: u64 = 93_000;
/// The date at the time 0, in January 2027.
const START: Timestamp = Timestamp::unix(1_800_000_000);

/// An LwM2M server for one device, with no I/O or clock of its own.
///
/// A [`Rig`](crate::Rig) drives one for you. Under a loop or a mock modem of your own, give it each of
/// the device's CoAP messages with [`handle_datagram`](Self::handle_datagram). Call [`poll`](Self::poll)
/// until it gives nothing: after that, after a [`request`](Self::request), and at its
/// [`deadline`](Self::deadline). Times are the device's milliseconds.
#[derive(Debug, Default)]
pub struct Server {
    is_unreachable: bool,
    registration: Option<Registration>,
    /// The request that began each observation, by its token.
    observations: BTreeMap<Vec<u8>, Request>,
    heard_at: u64,
    inbox: Inbox,
    answers: VecDeque<Message>,
    exchanges: Vec<Exchange>,
    outcomes: BTreeMap<Ticket, Result<Report, Error>>,
    last_id: u16,
    last_number: u32,
    record: Record,
}

/// Names one [`Server::request`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u32);

/// What has passed between the device and the server, as CoAP messages with no DTLS, UDP or IP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The datagrams that the device has sent, those lost in an outage included.
    pub datagrams_up: usize,
    /// Their bytes.
    pub bytes_up: usize,
    /// The datagrams that the server has got out to the device.
    pub datagrams_down: usize,
    /// Their bytes.
    pub bytes_down: usize,
    /// How often the device has waited for the server: its confirmable messages, copies included.
    pub round_trips: usize,
}

#[derive(Debug, Default)]
struct Record {
    registers: Vec<Timestamp>,
    updates: Vec<Timestamp>,
    sends: Vec<Report>,
    notifications: Vec<Report>,
    traffic: Traffic,
}

/// Driving it.
impl Server {
    /// One that knows no device yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The date at the time `now`, which is what to give the device's `set_date`.
    pub fn date(&self, now: u64) -> Timestamp {
        let micros = i64::try_from(now).map_or(i64::MAX, |it| it.saturating_mul(1000));
        Timestamp::unix_micros(START.micros().saturating_add(micros))
    }

    /// Takes one of the device's messages.
    ///
    /// # Errors
    /// If it is not CoAP, or is a Send or a notification that cannot be read.
    pub fn handle_datagram(&mut self, datagram: &[u8], now: u64) -> Result<(), Error> {
        let traffic = &mut self.record.traffic;
        traffic.datagrams_up += 1;
        traffic.bytes_up += datagram.len();
        let packet = Packet::from_bytes(datagram).map_err(|error| {
            let hint = match datagram {
                [20..=25, 0xFE, ..] => ". It looks like DTLS, so give the client a `ClearDtls`",
                _ => "",
            };
            Error::new(format!(
                "the datagram {datagram:02X?} is not CoAP: {error}{hint}"
            ))
        })?;
        let message = Message {
            packet,
            peer: address(1),
            at: now,
        };
        traffic.round_trips += usize::from(message.kind() == MessageType::Confirmable);
        if self.is_unreachable {
            return Ok(());
        }
        self.expire(now);
        if message.is_update() || message.is_register() || !self.is_awake(now) {
            self.exchanges.iter_mut().for_each(|it| it.renew(now));
        }
        self.heard_at = now;
        match message.kind() {
            MessageType::Acknowledgement | MessageType::Reset => self.take_reply(&message),
            MessageType::Confirmable | MessageType::NonConfirmable => self.take_message(message),
        }
    }

    /// The next datagram for the device, if one is due.
    pub fn poll(&mut self, now: u64) -> Option<Vec<u8>> {
        self.expire(now);
        loop {
            let message = self
                .answers
                .pop_front()
                .or_else(|| self.next_request(now))?;
            // Only a request of the test's can be too long, and then it gets no answer.
            if let (false, Ok(datagram)) = (self.is_unreachable, message.packet.to_bytes()) {
                self.record.traffic.datagrams_down += 1;
                self.record.traffic.bytes_down += datagram.len();
                return Some(datagram);
            }
        }
    }

    /// When it next needs a poll, if nothing comes after `now`.
    pub fn deadline(&self, now: u64) -> Option<u64> {
        let times = self.exchanges.iter().filter_map(Exchange::deadline);
        times.filter(|&time| time > now).min()
    }

    /// Queues a request. It is held until the device is registered and, in queue mode, awake.
    pub fn request(&mut self, request: Request) -> Ticket {
        self.last_number += 1;
        let ticket = Ticket(self.last_number);
        // RFC 7641, 3.3.1 and 3.6: the same token renews or ends an observation.
        let mut observations = self.observations.iter();
        let token = observations
            .find(|(_, it)| request.observe_option().is_some() && it.path() == request.path())
            .map_or_else(|| ticket.0.to_be_bytes().into(), |(token, _)| token.clone());
        self.exchanges
            .push(Exchange::new(Some(ticket), request, token));
        ticket
    }

    /// Takes the outcome of a request, once it has one: the response, a refusal, or silence.
    pub fn response(&mut self, ticket: Ticket) -> Option<Result<Report, Error>> {
        self.outcomes.remove(&ticket)
    }

    /// Begins or ends an outage, in which every datagram is lost.
    pub fn set_reachable(&mut self, is_reachable: bool) {
        self.is_unreachable = !is_reachable;
    }

    /// Forgets the registration and the observations, as a server does that restarts.
    pub fn forget_device(&mut self) {
        self.registration = None;
        self.observations.clear();
    }

    pub(crate) fn withdraw(&mut self, ticket: Ticket) {
        self.exchanges.retain(|it| it.ticket != Some(ticket));
    }
}

/// What it has seen, since its start or the last [`clear_record`](Self::clear_record).
impl Server {
    /// The device's registration, if it has one.
    pub fn registration(&self) -> Option<&Registration> {
        self.registration.as_ref()
    }

    /// The date of each Register.
    pub fn registers(&self) -> &[Timestamp] {
        &self.record.registers
    }

    /// The date of each Update that it has taken.
    pub fn updates(&self) -> &[Timestamp] {
        &self.record.updates
    }

    /// Each Send that it has taken.
    pub fn sends(&self) -> &[Report] {
        &self.record.sends
    }

    /// Each notification. The response to an Observe is not one.
    pub fn notifications(&self) -> &[Report] {
        &self.record.notifications
    }

    /// The values at or below `path` in all the Sends, in the order of their arrival.
    ///
    /// # Errors
    /// If one of them is not a `T`.
    pub fn sent<T: ResourceValue>(&self, path: impl Into<Path>) -> Result<Vec<Reading<T>>, Error> {
        readings(self.sends(), path.into())
    }

    /// The values at or below `path` in all the notifications, in the order of their arrival.
    ///
    /// # Errors
    /// If one of them is not a `T`.
    pub fn notified<T: ResourceValue>(
        &self,
        path: impl Into<Path>,
    ) -> Result<Vec<Reading<T>>, Error> {
        readings(self.notifications(), path.into())
    }

    /// The counts of datagrams, bytes and round trips.
    pub fn traffic(&self) -> Traffic {
        self.record.traffic
    }

    /// Starts the lists and the counts anew. The registration and the observations stay.
    pub fn clear_record(&mut self) {
        self.record = Record::default();
    }
}

fn readings<T: ResourceValue>(reports: &[Report], path: Path) -> Result<Vec<Reading<T>>, Error> {
    let mut all = Vec::new();
    for report in reports {
        all.extend(report.readings(path)?);
    }
    Ok(all)
}

/// The device's own messages.
impl Server {
    fn expire(&mut self, now: u64) {
        if self.registration().is_some_and(|it| it.has_ended(now)) {
            self.forget_device();
        }
    }

    fn take_message(&mut self, message: Message) -> Result<(), Error> {
        let answer = match self.inbox.answer_to_copy(&message) {
            Some(answer) => answer,
            None => {
                let answer = match u8::from(message.packet.header.code) {
                    0 => message.reset(),
                    1..32 => self.serve(&message)?,
                    _ => self.take_separate_response(&message)?,
                };
                self.inbox.remember(message.clone(), answer.clone());
                answer
            }
        };
        if message.kind() == MessageType::Confirmable || answer.kind() == MessageType::Reset {
            self.answers.push_back(answer);
        }
        Ok(())
    }

    fn serve(&mut self, block: &Message) -> Result<Message, Error> {
        let request = match self.inbox.gather(block) {
            Ok(request) => request,
            Err(answer) => return Ok(*answer),
        };
        let (now, date) = (request.at, self.date(request.at));
        let is_send = request.joined(UriPath, "/").rsplit('/').next() == Some("dp");
        match &mut self.registration {
            _ if request.is_register() => {
                self.forget_device();
                self.registration = Some(Registration::new(&request, now));
                self.record.registers.push(date);
            }
            Some(registration) if request.is_update() => {
                registration.update(&request, now);
                self.record.updates.push(date);
            }
            Some(_) if request.line().starts_with("DELETE /rd/") => self.forget_device(),
            Some(_) if is_send => {
                let (format, payload) = (request.number(ContentFormat), request.payload().into());
                let send = Report::new(Path::ROOT, format, payload, date);
                send.records()?;
                self.record.sends.push(send);
            }
            None if is_send => return Ok(request.response("4.00")),
            _ => return Ok(request.response("4.04")),
        }
        Ok(match request.block(Block1) {
            Some((number, _, size)) => request.success().with_block(Block1, number, false, size),
            None => request.success(),
        })
    }

    /// Gives the Acknowledgement, or Reset for a token that it does not know (RFC 7641, 3.6).
    fn take_separate_response(&mut self, response: &Message) -> Result<Message, Error> {
        let token = response.token();
        // A notification may cross the request that ends its observation.
        let is_notification = response.number(Observe).is_some();
        let awaits = |it: &Exchange| {
            let is_cancelling = it.request.observe_option() == Some(1);
            it.token() == token && !(is_notification && is_cancelling)
        };
        let place = match (
            self.exchanges.iter().position(awaits),
            self.observations.get(token),
        ) {
            (Some(place), _) => place,
            (None, Some(observe)) => {
                self.last_number += 1;
                let own_token = self.last_number.to_be_bytes().into();
                let rest = Exchange::new(None, observe.clone(), own_token);
                if !is_notification {
                    self.observations.remove(token);
                }
                self.exchanges.push(rest);
                self.exchanges.len() - 1
            }
            (None, None) => return Ok(response.reset()),
        };
        self.take_response(place, response)?;
        Ok(response.success())
    }
}

/// The server's own requests.
impl Server {
    fn is_awake(&self, now: u64) -> bool {
        self.registration()
            .is_some_and(|it| !it.is_queued || now <= self.heard_at + AWAKE_TIME)
    }

    fn next_request(&mut self, now: u64) -> Option<Message> {
        loop {
            // What a device in queue mode has not heard waits for its next wake.
            let is_held = self.registration().is_none_or(|it| it.is_queued);
            let is_over =
                |it: &Exchange| it.has_timed_out(now) && (it.is_acknowledged() || !is_held);
            if let Some(place) = self.exchanges.iter().position(is_over) {
                let request = &self.exchanges[place].request;
                let error = Error::new(format!("the device has not answered {request}"));
                self.finish(place, Err(error));
                continue;
            }
            let formats = self
                .registration()
                .filter(|_| self.is_awake(now))?
                .formats();
            // RFC 7252, 4.7: one message at a time awaits its Acknowledgement.
            let is_under_way = |it: &Exchange| !it.is_acknowledged() && it.deadline().is_some();
            let place = (self.exchanges.iter().position(is_under_way))
                .or_else(|| self.exchanges.iter().position(|it| !it.is_acknowledged()))?;
            match self.exchanges[place].transmit(&formats, &mut self.last_id, now) {
                Ok(message) => return message,
                Err(error) => self.finish(place, Err(error)),
            }
        }
    }

    fn take_reply(&mut self, reply: &Message) -> Result<(), Error> {
        let Some(place) = self
            .exchanges
            .iter()
            .position(|it| it.awaits_ack(reply.id()))
        else {
            return Ok(());
        };
        let exchange = &mut self.exchanges[place];
        if reply.kind() == MessageType::Reset {
            let text = format!("the device has answered {} with Reset", exchange.request);
            self.finish(place, Err(Error::new(text)));
        } else if reply.line() == "EMPTY" {
            exchange.acknowledge(reply.at);
        } else {
            self.take_response(place, reply)?;
        }
        Ok(())
    }

    fn take_response(&mut self, place: usize, response: &Message) -> Result<(), Error> {
        let date = self.date(response.at);
        let exchange = &mut self.exchanges[place];
        match (exchange.ticket, exchange.request.observe_option()) {
            (Some(_), Some(0)) if response.number(Observe).is_some() => {
                let (token, request) = (exchange.token().into(), exchange.request.clone());
                self.observations.insert(token, request);
            }
            (Some(_), Some(1)) => _ = self.observations.remove(exchange.token()),
            _ => {}
        }
        let Some(mut outcome) = exchange.conclude(response, date) else {
            return Ok(());
        };
        match (&outcome, exchange.ticket, exchange.request.observe_option()) {
            (Ok(notification), None, _) => _ = notification.records()?,
            (Ok(_), _, Some(0)) if !self.observations.contains_key(exchange.token()) => {
                let text = format!("the device has taken {} as a mere Read", exchange.request);
                outcome = Err(Error::new(text));
            }
            _ => {}
        }
        self.finish(place, outcome);
        Ok(())
    }

    fn finish(&mut self, place: usize, outcome: Result<Report, Error>) {
        match self.exchanges.remove(place).ticket {
            Some(ticket) => _ = self.outcomes.insert(ticket, outcome),
            None => self.record.notifications.extend(outcome),
        }
    }
}
