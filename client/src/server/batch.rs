//! Readings that wait for a Send, and what each server has had of them.
//!
//! A reading is an entry whose stamp is its time. Each server gets them in order, so a few positions
//! say how far it has come, and no call has to look at more readings than it is about.

use core::ops::Range;

use lwm2m_runtime::__private::{Members, ResourceInfo, is_hidden};
use lwm2m_runtime::{ErrorKind, Path, Value};

use crate::account;
use crate::bytes;
use crate::entry::Entry;
use crate::error::Error;
use crate::event::{Cause, Events, Loss};
use crate::fields::{Fields, Record};
use crate::journal::{Backlog, MAX_SERVERS, Moment, Reading, Readings, Visitor, WhenFull};
use crate::time::{Instant, Origin};

/// The flag of the last reading of a Send.
const ENDS_SEND: u16 = 1 << 15;

/// The flag of a reading whose stamp is a date, in milliseconds since 1970.
const IS_DATED: u16 = 1 << 14;

// Below those, each share has a flag which says that its server may not read the reading.
const _: () = assert!(1 << MAX_SERVERS <= IS_DATED);

/// How far one server has come. It outlives a bootstrap that leaves the server an account.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    server: Option<u16>,
    /// The ends of the readings that it has acknowledged, that are on their way, and that it has been given.
    done: usize,
    sending: usize,
    given: usize,
    /// Whether the Send on its way has lost a reading, or has moved.
    is_torn: bool,
}

impl Share {
    const FREE: Self = Self {
        server: None,
        done: 0,
        sending: 0,
        given: 0,
        is_torn: false,
    };
}

/// Its readings stand in the batch buffer. A position counts bytes from the oldest.
pub(crate) struct Batch<T: ?Sized = [Share]> {
    when_full: WhenFull,
    /// Where the oldest stands in the buffer, and the position after the newest.
    start: usize,
    len: usize,
    count: usize,
    /// The earliest and the latest time so far, and a position ahead of each reading at the latest.
    span: (u64, u64),
    latest_from: usize,
    shares: T,
}

impl<const SERVERS: usize> Batch<[Share; SERVERS]> {
    pub(crate) const fn new(when_full: WhenFull) -> Self {
        Self {
            when_full,
            start: 0,
            len: 0,
            count: 0,
            span: (u64::MAX, 0),
            latest_from: 0,
            shares: [Share::FREE; SERVERS],
        }
    }
}

/// What the application does.
impl Batch {
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Adds all of some readings, or none.
    pub(crate) fn add(
        &mut self,
        buffer: &mut [u8],
        readings: Readings<'_>,
        moment: Moment,
        events: &mut Events,
    ) -> Result<(), Error> {
        let (flags, stamp) = match moment {
            Moment::Clock(at) => (0, at.millis()),
            Moment::Date(millis) => (IS_DATED, millis),
        };
        let for_each = |each: &mut dyn FnMut(&Entry<'_>)| {
            readings(&mut |&path, &value| {
                each(&Entry {
                    flags,
                    path,
                    stamp,
                    value,
                })
            });
        };
        let mut needed = 0;
        for_each(&mut |entry| needed += entry.len());
        let room = buffer.len().checked_sub(needed).ok_or(Error::BatchFull)?;
        if self.len > room {
            (self.when_full == WhenFull::DropOldest)
                .then_some(())
                .ok_or(Error::BatchFull)?;
            let excess = self.len - room;
            let end = self
                .entries(buffer, 0..excess)
                .last()
                .map_or(0, |(range, _)| range.end);
            events.count_loss(Loss::NoRoom, self.cut(buffer, 0..end));
        }
        if self.start + self.len > room {
            bytes::shift(buffer, self.start..self.start + self.len, 0);
            self.start = 0;
        }
        for_each(&mut |entry| {
            if flags != IS_DATED {
                self.replace_twin(buffer, entry, events);
            }
            self.push(buffer, entry);
        });
        Ok(())
    }

    /// Makes one Send of the readings that a server has not been given.
    pub(crate) fn give(&mut self, buffer: &mut [u8], server: u16) {
        let is_usable = |it: &Share| it.server.is_none_or(|id| id == server);
        let Some(index) = self
            .index_of(server)
            .or(self.shares.iter().position(is_usable))
        else {
            return;
        };
        let share = &mut self.shares[index];
        if share.server.is_none() {
            *share = Share {
                server: Some(server),
                ..Share::FREE
            };
        }
        let (mut last, from) = (None, core::mem::replace(&mut share.given, self.len));
        // The bit may be set for a server that had this share before.
        self.edit(buffer, from..self.len, &mut |range, entry| {
            last = Some(range.clone());
            Some(entry.flags & !(1 << index))
        });
        self.edit(buffer, last.unwrap_or(0..0), &mut |_, entry| {
            Some(entry.flags | ENDS_SEND)
        });
    }

