//! The handler as `lwm2m-client` drives it. Nothing here is generic, so the client is compiled once.

use super::behaviour::{Device, Event};
use super::exchange::{Exchange, Optional, State};
use super::host::{Host, Hosted};
use super::observations::{self, Observation, Observer};
use super::request::{Caller, NO_SERVER, Request};
use super::response::{Outcome, Response};
use super::stored::Stored;
use super::unfinished::Unfinished;
use super::{access, dispatch, encode, explain, notify, target};
use crate::api::content_format::with_format;
use crate::api::link_format::{self, Lwm2mVersion};
use crate::attributes::PMIN;
use crate::codec::Rules;
use crate::format::{Input, WriteFormat, Writer, Written};
use crate::set::members::Members;
use crate::tuning::Output;
use crate::{Attributes, ContentFormat, Error, ErrorKind, Path, Timestamp, Value};

/// A handler with its objects and their application.
pub struct Engine<'a> {
    pub(super) device: &'a mut dyn Device,
    pub(super) optional: &'static Optional,
    pub(super) state: &'a mut State,
    pub(super) stored: &'a mut [Stored],
    pub(super) rows: &'a mut [Observation],
    /// The alternate path, spelled `lwm2m/`, or nothing.
    pub root: &'a [u8],
    /// In milliseconds.
    pub now: u64,
}

/// Passes each of some timed values to its argument.
pub type Samples<'a> =
    &'a dyn Fn(&mut dyn FnMut(Path, Timestamp, &Value<'_>) -> Written) -> Written;

/// An observation that has something to say.
#[derive(Clone, Copy)]
pub struct Due {
    index: usize,
    observer: Observer,
    found: Outcome,
    /// The path of its request.
    pub target: Path,
    /// The Content-Format of its first response.
    pub format: u16,
    /// As `Notification::confirmable`.
    pub confirmable: Option<bool>,
    /// The `pmax` that is in force.
    pub pmax: Option<u32>,
    /// The greatest `hqmax` of its paths.
    pub hqmax: Option<u32>,
    /// When it was last sent.
    pub sent_at: u64,
}

impl Due {
    /// The observer's Short Server ID and channel.
    pub fn caller(&self) -> (u16, u8) {
        (self.observer.server, self.observer.channel)
    }

    /// The token of its request.
    pub fn token(&self) -> &[u8] {
        self.observer.token()
    }
}

/// Requests.
impl Engine<'_> {
    /// Itself, for a shorter time.
    #[inline]
    pub fn shortened<'b>(self) -> Engine<'b>
    where
        Self: 'b,
    {
        let Self {
            device,
            optional,
            state,
            stored,
            rows,
            root,
            now,
        } = self;
        Engine {
            device,
            optional,
            state,
            stored,
            rows,
            root,
            now,
        }
    }

    /// The objects.
    pub fn set(&self) -> &dyn Members {
        self.device
    }

    /// The same, to change.
    pub fn set_mut(&mut self) -> &mut dyn Members {
        self.device
    }

    /// The handler's formats, in order.
    pub fn formats(&self) -> impl Iterator<Item = ContentFormat> {
        (self.state.codecs.iter()).map_while(|codec| codec.map(|codec| codec.format))
    }

    /// Sets the version of LwM2M that the next caller speaks.
    pub fn speak(&mut self, version: Lwm2mVersion) {
        self.state.version = version;
    }

    /// A request that comes on a channel, and perhaps in SenML-ETCH.
    pub fn dress<'r>(request: Request<'r>, channel: u8, is_etch: bool) -> Request<'r> {
        Request {
            channel,
            is_etch,
            ..request
        }
    }

    /// The path of a request.
    pub fn path_of(request: &Request<'_>) -> Path {
        request.path
    }

    /// As `Handler::handle`.
    pub fn handle<'b>(
        &mut self,
        request: &Request<'_>,
        buffer: &'b mut [u8],
        host: &mut dyn Host,
    ) -> Response<'b> {
        self.dispatch(self.optional, request, buffer, host)
    }

    /// The same, for a host that takes values in pieces.
    pub fn handle_streaming<'b>(
        &mut self,
        request: &Request<'_>,
        buffer: &'b mut [u8],
        host: &mut dyn Host,
    ) -> Response<'b> {
        self.dispatch(&self.optional.extended(), request, buffer, host)
    }

    fn dispatch<'b>(
        &mut self,
        optional: &Optional,
        request: &Request<'_>,
        buffer: &'b mut [u8],
        host: &mut dyn Host,
    ) -> Response<'b> {
        let device = &mut Hosted {
            host,
            device: self.device,
        };
        let mut exchange = Exchange::new(device, optional, self.state, self.stored, self.now);
        if request.caller != Caller::Bootstrap {
            exchange.root = self.root;
        }
        dispatch::handle(&mut exchange, request, self.rows, buffer)
    }

    fn exchange(&mut self) -> (Exchange<'_>, &mut [Observation]) {
        let mut exchange = Exchange::new(
            self.device,
            self.optional,
            self.state,
            self.stored,
            self.now,
        );
        exchange.root = self.root;
        (exchange, self.rows)
    }

    /// Whether a server may read an instance.
    pub fn may_read(&mut self, server: u16, instance: &Path) -> bool {
        let (mut exchange, _) = self.exchange();
        access::identify(&mut exchange, server);
        target::may_read(&exchange, instance)
    }

    /// Writes a registration's list from `offset` on, and gives its whole length.
    pub fn object_list(
        &self,
        version: Lwm2mVersion,
        formats: &[u16],
        offset: usize,
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let (out, formats) = (
            &mut Output::window(buffer, offset),
            &mut formats.iter().copied(),
        );
        link_format::list_objects(out, self.root, self.set(), version, formats).map(|()| out.len())
    }

    /// The same, for timed values in one of the handler's formats.
    pub fn timed_values(
        &self,
        format: u16,
        target: Path,
        samples: Samples<'_>,
        offset: usize,
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let lacks_times = Error::new(ErrorKind::NoTimes, target);
        let codec = self.state.codec(format).ok_or(lacks_times)?;
        // The handler's tables leave times out, so that only a caller of this links them.
        let timed = with_format!(codec.format, F => Ok(F::WRITE_TIMED))?.ok_or(lacks_times)?;
        let mut writer = Writer::new(&codec.write, target, Output::window(buffer, offset));
        writer.root = self.root;
        let written = writer.payload(&|writer: &mut Writer<'_>| {
            samples(&mut |path, time, value| {
                writer.path = path;
                // A writer that only counts has its own.
                match writer.carries_times() {
                    true => writer.timed(time, value),
                    false => timed(writer, time, value),
                }
            })
        });
        written
            .map(|()| writer.out.len())
            .map_err(|kind| Error::new(kind, writer.path))
    }
}

