//! What a driver calls.

use core::net::SocketAddr;

use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;
use rand_core::Rng;

use super::Client;
use crate::context::{Buffers, Context, Next, outbox};
use crate::dtls::Connections;
use crate::event::Event;
use crate::image::MaybeFirmware;
use crate::peer::Route;
use crate::responder::Responder;
use crate::session::{Phase, Session};
use crate::settings::NEVER;
use crate::{bytes, poll, receive};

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
pub struct Lookup(u16);

/// What one call does with the client's state.
type Work<'a> = &'a mut dyn FnMut(&mut Context<'_>, &mut [Session]);

/// Driving it.
impl<
    S: ObjectSet,
    R: Rng,
    M: AsMut<[u8]>,
    D: Connections,
    F: MaybeFirmware,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F>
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
        self.work(objects, app, now, &mut |cx, sessions| {
            let secure = cx.core.parts.secure;
            if !secure.is_some_and(|it| (it.receive)(cx, sessions, &from, datagram)) {
                let route = Route {
                    address: from,
                    connection: None,
                };
                receive::receive(cx, sessions, &route, datagram);
            }
        });
    }

    /// Takes the answer to an [`Output::Resolve`]: an address, or that there is none.
    pub fn handle_resolved(&mut self, lookup: Lookup, address: Option<SocketAddr>) {
        let mut asking = self
            .sessions
            .iter_mut()
            .filter(|it| it.phase == Phase::Resolving);
        if let Some(session) = asking.find(|session| session.lookup == lookup.0) {
            (session.address, session.due) = (address, 0);
        }
    }

    /// Does what is due, and says what the driver must do next.
    pub fn poll<A>(&mut self, objects: &mut S, app: &mut A, now: u64) -> Output<'_>
    where
        S: Serves<A>,
    {
        let mut next = Next::Idle(NEVER);
        self.work(objects, app, now, &mut |cx, sessions| {
            next = poll::poll(cx, sessions)
        });
        let sizes = &self.core.settings.sizes;
        let buffers = Buffers::of(self.memory.as_mut(), sizes);
        let (to, datagram) = match next {
            Next::Event(event) => return Output::Event(event),
            Next::Save => return Output::Save,
            Next::Again => return Output::Idle { until: Some(now) },
            Next::Record(index, to) => (
                to,
                self.connections
                    .connection(index)
                    .map_or(&[][..], |it| it.datagram()),
            ),
            Next::Idle(time) => {
                return Output::Idle {
                    until: (time != NEVER).then_some(time),
                };
            }
            Next::Answer(answer, route) => {
                let responder: &Responder = &self.responder;
                (route.address, responder.bytes(answer, buffers.reply))
            }
            Next::Session(index) => {
                let session = &self.sessions[index % SERVERS];
                let output = bytes::head(outbox(buffers.outboxes, sizes, session), session.len);
                let Some(to) = session.address else {
                    let host = str::from_utf8(output).unwrap_or_default();
                    return Output::Resolve {
                        host,
                        port: session.port,
                        lookup: Lookup(session.lookup),
                    };
                };
                (to, output)
            }
        };
        Output::Transmit { to, datagram }
    }

    #[inline(never)]
    pub(super) fn work<A>(&mut self, objects: &mut S, app: &mut A, now: u64, work: Work<'_>)
    where
        S: Serves<A>,
    {
        let random = &mut || self.random.next_u32();
        self.handler.with_engine(objects, app, |engine| {
            let cx = &mut Context::new(
                &mut self.core,
                engine.shortened(),
                &mut self.responder,
                &mut self.block1,
                random,
                self.memory.as_mut(),
                now,
            );
            (cx.connections, cx.firmware) = (
                Some(&mut self.connections as _),
                self.firmware.firmware().map(|it| it as _),
            );
            work(cx, &mut self.sessions);
        });
    }
}
