//! How far each server has come, in the numbers of the readings, and the note that says so.

use core::ops::Range;

use super::backlog::MAX_SERVERS;
use super::pages::Pages;
use super::stream::Reader;
use crate::entry::{Sink, write_number};
use crate::fields::{Fields, Record};

/// The first byte of its note.
const NOTE: u8 = 0;

/// The readings that a server has been given, and has not acknowledged.
#[derive(Clone, Copy)]
struct Share {
    server: Option<u16>,
    done: u64,
    given: u64,
}

pub(super) struct Progress {
    /// Each reading before this one is delivered, or has been counted as dropped.
    floor: u64,
    /// Each reading before this one has been acknowledged by some server.
    delivered: u64,
    shares: [Share; MAX_SERVERS],
}

impl Progress {
    pub(super) const NONE: Self = Self {
        floor: 0,
        delivered: 0,
        shares: [Share {
            server: None,
            done: 0,
            given: 0,
        }; MAX_SERVERS],
    };

    pub(super) fn floor(&self) -> u64 {
        self.floor
    }

    pub(super) fn delivered(&self) -> u64 {
        self.delivered
    }

    /// A server's place among the shares, and what it is owed.
    pub(super) fn owed(&self, server: u16) -> Option<(usize, Range<u64>)> {
        let mut shares = self.shares.iter().enumerate();
        let (index, share) = shares.find(|(_, it)| it.server == Some(server))?;
        Some((index, share.done..share.given))
    }

    /// The places of the servers that are owed a reading before this one.
    pub(super) fn owed_before(&self, reading: u64) -> impl Iterator<Item = usize> {
        let shares = self.shares.iter().enumerate();
        shares.filter_map(move |(index, it)| (it.done < reading).then_some(index))
    }

    /// Gives a server all readings before `end`, and says whether any is new to it.
    pub(super) fn give(&mut self, server: u16, end: u64) -> Option<bool> {
        let free = || self.shares.iter().position(|it| it.server.is_none());
        let index = self.owed(server).map(|(index, _)| index).or_else(free)?;
        let share = self.shares.get_mut(index)?;
        if share.server.replace(server).is_none() {
            share.done = self.floor;
            share.given = self.floor;
        }
        Some(core::mem::replace(&mut share.given, end) != end)
    }

    pub(super) fn acknowledge(&mut self, index: usize, end: u64) {
        if let Some(share) = self.shares.get_mut(index) {
            share.done = share.done.max(end);
        }
        self.delivered = self.delivered.max(end);
        self.raise_floor(0);
    }

    /// Forgets a server that has no account any more, and gives its place.
    pub(super) fn forget_one(&mut self, has_account: &dyn Fn(u16) -> bool) -> Option<usize> {
        let mut shares = self.shares.iter_mut().enumerate();
        let (index, share) = shares.find(|(_, it)| it.server.is_some_and(|id| !has_account(id)))?;
        share.server = None;
        self.raise_floor(0);
        Some(index)
    }

    /// Lets go of all readings before `least`, and of those after it that nobody waits for.
    pub(super) fn raise_floor(&mut self, least: u64) {
        let owed = (self.shares.iter())
            .filter(|it| it.server.is_some() && it.done.max(least) < it.given)
            .map(|it| it.done);
        self.floor = (owed.fold(self.delivered, u64::min)).max(least.max(self.floor));
        self.delivered = self.delivered.max(self.floor);
        for share in &mut self.shares {
            share.done = share.done.max(self.floor);
            share.given = share.given.max(self.floor);
        }
    }

    pub(super) fn write(&self, sink: Sink<'_>) {
        sink(&[NOTE]);
        write_number(sink, self.floor);
        write_number(sink, self.delivered - self.floor);
        for share in self.shares.iter().filter(|it| it.given > self.floor) {
            if let Some(server) = share.server {
                write_number(sink, server.into());
                write_number(sink, share.done - self.floor);
                write_number(sink, share.given - share.done);
            }
        }
    }

    /// Writes down what has been acknowledged or dropped, which a full or failing journal cannot note.
    pub(super) fn suspend(&self, out: &mut Record<'_>) {
        out.number(self.floor);
        out.number(self.delivered);
        for share in self.shares.iter().filter(|it| it.done > self.floor) {
            if let Some(server) = share.server {
                out.flag(true);
                out.number(server.into());
                out.number(share.done);
            }
        }
        out.flag(false);
    }

    /// Only moves forward, since the notes may be newer. There are `end` readings.
    pub(super) fn resume(&mut self, from: &mut Fields<'_>, end: u64) -> Option<()> {
        let (floor, delivered): (u64, u64) = (from.number()?, from.number()?);
        // If not, the journal has been erased since.
        let is_same = floor.max(delivered) <= end;
        while from.flag()? {
            let (server, done): (u16, u64) = (from.number()?, from.number()?);
            if let Some((index, owed)) = self.owed(server).filter(|_| is_same) {
                self.acknowledge(index, done.min(owed.end));
            }
        }
        if is_same {
            self.delivered = self.delivered.max(delivered);
            self.raise_floor(floor);
        }
        Some(())
    }

    /// Reads a note that comes after `end` readings, if it is one of progress.
    pub(super) fn read(pages: &mut dyn Pages, body: Range<usize>, end: u64) -> Option<Self> {
        let (mut reader, mut progress) = (Reader::new(body), Self::NONE);
        (reader.byte(pages)? == NOTE).then_some(())?;
        let after = |base: u64, more| base.checked_add(more).filter(|&it| it <= end);
        progress.floor = after(0, reader.number(pages)?)?;
        progress.delivered = after(progress.floor, reader.number(pages)?)?;
        for share in &mut progress.shares {
            if !reader.is_done() {
                share.server = Some(reader.number(pages)?.try_into().ok()?);
                share.done = after(progress.floor, reader.number(pages)?)?;
                share.given = after(share.done, reader.number(pages)?)?;
            }
        }
        Some(progress)
    }
}
