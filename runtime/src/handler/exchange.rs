//! One request being answered: its state, and the choice of operation.

use super::behaviour::{Device, Event};
use super::format::{Codec, Codecs};
use super::observe::Observation;
use super::response::Head;
use super::stored::Stored;
use super::target::Operation;
use super::{Caller, Code, Method, Request, Response};
use crate::link_format::Lwm2mVersion;
use crate::path::OBJECT;
use crate::set::members::Members;
use crate::{Call, ContentFormat, Error, ErrorKind, Path, Refusal};

pub(super) type Outcome<T = Code> = Result<T, Refusal>;

/// The part of a handler that has one size.
pub(super) struct State {
    pub(super) codecs: Codecs,
    pub(super) version: Lwm2mVersion,
    /// The last Observe option that was sent.
    pub(super) sequence: u32,
    /// The observation to look at next.
    pub(super) turn: usize,
    /// The time of the last call of `notify`.
    pub(super) round_at: u64,
    /// The server, the path and the next offset of the value that is coming in pieces.
    pub(super) transfer: Option<(u16, Path, usize)>,
}

impl State {
    pub(super) const fn new(codecs: Codecs) -> Self {
        Self {
            codecs,
            version: Lwm2mVersion::V1_1,
            sequence: 0,
            turn: 0,
            round_at: 0,
            transfer: None,
        }
    }

    pub(super) fn codec(&self, number: u16) -> Option<&'static Codec> {
        let format = ContentFormat::from_number(number)?;
        self.codecs
            .iter()
            .map_while(|codec| *codec)
            .find(|codec| codec.format == format)
    }
}

pub(super) struct Exchange<'a> {
    pub(super) state: &'a mut State,
    pub(super) observations: &'a mut [Option<Observation>],
    pub(super) stored: &'a mut [Option<Stored>],
    pub(super) device: &'a mut dyn Device,
    /// Whether the set has a map on the heap.
    pub(super) grows: bool,
    pub(super) now: u64,
    /// The caller's Short Server ID, or 0 for the bootstrap server.
    pub(super) server: u16,
    pub(super) reply: Head,
}

impl Exchange<'_> {
    #[inline(never)]
    pub(super) fn handle<'b>(
        &mut self,
        request: &Request<'_>,
        buffer: &'b mut [u8],
    ) -> Response<'b> {
        self.end_round();
        let outcome = self.route(request, buffer);
        self.reply.respond(outcome, request.window, buffer)
    }

    fn route(&mut self, request: &Request<'_>, buffer: &mut [u8]) -> Outcome {
        let (path, has_query) = (&request.path, !request.query.is_empty());
        let is_read = matches!(request.method, Method::Get | Method::Fetch);
        let sets_attributes =
            request.method == Method::Put && request.content_format.is_none() && has_query;
        if path.is_reserved() {
            return Err(Refusal::BadRequest);
        }
        self.server = match request.caller {
            Caller::Server(0 | u16::MAX) => return Err(Refusal::Unauthorized),
            Caller::Server(id) => id,
            Caller::Bootstrap => {
                return match request.method {
                    Method::Put => self.bootstrap_write(request),
                    Method::Delete => self.bootstrap_delete(path),
                    _ => Err(Refusal::MethodNotAllowed),
                };
            }
        };
        // A hidden object outranks every other fault.
        self.check_visible(path)?;
        let is_text = |number| ContentFormat::from_number(number) == Some(ContentFormat::Text);
        match (request.method, path.depth()) {
            _ if has_query && !(is_read || sets_attributes) => Err(Refusal::BadRequest),
            (Method::Get, 1..) | (Method::Fetch, 0) => self.read(request, buffer),
            (Method::Put, 1..) if sets_attributes => self.write_attributes(request),
            (Method::Post, 1) => self.create(request),
            (Method::Post, 3) if request.content_format.is_none_or(is_text) => {
                self.execute(request)
            }
            (Method::Put | Method::Post, 1..) | (Method::IPatch, 0) => self.write(request),
            (Method::Delete, 1..) => self.delete(path),
            _ => Err(Refusal::MethodNotAllowed),
        }
    }

    fn execute(&mut self, request: &Request<'_>) -> Outcome {
        self.locate(&request.path, Operation::Execute)?;
        if request.is_piece() {
            return Err(Refusal::TooLarge);
        }
        let call = Call::new(request.path, request.payload).map_err(|error| self.refuse(error))?;
        self.tell(&request.path, &Event::Execute(&call.by(self.server)))?;
        Ok(Code::CHANGED)
    }

    #[inline(always)]
    pub(super) fn set(&self) -> &dyn Members {
        self.device
    }

    #[inline(always)]
    pub(super) fn set_mut(&mut self) -> &mut dyn Members {
        self.device
    }

    /// Calls the user's code for the object in which `path` lies.
    pub(super) fn tell(&mut self, path: &Path, event: &Event<'_>) -> Outcome<()> {
        match self.set().object(path.id(OBJECT)) {
            Some((index, _)) => self.device.event(index, path, event),
            None => Ok(()),
        }
    }

    /// The format of a request's whole payload.
    pub(super) fn codec_of(&self, request: &Request<'_>) -> Outcome<&'static Codec> {
        let codec = self
            .state
            .codec(request.content_format.ok_or(Refusal::BadRequest)?);
        match codec.filter(|codec| request.path != Path::ROOT || codec.is_composite()) {
            Some(_) if request.is_piece() => Err(Refusal::TooLarge),
            Some(codec) => Ok(codec),
            None => Err(Refusal::UnsupportedFormat),
        }
    }

    /// The answer to a fault in the request's payload.
    pub(super) fn refuse(&mut self, error: Error) -> Refusal {
        self.reply.cause = Some(error);
        match error.kind() {
            ErrorKind::TooLong | ErrorKind::TooManyInstances => Refusal::TooLarge,
            _ => Refusal::BadRequest,
        }
    }
}