    pub(crate) fn clear(&mut self, buffer: &mut [u8]) {
        self.cut(buffer, 0..self.len);
    }

    /// Forgets the servers that have no account any more. What only they still waited for goes.
    pub(crate) fn retain(&mut self, buffer: &mut [u8], has_account: &dyn Fn(u16) -> bool) {
        while let Some(share) = self
            .shares
            .iter_mut()
            .find(|it| it.server.is_some_and(|id| !has_account(id)))
        {
            // What it has acknowledged counts as delivered, so it stays only while another waits for it.
            *share = Share {
                server: None,
                sending: share.done,
                given: share.done,
                ..*share
            };
            self.drop_delivered(buffer);
        }
    }

    /// Whether a server is owed more than is on its way to it, if a Send is.
    pub(crate) fn has_more(&self, server: u16, is_sending: bool) -> bool {
        (self.share(server))
            .is_some_and(|it| it.given > if is_sending { it.sending } else { it.done })
    }

    pub(crate) fn backlog<'a>(&'a mut self, buffer: &'a mut [u8]) -> impl Backlog {
        Sending {
            batch: self,
            buffer,
        }
    }

    fn replace_twin(&mut self, buffer: &mut [u8], entry: &Entry<'_>, events: &mut Events) {
        let (earliest, latest) = self.span;
        if (earliest..=latest).contains(&entry.stamp) {
            // A server refuses a path that comes twice with one time, so the later value stays.
            let given = self.shares.iter().map(|it| it.given).max().unwrap_or(0);
            let from = given.max(if entry.stamp == latest {
                self.latest_from
            } else {
                0
            });
            let is_twin = |old: &Entry<'_>| {
                old.stamp == entry.stamp && old.path == entry.path && old.flags & IS_DATED == 0
            };
            let twin = self
                .entries(buffer, from..self.len)
                .find(|(_, old)| is_twin(old));
            if let Some((range, _)) = twin {
                events.count_loss(Loss::Replaced, self.remove(buffer, range));
            }
        } else if entry.stamp > latest {
            self.latest_from = self.len;
        }
        self.span = (earliest.min(entry.stamp), latest.max(entry.stamp));
    }

    fn push(&mut self, buffer: &mut [u8], entry: &Entry<'_>) {
        let room = buffer.get_mut(self.start + self.len..).unwrap_or_default();
        if let Some(len) = entry.store(room) {
            self.len += len;
            self.count += 1;
        }
    }
}

/// Its part of a suspension.
impl Batch {
    pub(crate) fn suspend(&self, buffer: &[u8], out: &mut Record<'_>) {
        out.bytes(
            buffer
                .get(self.start..self.start + self.len)
                .unwrap_or_default(),
        );
        if self.len != 0 {
            out.number(self.shares.len() as u64);
            for share in &self.shares {
                out.number(share.server.map_or(0, |id| u64::from(id) + 1));
                out.number(share.done as u64);
                out.number(share.given as u64);
            }
        }
    }

    /// Takes what `suspend` has written, in place of all that it holds. If that fails, it is empty.
    pub(crate) fn restore(&mut self, buffer: &mut [u8], from: &mut Fields<'_>) -> Option<()> {
        self.forget_all();
        let restored = self.take_suspended(buffer, from);
        if restored.is_none() {
            self.forget_all();
        }
        restored
    }

    fn forget_all(&mut self) {
        self.start = 0;
        self.len = 0;
        self.count = 0;
        self.span = (u64::MAX, 0);
        self.latest_from = 0;
        self.shares.fill(Share::FREE);
    }

