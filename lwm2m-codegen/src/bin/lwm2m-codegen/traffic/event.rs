//! What a capture tells, in its order.

use std::borrow::Cow;
use std::rc::Rc;

use super::frame::Frame;
use super::message::Uri;
use super::operation::Operation;

pub(crate) enum Event<'a> {
    Step(Step<'a>),
    /// A message that was seen before, in the frame `of`.
    Copy {
        frame: Frame,
        device: &'a str,
        is_from_device: bool,
        of: u64,
    },
    /// A request that got no response.
    Unanswered(&'a Request),
    /// A payload of which only the first blocks came, with the latest of their requests.
    Unfinished(&'a Request),
    Fault {
        frame: u64,
        problem: &'a str,
    },
    /// The next read may wait for a pipe.
    Pause,
}

/// A request, a response, a notification or a Reset.
pub(crate) struct Step<'a> {
    pub(crate) frame: Frame,
    /// Its endpoint name, or else its address.
    pub(crate) device: &'a str,
    pub(crate) registration: Option<&'a Registration>,
    pub(crate) is_from_device: bool,
    pub(crate) operation: Operation,
    /// It is `None` if the request is not in the capture.
    pub(crate) uri: Option<&'a Uri>,
    /// CoAP's code, which is 0 for a Reset and below 32 for a request.
    pub(crate) code: u8,
    /// The frame of the request that it answers.
    pub(crate) answers: Option<u64>,
    pub(crate) location: &'a str,
    pub(crate) block: Option<u32>,
    /// The block of the response that a request asks for, unless it is the first.
    pub(crate) wanted_block: Option<u32>,
    /// It is `None` until the last block.
    pub(crate) body: Option<Body<'a>>,
}

pub(crate) struct Body<'a> {
    /// The Content-Format, or else the one that was asked for.
    pub(crate) format: Option<u32>,
    pub(crate) bytes: Cow<'a, [u8]>,
}

#[derive(Clone)]
pub(crate) struct Request {
    pub(crate) frame: u64,
    pub(crate) device: Rc<str>,
    pub(crate) operation: Operation,
    pub(crate) uri: Uri,
    pub(super) method: u8,
    pub(super) accept: Option<u32>,
}

impl Request {
    pub(super) fn heap(&self) -> usize {
        self.device.len() + self.uri.heap() + 64
    }
}

/// What a device's Register and Updates have said.
pub(crate) struct Registration {
    pub(crate) endpoint: Option<Rc<str>>,
    pub(crate) lwm2m: Rc<str>,
    pub(crate) links: Rc<[u8]>,
}

#[derive(Default)]
pub(crate) struct Totals {
    /// With no copies.
    pub(crate) messages: u64,
    pub(crate) bytes: u64,
    pub(crate) copies: u64,
    pub(crate) copied_bytes: u64,
    /// Error responses, and Resets of requests.
    pub(crate) errors: u64,
    pub(crate) unanswered: u64,
    pub(crate) encrypted: u64,
    /// Frames and lines that hold no CoAP.
    pub(crate) others: u64,
}
