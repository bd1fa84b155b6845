//! Answers a server's requests from a set of objects, with no I/O, clock or heap of its own.
//!
//! ```
//! use lwm2m_runtime::handler::{Caller, Code, Format, Handler, Method, Request};
//! use lwm2m_runtime::{Lwm2mObject, ObjectSet, Path};
//!
//! #[derive(Lwm2mObject)]
//! #[lwm2m(id = 33000)]
//! struct Valve {
//!     #[lwm2m(id = 1, ops = "RW", range = 1..=3600)]
//!     period: u16,
//! }
//!
//! #[derive(ObjectSet)]
//! struct Objects {
//!     valve: Valve,
//! }
//!
//! let mut objects = Objects { valve: Valve { period: 60 } };
//! let mut handler: Handler<Objects> = Handler::new(&[Format::TEXT, Format::TLV]);
//! let mut buffer = [0; 64];
//!
//! let write = Request::new(Caller::Server(1), Method::Put, Path::resource(33000, 0, 1));
//! let response = handler.handle(&mut objects, &mut (), &write.body(0, b"0"), 0, &mut buffer);
//! assert_eq!((response.code(), objects.valve.period), (Code::BAD_REQUEST, 60));
//!
//! let read = Request::new(Caller::Server(1), Method::Get, Path::instance(33000, 0));
//! let response = handler.handle(&mut objects, &mut (), &read, 0, &mut buffer);
//! assert_eq!((response.content_format(), response.payload()), (Some(11542), &[0xC1, 1, 60][..]));
//! ```

// Each group imports only from itself and from those above it.

// What comes in and goes out, the user's code, and the tables that outlive a request.
pub(crate) mod application;
mod request;
mod response;
pub(crate) mod tables;

// The state of one request.
mod exchange;

// What works on that state: operations are made of steps, and both make checks.
pub(crate) mod checks;
mod operations;
mod steps;

// What chooses among them: for a request, for a format and for a set.
mod dispatch;
pub(crate) mod format;
pub(crate) mod optional;

// The way in for `lwm2m-client`.
pub(crate) mod engine;

use core::fmt;
use core::marker::PhantomData;

pub use application::behaviour::{Hooks, Piece, Serves};
pub use format::Format;
pub use request::{Caller, Method, Request};
pub use response::{Code, Notification, Response};

use crate::api::link_format::Lwm2mVersion;
use crate::{ObjectSet, Path};
use application::behaviour::Pair;
use checks::{access, explain};
use exchange::{Exchange, Optional, State};
use operations::{composite, notify};
use request::NO_SERVER;
use tables::observations::{self, Observation, Observer};
use tables::stored::Stored;

/// What a client remembers between requests, for the set `S`.
///
/// It has room for `OBSERVATIONS` observed paths, and for attributes on `ATTRIBUTES` paths. Times
/// are milliseconds on any clock that never goes back.
pub struct Handler<S, const OBSERVATIONS: usize = 8, const ATTRIBUTES: usize = 8> {
    state: State,
    observations: [Observation; OBSERVATIONS],
    stored: [Stored; ATTRIBUTES],
    set: PhantomData<fn(S)>,
}