    fn take_suspended(&mut self, buffer: &mut [u8], from: &mut Fields<'_>) -> Option<()> {
        let mut readings = from.bytes()?;
        if readings.is_empty() {
            return Some(());
        }
        bytes::copy(buffer, 0, readings).then_some(())?;
        self.len = readings.len();
        while !readings.is_empty() {
            let entry = Entry::take(&mut readings)?;
            self.count += 1;
            if entry.flags & IS_DATED == 0 {
                self.span = (self.span.0.min(entry.stamp), self.span.1.max(entry.stamp));
            }
        }
        for index in 0..from.number()? {
            let server = from.number::<u32>()?.checked_sub(1).map(|id| id as u16);
            let (done, given) = (from.number()?, from.number()?);
            let is_boundary = |at| {
                self.entries(buffer, 0..at)
                    .last()
                    .map_or(0, |(it, _)| it.end)
                    == at
            };
            (done <= given && is_boundary(done) && is_boundary(given)).then_some(())?;
            let share: &mut Share = self.shares.get_mut::<usize>(index)?;
            *share = Share {
                server,
                done,
                sending: done,
                given,
                is_torn: false,
            };
        }
        Some(())
    }
}

/// A batch with its buffer, as a Send sees it.
struct Sending<'a> {
    batch: &'a mut Batch,
    buffer: &'a mut [u8],
}

impl Backlog for Sending<'_> {
    fn longest_send(&self) -> usize {
        usize::MAX
    }

    fn owes(&self, server: u16) -> bool {
        self.batch
            .share(server)
            .is_some_and(|it| it.done < it.given)
    }

    fn begin(
        &mut self,
        server: u16,
        most: usize,
        may_read: &mut dyn FnMut(&Path) -> bool,
        events: &mut Events,
    ) -> Result<usize, Cause> {
        let Some(index) = self.batch.index_of(server) else {
            return Ok(0);
        };
        let Share { done, given, .. } = self.batch.shares[index];
        let (mut end, mut count, mut is_open) = (done, 0, true);
        self.batch
            .edit(self.buffer, done..given, &mut |range, entry| {
                (is_open && count < most).then_some(())?;
                let was_left_out = entry.flags & 1 << index != 0;
                let is_left_out = was_left_out || !may_read(&entry.path);
                events.count_loss(Loss::NotReadable, usize::from(is_left_out && !was_left_out));
                count += usize::from(!is_left_out);
                is_open = entry.flags & ENDS_SEND == 0 || count == 0;
                end = range.end;
                Some(entry.flags | u16::from(is_left_out) << index)
            });
        self.batch.shares[index].sending = end;
        self.batch.shares[index].is_torn = false;
        Ok(count)
    }

    fn visit(&mut self, server: u16, from: usize, origin: Origin, each: Visitor<'_>) {
        self.batch
            .sending(self.buffer, server, from)
            .all(|(end, entry)| {
                let moment = match entry.flags & IS_DATED {
                    0 => Moment::Clock(Instant::from_millis(entry.stamp)),
                    _ => Moment::Date(entry.stamp),
                };
                each(&Reading {
                    path: entry.path,
                    time: moment.timestamp(origin),
                    value: entry.value,
                    end,
                })
            });
    }

    fn is_torn(&self, server: u16) -> bool {
        self.batch.share(server).is_none_or(|it| it.is_torn)
    }

    fn finish(&mut self, server: u16, _: &mut Events) -> usize {
        let count = self.batch.sending(self.buffer, server, 0).count();
        let mut shares = self.batch.shares.iter_mut();
        if let Some(share) = shares.find(|it| it.server == Some(server)) {
            share.done = share.sending;
        }
        self.batch.drop_delivered(self.buffer);
        count
    }
}

/// Its bytes.
impl Batch {
    fn index_of(&self, server: u16) -> Option<usize> {
        self.shares.iter().position(|it| it.server == Some(server))
    }

    fn share(&self, server: u16) -> Option<&Share> {
        self.shares.get(self.index_of(server)?)
    }

