//! The client's messages to one peer: sending each until it is acknowledged, and matching its answer.
//!
//! One message is outstanding at a time (RFC 7252, 4.7), and has the peer's buffer. A request that
//! only waits for its separate response needs none, so an Update and a Send do not hold each other up.

use lwm2m_runtime::handler::Code;

use super::header::{Header, Kind, Token};
use super::parameters::Parameters;
use super::read::Message;
use crate::event::Operation;
use crate::time::{Deadline, Duration, Instant};

/// The least that a round trip counts as, in milliseconds, so that a Reset can keep up.
const SHORTEST_ROUND_TRIP: u32 = 50;

/// The gap between non-confirmable notifications on a link of which nothing is known (RFC 7641, 4.5.1).
const UNKNOWN_ROUND_TRIP: u32 = 3000;

/// A confirmable message, until its answer has come.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub(super) operation: Operation,
    pub(super) token: Token,
    id: u16,
    /// Whether it is one block of a body.
    is_block: bool,
    awaited: Awaited,
    due: Instant,
}

#[derive(Clone, Copy)]
enum Awaited {
    /// The timeout is the first one's, in milliseconds.
    Acknowledgement { retransmissions: u8, timeout: u32 },
    /// An empty Acknowledgement has promised it (RFC 7252, 5.2.2).
    SeparateResponse,
}

/// Each of the two has one exchange at a time: what keeps the registration, and what carries data.
fn lane(operation: Operation) -> usize {
    usize::from(matches!(
        operation,
        Operation::Send | Operation::Notify | Operation::Download
    ))
}

/// What a message from the peer means to the outbox.
pub(super) enum Match {
    None,
    Acknowledges,
    Ends(Exchange),
    /// It is the Reset of a non-confirmable notification with this token.
    Rejects(Token),
}

pub(super) struct Outbox {
    exchanges: [Option<Exchange>; 2],
    /// The message in the buffer: its ID, its operation, its length, and whether it is still to be sent.
    buffered: Option<(u16, Operation)>,
    len: usize,
    is_unsent: bool,
    /// For the next body in blocks. It moves on once a block may linger in the network (RFC 9175, 3.5.1).
    request_tag: u8,
    /// In milliseconds.
    round_trip: u32,
    /// When the next notification may follow a non-confirmable one.
    quiet_until: Instant,
    /// The last non-confirmable notifications, which a Reset may answer (RFC 7641, 4.5).
    unconfirmed: [Option<(u16, Token)>; 4],
}

impl Outbox {
    pub(super) const EMPTY: Self = Self {
        exchanges: [None; 2],
        buffered: None,
        len: 0,
        is_unsent: false,
        request_tag: 0,
        round_trip: UNKNOWN_ROUND_TRIP,
        quiet_until: Instant::ZERO,
        unconfirmed: [None; 4],
    };

    /// Whether a message of this operation may go out.
    pub(super) fn is_ready(&self, operation: Operation, now: Instant) -> bool {
        !self.is_unsent
            && self.retransmissions().is_none()
            && self.exchanges[lane(operation)].is_none()
            && (operation != Operation::Notify || self.quiet_until <= now)
    }

    pub(super) fn is_idle(&self) -> bool {
        !self.is_unsent && self.exchanges.iter().all(Option::is_none)
    }

    /// Whether a message of this operation waits for its answer.
    pub(super) fn carries(&self, operation: Operation) -> bool {
        self.exchanges
            .iter()
            .flatten()
            .any(|it| it.operation == operation)
    }

    /// How often the outstanding message has been sent again, if there is one.
    pub(super) fn retransmissions(&self) -> Option<u8> {
        self.exchanges
            .iter()
            .flatten()
            .find_map(|it| match it.awaited {
                Awaited::Acknowledgement {
                    retransmissions, ..
                } => Some(retransmissions),
                Awaited::SeparateResponse => None,
            })
    }

    /// Whether the last message that it sent was of this operation.
    pub(super) fn follows(&self, operation: Operation) -> bool {
        self.buffered.is_some_and(|(_, last)| last == operation)
    }

    /// The length of an exchange's message, if that is still in the buffer.
    pub(super) fn buffered_len(&self, exchange: &Exchange) -> Option<(usize, bool)> {
        (self.buffered?.0 == exchange.id).then_some((self.len, exchange.is_block))
    }

    pub(super) fn request_tag(&self) -> u8 {
        self.request_tag
    }

    /// Goes on with the tags of the connection that it had before a suspension.
    pub(super) fn restore_request_tag(&mut self, tag: u8) {
        self.request_tag = tag;
    }

