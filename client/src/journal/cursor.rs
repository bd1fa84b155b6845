//! The entries of one page: how each is framed and checked, and what it takes from its leader.

use core::ops::Range;

use crc::Digest;

use super::backlog::{Moment, Readings};
use super::header::Header;
use super::pages::{PageError, Pages};
use super::stream::{self, CRC, ERASED, Reader};
use super::values::{self, Label};
use crate::entry::{Sink, write_number};
use crate::time::Instant;

/// The longest body whose length fits an entry's first byte, which must never look erased.
const SHORT_BODY: usize = 62;
const LONGEST_BODY: usize = u16::MAX as usize;
const CHECK_LEN: usize = 4;

/// Damage to a leader costs its followers too, so it has few.
const MOST_FOLLOWERS: u8 = 15;

/// The top two bits of an entry.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The time since its leader, and values for its leader's labels.
    Repeat,
    /// The time since its leader, and labels with values.
    Follower,
    /// A time, and labels with values.
    Leader,
    /// No readings, but something about them.
    Note,
}

/// An entry that has passed its check.
pub(super) struct Found {
    /// The numbers of its readings. Those of a note are the empty range ahead of the next.
    pub(super) readings: Range<u64>,
    /// A note has none.
    pub(super) moment: Option<Moment>,
    /// Where its body stands, after the time.
    pub(super) body: Range<usize>,
    /// The body that has its labels, if it has none itself.
    pub(super) labels: Option<Range<usize>>,
}

#[derive(Clone)]
struct Leader {
    /// Where it starts in its page.
    at: usize,
    labels: Range<usize>,
    millis: u64,
    is_dated: bool,
    count: usize,
    followers: u8,
}

/// A place between two entries of a page.
#[derive(Clone)]
pub(super) struct Cursor {
    page: u32,
    /// From the start of the page.
    at: usize,
    /// The number of the next reading.
    reading: u64,
    leader: Option<Leader>,
}

/// Reading.
impl Cursor {
    pub(super) fn start_of(pages: &dyn Pages, header: Header) -> Self {
        Self {
            page: header.page,
            at: Header::room(pages),
            reading: header.first,
            leader: None,
        }
    }

    pub(super) fn page(&self) -> u32 {
        self.page
    }

    pub(super) fn at(&self) -> usize {
        self.at
    }

    pub(super) fn reading(&self) -> u64 {
        self.reading
    }

    /// Moves past the next sound entry that starts before `end`. If there is none, it stays, and the
    /// error says whether all up to there is erased.
    pub(super) fn next(&mut self, pages: &mut dyn Pages, end: usize) -> Result<Found, bool> {
        if self.at >= end {
            return Err(true);
        } else if let Some(found) = self.take(pages, self.at) {
            return Ok(found);
        }
        let base = Header::offset(pages, self.page);
        let written = stream::erased_from(pages, base + self.at..base + end) - base;
        let mut at = self.at + pages.word_size();
        while at < written {
            if let Some(found) = self.take(pages, at) {
                return Ok(found);
            }
            at += pages.word_size();
        }
        Err(written == self.at)
    }

    /// Moves past the entry that starts `at`, if there is a sound one.
    pub(super) fn take(&mut self, pages: &mut dyn Pages, at: usize) -> Option<Found> {
        let base = Header::offset(pages, self.page);
        let (kind, body) = frame(pages, base + at)?;
        let end = body.end + CHECK_LEN;
        (end <= base + pages.page_size()).then_some(())?;
        let (mut digest, mut reader) = (self.seed(kind, at)?, Reader::new(base + at..end));
        for _ in base + at..body.end {
            digest.update(&[reader.byte(pages)?]);
        }
        // The check has the number of the first reading added, so it tells how many readings the
        // damage before this entry has cost. Each of those took a byte or more.
        let stated = (reader.fixed(pages, CHECK_LEN)? as u32).wrapping_sub(digest.finalize());
        let lost = stated.wrapping_sub(self.reading as u32);
        (lost as usize <= at - self.at).then_some(())?;
        let first = self.reading.checked_add(lost.into())?;
        let found = self.interpret(pages, kind, at, body, first)?;
        self.at = stream::whole_words(pages, end - base);
        self.reading = found.readings.end;
        Some(found)
    }

    fn interpret(
        &mut self,
        pages: &mut dyn Pages,
        kind: Kind,
        at: usize,
        body: Range<usize>,
        first: u64,
    ) -> Option<Found> {
        let mut found = Found {
            readings: first..first,
            moment: None,
            body,
            labels: None,
        };
        if kind == Kind::Note {
            return Some(found);
        }
        let mut reader = Reader::new(found.body.clone());
        let (time, mut count, mut since_leader) = (reader.number(pages)?, 0, 0);
        found.body = reader.rest();
        while kind != Kind::Repeat && !reader.is_done() {
            Label::read(&mut reader, pages)?.pass_value(&mut reader, pages, &mut [])?;
            count += 1;
        }
        if kind == Kind::Leader {
            self.leader = Some(Leader {
                at,
                labels: found.body.clone(),
                millis: values::unpack_time(time >> 1),
                is_dated: time & 1 != 0,
                count,
                followers: 0,
            });
        }
        let leader = self.leader.as_mut()?;
        if kind != Kind::Leader {
            leader.followers = leader.followers.saturating_add(1);
            since_leader = values::unpack_time(time);
        }
        if kind == Kind::Repeat {
            count = leader.count;
            found.labels = Some(leader.labels.clone());
        }
        let millis = leader.millis.wrapping_add(since_leader);
        found.moment = Some(match leader.is_dated {
            true => Moment::Date(millis),
            false => Moment::Clock(Instant::from_millis(millis)),
        });
        found.readings.end = first.checked_add(count as u64)?;
        Some(found)
    }

