//! Notifications that are stored while their server cannot be reached.
//!
//! Each is an entry with its observation's path and its time. Its bytes are a label, and then its
//! values as entries if its format carries times, or else its payload.

use lwm2m_runtime::__private::{Due, Engine, Pack, Purpose, Samples};
use lwm2m_runtime::handler::Code;
use lwm2m_runtime::{Bytes, ContentFormat, Value};

use super::registration::Registration;
use crate::account::{self, server};
use crate::bytes;
use crate::coap::{Channel, ChannelMut, Reply, Responder, Token};
use crate::entry::{Entry, entries};
use crate::event::{Events, Loss};
use crate::fields::{Fields, Record};
use crate::queue::Queue;
use crate::settings::Env;
use crate::time::Instant;

/// An entry's flags are its server's place, and this while it is on its way.
const SENDING: u16 = 1 << 8;

/// A server counts as unreachable once a message has been sent again this often.
const UNREACHABLE_AFTER: u8 = 2;

const LABEL_LEN: usize = 15;

struct Stored<'a> {
    format: u16,
    observe: u32,
    token: Token,
    contents: &'a [u8],
}

impl<'a> Stored<'a> {
    /// It, if it is for the server in this place.
    fn of(entry: &Entry<'a>, place: usize) -> Option<Self> {
        let (&[a, b, c, d, e, f, len, ref token @ ..], contents) =
            entry.bytes().split_first_chunk::<LABEL_LEN>()?;
        (usize::from(entry.flags & !SENDING) == place).then(|| Self {
            format: u16::from_be_bytes([a, b]),
            observe: u32::from_be_bytes([c, d, e, f]),
            token: Token::new(bytes::head(token, len.into())),
            contents,
        })
    }
}

fn is_for(entry: &Entry<'_>, place: usize, token: Option<&Token>) -> bool {
    Stored::of(entry, place).is_some_and(|stored| token.is_none_or(|token| stored.token == *token))
}

fn carries_times(format: u16) -> bool {
    ContentFormat::from_number(format).is_some_and(ContentFormat::carries_times)
}

/// How a server stands, for one who would notify it.
pub(crate) struct Whereabouts {
    server: u16,
    is_out_of_reach: bool,
}

impl Whereabouts {
    /// A caller in open mode has none: nothing is stored for it.
    pub(crate) fn of(
        env: &Env<'_>,
        registration: &Registration,
        channel: &Channel,
        is_online: bool,
    ) -> Option<Self> {
        let is_out_of_reach = !is_online
            || !registration.is_registered()
            || (registration.is_asleep() && !env.settings.wakes_to_notify)
            || channel.has_retransmitted(UNREACHABLE_AFTER);
        (!registration.is_unneeded()).then_some(Self {
            server: registration.server(),
            is_out_of_reach,
        })
    }
}

/// Its entries stand in the history buffer.
pub(crate) struct History {
    len: usize,
}

impl History {
    pub(crate) const EMPTY: Self = Self { len: 0 };

    /// Whether it holds any for the server in this place that are not yet on their way.
    pub(crate) fn has_more_for(&self, buffer: &[u8], place: usize) -> bool {
        entries(bytes::head(buffer, self.len)).any(|it| usize::from(it.flags) == place)
    }

    pub(crate) fn suspend(&self, buffer: &[u8], out: &mut Record<'_>) {
        out.bytes(bytes::head(buffer, self.len));
    }

    pub(crate) fn restore(&mut self, buffer: &mut [u8], from: &mut Fields<'_>) -> Option<()> {
        let stored = from.bytes()?;
        let is_whole = entries(stored).map(|it| it.len()).sum::<usize>() == stored.len();
        (is_whole && bytes::copy(buffer, 0, stored)).then(|| self.len = stored.len())
    }

    /// Stores a notification that is due if it must be, and says whether it has. One that ends its
    /// observation, or that outgrows a block, is left for the server's return.
    #[allow(clippy::too_many_arguments)]
    pub(crate) fn store(
        &mut self,
        env: &Env<'_>,
        engine: &mut Engine<'_>,
        buffer: &mut [u8],
        (responder, scratch): (&mut Responder, &mut [u8]),
        due: &Due,
        to: &Whereabouts,
        events: &mut Events,
    ) -> bool {
        let (place, token) = (usize::from(due.channel()), Token::new(due.token()));
        let mut queue = Queue::new(buffer, &mut self.len);
        // A new notification must not overtake the stored ones.
        let must_wait = to.is_out_of_reach || queue.iter().any(|entry| is_for(&entry, place, None));
        let is_allowed = account::setting(engine.set(), to.server, server::STORING) != Some(0)
            && due.hqmax != Some(0);
        if !must_wait || !is_allowed {
            return false;
        }
        let Some(due) = &engine.freshen(due, Purpose::Storing) else {
            return false;
        };
        responder.vacate_buffer();
        let Some(len) = record(engine, due, scratch, env.settings.coap.block_size) else {
            return false;
        };
        let entry = Entry {
            flags: due.channel().into(),
            path: due.target,
            stamp: env.now.millis(),
            value: Value::Opaque(Bytes::new(bytes::head(scratch, len))),
        };
        let held = queue
            .iter()
            .filter(|it| is_for(it, place, Some(&token)))
            .count();
        let mut excess =
            (held + 1).saturating_sub(due.hqmax.map_or(usize::MAX, |most| most as usize));
        let over_hqmax = queue.edit(&mut |old| {
            let is_dropped = excess != 0 && is_for(old, place, Some(&token));
            excess -= usize::from(is_dropped);
            (!is_dropped).then_some(old.flags)
        });
        events.count_loss(
            Loss::NoRoom,
            over_hqmax + queue.make_room(entry.len()).unwrap_or(1),
        );
        queue.push(&entry);
        true
    }

