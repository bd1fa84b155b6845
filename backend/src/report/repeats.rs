//! Which records repeat an earlier one. A path that repeats at another time is history, and no repeat.

use foldhash::HashSet;
use lwm2m_runtime::{Path, Timestamp};

use super::Report;

/// About what a record takes, and so a guess at how many a payload has.
const BYTES_OF_A_RECORD: usize = 8;
/// One long value must not reserve room for thousands.
const MOST_RESERVED: usize = 224;

/// Most devices send paths in ascending order, and then none needs to be kept but the last.
#[derive(Clone)]
pub(super) struct Repeats {
    last: Path,
    /// How many records came in that order.
    ascending: usize,
    /// Every record, once one has been out of order.
    seen: Option<HashSet<(Path, Timestamp)>>,
}

impl Repeats {
    pub(super) const NONE: Self = Self {
        last: Path::ROOT,
        ascending: 0,
        seen: None,
    };

    /// Takes the next record of `report`.
    #[inline]
    pub(super) fn is_repeat(&mut self, path: Path, time: Timestamp, report: &Report<'_>) -> bool {
        if path > self.last && self.seen.is_none() {
            self.last = path;
            self.ascending += 1;
            return false;
        }
        self.is_seen(path, time, report)
    }

    #[inline(never)]
    fn is_seen(&mut self, path: Path, time: Timestamp, report: &Report<'_>) -> bool {
        let seen = self.seen.get_or_insert_with(|| {
            let mut seen = HashSet::default();
            seen.reserve((report.payload.len() / BYTES_OF_A_RECORD).min(MOST_RESERVED));
            let earlier = report.records().flatten().take(self.ascending);
            seen.extend(earlier.map(|record| (record.path(), record.time())));
            seen
        });
        !seen.insert((path, time))
    }
}