    /// Sends the message of `len` bytes that has been made in the buffer. A confirmable one is sent
    /// again after `timeout` milliseconds.
    pub(super) fn send(
        &mut self,
        operation: Operation,
        header: &Header,
        len: usize,
        is_block: bool,
        timeout: u32,
        now: Instant,
    ) {
        self.buffered = Some((header.id, operation));
        self.len = len;
        self.is_unsent = true;
        if header.kind == Kind::Confirmable {
            self.exchanges[lane(operation)] = Some(Exchange {
                operation,
                token: header.token,
                id: header.id,
                is_block,
                awaited: Awaited::Acknowledgement {
                    retransmissions: 0,
                    timeout,
                },
                due: now + Duration::from_millis(timeout.into()),
            });
        } else {
            let mut moving = Some((header.id, header.token));
            for slot in &mut self.unconfirmed {
                core::mem::swap(slot, &mut moving);
            }
            self.quiet_until = now + Duration::from_millis(self.round_trip.into());
        }
    }

    /// The length of the message in the buffer, if it is to be sent now.
    pub(super) fn take_unsent(&mut self) -> Option<usize> {
        core::mem::take(&mut self.is_unsent).then_some(self.len)
    }

    /// Sends the outstanding message again if that is due (RFC 7252, 4.2), and says whether it has.
    pub(super) fn retransmit(&mut self, parameters: &Parameters, now: Instant) -> bool {
        for exchange in self.exchanges.iter_mut().flatten() {
            if let Awaited::Acknowledgement {
                retransmissions,
                timeout,
            } = &mut exchange.awaited
                && exchange.due <= now
                && *retransmissions < parameters.max_retransmit
            {
                *retransmissions += 1;
                exchange.due = now + Duration::from_millis((*timeout << *retransmissions).into());
                self.request_tag = self.request_tag.wrapping_add(exchange.is_block.into());
                self.is_unsent = true;
                return true;
            }
        }
        false
    }

    /// Gives up an exchange whose time is up by then.
    pub(super) fn give_up(&mut self, by: Instant) -> Option<Exchange> {
        self.abandon(&|exchange| exchange.due <= by)
    }

    /// Gives up the first exchange that is meant.
    pub(super) fn abandon(&mut self, is_meant: &dyn Fn(&Exchange) -> bool) -> Option<Exchange> {
        let mut all = self.exchanges.iter_mut();
        let exchange = all.find_map(|slot| slot.take_if(|it| is_meant(it)))?;
        self.is_unsent &= self.buffered_len(&exchange).is_none();
        self.request_tag = self.request_tag.wrapping_add(exchange.is_block.into());
        Some(exchange)
    }

    /// Starts the waits again after an outage, or each outage would lengthen them.
    pub(super) fn restart_timers(&mut self) {
        for exchange in self.exchanges.iter_mut().flatten() {
            if let Awaited::Acknowledgement {
                retransmissions, ..
            } = &mut exchange.awaited
            {
                *retransmissions = 0;
                exchange.due = Instant::ZERO;
            }
        }
    }

    /// Whether a message is the answer to one of its exchanges.
    pub(super) fn awaits(&self, message: &Message<'_>) -> bool {
        self.exchanges
            .iter()
            .flatten()
            .any(|it| it.is_answered_by(message))
    }

    /// Takes a response, an Acknowledgement or a Reset.
    pub(super) fn take(
        &mut self,
        message: &Message<'_>,
        parameters: &Parameters,
        now: Instant,
    ) -> Match {
        let header = &message.header;
        let mut all = self.exchanges.iter_mut();
        let Some(mut exchange) = all.find_map(|slot| slot.take_if(|it| it.is_answered_by(message)))
        else {
            return match self
                .unconfirmed
                .iter()
                .flatten()
                .find(|(id, _)| *id == header.id)
            {
                Some(&(_, token)) if header.kind == Kind::Reset => Match::Rejects(token),
                _ => Match::None,
            };
        };
        self.is_unsent &= self.buffered_len(&exchange).is_none();
        if let Awaited::Acknowledgement {
            retransmissions,
            timeout,
        } = exchange.awaited
        {
            if retransmissions == 0 {
                let left = exchange.due.since(now).millis() as u32;
                self.round_trip = timeout.saturating_sub(left).max(SHORTEST_ROUND_TRIP);
            }
            exchange.awaited = Awaited::SeparateResponse;
            exchange.due = now + parameters.exchange_lifetime();
        }
        let is_promise = header.kind == Kind::Acknowledgement && header.code == Code::EMPTY;
        if !is_promise || exchange.operation == Operation::Notify {
            return Match::Ends(exchange);
        }
        self.exchanges[lane(exchange.operation)] = Some(exchange);
        Match::Acknowledges
    }

    pub(super) fn deadline(&self, next: &mut Deadline) {
        for exchange in self.exchanges.iter().flatten() {
            next.include(exchange.due);
        }
        next.include(self.quiet_until);
    }
}

impl Exchange {
    /// RFC 7252, 5.3.2. A response with a critical option that is not understood is rejected (5.4.1).
    fn is_answered_by(&self, message: &Message<'_>) -> bool {
        let header = &message.header;
        let is_by_id = matches!(header.kind, Kind::Acknowledgement | Kind::Reset);
        match header.code {
            _ if is_by_id && header.id != self.id => false,
            Code::EMPTY => is_by_id,
            _ => {
                self.operation != Operation::Notify
                    && header.token == self.token
                    && message.bad_option().is_none()
            }
        }
    }
}