    /// Each reading that is on its way to a server, from so many bytes into that Send on, with the
    /// number of bytes up to its end.
    fn sending<'b>(
        &self,
        buffer: &'b [u8],
        server: u16,
        from: usize,
    ) -> impl Iterator<Item = (usize, Entry<'b>)> + use<'b> {
        let index = self.index_of(server).unwrap_or(0);
        let Share { done, sending, .. } = self.share(server).copied().unwrap_or(Share::FREE);
        let all = self.entries(buffer, done + from..sending);
        all.filter_map(move |(range, it)| {
            (it.flags & 1 << index == 0).then_some((range.end - done, it))
        })
    }

    /// Each reading that starts in `range`, with its own range.
    fn entries<'b>(
        &self,
        buffer: &'b [u8],
        mut range: Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, Entry<'b>)> + use<'b> {
        let len = self.len;
        let mut rest = buffer
            .get(self.start + range.start..self.start + len)
            .unwrap_or_default();
        core::iter::from_fn(move || {
            let entry = (range.start < range.end).then(|| Entry::take(&mut rest))??;
            let start = core::mem::replace(&mut range.start, len - rest.len());
            Some((start..range.start, entry))
        })
    }

    /// Gives each reading in `range` the flags that `judge` returns, until it returns none.
    fn edit(
        &self,
        buffer: &mut [u8],
        mut range: Range<usize>,
        judge: &mut dyn FnMut(&Range<usize>, &Entry<'_>) -> Option<u16>,
    ) {
        loop {
            let next = self.entries(buffer, range.clone()).next();
            let Some((flags, own)) =
                next.and_then(|(own, entry)| Some((judge(&own, &entry)?, own)))
            else {
                return;
            };
            bytes::copy(buffer, self.start + own.start, &flags.to_be_bytes());
            range.start = own.end;
        }
    }

    /// Drops the readings that a server has acknowledged, and that no other waits for.
    fn drop_delivered(&mut self, buffer: &mut [u8]) {
        let mut from = 0;
        loop {
            let owed = || {
                self.shares
                    .iter()
                    .map(|it| it.done..it.given)
                    .filter(|it| !it.is_empty())
            };
            if let Some(range) = owed().find(|it| it.contains(&from)) {
                from = range.end;
                continue;
            }
            let delivered = self.shares.iter().map(|it| it.done).max().unwrap_or(0);
            let end = owed()
                .map(|it| it.start)
                .filter(|&it| it > from)
                .fold(delivered, usize::min);
            if end <= from {
                return;
            }
            self.cut(buffer, from..end);
        }
    }

    /// Takes some readings out, and counts them. The oldest go at no cost.
    fn cut(&mut self, buffer: &mut [u8], range: Range<usize>) -> usize {
        if range.start != 0 {
            return self.remove(buffer, range);
        }
        let count = self.entries(buffer, range.clone()).count();
        self.start += range.end;
        self.close_gap(&range, count)
    }

    /// Takes some readings out by moving the later ones down, and counts them.
    fn remove(&mut self, buffer: &mut [u8], range: Range<usize>) -> usize {
        let count = self.entries(buffer, range.clone()).count();
        bytes::shift(
            buffer,
            self.start + range.end..self.start + self.len,
            self.start + range.start,
        );
        self.close_gap(&range, count)
    }

    fn close_gap(&mut self, gap: &Range<usize>, count: usize) -> usize {
        let close =
            |position: &mut usize| *position -= (*position).min(gap.end).saturating_sub(gap.start);
        for share in &mut self.shares {
            share.is_torn |= gap.start < share.sending && share.done < gap.end;
            [&mut share.done, &mut share.sending, &mut share.given]
                .into_iter()
                .for_each(close);
        }
        close(&mut self.latest_from);
        close(&mut self.len);
        self.count -= count;
        count
    }
}

/// Passes every value that a Read of `scope` would give.
pub(crate) fn readings_at(set: &dyn Members, scope: Path, each: &mut dyn FnMut(&Path, &Value<'_>)) {
    for (path, instance) in
        account::instances(set, scope).filter(|(_, it)| !is_hidden(it.lwm2m_info().id))
    {
        _ = instance.try_for_each_value(&path, &mut |resource, path, value| {
            if resource.is(ResourceInfo::READABLE) && path.starts_with(scope) {
                each(path, value);
            }
            Ok(())
        });
    }
}

/// The value as its resource has it on the wire.
pub(crate) fn check<'a>(
    set: &dyn Members,
    path: &Path,
    mut value: Value<'a>,
) -> Result<Value<'a>, ErrorKind> {
    let id = path.resource_id().ok_or(ErrorKind::InvalidPath)?;
    let info = set.instance(path).ok_or(ErrorKind::NotFound)?.lwm2m_info();
    let (_, resource) = info.find(id).ok_or(ErrorKind::NotFound)?;
    if is_hidden(info.id) || !resource.is(ResourceInfo::READABLE) {
        return Err(ErrorKind::NotReadable);
    }
    // By their bits, so that a device with no Float links no arithmetic for one.
    let is_finite = match value {
        Value::Float(number) => number.to_bits() >> 52 & 0x7FF != 0x7FF,
        Value::Float32(number) => number.to_bits() >> 23 & 0xFF != 0xFF,
        _ => true,
    };
    resource.fit(path, &mut value)?;
    is_finite.then_some(value).ok_or(ErrorKind::NotFinite)
}