/// Observations.
impl Engine<'_> {
    /// How many paths can be observed.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Looks at one observed path. What is due stays so until it is [sent](Self::notify).
    pub fn examine(&mut self, index: usize) -> Option<Due> {
        let (mut exchange, rows) = self.exchange();
        let found = notify::examine(&mut exchange, rows, index)?;
        let row = rows.get(index)?;
        let in_force = |row| notify::in_force(row, exchange.stored, exchange.set());
        let parts = rows.iter().filter(|part| part.is_for(&row.observer));
        Some(Due {
            index,
            observer: row.observer,
            found,
            target: exchange.target,
            format: row.content_format,
            confirmable: notify::is_confirmable(&exchange, rows, &row.observer),
            pmax: in_force(row).greatest_period(PMIN),
            hqmax: parts.fold(None, |most, part| most.max(in_force(part).hqmax())),
            sent_at: row.sent_at,
        })
    }

    /// Lets the hooks refresh each path again.
    pub fn end_round(&mut self) {
        self.exchange().0.end_round();
    }

    /// The notification, unless its sample cannot be encoded.
    pub fn notify<'b>(&mut self, due: &Due, buffer: &'b mut [u8]) -> Option<Response<'b>> {
        let (mut exchange, rows) = self.exchange();
        notify::turn_to(&mut exchange, rows.get(due.index)?);
        let outcome = notify::report(&mut exchange, rows, due.index, due.found, buffer)?;
        Some(explain::respond(&mut exchange, outcome, None, buffer))
    }

    /// Its payload from `offset` on, which does not count as sending it.
    pub fn observed<'b>(&mut self, due: &Due, offset: usize, buffer: &'b mut [u8]) -> Response<'b> {
        let (mut exchange, rows) = self.exchange();
        access::identify(&mut exchange, due.observer.server);
        (exchange.target, exchange.reply.window) = (due.target, offset);
        let outcome = due.found.and_then(|()| {
            notify::encode_observed(&mut exchange, due.format, &due.observer, rows, buffer)
        });
        explain::respond(&mut exchange, outcome, None, buffer)
    }

    /// Its values that `hqmax` lets be stored, each once.
    pub fn observed_values(&mut self, due: &Due, each: &mut dyn FnMut(&Path, &Value<'_>)) {
        let (mut exchange, rows) = self.exchange();
        access::identify(&mut exchange, due.observer.server);
        let is_stored = |row: &Observation| {
            let hqmax = || notify::in_force(row, exchange.stored, exchange.set()).hqmax();
            due.hqmax.is_none() || hqmax() > Some(0)
        };
        encode::for_each_value(&exchange, &due.target, |path, value| {
            let mut own = rows.iter().filter(|row| row.is_for(&due.observer));
            if own.any(|row| path.starts_with(row.path) && is_stored(row)) {
                let resource = target::resource(&exchange, path);
                let mut value = *value;
                if resource.is_some_and(|it| it.fit(path, &mut value).is_ok()) {
                    each(path, &value);
                }
            }
        });
    }

    /// The next time after now at which an observation needs a look, or `u64::MAX`.
    pub fn next_wake(&self) -> u64 {
        notify::next_wake(
            self.rows,
            self.stored,
            self.set(),
            self.now.saturating_add(1),
        )
    }

    /// Whether a caller observes anything.
    pub fn is_observing(&self, caller: (u16, u8)) -> bool {
        (self.rows.iter()).any(|row| (row.observer.server, row.observer.channel) == caller)
    }

    /// Ends a caller's observation that has this token, or else all of them.
    pub fn cancel(&mut self, (server, channel): (u16, u8), token: Option<&[u8]>) {
        match token.and_then(|token| Observer::new(server, channel, token)) {
            Some(observer) => observations::cancel(self.rows, &observer),
            None => (self.rows.iter_mut())
                .filter(|row| (row.observer.server, row.observer.channel) == (server, channel))
                .for_each(Observation::free),
        }
    }
}

