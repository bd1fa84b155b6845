//! The observations as bytes, for a host that sleeps with its RAM off.
//!
//! The bytes are the last Observe option, and then each observed path. Numbers are in LEB128. What
//! no attribute depends on, or the next look works out again, is left out. So a mere look at a
//! value does not change the bytes.

use super::Engine;
use crate::attributes::{ALL, COUNT, EDGE, EPMAX, EPMIN, GT, ST};
use crate::handler::operations::notify;
use crate::handler::steps::observe::SEQUENCE_MASK;
use crate::handler::tables::observations::{Observation, Observer};
use crate::handler::tables::sample::Stage;
use crate::handler::tables::snapshot::Level;
use crate::syntax::quantity::Quantity;
use crate::tuning::Output;
use crate::{Attributes, Path};

// A row's flags. Among them stand the level that was sent, and the one that was seen.
const IS_COMPOSITE: u16 = 1;
const IS_TOUCHED: u16 = 1 << 1;
const IS_TRIGGERED: u16 = 1 << 2;
const HAS_PERIOD: u16 = 1 << 3;
const IS_AWAITED: u16 = 1 << 8;
const SENT_LEVEL: u32 = 4;
const SEEN_LEVEL: u32 = 6;

impl Engine<'_> {
    /// Writes as much of every observation as fits, and gives the whole length.
    pub fn suspend_observations(&self, out: &mut [u8]) -> usize {
        let out = &mut Output::new(out);
        put(out, self.state.sequence.into());
        for row in self.rows.iter().filter(|row| !row.is_free()) {
            put_row(out, row, &notify::in_force(row, self.stored, self.set()));
        }
        out.len()
    }

    /// Replaces the observations with those that [`suspend_observations`] has written. If the bytes
    /// are malformed or there is no room, nothing changes. Times stay as they were, so the clock
    /// must have run on.
    ///
    /// [`suspend_observations`]: Self::suspend_observations
    pub fn resume_observations(&mut self, bytes: &[u8]) -> Option<()> {
        let mut reader = Reader(bytes);
        let sequence = reader.number().filter(|&it| it <= SEQUENCE_MASK)?;
        let (mut trial, mut scratch) = (Reader(reader.0), Observation::FREE);
        for _ in 0..self.rows.len() {
            trial.row(&mut scratch)?;
        }
        trial.0.is_empty().then_some(())?;
        self.state.sequence = sequence;
        for row in self.rows.iter_mut() {
            reader.row(row)?;
            row.sample.round = self.state.round.wrapping_sub(1);
            if self.optional.refresh.is_some() {
                row.sample.stage = Stage::Unset;
            }
        }
        Some(())
    }
}

fn put_row(out: &mut Output<'_>, row: &Observation, in_force: &Attributes) {
    let seen = match in_force.has(EDGE) {
        true => row.seen,
        false => row.sent.level,
    };
    let seen_at = match in_force.has(EPMIN) || in_force.has(EPMAX) {
        true => row.seen_at,
        false => row.sent_at,
    };
    let flag = |is_set: bool, bit: u16| if is_set { bit } else { 0 };
    let flags = flag(row.is_composite, IS_COMPOSITE)
        | flag(row.is_touched, IS_TOUCHED)
        | flag(row.is_triggered, IS_TRIGGERED)
        | flag(row.sample.has_period, HAS_PERIOD)
        | flag(row.sample.is_awaited, IS_AWAITED)
        | (row.sent.level as u16) << SENT_LEVEL
        | (seen as u16) << SEEN_LEVEL;
    let token = row.observer.token();
    put(out, row.observer.server.into());
    put(out, row.observer.channel.into());
    put(out, token.len() as u64);
    out.put(token);
    put(out, row.content_format.into());
    put(out, row.path.depth() as u64);
    row.path.ids().iter().for_each(|&id| put(out, id.into()));
    put(out, flags.into());
    put(out, row.sent_at);
    put(out, seen_at.wrapping_sub(row.sent_at));
    if row.sample.has_period {
        // A refresh that has not been answered is still owed.
        let asked_at = match row.sample.stage {
            Stage::Pending => row.sent_at,
            _ => row.sample.asked_at,
        };
        put(out, asked_at.wrapping_sub(row.sent_at));
    }
    if row.sample.is_awaited {
        put(out, row.sample.wake_at.wrapping_sub(row.sent_at));
    }
    out.put(&row.sent.digest.to_le_bytes());
    if row.sent.level != Level::None {
        put_quantity(out, row.sent.number);
    }
    put(out, row.attributes.keys().into());
    for key in (0..COUNT).filter(|&key| row.attributes.has(key)) {
        match row.attributes.threshold(key) {
            Some(&threshold) => put_quantity(out, threshold),
            None => put(out, row.attributes.or_zero(key).into()),
        }
    }
}

