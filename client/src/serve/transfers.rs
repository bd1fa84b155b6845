//! From a request's blocks to its operation.

use lwm2m_runtime::__private::Engine;
use lwm2m_runtime::ErrorKind;
use lwm2m_runtime::handler::{Code, Method, Request};

use super::guard::Guard;
use super::read::{self, Subject};
use super::request::{Asked, Asker};
use crate::coap::{Block, Block1, Block2, Body, Incoming, Position, Reply, option};
use crate::event::Cause;
use crate::settings::Env;

/// The transfers in both directions, with their buffers.
pub(crate) struct Transfers<'a> {
    block1: &'a mut Block1,
    request: &'a mut [u8],
    block2: &'a mut Block2,
    response: &'a mut [u8],
    /// Where the reply's payload is made.
    payload: &'a mut [u8],
}

impl<'a> Transfers<'a> {
    pub(crate) fn new(
        (block1, request): (&'a mut Block1, &'a mut [u8]),
        (block2, response): (&'a mut Block2, &'a mut [u8]),
        payload: &'a mut [u8],
    ) -> Self {
        Self {
            block1,
            request,
            block2,
            response,
            payload,
        }
    }

    /// Carries a request out, or takes its block. A read that `is_copy` has no effect.
    pub(crate) fn serve(
        &mut self,
        env: &Env<'_>,
        engine: &mut Engine<'_>,
        guard: &mut Guard<'_>,
        asked: &Asked<'_>,
        incoming: &Incoming<'_>,
        is_copy: bool,
    ) -> Reply {
        self.block1.expire(self.request, env.now);
        let block = asked
            .block1
            .filter(|block| block.has_more || block.offset != 0);
        if let (Some(block), false) = (&block, is_copy)
            && let Some(reply) = self.take_block(engine, guard, asked, incoming, block)
        {
            return reply;
        }
        let message = incoming.message;
        let is_later_fetch =
            asked.method == Method::Fetch && asked.block2.is_some_and(|it| it.offset != 0);
        let observation = (is_later_fetch && message.payload.is_empty())
            .then(|| self.block1.notification(incoming))
            .flatten();
        let body = body_of(
            self.block1,
            self.request,
            asked,
            incoming,
            block.is_some(),
            is_later_fetch,
        );
        let is_kept = asked.is_read() && body.serial.is_some();
        let mut reply = if asked.is_read() {
            let subject = Subject::Request {
                body,
                is_copy,
                has_firmware: guard.has_firmware(),
            };
            let subject = observation.map_or(subject, Subject::Observation);
            read::read(
                env,
                engine,
                (asked, incoming),
                &subject,
                (self.block2, self.response),
                self.payload,
            )
        } else {
            let (request, transfer) = (asked.request(body.format, body.bytes), &mut None);
            let origin = &mut asked.asker.origin(asked.is_etch(body.format), transfer);
            guard.handle(
                engine,
                self.block1,
                asked.asker,
                &request,
                origin,
                false,
                self.payload,
            )
        };
        if is_kept {
            self.block1
                .used(incoming, reply.block2.is_some_and(|it| it.has_more));
        } else if block.is_some() && !is_copy {
            self.block1.end(self.request, incoming.place);
        }
        reply.block1 = asked.block1.filter(|_| reply.is_success());
        reply
    }

    /// Carries out a request that came in no message of its own, such as those that a Pack stands for.
    pub(crate) fn apply(
        &mut self,
        engine: &mut Engine<'_>,
        guard: &mut Guard<'_>,
        asker: Asker,
        request: &Request<'_>,
    ) -> Result<(), Cause> {
        let transfer = &mut None;
        let reply = guard.handle(
            engine,
            self.block1,
            asker,
            request,
            &mut asker.origin(false, transfer),
            false,
            self.payload,
        );
        reply.cause.map_or(Ok(()), Err)
    }

    /// Streams or gathers a block, and gives its answer. It gives none once a body is whole.
    fn take_block(
        &mut self,
        engine: &mut Engine<'_>,
        guard: &mut Guard<'_>,
        asked: &Asked<'_>,
        incoming: &Incoming<'_>,
        block: &Block,
    ) -> Option<Reply> {
        let message = incoming.message;
        let streamed = match self.block1.locate(self.request, incoming, block) {
            Err(code) => return Some(Reply::refusal(code, Cause::Protocol)),
            Ok(Position::First) if !asked.is_read() => Some((message.content_format(), None)),
            Ok(Position::Streamed(format, stream)) => Some((format, Some(stream))),
            Ok(Position::First | Position::Gathered) => None,
        };
        if let Some((format, mut stream)) = streamed {
            let mut piece = asked
                .request(format, message.payload)
                .piece(block.offset, block.has_more);
            if let Some(size) = message.number(option::SIZE1) {
                piece = piece.size(size as usize);
            }
            // A block in the middle of a stream changes nothing that is saved.
            let is_inner = block.offset != 0 && block.has_more;
            let origin = &mut asked.asker.origin(asked.is_etch(format), &mut stream);
            let reply = guard.handle(
                engine,
                self.block1,
                asked.asker,
                &piece,
                origin,
                is_inner,
                self.payload,
            );
            let is_streamed = !matches!(reply.cause, Some(Cause::Data(it)) if it.kind() == ErrorKind::NotStreamed);
            if reply.is_success() {
                self.block1.stream(self.request, incoming, block, stream);
                return Some(Reply {
                    block1: Some(*block),
                    ..reply
                });
            } else if block.offset != 0 {
                self.block1.end(self.request, incoming.place);
                return Some(if is_streamed {
                    reply
                } else {
                    Reply::refusal(Code::INCOMPLETE, Cause::Protocol)
                });
            } else if is_streamed {
                return Some(reply);
            }
        }
        let continuing = block.has_more.then(|| Reply {
            block1: Some(*block),
            ..Reply::bare(Code::CONTINUE)
        });
        self.block1
            .gather(self.request, incoming, block)
            .or(continuing)
    }
}

/// The payload of a request: what has been gathered or kept for it, or else its message's.
fn body_of<'b>(
    block1: &mut Block1,
    buffer: &'b mut [u8],
    asked: &Asked<'_>,
    incoming: &Incoming<'b>,
    is_gathered: bool,
    is_later_fetch: bool,
) -> Body<'b> {
    let message = incoming.message;
    let mut own = Body {
        format: message.content_format(),
        bytes: message.payload,
        serial: None,
    };
    // The later requests for a FETCH's response may lack its body (RFC 7959, 2.7).
    let is_meant = |kept: Body<'_>| {
        let is_same = kept.bytes == own.bytes && kept.format == own.format;
        is_gathered || (is_later_fetch && (is_same || own.bytes.is_empty()))
    };
    if block1.body(buffer, incoming).is_some_and(is_meant) {
        return block1.body(buffer, incoming).unwrap_or(own);
    } else if asked.method == Method::Fetch && !is_gathered && !own.bytes.is_empty() {
        own.serial = block1.keep(buffer, incoming);
    }
    own
}
