//! Requests that are owed a separate response (RFC 7252, 5.2.2).
//!
//! Each stands in the buffer as a label, and then as one message that has its whole body.

use super::block1::Body;
use super::header::Token;
use super::numbers::option;
use super::read::Message;
use super::write;
use crate::bytes;
use crate::time::Instant;

/// Its stage, its place, its message's length, and when it is given up.
const LABEL_LEN: usize = 12;

const WAITING: u8 = 0;
/// Its response is on its way.
const ANSWERED: u8 = 1;
const OVER: u8 = 2;

/// One request.
pub(crate) struct Promise<'a> {
    stage: &'a mut u8,
    /// That of the channel that it came on.
    pub(crate) place: usize,
    pub(crate) give_up_at: Instant,
    pub(crate) request: Message<'a>,
}

impl Promise<'_> {
    pub(crate) fn is_waiting(&self) -> bool {
        *self.stage == WAITING
    }

    /// Whether it is of the channel in this place, and has this token if one is given.
    pub(crate) fn is_for(&self, place: usize, token: Option<&Token>) -> bool {
        self.place == place && token.is_none_or(|it| *it == self.request.header.token)
    }

    pub(crate) fn note_answered(&mut self) {
        *self.stage = ANSWERED;
    }

    pub(crate) fn end(&mut self) {
        *self.stage = OVER;
    }
}

pub(crate) struct Promises {
    len: usize,
}

impl Promises {
    pub(crate) const NONE: Self = Self { len: 0 };

    /// Those that have not ended, the oldest first.
    pub(crate) fn iter<'a>(
        &self,
        buffer: &'a mut [u8],
    ) -> impl Iterator<Item = Promise<'a>> + use<'a> {
        let mut rest = buffer.get_mut(..self.len).unwrap_or_default();
        let all = core::iter::from_fn(move || {
            let record = rest.split_off_mut(..record_len(rest)?)?;
            let ([stage, place, _, _, time @ ..], message) =
                record.split_first_chunk_mut::<LABEL_LEN>()?;
            Some(Promise {
                stage,
                place: usize::from(*place),
                give_up_at: Instant::from_millis(u64::from_ne_bytes(*time)),
                request: Message::parse(message).ok()?,
            })
        });
        all.filter(|it| *it.stage != OVER)
    }

    /// Whether any has not been answered.
    pub(crate) fn has_waiting(&self, buffer: &[u8]) -> bool {
        let mut rest = bytes::head(buffer, self.len);
        core::iter::from_fn(|| rest.split_off(..record_len(rest)?))
            .any(|record| record.first() == Some(&WAITING))
    }

    /// Keeps a request with this body, unless there is no room.
    pub(crate) fn add(
        &mut self,
        buffer: &mut [u8],
        place: usize,
        (request, body): (&Message<'_>, &Body<'_>),
        give_up_at: Instant,
    ) -> Option<()> {
        self.close_gaps(buffer);
        let (label, room) = (buffer.get_mut(self.len..)?).split_first_chunk_mut::<LABEL_LEN>()?;
        let head = room.len().checked_sub(body.bytes.len())?;
        bytes::copy(room, head, body.bytes);
        let len = write::assemble(room, (head, body.bytes.len()), &request.header, &|out| {
            // The last block of a body need not name its format.
            let mut format = body.format.map(u32::from);
            for (number, value) in request.options() {
                let is_time = number >= option::CONTENT_FORMAT;
                out.number(option::CONTENT_FORMAT, format.take_if(|_| is_time));
                if number != option::CONTENT_FORMAT {
                    out.bytes(number, value);
                }
            }
            out.number(option::CONTENT_FORMAT, format);
        })?;
        let [low, high] = u16::try_from(len).ok()?.to_le_bytes();
        bytes::copy(label, 0, &[WAITING, place as u8, low, high]);
        bytes::copy(label, 4, &give_up_at.millis().to_ne_bytes());
        self.len += LABEL_LEN + len;
        Some(())
    }

    /// Takes back the room of those that have ended.
    fn close_gaps(&mut self, buffer: &mut [u8]) {
        let (mut from, mut to) = (0, 0);
        while let Some(len) = buffer.get(from..self.len).and_then(record_len) {
            if buffer.get(from) != Some(&OVER) {
                bytes::shift(buffer, from..from + len, to);
                to += len;
            }
            from += len;
        }
        self.len = to;
    }
}

/// The length of the first request, with its label.
fn record_len(records: &[u8]) -> Option<usize> {
    let [_, _, low, high] = *records.first_chunk()?;
    Some(LABEL_LEN + usize::from(u16::from_le_bytes([low, high])))
}