/// The power of ten and the two signs share one number, which is mostly one byte.
fn put_quantity(out: &mut Output<'_>, quantity: Quantity) {
    let (is_negative, magnitude, power) = quantity.to_parts();
    let signs = u64::from(power < 0) << 1 | u64::from(is_negative);
    put(out, u64::from(power.unsigned_abs()) << 2 | signs);
    put(out, magnitude);
}

#[inline(never)]
fn put(out: &mut Output<'_>, mut number: u64) {
    while number >= 0x80 {
        out.byte(number as u8 | 0x80);
        number >>= 7;
    }
    out.byte(number as u8);
}

/// The bytes that are left.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Reads the next row, which past the last is a free one.
    fn row(&mut self, row: &mut Observation) -> Option<()> {
        *row = Observation::FREE;
        if self.0.is_empty() {
            return Some(());
        }
        let (server, channel, len) = (self.number()?, self.number()?, self.number()?);
        row.observer = Observer::new(server, channel, self.bytes(len)?)?;
        row.content_format = self.number()?;
        for _ in 0..self.number::<u8>()? {
            row.path = row.path.child(self.number()?).checked().ok()?;
        }
        let flags: u16 = self.number()?;
        row.is_composite = flags & IS_COMPOSITE != 0;
        row.is_touched = flags & IS_TOUCHED != 0;
        row.is_triggered = flags & IS_TRIGGERED != 0;
        (row.sent.level, row.seen) = (level(flags >> SENT_LEVEL)?, level(flags >> SEEN_LEVEL)?);
        row.sent_at = self.wide()?;
        row.seen_at = row.sent_at.wrapping_add(self.wide()?);
        row.sample.spend(row.sent_at);
        row.sample.has_period = flags & HAS_PERIOD != 0;
        if row.sample.has_period {
            row.sample.asked_at = row.sent_at.wrapping_add(self.wide()?);
        }
        row.sample.is_awaited = flags & IS_AWAITED != 0;
        if row.sample.is_awaited {
            row.sample.wake_at = row.sent_at.wrapping_add(self.wide()?);
        }
        row.sent.digest = u64::from_le_bytes(*self.bytes(8)?.first_chunk()?);
        if row.sent.level != Level::None {
            row.sent.number = self.quantity()?;
        }
        let keys = self.number().filter(|&keys: &u32| keys <= ALL)?;
        for key in (0..COUNT).filter(|key| keys >> key & 1 != 0) {
            match key {
                GT..=ST => row.attributes.set_threshold(key, self.quantity()?),
                _ => row.attributes.or_whole(key, Some(self.number()?)),
            }
        }
        (!row.is_free() && (row.is_composite || row.path != Path::ROOT)).then_some(())
    }

    fn quantity(&mut self) -> Option<Quantity> {
        let head: u16 = self.number()?;
        let size = (head >> 2) as i16;
        let power = if head & 2 != 0 { -size } else { size };
        Quantity::from_parts(head & 1 != 0, self.wide()?, power)
    }

    fn number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        self.wide()?.try_into().ok()
    }

    #[inline(never)]
    fn wide(&mut self) -> Option<u64> {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7F).checked_shl(shift)?;
            if byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
    }

    fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }
}

fn level(bits: u16) -> Option<Level> {
    let levels = [Level::None, Level::Low, Level::High];
    levels.get(usize::from(bits & 3)).copied()
}
