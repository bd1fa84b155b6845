//! Routes datagrams and timers to the other parts, with no socket or clock of its own.

use std::net::SocketAddr;

use coap_lite::{MessageClass, MessageType, Packet};
use lwm2m_runtime::handler::{Format, Serves};
use lwm2m_runtime::link_format::{self, Lwm2mVersion};
use lwm2m_runtime::{ContentFormat, Error, ObjectSet};

use crate::Millis;
use crate::duplicates::{Duplicates, Seen};
use crate::message::{self, Incoming};
use crate::options::{BAD_OPTION, Options};
use crate::outbox::Outbox;
use crate::registration::{Account, Operation, Registration};
use crate::responder::Responder;

pub(crate) struct Endpoint<S> {
    pub(crate) responder: Responder<S>,
    pub(crate) registration: Option<Registration>,
    pub(crate) outbox: Outbox,
    duplicates: Duplicates,
    /// The formats that a registration names: those that a server cannot take for granted.
    optional_formats: Vec<ContentFormat>,
}

impl<S: ObjectSet> Endpoint<S> {
    pub(crate) fn new(formats: &[Format<S>], account: Option<Account>) -> Self {
        Self {
            responder: Responder::new(formats),
            registration: account.map(Registration::new),
            outbox: Outbox::new(),
            duplicates: Duplicates::default(),
            optional_formats: (formats.iter().map(|format| format.content_format()))
                .filter(|format| !matches!(format, ContentFormat::Text | ContentFormat::Opaque))
                .collect(),
        }
    }

    /// The address by which a caller is known, unless it is to be ignored.
    fn admit(&self, from: SocketAddr) -> Option<SocketAddr> {
        // A socket on IPv6 shows an IPv4 caller as `::ffff:a.b.c.d`.
        let ip = from.ip().to_canonical();
        match self.registration.as_ref().map(|own| own.account.server) {
            Some(server) => {
                (server.ip().to_canonical() == ip && server.port() == from.port()).then_some(server)
            }
            None => ip.is_loopback().then_some(from),
        }
    }

    pub(crate) fn receive<A>(
        &mut self,
        device: (&mut S, &mut A),
        from: SocketAddr,
        datagram: &[u8],
        now: Millis,
    ) where
        S: Serves<A>,
    {
        let Some(peer) = self.admit(from) else { return };
        match message::classify(datagram) {
            Incoming::Request(request) => self.once(peer, &request, now, |endpoint| {
                endpoint.request(device, peer, &request, now)
            }),
            Incoming::Response(response) => self.once(peer, &response, now, |endpoint| {
                let receipt = match endpoint.response(&response, now) {
                    true => MessageType::Acknowledgement,
                    false => MessageType::Reset,
                };
                message::is_confirmable(&response)
                    .then(|| message::empty(receipt, response.header.message_id))
            }),
            Incoming::Receipt(receipt) => self.receipt(peer, &receipt, now),
            Incoming::Rejected(id) => {
                let reset = message::empty(MessageType::Reset, id);
                self.outbox.ready.push((peer, reset));
            }
            Incoming::Ignored => {}
        }
    }

    /// Acts on a message unless it is a copy, and either way sends the receipt that `act` gave.
    fn once(
        &mut self,
        peer: SocketAddr,
        packet: &Packet,
        now: Millis,
        act: impl FnOnce(&mut Self) -> Option<Vec<u8>>,
    ) {
        let id = packet.header.message_id;
        let reply = match self.duplicates.find(peer, id, now) {
            Some(seen) => seen.reply.clone(),
            None => {
                let reply = act(self);
                self.duplicates.remember(Seen {
                    peer,
                    id,
                    at: now,
                    reply: reply.clone(),
                });
                reply
            }
        };
        self.outbox.ready.extend(reply.map(|reply| (peer, reply)));
    }

    /// Answers a request. The answer to a confirmable one is returned, as its Acknowledgement.
    fn request<A>(
        &mut self,
        device: (&mut S, &mut A),
        peer: SocketAddr,
        request: &Packet,
        now: Millis,
    ) -> Option<Vec<u8>>
    where
        S: Serves<A>,
    {
        let mut response = match Options::of(request, peer) {
            Ok(options) => {
                (self.responder).respond(device, request, &options, &mut self.outbox, now)
            }
            // Only a confirmable request may be told of a bad option (RFC 7252, section 5.4.1).
            Err((BAD_OPTION, _)) if !message::is_confirmable(request) => return None,
            Err((code, diagnostic)) => message::refusal(code, diagnostic),
        };
        response.set_token(request.get_token().into());
        if message::is_confirmable(request) {
            response.header.set_type(MessageType::Acknowledgement);
            response.header.message_id = request.header.message_id;
            return Some(message::encode(&response));
        }
        response.header.set_type(MessageType::NonConfirmable);
        self.outbox.send(peer, response, now);
        None
    }

    /// Whether the response was awaited.
    fn response(&mut self, response: &Packet, now: Millis) -> bool {
        (self.registration.as_mut())
            .is_some_and(|own| own.answered(response, &mut self.outbox, now))
    }

    fn receipt(&mut self, peer: SocketAddr, receipt: &Packet, now: Millis) {
        let id = receipt.header.message_id;
        self.outbox.settle(peer, id);
        if receipt.header.get_type() == MessageType::Reset {
            self.undelivered(peer, id, "Reset", now);
        } else if receipt.header.code != MessageClass::Empty {
            self.response(receipt, now);
        }
        if let Some(observer) = self.responder.observers.recipient(peer, id) {
            observer.acknowledged(id, &mut self.outbox, now);
        }
    }

    fn undelivered(&mut self, peer: SocketAddr, id: u16, reason: &str, now: Millis) {
        self.responder.undelivered(peer, id, &mut self.outbox);
        if let Some(registration) = &mut self.registration {
            registration.undelivered(id, reason, &mut self.outbox, now);
        }
    }

    /// Sends whatever is due. It fails if the objects cannot be listed for a registration.
    pub(crate) fn poll<A>(
        &mut self,
        (objects, app): (&mut S, &mut A),
        now: Millis,
    ) -> Result<(), Error>
    where
        S: Serves<A>,
    {
        for (peer, id) in self.outbox.retransmit(now) {
            self.undelivered(peer, id, "no answer", now);
        }
        if let Some(registration) = &mut self.registration {
            let links = link_format::Registration::new(objects, Lwm2mVersion::V1_1);
            let links = links.formats(&self.optional_formats).to_vec()?;
            if registration.poll(links, &mut self.outbox, now) == Some(Operation::Register) {
                self.responder.cancel_all(&mut self.outbox);
            }
        }
        self.responder.notify((objects, app), &mut self.outbox, now);
        Ok(())
    }

    /// When to poll again, if nothing happens before.
    pub(crate) fn next_wake(&self, objects: &S) -> Option<Millis> {
        let registration = self.registration.as_ref().map(Registration::next_wake);
        let notification = self.responder.handler.next_wake(objects);
        let times = [registration, notification, self.outbox.next_wake()];
        times.into_iter().flatten().min()
    }
}
