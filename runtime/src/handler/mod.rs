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
///
/// A composite observation takes one of the `OBSERVATIONS` for each of its paths.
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
    ///
    /// Accept is a list: the first format in it that the handler has, and that can carry the
    /// target, wins. Only a handler that has SenML or LwM2M CBOR links the composite reads.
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
    ///
    /// # Responses
    ///
    /// A Read or a Discover succeeds with 2.05, a Create with 2.01, a Delete with 2.02, and a
    /// Write, a Write-Attributes or an Execute with 2.04. A path or a query that cannot be used at
    /// all gets 4.00 before anything is looked up. The other checks run in this order:
    ///
    /// | Code | When |
    /// |---|---|
    /// | 4.01 | The path is in Security (0), OSCORE (21) or COSE (23), or the caller has no instance of the Server object. |
    /// | 4.04 | The object or the instance is absent. |
    /// | 4.01 | The server lacks the right. |
    /// | 4.04 | The resource or resource instance is absent, or is an action that the device lacks. |
    /// | 4.05 | The target lacks the operation. That includes a Delete of `/3/0`, and a Create or a Delete in object 2 or in a `fixed` field. |
    /// | 4.06 | No format in Accept can carry the target. |
    /// | 4.15 | The Content-Format is not one of the handler's. That includes SenML-ETCH, which only `lwm2m-client` takes. |
    /// | 4.00 | An attribute, a payload, a range or an argument is bad, a link leads nowhere, an ID is in use, or a Delete names a whole object. |
    /// | 4.13 | A value or an instance does not fit. |
    /// | 5.00 | The table of observations or of attributes is full. |
    ///
    /// # Operations
    ///
    /// - A Discover takes the query `depth=0` to `depth=3`.
    /// - A replacing Write names an instance or a path below one.
    /// - A Create, and a replacing Write of an instance, need every mandatory writable resource,
    ///   even a multiple one.
    /// - A Create ignores values for read-only resources. If the payload names no instance, or
    ///   names instance 65535 in LwM2M CBOR, the new instance gets the lowest free ID.
    /// - An Execute has its arguments in text, or has no Content-Format.
    /// - A Delete names an instance or a resource instance. In a Write-Composite in LwM2M CBOR,
    ///   null deletes a resource instance.
    /// - Composite reads, linked instances and registrations leave out Security, OSCORE and COSE.
    ///
    /// # Bootstrap
    ///
    /// - A Discover of `/` or of an object lists the objects and instances, with each account's
    ///   `ssid` and `uri`.
    /// - A Read may name object 1 or 2, or one of their instances, from LwM2M 1.1 on. An object
    ///   that holds keys gives 4.01, and any other 4.05.
    /// - A Write ignores rights and operations, and adds missing instances. The bootstrap server's
    ///   own account may have any Short Server ID, which means nothing there.
    /// - A Delete removes all that it can, except `/3/0` and the bootstrap server's own account. If
    ///   it names an instance that it cannot delete, it gets 4.00.
    ///
    /// Deleting a Security instance also removes that server's Server instance, attributes,
    /// observations and rights, and any instance that only it could reach. Whatever else it owned
    /// goes to the server that has the most of the rights Write and Delete, or else to the
    /// bootstrap server.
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
    ///
    /// Such a round of calls refreshes each observed path at most once, and finds changes by a
    /// 64-bit digest. An observation ends with 4.01 if the server has lost its right, and with 4.04
    /// if its target is gone.
    ///
    /// If a sample cannot be encoded, such as NaN in text or JSON, that whole notification is
    /// skipped and the observation goes on. An overdue notification then goes out with the next
    /// sample that can be sent.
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
    ///
    /// Until it has them, an instance of the Server or the Access Control object grants no right.
    /// Eight instances can be unfinished at a time. If an object has more than 32 mandatory
    /// resources, the first Write must give those past the 32nd.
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
