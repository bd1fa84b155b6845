//! What a driver calls.

use core::net::SocketAddr;

use lwm2m_runtime::__private::Hosting;
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;
use rand_core::Rng;

use super::modem::Order;
use super::{Buffers, Client, Machine, Next};
use crate::account::Accounts;
use crate::bytes;
use crate::coap::{Channels, Responder};
use crate::dtls::Connections;
use crate::event::{self, Event};
use crate::image::MaybeFirmware;
use crate::journal::MaybeJournal;
use crate::link::{ReleaseHint, Route};
use crate::modem::Socket;
use crate::settings::Env;
use crate::time::Instant;

/// What the driver must do next.
#[derive(Debug)]
#[non_exhaustive]
#[must_use]
#[allow(missing_docs)] // Each variant's text covers its fields.
pub enum Output<'a> {
    /// Send this datagram. One that cannot be sent counts as lost. It says what follows it only under
    /// [`Config::release_hints`](crate::Config::release_hints).
    #[non_exhaustive]
    Transmit {
        to: SocketAddr,
        datagram: &'a [u8],
        release: Option<ReleaseHint>,
    },
    /// Look this host up, and call [`Client::handle_resolved`]. It may be an address as text.
    #[non_exhaustive]
    Resolve {
        host: &'a str,
        port: u16,
        lookup: Lookup,
    },
    /// Call [`Client::save`]. It only comes after [`Client::load`].
    Save,
    /// Something has happened.
    Event(Event),
    /// Nothing, until a datagram comes, a value changes, or this time.
    #[non_exhaustive]
    Idle { until: Option<u64> },
    /// Call [`Client::spend_suspension`], since something is about to be sent. It only comes after
    /// [`Client::resume`] or [`Client::suspend`].
    SpendSuspension,
    /// Have the modem open a socket to its [`Client::destination`], and call
    /// [`Client::handle_connected`]. It only comes after [`Client::use_modem`].
    #[non_exhaustive]
    Connect { socket: Socket },
    /// Have the modem send this plain CoAP message. One that cannot be sent counts as lost.
    #[non_exhaustive]
    Message {
        socket: Socket,
        message: &'a [u8],
        release: ReleaseHint,
    },
    /// Have the modem close this socket, or give up opening it.
    #[non_exhaustive]
    Disconnect { socket: Socket },
}

/// Names one [`Output::Resolve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookup {
    place: u8,
    number: u8,
}

/// What one call does with the client's state.
type Work<'a> = &'a mut dyn FnMut(&mut Machine<'_, '_>);