/// Bootstrap and saved state.
impl Engine<'_> {
    /// Whether a new instance lacks a mandatory resource that `matters`.
    pub fn lacks(&self, matters: fn(&Path) -> bool) -> Option<Path> {
        self.state.unfinished.paths(self.set()).find(matters)
    }

    /// Takes every instance as whole.
    pub fn forget_unfinished(&mut self) {
        self.state.unfinished = Unfinished::NONE;
    }

    /// The lowest object after `previous` that a payload for the root names.
    pub fn next_object_in(&self, format: u16, payload: &[u8], previous: Path) -> Option<Path> {
        let table = &self.state.codec(format)?.read;
        let mut cursor = table.open(Input::new(Path::ROOT, payload), Rules::NONE);
        let objects = core::iter::from_fn(|| cursor.step().then(|| cursor.record.path.truncate(1)));
        objects.filter(|object| *object > previous).min()
    }

    /// The first instance that a request gives a link that is not null, as this resource of this
    /// object. The struct need not have the resource.
    pub fn link_in(&self, request: &Request<'_>, object: u16, resource: u16) -> Option<Path> {
        let table = &self.state.codec(request.content_format?)?.read;
        let mut cursor = table.open(Input::new(request.path, request.payload), Rules::NONE);
        while cursor.step() {
            let path = cursor.record.path;
            if (path.object_id(), path.resource_id()) == (Some(object), Some(resource)) {
                // A set with no link has no reader for one, so the null link is known by its bytes.
                let (is_null, bytes) = (cursor.record.is_null(), cursor.record.value.raw);
                if !is_null && !matches!(bytes, [] | [0xFF, 0xFF, 0xFF, 0xFF] | b"65535:65535") {
                    return Some(path);
                }
            }
        }
        None
    }

    /// Has the application fill in a new instance, and says whether it agrees to it.
    pub fn fill_in(&mut self, instance: &Path) -> bool {
        self.device.event(instance, &Event::Create).is_ok()
    }

    /// Passes each server's attributes on each path, as text such as `;pmin=1;gt=2`.
    pub fn attributes(&self, each: &mut dyn FnMut(u16, &Path, &[u8])) {
        // Three thresholds may each have over 300 digits.
        let mut text = [0; 1200];
        for row in self.stored.iter().filter(|row| row.server != NO_SERVER) {
            let mut out = Output::new(&mut text);
            row.attributes.write(&mut out);
            let len = out.len();
            each(row.server, &row.path, text.get(..len).unwrap_or_default());
        }
    }

    /// Drops every attribute.
    pub fn clear_attributes(&mut self) {
        self.stored
            .iter_mut()
            .for_each(|row| row.server = NO_SERVER);
    }

    /// Adds what [`attributes`](Self::attributes) has given, if it is valid and there is room.
    pub fn restore_attributes(&mut self, server: u16, path: &Path, text: &[u8]) -> Option<()> {
        let mut attributes = Attributes::NONE;
        attributes.apply(text.split(|&byte| byte == b';').skip(1))?;
        let row = self.stored.iter_mut().find(|row| row.server == NO_SERVER)?;
        (row.server, row.path, row.attributes) = (server, *path, attributes);
        Some(())
    }
}
