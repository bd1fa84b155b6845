//! One request being answered: the state that every operation works on.
//!
//! For flash, an outcome is one byte and all else is left in the exchange. Throughout the handler,
//! `inline(never)` stands where one larger function would spill its registers, and so be longer.

use super::application::behaviour::{Change, Device, Event};
use super::request::{Follow, NO_SERVER, Request};
use super::response::{Code, Head, Outcome};
use super::tables::observations::{Observation, Observer};
use super::tables::snapshot::Snapshot;
use super::tables::stored::Stored;
use super::tables::transfer::Transfer;
use super::tables::unfinished::Unfinished;
use crate::api::link_format::Lwm2mVersion;
use crate::codec::{Filter, Phase, ReadTable, Update};
use crate::format::{Input, WriteTable, WriteTimed};
use crate::set::members::{Members, Population};
use crate::tuning::Output;
use crate::{Attributes, ContentFormat, Error, ErrorKind, Path, Refusal, Value};

/// The ways into the composite operations. Only a format that carries several objects points here,
/// so no other links them.
pub(super) struct Composite {
    pub(super) read: Read,
    pub(super) notify: Notify,
    pub(super) check_names: fn(&mut Exchange<'_>, &'static ReadTable, &Input<'_>) -> Outcome<bool>,
    pub(super) delete_nulls: fn(&mut Exchange<'_>, &mut Update<'_>, Phase) -> Outcome,
}

type Read =
    fn(&mut Exchange<'_>, &'static Codec, &Request<'_>, &mut [Observation], &mut [u8]) -> Outcome;

type Notify = fn(&mut Exchange<'_>, u16, &Observer, &[Observation], &mut [u8]) -> Outcome;

type Freshen = fn(&mut Exchange<'_>, &mut [Observation], usize, Purpose) -> Option<Outcome>;

/// What a notification's values are wanted for.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// It goes out now, or as soon as its server is awake.
    Sending,
    /// It is kept for a server that is out of reach.
    Storing,
}

#[repr(C)] // As for `Exchange`.
pub(super) struct Codec {
    pub(super) format: ContentFormat,
    pub(super) numbers: [u16; 2],
    /// Whether it can carry several objects.
    pub(super) is_composite: bool,
    pub(super) read: ReadTable,
    pub(super) write: WriteTable,
}

/// The ways to tell a host what is about to change.
pub(super) struct Plans {
    pub(super) update: fn(&mut Exchange<'_>, &mut Update<'_>) -> Outcome,
    pub(super) attributes: fn(&mut Exchange<'_>, &Attributes, &Attributes) -> Outcome,
    pub(super) change: fn(&mut Exchange<'_>, &Path, Change<'_>) -> Outcome,
}

/// The ways into the bootstrap server's operations.
pub(super) struct Bootstrap {
    pub(super) get: fn(&mut Exchange<'_>, &Request<'_>, &mut [u8]) -> Outcome,
    pub(super) delete: fn(&mut Exchange<'_>, &Path, &mut [Observation]) -> Outcome,
    pub(super) note_unfinished: fn(&mut Exchange<'_>, &mut Update<'_>, &mut Unfinished) -> Outcome,
}

/// The steps that only some sets need. `Optional::of` chooses them.
#[derive(Clone, Copy)]
pub(super) struct Optional {
    /// Whether the set has a map on the heap.
    pub(super) grows: bool,
    pub(super) plans: Option<&'static Plans>,
    pub(super) execute: fn(&mut Exchange<'_>, &Request<'_>) -> Outcome,
    pub(super) refresh: Option<fn(&mut Exchange<'_>, &Path) -> Outcome>,
    pub(super) before_look: fn(&mut Exchange<'_>, &mut Observation, &Attributes) -> bool,
    pub(super) freshen: Option<Freshen>,
    pub(super) take_piece: Option<fn(&mut Exchange<'_>, &Request<'_>) -> Outcome>,
    pub(super) stream_values: fn(&mut Exchange<'_>, &mut Update<'_>, &mut [u8]) -> Outcome,
    pub(super) before_write: fn(&mut Exchange<'_>, &mut Update<'_>) -> Outcome,
    pub(super) written: fn(&mut Exchange<'_>, &mut Update<'_>),
    pub(super) check_links: fn(&mut Exchange<'_>, &mut Update<'_>) -> Outcome,
    /// The bits of an Access Control list that the caller has for a path.
    pub(super) rights: fn(&Exchange<'_>, &Path) -> u8,
    pub(super) check_room_for_controls: fn(&mut Exchange<'_>, &mut Update<'_>) -> Outcome,
    pub(super) add_control: fn(&mut Exchange<'_>, &Path),
    pub(super) remove_controls: fn(&mut Exchange<'_>, &Path),
    pub(super) withdraw_rights: fn(&mut Exchange<'_>, u16, &mut [Observation]),
    pub(super) plan_closing: fn(&mut Exchange<'_>, &Path) -> Outcome,
    /// Without it, the bootstrap server is refused.
    pub(super) bootstrap: Option<&'static Bootstrap>,
    pub(super) close_account: fn(&mut Exchange<'_>, &Path, &mut [Observation]),
    pub(super) describe_account: fn(&mut Output<'_>, &dyn Members, &Path),
    pub(super) is_bootstrap_account: fn(&dyn Members, &Path) -> bool,
    /// Works out the ETag of the values that have been encoded.
    pub(super) note_etag: Option<fn(&mut Exchange<'_>, Option<&Filter<'_>>)>,
    /// The writer of timed values of a format other than SenML CBOR.
    pub(super) timed_json: fn(ContentFormat) -> Option<WriteTimed>,
    pub(super) note_float: fn(&mut Snapshot, &Value<'_>, bool),
}

macro_rules! codecs {
    ($($(#[$doc:meta])* $module:ident, $variant:ident = $index:literal, $constant:ident, $numbers:tt,
        $name:literal, $media_type:literal, $functions:tt $(if $feature:literal)?;)*) => {
        /// A handler's formats in order, with room for each once.
        pub(super) type Codecs = [Option<&'static Codec>; [$($index),*].len()];
    };
}
crate::format::with_formats!(codecs);

/// The part of a handler that has one size.
#[repr(C)] // As for `Exchange`.
pub(super) struct State {
    pub(super) version: Lwm2mVersion,
    /// Whether the composite operations have been left out, whatever the formats.
    pub(super) refuses_composite: bool,
    /// A bit for each channel whose server cannot be told anything at once.
    pub(super) absent_channels: u8,
    /// For how many seconds a notification waits for its value.
    pub(super) patience: u32,
    /// The last Observe option that was sent.
    pub(super) sequence: u32,
    /// The observation to look at next.
    pub(super) turn: usize,
    /// Counts the rounds of `notify`. A request, a `None` or a new time ends one.
    pub(super) round: u32,
    /// The time of the last round.
    pub(super) round_at: u64,
    /// For a host: the longest payload that needs no ETag, and the ETag of the last that did.
    pub(super) longest_untagged: usize,
    pub(super) etag: Option<u32>,
    pub(super) transfer: Option<Transfer>,
    pub(super) unfinished: Unfinished,
    pub(super) composite: Option<&'static Composite>,
    pub(super) codecs: Codecs,
}

impl State {
    #[inline(always)]
    pub(super) const fn new(
        codecs: Codecs,
        composite: Option<&'static Composite>,
        has_composite: bool,
    ) -> Self {
        Self {
            refuses_composite: !has_composite,
            composite: if has_composite { composite } else { None },
            codecs,
            version: Lwm2mVersion::V1_1,
            absent_channels: 0,
            patience: 0,
            sequence: 0,
            turn: 0,
            round: 0,
            round_at: 0,
            longest_untagged: 0,
            etag: None,
            transfer: None,
            unfinished: Unfinished::NONE,
        }
    }

    pub(super) fn codec(&self, number: u16) -> Option<&'static Codec> {
        let mut codecs = self.codecs.iter().map_while(|codec| *codec);
        codecs.find(|codec| codec.numbers[0] == number || codec.numbers[1] == number)
    }
}

/// What the caller's account, or its lack of one, means for its rights.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// The set has the Server object, and the caller has no instance in it. It has no right.
    Stranger,
    /// No other server has an account, or the set has no Access Control object. It has every right.
    Alone,
    AmongOthers,
}

/// The observations go beside it, so that a row can be changed while it is in use.
#[repr(C)] // Narrow fields come first, where a Cortex-M reaches them with short instructions.
pub(super) struct Exchange<'a> {
    pub(super) reply: Head,
    /// The caller's Short Server ID.
    pub(super) server: u16,
    pub(super) standing: Standing,
    pub(super) follow: Option<Follow>,
    /// The request path.
    pub(super) target: Path,
    pub(super) now: u64,
    pub(super) device: &'a mut dyn Device,
    pub(super) optional: &'a Optional,
    pub(super) state: &'a mut State,
    pub(super) stored: &'a mut [Stored],
    /// The alternate path, spelled `lwm2m/`, or nothing.
    pub(super) root: &'a [u8],
}

impl<'a> Exchange<'a> {
    #[inline]
    pub(super) fn new(
        device: &'a mut dyn Device,
        optional: &'a Optional,
        state: &'a mut State,
        stored: &'a mut [Stored],
        now: u64,
    ) -> Self {
        Self {
            reply: Head::EMPTY,
            server: NO_SERVER,
            standing: Standing::Stranger,
            follow: None,
            target: Path::ROOT,
            now,
            device,
            optional,
            state,
            stored,
            root: &[],
        }
    }

    /// A request's payload, for a reader.
    pub(super) fn input<'r>(&self, request: &Request<'r>) -> Input<'r>
    where
        'a: 'r,
    {
        Input {
            root: self.root,
            is_etch: request.is_etch,
            ..Input::new(request.path, request.payload)
        }
    }

    pub(super) fn is_bootstrap(&self) -> bool {
        self.server == NO_SERVER
    }

    pub(super) fn set(&self) -> &dyn Members {
        self.device
    }

    pub(super) fn set_mut(&mut self) -> &mut dyn Members {
        self.device
    }

    /// Tells the user's code for the object in which `path` lies.
    #[inline(never)]
    pub(super) fn tell(&mut self, path: &Path, event: Event<'_>) {
        _ = self.device.event(path, &event);
    }

    /// Tells the user's code of an event that it may refuse.
    #[inline(never)]
    pub(super) fn ask(&mut self, path: &Path, event: Event<'_>) -> Outcome {
        let answer = self.device.event(path, &event);
        answer.map_err(|refusal| self.reply.because(refusal, ErrorKind::Refused, *path))
    }

    /// Lets a host refuse an update that has been read.
    pub(super) fn plan_update(&mut self, update: &mut Update<'_>) -> Outcome {
        (self.optional.plans).map_or(Ok(()), |plans| (plans.update)(self, update))
    }

    /// Lets a host refuse a request that makes one change.
    pub(super) fn plan(&mut self, path: &Path, change: Change<'_>) -> Outcome {
        self.optional.plans.map_or(Ok(()), |plans| {
            (plans.change)(self, path, change)?;
            (plans.change)(self, path, Change::End)
        })
    }

    /// The handler's format with this number. At the root, it must carry several objects.
    #[inline(never)]
    pub(super) fn codec(&self, number: u16) -> Option<&'static Codec> {
        self.state
            .codec(number)
            .filter(|codec| codec.is_composite || self.target != Path::ROOT)
    }

    /// The format of a request's payload.
    pub(super) fn format_of(&mut self, request: &Request<'_>) -> Outcome<&'static Codec> {
        let (refusal, kind) = match request.content_format.map(|number| self.codec(number)) {
            Some(Some(codec)) => return Ok(codec),
            Some(None) => (Refusal::UnsupportedFormat, ErrorKind::UnsupportedFormat),
            None => (Refusal::BadRequest, ErrorKind::NoContentFormat),
        };
        Err(self.deny(refusal, kind))
    }

    /// The codec of a request whose payload must be whole.
    #[inline(never)]
    pub(super) fn codec_of(&mut self, request: &Request<'_>) -> Outcome<&'static Codec> {
        let codec = self.format_of(request)?;
        match request.is_piece() {
            true => Err(self.not_streamed()),
            false => Ok(codec),
        }
    }

    pub(super) fn not_streamed(&mut self) -> Refusal {
        self.deny(Refusal::TooLarge, ErrorKind::NotStreamed)
    }

    /// Answers a fault in the request's payload.
    #[inline(never)]
    pub(super) fn fault(&mut self, error: &Error) -> Outcome {
        self.reply.cause = Some(*error);
        Err(match error.kind() {
            ErrorKind::TooLong | ErrorKind::TooManyInstances => Refusal::TooLarge,
            ErrorKind::NotWritable => Refusal::MethodNotAllowed,
            _ => Refusal::BadRequest,
        })
    }

    /// Answers a fault that has a path, but no place in the payload.
    pub(super) fn refuse(&mut self, kind: ErrorKind, path: &Path) -> Outcome {
        self.fault(&Error::new(kind, *path))
    }

    /// Answers a fault at the request's own path.
    #[inline(never)]
    pub(super) fn refuse_target(&mut self, kind: ErrorKind) -> Outcome {
        self.refuse(kind, &{ self.target })
    }

    /// Notes why the request is refused, where that is no fault of its payload.
    #[inline(never)]
    pub(super) fn deny(&mut self, refusal: Refusal, kind: ErrorKind) -> Refusal {
        self.reply.because(refusal, kind, self.target)
    }

    /// Notes the code that the request gets unless it is refused.
    #[inline]
    pub(super) fn expect(&mut self, code: Code) {
        self.reply.code = code;
    }

    /// The instances of the object in which `path` lies, unless they are fixed.
    pub(super) fn population(&mut self, path: &Path) -> Option<&mut dyn Population> {
        self.set_mut().population(path)
    }

    pub(super) fn end_round(&mut self) {
        self.state.round = self.state.round.wrapping_add(1);
    }
}