/// Driving it.
impl<
    S: ObjectSet,
    R: Rng,
    M: AsMut<[u8]>,
    D: Connections,
    F: MaybeFirmware,
    J: MaybeJournal,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Takes a datagram. `app` implements the set's actions and hooks; with none, give `&mut ()`.
    pub fn handle_datagram<A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        from: SocketAddr,
        datagram: &[u8],
        now: u64,
    ) where
        S: Serves<A>,
    {
        // It sleeps, and a back end must not answer under keys that a later start may restore.
        if self.state.suspension.is_unspent() {
            return;
        }
        self.work(objects, app, now, &mut |machine| {
            machine.receive_datagram(&from, datagram)
        });
    }

    /// Takes the answer to an [`Output::Resolve`]: an address, or that there is none.
    pub fn handle_resolved(&mut self, lookup: Lookup, address: Option<SocketAddr>) {
        if let Some(channel) = self.channels.get_mut(usize::from(lookup.place)) {
            channel.link.resolve(lookup.number, address);
        }
    }

    /// Does what is due, and says what the driver must do next.
    pub fn poll<A>(&mut self, objects: &mut S, app: &mut A, now: u64) -> Output<'_>
    where
        S: Serves<A>,
    {
        if !self.state.is_radio_asleep && self.state.suspension.note_radio() {
            return Output::SpendSuspension;
        }
        let mut next = Next::Idle(None);
        self.work(objects, app, now, &mut |machine| next = machine.poll());
        let sizes = &self.setup.sizes;
        let (buffers, _, datagrams) = Buffers::of(self.memory.as_mut(), sizes);
        let datagrams: &[u8] = datagrams;
        let buffered = |place, len| {
            bytes::head(
                datagrams
                    .get(place * sizes.datagram()..)
                    .unwrap_or_default(),
                len,
            )
        };
        let (route, datagram) = match next {
            Next::Event(event) => return Output::Event(event),
            Next::Order(Order::Connect(socket)) => return Output::Connect { socket },
            Next::Order(Order::Disconnect(socket)) => return Output::Disconnect { socket },
            Next::Save => return Output::Save,
            Next::Again => return Output::Idle { until: Some(now) },
            Next::Idle(until) if self.state.suspension.take_owed_sleep() => {
                let sleep = Event::Sleep { until };
                event::log(&sleep);
                return Output::Event(sleep);
            }
            Next::Idle(until) => return Output::Idle { until },
            Next::Lookup {
                place,
                len,
                port,
                number,
            } => {
                let host = str::from_utf8(buffered(place, len)).unwrap_or_default();
                return Output::Resolve {
                    host,
                    port,
                    lookup: Lookup {
                        place: place as u8,
                        number,
                    },
                };
            }
            // The radio wakes before anything is made, so this is only a last guard for the nonces.
            _ if self.state.suspension.is_unspent() => return Output::SpendSuspension,
            Next::Record(place, address) => (
                Route {
                    address,
                    connection: None,
                },
                self.connections
                    .connection(place as u8)
                    .map_or(&[][..], |it| it.datagram()),
            ),
            Next::Answer(answer, route) => {
                let responder: &Responder = &self.responder;
                (route, responder.bytes(answer, buffers.reply))
            }
            Next::Message { place, len, route } => (route, buffered(place, len)),
        };
        let release = self.state.release;
        // A back end would have encrypted it, so a message that still has a connection is a modem's.
        let socket = route
            .connection
            .map(usize::from)
            .and_then(|place| Some(Socket::new(place, self.channels.get(place)?.link.socket()?)));
        match socket {
            Some(socket) => Output::Message {
                socket,
                message: datagram,
                release: release.unwrap_or(ReleaseHint::Ongoing),
            },
            None => Output::Transmit {
                to: route.address,
                datagram,
                release,
            },
        }
    }

    #[inline(never)]
    pub(super) fn work<A>(&mut self, objects: &mut S, app: &mut A, now: u64, work: Work<'_>)
    where
        S: Serves<A>,
    {
        let (setup, random) = (&self.setup, &mut || self.random.next_u32());
        let (buffers, [endpoint, in_code @ ..], datagrams) =
            Buffers::of(self.memory.as_mut(), &setup.sizes);
        let hosting = Hosting {
            root: buffers.root,
            now,
            extensions: &setup.parts.extensions,
        };
        let now = Instant::from_millis(now);
        self.handler.with_engine(objects, app, &hosting, |engine| {
            let datagrams = (datagrams, setup.sizes.datagram());
            work(&mut Machine {
                setup,
                state: &mut self.state,
                engine,
                servers: &mut self.servers,
                batch: &mut self.batch,
                responder: &mut self.responder,
                block1: &mut self.block1,
                connections: Some(&mut self.connections),
                slot: self.firmware.firmware().map(|it| it as _),
                journal: self.journal.journal(),
                channels: Channels::new(
                    &mut self.channels,
                    datagrams,
                    &mut self.ids,
                    random,
                    &setup.settings.coap,
                    now,
                ),
                buffers,
                env: Env {
                    now,
                    calendar: setup.calendar,
                    settings: &setup.settings,
                    accounts: Accounts::new(
                        setup.source,
                        setup.parts.secure.is_some(),
                        endpoint,
                        in_code,
                    ),
                },
            });
        });
    }
}
