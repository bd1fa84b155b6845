//! The table of observations, and what each has last sent.

use super::exchange::{Exchange, Outcome};
use super::read::Wanted;
use crate::syntax::decimal::MILLION;
use crate::syntax::float::Float;
use crate::{Attributes, Path, Refusal, Value};

/// A CoAP token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    bytes: [u8; 8],
    len: u8,
}

impl Token {
    fn new(token: &[u8]) -> Option<Self> {
        let mut bytes = [0; 8];
        bytes.get_mut(..token.len())?.copy_from_slice(token);
        Some(Self {
            bytes,
            len: token.len() as u8,
        })
    }

    pub(super) fn as_slice(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or_default()
    }
}

/// One observed path. A composite observation has a row for each, with the same server and token.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub(super) server: u16,
    pub(super) token: Token,
    /// The request path, which is the root if it is composite.
    pub(super) target: Path,
    pub(super) path: Path,
    pub(super) content_format: u16,
    /// Those of the request itself.
    pub(super) attributes: Attributes,
    pub(super) sent: Snapshot,
    pub(super) sent_at: u64,
    /// The number as it was last looked at, for edges.
    pub(super) seen: Option<i128>,
    pub(super) seen_at: u64,
    /// The hook has run since `notify` last gave `None`, and the clock last moved.
    pub(super) is_refreshed: bool,
    pub(super) is_touched: bool,
    /// A condition has held, and waits for `pmin`.
    pub(super) is_triggered: bool,
    /// A look was put off, and waits for `epmin`.
    pub(super) is_deferred: bool,
}

impl Observation {
    pub(super) fn is_with(&self, other: &Self) -> bool {
        self.server == other.server && self.token.as_slice() == other.token.as_slice()
    }
}

/// Enough of what is at a path to tell whether it has changed.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    /// FNV-1a, of the paths and the values.
    pub(super) digest: u64,
    /// In millionths, if the path names one finite number or one Boolean.
    pub(super) number: Option<i128>,
}

impl Snapshot {
    const EMPTY: Self = Self {
        digest: 0xCBF2_9CE4_8422_2325,
        number: None,
    };

    fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.digest = (self.digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    }

    /// Adds a value, and returns it in millionths.
    fn add_value(&mut self, value: &Value<'_>) -> Option<i128> {
        let (bits, whole, float) = match *value {
            Value::Integer(number) => (number as u64, Some(number.into()), None),
            Value::Time(time) => (time.unix() as u64, Some(time.unix().into()), None),
            Value::Unsigned(number) => (number, Some(number.into()), None),
            Value::Boolean(flag) => (flag.into(), Some(flag.into()), None),
            Value::Float(number) => (number.to_bits(), None, Some(Float::Double(number))),
            Value::Float32(number) => (number.to_bits().into(), None, Some(Float::Single(number))),
            Value::ObjectLink(link) => (
                u64::from(link.object_id()) << 16 | u64::from(link.instance_id()),
                None,
                None,
            ),
            Value::String(text) => return self.add_value(&Value::Opaque(text.bytes())),
            Value::Opaque(bytes) => {
                bytes.for_each_chunk(|chunk| self.add(chunk));
                return None;
            }
        };
        self.add(&bits.to_le_bytes());
        let whole = whole.map(|number: i128| number * i128::from(MILLION));
        whole.or_else(|| Some(float?.scaled(6).ok()?.0))
    }
}

pub(super) fn remove(table: &mut [Option<Observation>], fits: &dyn Fn(&Observation) -> bool) {
    for slot in table {
        if slot.as_ref().is_some_and(fits) {
            *slot = None;
        }
    }
}

impl Exchange<'_> {
    /// Starts an observation, in place of any with the same token.
    pub(super) fn observe(
        &mut self,
        token: &[u8],
        target: Path,
        wanted: Wanted<'_>,
        content_format: u16,
        own: &Attributes,
    ) -> Outcome<()> {
        let mut row = Observation {
            server: self.server,
            token: Token::new(token).ok_or(Refusal::BadRequest)?,
            target,
            path: target,
            content_format,
            attributes: *own,
            sent: Snapshot::EMPTY,
            sent_at: 0,
            seen: None,
            seen_at: 0,
            is_refreshed: false,
            is_touched: false,
            is_triggered: false,
            is_deferred: false,
        };
        let room = self
            .observations
            .iter()
            .filter(|old| old.as_ref().is_none_or(|old| old.is_with(&row)))
            .count();
        if self.wanted_at(wanted, room).is_some() {
            return Err(Refusal::Internal);
        }
        self.cancel(token);
        let mut count = 0;
        while let Some(path) = self.wanted_at(wanted, count) {
            (row.path, count) = (path, count + 1);
            if let Some(slot) = self.observations.iter_mut().find(|slot| slot.is_none()) {
                *slot = Some(row);
            }
        }
        self.restart(&row);
        Ok(())
    }

    pub(super) fn cancel(&mut self, token: &[u8]) {
        let server = self.server;
        remove(self.observations, &|row| {
            row.server == server && row.token.as_slice() == token
        });
    }

    /// All the rows of the observation that has the row at `index`.
    pub(super) fn observed(&self, index: usize) -> impl Iterator<Item = &Observation> {
        let first = self.observations.get(index).and_then(Option::as_ref);
        self.observations
            .iter()
            .flatten()
            .filter(move |row| first.is_some_and(|first| first.is_with(row)))
    }

    /// Notes that an observation's values are being sent, and numbers the response.
    pub(super) fn restart(&mut self, observation: &Observation) {
        for index in 0..self.observations.len() {
            let Some(Some(row)) = self.observations.get(index) else {
                continue;
            };
            if row.is_with(observation) {
                let sent = self.snapshot(&row.path);
                if let Some(Some(row)) = self.observations.get_mut(index) {
                    (row.sent, row.seen, row.sent_at, row.seen_at) =
                        (sent, sent.number, self.now, self.now);
                    (row.is_touched, row.is_triggered, row.is_deferred) = (false, false, false);
                }
            }
        }
        self.state.sequence = (self.state.sequence + 1) & 0xFF_FFFF;
        self.reply.observe = Some(self.state.sequence);
    }

    pub(super) fn snapshot(&self, scope: &Path) -> Snapshot {
        let mut snapshot = Snapshot::EMPTY;
        self.for_each_value(scope, &mut |path, value| {
            snapshot.add(&path.rank().to_le_bytes());
            snapshot.number = snapshot.add_value(value).filter(|_| path == scope);
        });
        snapshot
    }
}
