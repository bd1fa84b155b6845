//! Register, Update and De-register.

use std::net::SocketAddr;

use coap_lite::{CoapOption, MessageClass, Packet, RequestType};
use lwm2m_runtime::ContentFormat;

use crate::message::{self, values};
use crate::outbox::{MAX_TRANSMIT_WAIT, Outbox};
use crate::{Event, Millis};

/// The wait after a failed Register, which doubles from the first to the second.
const RETRY: (Millis, Millis) = (2_000, 600_000);

/// The server to register with.
#[derive(Clone, Debug)]
pub struct Account {
    /// Its address. No other is answered.
    pub server: SocketAddr,
    /// The Endpoint Client Name.
    pub name: String,
    /// The lifetime of the registration, in seconds.
    pub lifetime: u32,
}

pub(crate) struct Registration {
    pub(crate) account: Account,
    pub(crate) events: Vec<Event>,
    /// The Location-Path that the server gave, while the client is registered.
    location: Option<Vec<Vec<u8>>>,
    /// The lifetime and the object list that were last sent.
    told: (u32, Vec<u8>),
    pending: Option<Pending>,
    /// When to send the next Register or Update.
    due: Millis,
    retry: Millis,
    is_leaving: bool,
}

struct Pending {
    operation: Operation,
    id: u16,
    token: [u8; 8],
    /// When to give up on a response, which may come after its Acknowledgement.
    deadline: Millis,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operation {
    Register,
    Update,
    Deregister,
}

impl Registration {
    pub(crate) fn new(account: Account) -> Self {
        Self {
            account,
            events: Vec::new(),
            location: None,
            told: (0, Vec::new()),
            pending: None,
            due: 0,
            retry: RETRY.0,
            is_leaving: false,
        }
    }

    /// Sends the request that is due, if any. `links` is the object list as it is now.
    pub(crate) fn poll(
        &mut self,
        links: Vec<u8>,
        outbox: &mut Outbox,
        now: Millis,
    ) -> Option<Operation> {
        if self
            .pending
            .as_ref()
            .is_some_and(|sent| sent.deadline <= now)
        {
            self.conclude(Err("no response".into()), outbox, now);
        }
        let current = (self.account.lifetime, links);
        let operation = match (&self.pending, &self.location) {
            (Some(_), _) => return None,
            (_, Some(_)) if self.is_leaving => Operation::Deregister,
            (_, Some(_)) if self.due <= now || current != self.told => Operation::Update,
            (_, None) if self.due <= now && !self.is_leaving => Operation::Register,
            _ => return None,
        };
        let token = fastrand::u64(..).to_be_bytes();
        let mut request = self.request(operation, &current.1);
        request.set_token(token.into());
        self.pending = Some(Pending {
            operation,
            id: outbox.send(self.account.server, request, now),
            token,
            deadline: now + MAX_TRANSMIT_WAIT,
        });
        self.told = current;
        // Early enough for every retransmission, where the lifetime leaves room for that.
        let lifetime = Millis::from(self.account.lifetime) * 1000;
        self.due = match lifetime {
            0 => Millis::MAX,
            _ => now + lifetime - MAX_TRANSMIT_WAIT.min(lifetime / 2),
        };
        Some(operation)
    }

    /// An Update carries only what has changed.
    fn request(&self, operation: Operation, links: &[u8]) -> Packet {
        let Account { name, lifetime, .. } = &self.account;
        let lt = format!("lt={lifetime}");
        let (method, query, has_links) = match operation {
            Operation::Register => {
                let query = vec![format!("ep={name}"), lt, "lwm2m=1.1".into(), "b=U".into()];
                (RequestType::Post, query, true)
            }
            Operation::Update => {
                let query = Vec::from_iter((*lifetime != self.told.0).then_some(lt));
                (RequestType::Post, query, links != self.told.1)
            }
            Operation::Deregister => (RequestType::Delete, Vec::new(), false),
        };
        let mut request = message::with_code(MessageClass::Request(method));
        for segment in self.location.clone().unwrap_or(vec![b"rd".into()]) {
            request.add_option(CoapOption::UriPath, segment);
        }
        for item in query {
            request.add_option(CoapOption::UriQuery, item.into());
        }
        if has_links {
            let format = ContentFormat::LinkFormat.number();
            message::add_number(&mut request, CoapOption::ContentFormat, format);
            request.payload = links.into();
        }
        request
    }

    /// Takes a response, unless it is not the one that is awaited.
    pub(crate) fn answered(&mut self, response: &Packet, outbox: &mut Outbox, now: Millis) -> bool {
        let is_awaited =
            (self.pending.as_ref()).is_some_and(|sent| sent.token == response.get_token());
        if is_awaited {
            let outcome = match u8::from(response.header.code) >> 5 {
                2 => Ok(values(response, CoapOption::LocationPath)
                    .cloned()
                    .collect()),
                _ => Err(response.header.code.to_string()),
            };
            self.conclude(outcome, outbox, now);
        }
        is_awaited
    }

    /// Learns that a message was reset, or never acknowledged.
    pub(crate) fn undelivered(&mut self, id: u16, reason: &str, outbox: &mut Outbox, now: Millis) {
        if self.pending.as_ref().is_some_and(|sent| sent.id == id) {
            self.conclude(Err(reason.into()), outbox, now);
        }
    }

    /// Ends the pending request, with a response's Location-Path or the reason for a failure.
    fn conclude(
        &mut self,
        outcome: Result<Vec<Vec<u8>>, String>,
        outbox: &mut Outbox,
        now: Millis,
    ) {
        let Some(operation) = self.abandon(outbox) else {
            return;
        };
        let failed = |operation, reason| Event::Failed { operation, reason };
        let event = match (operation, outcome) {
            (Operation::Register, Ok(location)) if !location.is_empty() => {
                let path = String::from_utf8_lossy(&location.join(&b'/')).into_owned();
                (self.location, self.retry) = (Some(location), RETRY.0);
                Event::Registered(format!("/{}", path.escape_debug()))
            }
            (Operation::Register, outcome) => {
                self.due = now + self.retry;
                self.retry = RETRY.1.min(self.retry * 2);
                failed(
                    "Register",
                    outcome.err().unwrap_or("no Location-Path".into()),
                )
            }
            (Operation::Update, Ok(_)) => Event::Updated,
            (Operation::Update, Err(reason)) => {
                self.restart(outbox);
                failed("Update", reason)
            }
            (Operation::Deregister, outcome) => {
                self.location = None;
                outcome.map_or_else(|why| failed("De-register", why), |_| Event::Deregistered)
            }
        };
        self.events.push(event);
    }

    fn abandon(&mut self, outbox: &mut Outbox) -> Option<Operation> {
        let sent = self.pending.take()?;
        outbox.settle(self.account.server, sent.id);
        Some(sent.operation)
    }

    pub(crate) fn update(&mut self) {
        self.due = 0;
    }

    pub(crate) fn restart(&mut self, outbox: &mut Outbox) {
        self.abandon(outbox);
        (self.location, self.due) = (None, 0);
    }

    /// A pending Register is awaited, since only its response says what to de-register.
    pub(crate) fn leave(&mut self, outbox: &mut Outbox) {
        self.is_leaving = true;
        if self.location.is_some() {
            self.abandon(outbox);
        }
    }

    pub(crate) fn has_left(&self) -> bool {
        self.is_leaving && self.location.is_none() && self.pending.is_none()
    }

    pub(crate) fn next_wake(&self) -> Millis {
        self.pending.as_ref().map_or(self.due, |sent| sent.deadline)
    }
}
