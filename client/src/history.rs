//! Notifications that are stored while their server cannot be reached.
//!
//! Each is an entry with its observation's path and its time. Its bytes are a label, and then its
//! values as entries if its format carries times, or else its payload.

use lwm2m_runtime::__private::{Due, Samples};
use lwm2m_runtime::{Bytes, ContentFormat, Value};

use crate::account::server;
use crate::bytes;
use crate::coap::{Token, code};
use crate::context::{Context, HistoryPart, outbox_payload, timestamp};
use crate::entry::{Entry, entries};
use crate::event::Cause;
use crate::notify;
use crate::queue::Queue;
use crate::reply::Reply;
use crate::session::{Phase, Session};

pub(crate) const PART: &HistoryPart = &HistoryPart {
    store,
    advance,
    delivered,
    forget,
};

/// An entry's flags are its session's index, and this while it is on its way.
const SENDING: u16 = 1 << 8;

/// A server counts as unreachable once a message has been sent again this often.
const OFFLINE_AFTER: u8 = 2;

const LABEL_LEN: usize = 15;

struct Stored<'a> {
    format: u16,
    observe: u32,
    token: Token,
    contents: &'a [u8],
}

impl<'a> Stored<'a> {
    /// It, if it is for this session.
    fn of(entry: &Entry<'a>, session: &Session) -> Option<Self> {
        let (&[a, b, c, d, e, f, len, ref token @ ..], contents) =
            entry.bytes().split_first_chunk::<LABEL_LEN>()?;
        (entry.flags & !SENDING == session.index.into()).then(|| Self {
            format: u16::from_be_bytes([a, b]),
            observe: u32::from_be_bytes([c, d, e, f]),
            token: Token::new(bytes::head(token, len.into())),
            contents,
        })
    }
}

fn is_for(entry: &Entry<'_>, session: &Session, token: Option<&Token>) -> bool {
    Stored::of(entry, session)
        .is_some_and(|stored| token.is_none_or(|token| stored.token == *token))
}

fn carries_times(format: u16) -> bool {
    ContentFormat::from_number(format).is_some_and(ContentFormat::carries_times)
}

fn must_store(cx: &mut Context<'_>, session: &Session, due: &Due) -> bool {
    let is_offline = !cx.core.is_online
        || session.phase != Phase::Registered
        || (session.is_asleep && !cx.core.settings.wakes_to_notify)
        || session
            .pending
            .is_some_and(|pending| pending.retransmissions >= OFFLINE_AFTER);
    // A new notification must not overtake the stored ones.
    let is_behind = cx
        .history()
        .iter()
        .any(|entry| is_for(&entry, session, None));
    let is_allowed = cx.setting(session, server::STORING) != Some(0) && due.hqmax != Some(0);
    (is_offline || is_behind) && is_allowed && session.phase != Phase::Open
}

fn store(cx: &mut Context<'_>, session: &Session, due: &Due) -> bool {
    must_store(cx, session, due) && try_store(cx, session, due).is_some()
}

