//! What a driver calls.

use core::net::SocketAddr;

use lwm2m_runtime::__private::Hosting;
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;
use rand_core::Rng;

use super::{Buffers, Client, Machine, Next};
use crate::account::Accounts;
use crate::bytes;
use crate::coap::{Channels, Responder};
use crate::dtls::Connections;
use crate::event::Event;
use crate::image::MaybeFirmware;
use crate::journal::MaybeJournal;
use crate::settings::Env;
use crate::time::Instant;

/// What the driver must do next.
#[derive(Debug)]
#[non_exhaustive]
#[must_use]
#[allow(missing_docs)] // Each variant's text covers its fields.
pub enum Output<'a> {
    /// Send this datagram. One that cannot be sent counts as lost.
    #[non_exhaustive]
    Transmit { to: SocketAddr, datagram: &'a [u8] },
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
        let (to, datagram) = match next {
            Next::Event(event) => return Output::Event(event),
            Next::Order(order) => match order {},
            Next::Save => return Output::Save,
            Next::Again => return Output::Idle { until: Some(now) },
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
            Next::Record(place, to) => (
                to,
                self.connections
                    .connection(place as u8)
                    .map_or(&[][..], |it| it.datagram()),
            ),
            Next::Answer(answer, route) => {
                let responder: &Responder = &self.responder;
                (route.address, responder.bytes(answer, buffers.reply))
            }
            Next::Message { place, len, route } => (route.address, buffered(place, len)),
        };
        Output::Transmit { to, datagram }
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