    /// Sends the oldest of the server in this place, with as many more of the same observation as fit
    /// `block_size`. It says whether there was one.
    #[allow(clippy::too_many_arguments)]
    pub(crate) fn send(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        buffer: &mut [u8],
        channel: &mut ChannelMut<'_>,
        place: usize,
        block_size: usize,
        events: &mut Events,
    ) -> bool {
        let all = bytes::head(buffer, self.len);
        let own = || entries(all).filter_map(|entry| Some((entry, Stored::of(&entry, place)?)));
        let Some((first, oldest)) = own().next() else {
            return false;
        };
        let (token, format, origin) = (oldest.token, oldest.format, env.calendar.origin(env.now));
        let series = || own().filter(|(_, stored)| stored.token == token);
        let payload = channel.payload();
        let (room, mut count, mut len) = (payload.len(), 1, Some(oldest.contents.len()));
        if carries_times(format) {
            let mut encode = |count| {
                let samples: Samples<'_> = &|each| {
                    let mut previous = None;
                    for (entry, stored) in series().take(count) {
                        // A path may not come twice with one time.
                        let at =
                            previous.map_or(entry.stamp, |last: u64| entry.stamp.max(last + 1));
                        previous = Some(at);
                        for it in entries(stored.contents) {
                            each(
                                it.path,
                                origin.timestamp(Instant::from_millis(at)),
                                &it.value,
                            )?;
                        }
                    }
                    Ok(())
                };
                let values = series()
                    .take(count)
                    .map(|(_, it)| entries(it.contents).count())
                    .sum();
                let pack = Pack {
                    format,
                    target: first.path,
                    count: values,
                    resumed: None,
                };
                engine
                    .timed_values(&pack, samples, 0, payload)
                    .ok()
                    .filter(|&len| len <= room)
            };
            let most = series().count();
            while count < most && encode(count + 1).is_some_and(|len| len <= block_size) {
                count += 1;
            }
            len = encode(count);
        } else {
            bytes::copy(payload, 0, oldest.contents);
        }
        let observe = series().nth(count - 1).map(|(_, stored)| stored.observe);
        let dropped = Queue::new(buffer, &mut self.len).edit(&mut |entry| {
            let is_taken = count != 0 && is_for(entry, place, Some(&token));
            count -= usize::from(is_taken);
            match is_taken {
                true => len.map(|_| entry.flags | SENDING),
                false if is_for(entry, place, None) => Some(entry.flags & !SENDING),
                false => Some(entry.flags),
            }
        });
        events.count_loss(Loss::NoRoom, dropped);
        if let Some(len) = len {
            channel.notify(
                token,
                true,
                &Reply {
                    format: Some(format),
                    len,
                    observe,
                    ..Reply::bare(Code::CONTENT)
                },
            );
        }
        true
    }

    /// Drops those that the server in this place has acknowledged.
    pub(crate) fn deliver(&mut self, buffer: &mut [u8], place: usize, token: &Token) {
        let is_delivered =
            |it: &Entry<'_>| it.flags & SENDING != 0 && is_for(it, place, Some(token));
        Queue::new(buffer, &mut self.len)
            .edit(&mut |entry| (!is_delivered(entry)).then_some(entry.flags));
    }

    /// Drops those of one of its observations, or of all.
    pub(crate) fn forget(
        &mut self,
        buffer: &mut [u8],
        place: usize,
        token: Option<&Token>,
        events: &mut Events,
    ) {
        let mut queue = Queue::new(buffer, &mut self.len);
        let dropped =
            queue.edit(&mut |entry| (!is_for(entry, place, token)).then_some(entry.flags));
        events.count_loss(Loss::NotObserved, dropped);
    }
}

/// Writes a notification's label and contents, which counts as sending it, and gives their length.
fn record(
    engine: &mut Engine<'_>,
    due: &Due,
    scratch: &mut [u8],
    block_size: usize,
) -> Option<usize> {
    let (label, contents) = scratch.split_first_chunk_mut::<LABEL_LEN>()?;
    let (response, _) = engine.observed(due, 0, contents)?;
    let mut len =
        Some(response.total_len()).filter(|&len| response.code().is_success() && len <= block_size);
    if carries_times(due.format) {
        len = len.map(|_| 0);
        engine.observed_values(due, &mut |&path, &value| {
            let entry = Entry {
                value,
                ..Entry::bare(0, path)
            };
            len = len.and_then(|len| Some(len + entry.store(contents.get_mut(len..)?)?));
        });
    }
    let (len, observe) = (len?, engine.notify(due, &mut [])?.observe()?);
    bytes::copy(label, 0, &due.format.to_be_bytes());
    bytes::copy(label, 2, &observe.to_be_bytes());
    bytes::copy(label, 6, &[due.token().len() as u8]);
    bytes::copy(label, 7, due.token());
    Some(LABEL_LEN + len)
}
