//! Read, Discover and Observe, whose responses may need blocks.

use lwm2m_runtime::__private::{Engine, Event, Host, Members};
use lwm2m_runtime::handler::{Code, Method};
use lwm2m_runtime::{ErrorKind, Path, Refusal};

use super::guard::has_action;
use super::request::Asked;
use crate::coap::{
    Block, Block2, Body, Incoming, Message, Reply, Representation, Selection, Token, format, option,
};
use crate::event::Cause;
use crate::settings::Env;

/// The client's part in a read.
struct Reader {
    has_firmware: bool,
    /// A read that is being repeated must find the same values.
    is_repeat: bool,
}

impl Host for Reader {
    fn has_action(&self, set: &dyn Members, path: &Path) -> bool {
        has_action(set, path, self.has_firmware)
    }

    fn event(
        &mut self,
        _: &dyn Members,
        _: &Path,
        event: &Event<'_>,
    ) -> Option<Result<(), Refusal>> {
        (self.is_repeat && matches!(event, Event::BeforeRead(_))).then_some(Ok(()))
    }
}

/// What a response is about.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// The request, with this body. A copy of a request starts no observation.
    Request {
        body: Body<'a>,
        is_copy: bool,
        has_firmware: bool,
    },
    /// The Observe-Composite that has this token.
    Observation(Token),
}

/// Makes the response, or its block, in `payload`.
pub(super) fn read(
    env: &Env<'_>,
    engine: &mut Engine<'_>,
    (asked, incoming): (&Asked<'_>, &Incoming<'_>),
    subject: &Subject<'_>,
    (block2, response): (&mut Block2, &mut [u8]),
    payload: &mut [u8],
) -> Reply {
    let mut block = asked.block2.unwrap_or(Block::first(usize::MAX));
    block.size = block.size.min(env.settings.coap.block_size);
    let (wanted, accept) = (
        &Representation::new(&incoming.peer, asked.path, selection(asked, subject)),
        asked.preference(),
    );
    let mut make = |offset, buffer: &mut [u8], longest_untagged| {
        make(
            engine,
            asked,
            incoming,
            subject,
            offset,
            buffer,
            longest_untagged,
        )
    };
    let mut reply = Reply::bare(Code::CONTENT);
    // Asking for nothing shows whether the server may still have it.
    if !(block2.holds(wanted, accept, &block, env.now)
        && make(block.offset, &mut [], usize::MAX)
            .cause
            .is_none_or(is_past_end))
    {
        reply = make(
            block.offset,
            response,
            asked.block2.map_or(block.size, |_| 0),
        );
        block2.hold(wanted, [accept; 2], block.offset, &reply, incoming.expires);
    }
    block2.cut(response, block, &mut reply, payload);
    reply
}

/// Asks the hooks again about a read that waits. It starts no observation, and disturbs no transfer.
pub(crate) fn probe(engine: &mut Engine<'_>, asked: &Asked<'_>, message: &Message<'_>) -> Reply {
    let (format, transfer) = (message.content_format(), &mut None);
    let request = &asked.request(format, message.payload).query(&[]);
    let origin = &mut asked.asker.origin(asked.is_etch(format), transfer);
    let reader = &mut Reader {
        has_firmware: false,
        is_repeat: false,
    };
    Reply::of(&engine.probe(request, origin, reader), None)
}

/// A value may have become shorter than the response that is held.
fn is_past_end(cause: Cause) -> bool {
    matches!(cause, Cause::Data(error) if error.kind() == ErrorKind::WindowPastEnd)
}

fn selection(asked: &Asked<'_>, subject: &Subject<'_>) -> Selection {
    match subject {
        Subject::Observation(token) => Selection::Notification(*token),
        Subject::Request { body, .. } if asked.method == Method::Fetch => {
            body.serial.map_or(Selection::Unknown, Selection::Body)
        }
        // The only query that a Discover takes is `depth=` and a digit.
        _ if asked.preference() == Some(format::LINKS) => {
            Selection::Links(asked.query().first().and_then(|it| it.bytes().last()))
        }
        _ => Selection::Values,
    }
}

/// Writes the response from an offset on.
fn make(
    engine: &mut Engine<'_>,
    asked: &Asked<'_>,
    incoming: &Incoming<'_>,
    subject: &Subject<'_>,
    offset: usize,
    buffer: &mut [u8],
    longest_untagged: usize,
) -> Reply {
    let tagged = match *subject {
        Subject::Observation(token) => {
            let due = engine.observation(incoming.place as u8, Some(token.bytes()));
            due.and_then(|due| engine.observed(&due, offset, buffer))
        }
        Subject::Request {
            body,
            is_copy,
            has_firmware,
        } => {
            let (mut request, message) = (
                asked.request(body.format, body.bytes).window(offset),
                incoming.message,
            );
            let is_repeat = is_copy || offset != 0;
            match message.number(option::OBSERVE) {
                Some(observe) if !is_repeat => {
                    request = request.observe(observe, message.header.token.bytes())
                }
                // Later blocks repeat an Observe's attributes without the option that they belong to.
                _ if is_repeat && asked.preference() != Some(format::LINKS) => {
                    request = request.query(&[])
                }
                _ => {}
            }
            let transfer = &mut None;
            let mut origin = asked.asker.origin(asked.is_etch(body.format), transfer);
            origin.longest_untagged = longest_untagged;
            Some(engine.handle(
                &request,
                &mut origin,
                buffer,
                &mut Reader {
                    has_firmware,
                    is_repeat: is_repeat || asked.is_resumed,
                },
            ))
        }
    };
    tagged.map_or(
        Reply::refusal(Code::NOT_FOUND, Cause::NotObserved),
        |(response, etag)| Reply::of(&response, etag),
    )
}