impl<S: ObjectSet, const OBSERVATIONS: usize, const ATTRIBUTES: usize>
    Handler<S, OBSERVATIONS, ATTRIBUTES>
{
    /// A handler that has these formats, and links no others.
    ///
    /// With no Accept, a Read gets the first that can carry its target.
    #[inline(always)]
    pub const fn new(formats: &[Format<S>]) -> Self {
        Self::with_composite(formats, true)
    }

    /// For `lwm2m-client`. Without `has_composite`, the composite operations get 4.05.
    #[doc(hidden)]
    #[inline(always)]
    pub const fn with_composite(formats: &[Format<S>], has_composite: bool) -> Self {
        let chosen = format::Chosen::among(formats);
        Self {
            state: State::new(chosen.codecs, chosen.composite, has_composite),
            observations: const { [Observation::FREE; OBSERVATIONS] },
            stored: const { [Stored::FREE; ATTRIBUTES] },
            set: PhantomData,
        }
    }

    /// The version of LwM2M that the client registers with, which shapes Discover replies. The
    /// default is 1.1.
    #[must_use]
    pub const fn version(mut self, version: Lwm2mVersion) -> Self {
        self.state.version = version;
        self
    }

    /// For how many seconds a notification that is due waits while [`Hooks::poll_refresh`] says "not
    /// yet". After that its observation ends with 5.03. The default is zero.
    #[must_use]
    pub const fn patience(mut self, seconds: u32) -> Self {
        self.state.patience = seconds;
        self
    }

    /// Answers one request. As much of the payload as fits goes into `buffer`.
    ///
    /// `app` implements the actions and [`Hooks`] that the set opts into; with none, give `&mut ()`.
    /// `now` is in milliseconds. A request that is refused changes nothing, except that a
    /// cancellation ends its observation whatever the answer.
    pub fn handle<'b, A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        request: &Request<'_>,
        now: u64,
        buffer: &'b mut [u8],
    ) -> Response<'b>
    where
        S: Serves<A>,
    {
        let device = &mut Pair(objects, app);
        let (mut exchange, rows) = self.exchange(device, now);
        dispatch::handle(&mut exchange, request, rows, buffer)
    }

    /// Looks at the observed values, and returns a notification if one is due.
    ///
    /// Call it with one `now` until it gives `None`: after each request, after changing a value,
    /// and at [`next_wake`](Self::next_wake).
    pub fn notify<'b, A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        now: u64,
        buffer: &'b mut [u8],
    ) -> Option<Notification<'b>>
    where
        S: Serves<A>,
    {
        let device = &mut Pair(objects, app);
        let (mut exchange, rows) = self.exchange(device, now);
        notify::notify(&mut exchange, rows, buffer)
    }

    /// The time, in milliseconds, at which to call [`notify`](Self::notify) again, if nothing
    /// happens before.
    pub fn next_wake(&self, objects: &S) -> Option<u64> {
        Some(notify::next_wake(
            &self.observations,
            &self.stored,
            objects,
            0,
        ))
        .filter(|&time| time != notify::NEVER)
    }

    /// Counts what is at `path` as changed, for a new reading that equals the last.
    pub fn touch(&mut self, path: Path) {
        let rows = self.observations.iter_mut();
        rows.filter(|row| row.path.meets(&path))
            .for_each(|row| row.is_touched = true);
    }

    /// Ends an observation, as a Reset or an unanswered confirmable notification must.
    pub fn cancel(&mut self, server: u16, token: &[u8]) {
        if let Some(observer) = Observer::new(server, 0, token) {
            observations::cancel(&mut self.observations, &observer);
        }
    }

    /// Ends all of a server's observations, as registering with it again must.
    pub fn cancel_all(&mut self, server: u16) {
        observations::cancel_all(&mut self.observations, server);
    }

    /// The mandatory resources that were never written, in the instances that the bootstrap server
    /// has added. While there are any, answer its Bootstrap-Finish with 4.06.
    pub fn unwritten<'a>(&'a self, objects: &'a S) -> impl Iterator<Item = Path> + 'a {
        self.state.unfinished.paths(objects)
    }

    /// The payload of a Send of `paths`: what that server may read, from `offset` on, in the
    /// handler's first format that can carry several objects.
    ///
    /// The code is that of a Read-Composite, or 4.05 while the server's Mute Send is set. Where that
    /// resource is absent it sends, unlike `lwm2m-client`, which takes that as muted.
    pub fn send<'b, A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        server: u16,
        paths: &[Path],
        offset: usize,
        buffer: &'b mut [u8],
    ) -> Response<'b>
    where
        S: Serves<A>,
    {
        let device = &mut Pair(objects, app);
        let (mut exchange, _) = self.exchange(device, 0);
        exchange.reply.window = offset;
        access::identify(&mut exchange, server);
        let outcome = composite::send(&mut exchange, paths, buffer);
        explain::respond(&mut exchange, outcome, None, buffer)
    }

    /// Lends itself to `lwm2m-client`.
    #[doc(hidden)]
    #[inline]
    pub fn with_engine<A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        hosting: &engine::Hosting<'_>,
        work: impl FnOnce(&mut engine::Engine<'_>),
    ) where
        S: Serves<A>,
    {
        let device = &mut Pair(objects, app);
        let optional = const { &Optional::for_client::<S, A>() };
        let (stored, rows) = (&mut self.stored, &mut self.observations);
        work(&mut engine::Engine::new(
            device,
            optional,
            &mut self.state,
            stored,
            rows,
            hosting,
        ));
    }

    #[inline]
    fn exchange<'a, A>(
        &'a mut self,
        device: &'a mut Pair<'_, S, A>,
        now: u64,
    ) -> (Exchange<'a>, &'a mut [Observation])
    where
        S: Serves<A>,
    {
        let optional = const { &Optional::of::<S, A>() };
        let exchange = Exchange::new(device, optional, &mut self.state, &mut self.stored, now);
        (exchange, &mut self.observations)
    }
}

impl<S, const OBSERVATIONS: usize, const ATTRIBUTES: usize> fmt::Debug
    for Handler<S, OBSERVATIONS, ATTRIBUTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let observed = self
            .observations
            .iter()
            .filter(|row| !row.is_free())
            .map(|row| (row.observer.server, row.observer.token(), row.path));
        let stored = self
            .stored
            .iter()
            .filter(|row| row.server != NO_SERVER)
            .map(|row| (row.server, row.path, row.attributes));
        f.write_str("Handler { observations: ")?;
        f.debug_list().entries(observed).finish()?;
        f.write_str(", attributes: ")?;
        f.debug_list().entries(stored).finish()?;
        f.write_str(" }")
    }
}
