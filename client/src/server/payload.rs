//! The payload of a Send: its readings grouped by path, and made a block at a time.
//!
//! Nothing is sorted or copied. One pass over the readings writes those of one path, and finds the
//! path that comes next. Readings that are in order already, such as one sample, need only two passes.

use lwm2m_runtime::__private::{Engine, Pack};
use lwm2m_runtime::Path;

use crate::event::Cause;
use crate::journal::{Backlog, Reading};
use crate::time::Origin;

/// A place between two records.
#[derive(Clone, Copy)]
struct Place {
    /// The path of this pass, and the least one above it that the pass has met.
    path: Option<Path>,
    next_path: Option<Path>,
    /// How far the pass has come.
    position: usize,
    /// Whether the first pass has found the paths in order, so that this one takes them all.
    takes_all: bool,
}

impl Place {
    const START: Self = Self {
        path: None,
        next_path: None,
        position: 0,
        takes_all: false,
    };
}

#[derive(Clone, Copy)]
pub(super) struct Payload {
    server: u16,
    /// It is fixed, so that all blocks state the same ages.
    origin: Origin,
    len: usize,
    /// Where the last block stopped, so that the next need not encode all before it.
    place: Place,
    pack: Pack,
}

impl Payload {
    /// One of the `count` readings that are on their way to a server. It has yet to be measured.
    pub(super) fn new(server: u16, origin: Origin, format: u16, count: usize) -> Self {
        Self {
            server,
            origin,
            len: 0,
            place: Place::START,
            pack: Pack {
                format,
                target: Path::ROOT,
                count,
                resumed: None,
            },
        }
    }

    pub(super) fn count(&self) -> usize {
        self.pack.count
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Finds its length, and gives how many of its readings, in the order of their recording, can
    /// go in one Send. A server refuses a path that comes twice with one time.
    pub(super) fn measure(
        &mut self,
        engine: &Engine<'_>,
        backlog: &mut dyn Backlog,
    ) -> Result<usize, Cause> {
        let (mut place, mut pack) = (Place::START, self.pack);
        // The path at hand, with its earliest and its latest time.
        let mut span = (Path::ROOT, 0, 0);
        loop {
            let mut suspect = None;
            self.walk(backlog, &mut place, &mut |_, it| {
                write(engine, &mut pack, it, 0, &mut [])?;
                let (time, (path, earliest, latest)) = (it.time.micros(), span);
                span = (it.path, time, time);
                if path == it.path {
                    span = (path, time.min(earliest), time.max(latest));
                    suspect = (earliest..=latest).contains(&time).then_some(time);
                }
                Ok(suspect.is_none())
            })?;
            let Some(time) = suspect else {
                self.len = pack.written();
                return (pack.is_whole().then_some(self.pack.count)).ok_or(Cause::Damaged);
            };
            let (mut before, mut has_twin) = (0, false);
            backlog.visit(self.server, 0, self.origin, &mut |it| {
                let is_before = it.end < place.position;
                before += usize::from(is_before);
                has_twin |= is_before && it.path == span.0 && it.time.micros() == time;
                is_before
            });
            if has_twin {
                return Ok(before);
            }
        }
    }

    /// Writes it from an offset on.
    pub(super) fn write_block(
        &mut self,
        engine: &Engine<'_>,
        backlog: &mut dyn Backlog,
        offset: usize,
        block: &mut [u8],
    ) -> Result<(), Cause> {
        if offset < self.pack.written() {
            self.place = Place::START;
            self.pack.resumed = None;
        }
        let (mut place, mut pack, end) = (self.place, self.pack, offset + block.len());
        let mut bookmark = (place, pack);
        self.walk(backlog, &mut place, &mut |place, it| {
            write(engine, &mut pack, it, offset, block)?;
            if pack.written() <= end {
                bookmark = (*place, pack);
            }
            Ok(pack.written() <= end && !pack.is_whole())
        })?;
        (self.place, self.pack) = bookmark;
        // Flash memory may fail between two blocks.
        let is_as_measured = match end < self.len {
            true => pack.written() >= end,
            false => pack.written() == self.len && pack.is_whole(),
        };
        is_as_measured.then_some(()).ok_or(Cause::Damaged)
    }

    /// Passes each reading from `place` on, with the place after it, while `each` gives true.
    fn walk(
        &self,
        backlog: &mut dyn Backlog,
        place: &mut Place,
        each: &mut dyn FnMut(&Place, &Reading<'_>) -> Result<bool, Cause>,
    ) -> Result<(), Cause> {
        loop {
            let (mut goes_on, mut last, mut is_in_order) = (Ok(true), None, true);
            backlog.visit(self.server, place.position, self.origin, &mut |it| {
                let path = Some(it.path);
                is_in_order &= core::mem::replace(&mut last, path) <= path;
                if place.takes_all || path == place.path {
                    place.position = it.end;
                    goes_on = each(place, it);
                } else if path > place.path && place.next_path.is_none_or(|next| it.path < next) {
                    place.next_path = path;
                }
                matches!(goes_on, Ok(true))
            });
            if !goes_on? || place.next_path.is_none() {
                return Ok(());
            }
            *place = Place {
                path: place.next_path,
                takes_all: place.path.is_none() && is_in_order,
                ..Place::START
            };
        }
    }
}

fn write(
    engine: &Engine<'_>,
    pack: &mut Pack,
    reading: &Reading<'_>,
    offset: usize,
    block: &mut [u8],
) -> Result<(), Cause> {
    let sample = (reading.path, reading.time, &reading.value);
    (engine.add_grouped(pack, sample, offset, block)).map_err(Cause::Data)
}