/// One that ends its observation, or that outgrows a block, is left for the server's return.
fn try_store(cx: &mut Context<'_>, session: &Session, due: &Due) -> Option<()> {
    let (sizes, now) = (cx.core.settings.sizes, cx.now());
    cx.responder.vacate_buffer();
    let (label, contents) = cx.buffers.reply.split_first_chunk_mut::<LABEL_LEN>()?;
    let response = cx.engine.observed(due, 0, contents);
    let mut len = response.code().is_success().then(|| response.total_len())?;
    let mut fits = len <= sizes.block;
    if carries_times(due.format) {
        len = 0;
        cx.engine.observed_values(due, &mut |&path, &value| {
            Entry {
                value,
                ..Entry::bare(0, path)
            }
            .write(&mut |part| {
                fits &= bytes::copy(contents, len, part);
                len += part.len();
            });
        });
    }
    let observe = fits.then(|| cx.engine.notify(due, &mut [])?.observe())??;
    let token = Token::new(due.token());
    bytes::copy(label, 0, &due.format.to_be_bytes());
    bytes::copy(label, 2, &observe.to_be_bytes());
    bytes::copy(label, 6, &[due.token().len() as u8]);
    bytes::copy(label, 7, due.token());
    let entry = Entry {
        flags: session.index.into(),
        path: due.target,
        stamp: now,
        value: Value::Opaque(Bytes::new(bytes::head(cx.buffers.reply, LABEL_LEN + len))),
    };
    let mut queue = Queue {
        buffer: cx.buffers.history,
        len: &mut cx.core.history_len,
    };
    let held = queue
        .iter()
        .filter(|it| is_for(it, session, Some(&token)))
        .count();
    let mut excess = (held + 1).saturating_sub(due.hqmax.map_or(usize::MAX, |most| most as usize));
    queue.edit(&mut |old| {
        let is_dropped = excess != 0 && is_for(old, session, Some(&token));
        excess -= usize::from(is_dropped);
        (!is_dropped).then_some(old.flags)
    });
    let dropped = queue.make_room(entry.len(), &mut |_| ()).unwrap_or(1);
    queue.push(&entry);
    cx.report_dropped(dropped, Cause::NoRoom);
    Some(())
}

/// Sends a server's oldest, with as many more of the same observation as fit one block.
fn advance(cx: &mut Context<'_>, session: &mut Session) {
    if !session.is_idle() {
        return;
    }
    let (origin, all) = (
        cx.origin(),
        bytes::head(cx.buffers.history, cx.core.history_len),
    );
    let own = || entries(all).filter_map(|entry| Some((entry, Stored::of(&entry, session)?)));
    let Some((first, oldest)) = own().next() else {
        return;
    };
    let (token, format) = (oldest.token, oldest.format);
    let series = || own().filter(|(_, stored)| stored.token == token);
    let payload = outbox_payload(cx.buffers.outboxes, &cx.core.settings.sizes, session);
    let (room, mut count, mut len) = (payload.len(), 1, Some(oldest.contents.len()));
    if carries_times(format) {
        let mut encode = |count| {
            let samples: Samples<'_> = &|each| {
                let mut previous = None;
                for (entry, stored) in series().take(count) {
                    // A path may not come twice with one time.
                    let at = previous.map_or(entry.stamp, |last: u64| entry.stamp.max(last + 1));
                    previous = Some(at);
                    entries(stored.contents)
                        .try_for_each(|it| each(it.path, timestamp(origin, at), &it.value))?;
                }
                Ok(())
            };
            cx.engine
                .timed_values(format, first.path, samples, 0, payload)
                .ok()
                .filter(|&len| len <= room)
        };
        let most = series().count();
        let asked = usize::from(session.observed_block);
        while count < most && encode(count + 1).is_some_and(|len| len <= asked) {
            count += 1;
        }
        len = encode(count);
    } else {
        bytes::copy(payload, 0, oldest.contents);
    }
    let observe = series().nth(count - 1).map(|(_, stored)| stored.observe);
    let dropped = cx.history().edit(&mut |entry| {
        let is_taken = count != 0 && is_for(entry, session, Some(&token));
        count -= usize::from(is_taken);
        match is_taken {
            true => len.map(|_| entry.flags | SENDING),
            false if is_for(entry, session, None) => Some(entry.flags & !SENDING),
            false => Some(entry.flags),
        }
    });
    cx.report_dropped(dropped, Cause::NoRoom);
    if let Some(len) = len {
        let reply = Reply {
            code: code::CONTENT,
            format: Some(format),
            len,
            observe,
            ..Reply::default()
        };
        notify::transmit(cx, session, token, true, &reply);
    }
}

fn delivered(cx: &mut Context<'_>, session: &Session) {
    let sent = SENDING | u16::from(session.index);
    cx.history()
        .edit(&mut |entry| Some(entry.flags).filter(|&flags| flags != sent));
}

fn forget(cx: &mut Context<'_>, session: &Session, token: Option<&Token>) {
    let dropped = cx
        .history()
        .edit(&mut |entry| (!is_for(entry, session, token)).then_some(entry.flags));
    cx.report_dropped(dropped, Cause::NotObserved);
}