    /// An entry passes its check only in its own place, and after its own leader.
    fn seed(&self, kind: Kind, at: usize) -> Option<Digest<'static, u32>> {
        let leader = match kind {
            Kind::Repeat | Kind::Follower => self.leader.as_ref()?.at,
            Kind::Leader | Kind::Note => 0,
        };
        let mut digest = CRC.digest();
        for number in [self.page, at as u32, leader as u32] {
            digest.update(&number.to_le_bytes());
        }
        Some(digest)
    }
}

/// Writing.
impl Cursor {
    /// The shortest kind of entry that some readings can have here, and its number for their time.
    pub(super) fn plan(
        &self,
        pages: &mut dyn Pages,
        moment: Moment,
        readings: Readings<'_>,
    ) -> (Kind, u64) {
        let (millis, is_dated) = split(moment);
        let Some(leader) = self.leader.as_ref().filter(|it| {
            it.is_dated == is_dated && it.millis <= millis && it.followers < MOST_FOLLOWERS
        }) else {
            return leading(moment);
        };
        let (mut reader, mut is_alike, mut count) = (Reader::new(leader.labels.clone()), true, 0);
        readings(&mut |path, value| {
            let label = Label::of(path, value);
            is_alike = is_alike
                && Label::read(&mut reader, pages) == Some(label)
                && label.pass_value(&mut reader, pages, &mut []).is_some();
            count += 1;
        });
        let since_leader = values::pack_time(millis - leader.millis);
        match count {
            _ if is_alike && count == leader.count => (Kind::Repeat, since_leader),
            1 => (Kind::Follower, since_leader),
            // The next are likely to repeat them.
            _ => leading(moment),
        }
    }

    /// Writes an entry here, and moves past it if it reads back.
    pub(super) fn write(
        &mut self,
        pages: &mut dyn Pages,
        kind: Kind,
        body: &dyn Fn(Sink<'_>),
    ) -> Result<(), PageError> {
        let seed = self.seed(kind, self.at).ok_or(PageError)?;
        let (len, offset) = (stream::measure(body), Header::offset(pages, self.page));
        stream::write(pages, offset + self.at, &|sink| {
            let mut digest = seed.clone();
            let checked = &mut |part: &[u8]| {
                digest.update(part);
                sink(part);
            };
            match len {
                ..=SHORT_BODY => checked(&[(kind as u8) << 6 | len as u8]),
                _ => checked(&[(kind as u8) << 6, len as u8, (len >> 8) as u8]),
            }
            body(checked);
            sink(&(digest.finalize().wrapping_add(self.reading as u32)).to_le_bytes());
        })?;
        self.take(pages, self.at).map(|_| ()).ok_or(PageError)
    }
}

/// The bytes that an entry with this body takes. One that cannot be framed takes more than a page.
pub(super) fn room_for(pages: &dyn Pages, body: &dyn Fn(Sink<'_>)) -> usize {
    match stream::measure(body) {
        len @ ..=SHORT_BODY => stream::whole_words(pages, 1 + len + CHECK_LEN),
        len @ ..=LONGEST_BODY => stream::whole_words(pages, 3 + len + CHECK_LEN),
        _ => pages.page_size(),
    }
}

/// The plan for readings that have no leader.
pub(super) fn leading(moment: Moment) -> (Kind, u64) {
    let (millis, is_dated) = split(moment);
    let time = values::pack_time(millis) << 1 | u64::from(is_dated);
    (Kind::Leader, time)
}

pub(super) fn write_readings(sink: Sink<'_>, (kind, time): (Kind, u64), readings: Readings<'_>) {
    write_number(sink, time);
    readings(&mut |path, value| {
        if kind != Kind::Repeat {
            Label::of(path, value).write(sink);
        }
        values::write_value(sink, value);
    });
}

fn split(moment: Moment) -> (u64, bool) {
    match moment {
        Moment::Clock(at) => (at.millis(), false),
        Moment::Date(millis) => (millis, true),
    }
}

/// The kind and the body that an entry at this offset claims to have.
fn frame(pages: &mut dyn Pages, offset: usize) -> Option<(Kind, Range<usize>)> {
    let first = Reader::new(offset..offset + 1).byte(pages)?;
    let kind = [Kind::Repeat, Kind::Follower, Kind::Leader, Kind::Note][usize::from(first >> 6)];
    let (start, len) = match first & 0x3F {
        0 if offset + 3 <= pages.page_size() * pages.page_count() => {
            let len = Reader::new(offset + 1..offset + 3).fixed(pages, 2)?;
            (offset + 3, len as usize)
        }
        len => (offset + 1, len.into()),
    };
    (first != ERASED && len != 0).then_some((kind, start..start + len))
}
