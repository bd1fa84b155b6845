//! One request of the server's, from its first block to the last of its response.

use coap_lite::CoapOption::{Block1, Block2, ContentFormat as Format, ETag};
use lwm2m_runtime::handler::Code;
use lwm2m_runtime::{ContentFormat, Timestamp};

use super::{EXCHANGE_LIFETIME, Ticket};
use crate::error::Error;
use crate::message::Message;
use crate::report::Report;
use crate::request::Request;

/// RFC 7252, 4.8.
const ACK_TIMEOUT: u64 = 2_000;
const MAX_RETRANSMIT: u32 = 4;
/// The largest block (RFC 7959, 2.2).
const BLOCK_SIZE: usize = 1024;

#[derive(Debug)]
pub(super) struct Exchange {
    /// There is none for the rest of a notification.
    pub(super) ticket: Option<Ticket>,
    pub(super) request: Request,
    token: Vec<u8>,
    next: Part,
    stage: Stage,
    /// Whether the device has refused the format of a Write, so that it goes as text or opaque.
    is_plain: bool,
    /// The first block of the response, with the payloads of all so far.
    gathered: Option<Message>,
}

/// What the next message is for.
#[derive(Clone, Copy, Debug)]
enum Part {
    Request { offset: usize, size: usize },
    Response { offset: usize, size: usize },
}

#[derive(Debug)]
enum Stage {
    Unsent,
    Unacknowledged {
        message: Message,
        transmissions: u32,
        again_at: u64,
    },
    /// A separate response is to come (RFC 7252, 5.2.2).
    Acknowledged {
        give_up_at: u64,
    },
}

impl Exchange {
    pub(super) fn new(ticket: Option<Ticket>, request: Request, token: Vec<u8>) -> Self {
        Self {
            ticket,
            request,
            token,
            next: Part::Request {
                offset: 0,
                size: BLOCK_SIZE,
            },
            stage: Stage::Unsent,
            is_plain: false,
            gathered: None,
        }
    }

    pub(super) fn token(&self) -> &[u8] {
        &self.token
    }

    pub(super) fn awaits_ack(&self, id: u16) -> bool {
        matches!(&self.stage, Stage::Unacknowledged { message, .. } if message.id() == id)
    }

    pub(super) fn is_acknowledged(&self) -> bool {
        matches!(self.stage, Stage::Acknowledged { .. })
    }

    pub(super) fn deadline(&self) -> Option<u64> {
        match self.stage {
            Stage::Unsent => None,
            Stage::Unacknowledged { again_at: time, .. }
            | Stage::Acknowledged { give_up_at: time } => Some(time),
        }
    }

    pub(super) fn has_timed_out(&self, now: u64) -> bool {
        let is_last_wait = match self.stage {
            Stage::Unacknowledged { transmissions, .. } => transmissions > MAX_RETRANSMIT,
            _ => true,
        };
        is_last_wait && self.deadline().is_some_and(|time| time <= now)
    }

    pub(super) fn acknowledge(&mut self, now: u64) {
        self.stage = Stage::Acknowledged {
            give_up_at: now + EXCHANGE_LIFETIME,
        };
    }

    /// Has what the device has not acknowledged go again at once, with all its tries.
    pub(super) fn renew(&mut self, now: u64) {
        if let Stage::Unacknowledged {
            transmissions,
            again_at,
            ..
        } = &mut self.stage
        {
            (*transmissions, *again_at) = (0, now);
        }
    }

    /// The message that is due, if one is.
    pub(super) fn transmit(
        &mut self,
        formats: &[ContentFormat],
        last_id: &mut u16,
        now: u64,
    ) -> Result<Option<Message>, Error> {
        if let Stage::Unsent = self.stage {
            *last_id = last_id.wrapping_add(1);
            let message = self.make(formats)?;
            self.stage = Stage::Unacknowledged {
                message: message.with_id(*last_id).with_token(&self.token),
                transmissions: 0,
                again_at: now,
            };
        }
        Ok(match &mut self.stage {
            Stage::Unacknowledged {
                message,
                transmissions,
                again_at,
            } if *again_at <= now && *transmissions <= MAX_RETRANSMIT => {
                *again_at = now + (ACK_TIMEOUT << *transmissions);
                *transmissions += 1;
                Some(message.clone())
            }
            _ => None,
        })
    }

    fn make(&self, formats: &[ContentFormat]) -> Result<Message, Error> {
        match self.next {
            Part::Response { offset, size } => {
                let read = self.request.to_read();
                Ok(read.with_block(Block2, offset / size, false, size))
            }
            Part::Request { offset, size } => {
                let formats = if self.is_plain { &[] } else { formats };
                let mut message = self.request.to_message(formats)?;
                let len = message.payload().len();
                if offset == 0 && len <= size {
                    return Ok(message);
                }
                let end = len.min(offset + size);
                message.packet.payload = message.payload()[offset.min(end)..end].into();
                Ok(message.with_block(Block1, offset / size, end < len, size))
            }
        }
    }

    /// Takes a response, and gives the outcome unless another block is needed.
    pub(super) fn conclude(
        &mut self,
        response: &Message,
        date: Timestamp,
    ) -> Option<Result<Report, Error>> {
        self.stage = Stage::Unsent;
        let code = Code::from_byte(response.packet.header.code.into());
        if let (Part::Request { offset, size }, Some((_, _, wanted))) =
            (self.next, response.block(Block1))
        {
            // RFC 7959, 2.5 and 2.9.3: the device may ask for smaller blocks.
            let offset = match code {
                Code::CONTINUE => Some(offset + size),
                Code::TOO_LARGE if wanted < size => Some(0),
                _ => None,
            };
            if let Some(offset) = offset {
                let size = size.min(wanted);
                self.next = Part::Request { offset, size };
                return None;
            }
        }
        if code == Code::UNSUPPORTED_FORMAT && self.request.has_plain_form() && !self.is_plain {
            self.is_plain = true;
            return None;
        } else if !response.line().starts_with("2.") {
            return Some(Err(Error::refusal(&self.request, code, &response.text())));
        }
        let block = response.block(Block2);
        let whole = match self.gathered.take() {
            None => response.clone(),
            // RFC 7959, 2.4: the value has changed between two blocks.
            Some(first) if first.packet.get_option(ETag) != response.packet.get_option(ETag) => {
                let size = block.map_or(BLOCK_SIZE, |(_, _, size)| size);
                self.next = Part::Response { offset: 0, size };
                return None;
            }
            Some(mut first) => {
                first.packet.payload.extend(response.payload());
                first
            }
        };
        if let Some((_, true, size)) = block {
            let offset = whole.payload().len();
            self.next = Part::Response { offset, size };
            self.gathered = Some(whole);
            return None;
        }
        let (path, format) = (self.request.path(), whole.number(Format));
        Some(Ok(Report::new(path, format, whole.packet.payload, date)))
    }
}
