//! A part of Count: a reading is delivered with its own path and time, or it is another one.

use std::collections::BTreeMap;

use lwm2m_client::{Cause, Event, Operation};
use serde_json::Value;

use super::verdict::Verdict;
use crate::setup::Setup;
use crate::step::{Call, End, Step};
use crate::time::{EPOCH, SECOND};

/// SenML takes any smaller number of seconds for an offset from now (RFC 8428, 4.5.3).
const FIRST_DATE: f64 = (1 << 28) as f64;

struct Taken {
    at: u64,
    date_error: Option<i64>,
    start: usize,
}

pub(super) struct Dates {
    /// The milliseconds by which a time may be early.
    precision: i64,
    /// Those by which a date from a suspension may be off: a smaller correction is not written.
    drift: i64,
    /// Every reading, by its value. One that was refused may have been kept all the same.
    readings: BTreeMap<u32, Taken>,
    starts: usize,
    /// The first start whose readings' times are known.
    first_known: usize,
}

impl Dates {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            precision: if setup.has_whole_seconds { 999 } else { 0 },
            drift: setup.sleep.filter(|it| !it.keeps_date).map_or(0, |_| 2000),
            readings: BTreeMap::new(),
            starts: 0,
            first_known: 0,
        }
    }

    pub(super) fn follow(&mut self, step: &Step) {
        self.starts += usize::from(step.is_start());
        if let Some(&Call::Record(value)) = step.attempt() {
            let taken = Taken {
                at: step.now,
                date_error: step.after.date_error,
                start: self.starts,
            };
            self.readings.insert(value, taken);
        }
    }

    /// After a boot, a batch that is resumed has its times on a clock that may have another date.
    pub(super) fn forget_dates(&mut self) {
        self.first_known = self.starts + 1;
    }

    /// Takes a Send that a server has acknowledged, and when its first block was made.
    pub(super) fn check(&self, body: &[u8], made_at: u64, verdict: &mut Verdict) {
        let Ok(Value::Array(pack)) = serde_json::from_slice(body) else {
            return verdict.breach("a Send is not SenML", String::from_utf8_lossy(body));
        };
        let (mut base_name, mut base_time) = ("", 0.0);
        for record in &pack {
            base_name = record["bn"].as_str().unwrap_or(base_name);
            base_time = record["bt"].as_f64().unwrap_or(base_time);
            let name = [base_name, record["n"].as_str().unwrap_or("")].concat();
            let value = record["v"].as_u64().filter(|_| name == "/33000/0/0");
            let Some(taken) = value.and_then(|it| self.readings.get(&(it as u32))) else {
                return verdict.breach("a Send has a reading that was never taken", record);
            };
            let seconds = base_time + record["t"].as_f64().unwrap_or(0.0);
            // A date that is learnt later is right.
            let (zero, slack) = match seconds < FIRST_DATE {
                true => (made_at as i64, self.precision),
                false => (
                    -(EPOCH + taken.date_error.unwrap_or(0)) * SECOND as i64,
                    self.drift,
                ),
            };
            let early = taken.at as i64 - (zero + (seconds * 1000.0).round() as i64);
            if taken.start < self.first_known {
                continue;
            } else if !(-slack..=self.precision + self.drift).contains(&early) {
                let particulars = format!("{record} is {early} ms early");
                verdict.breach("a reading has the wrong time", particulars);
            } else if taken.start != self.starts {
                verdict.case("a reading has its time after a start");
            } else if taken.date_error.is_none() && seconds >= FIRST_DATE {
                verdict.case("a reading gets its date later");
            }
        }
    }
}

/// A journal may give up only those readings whose date it had not learnt when its RAM went off.
#[derive(Default)]
pub(super) struct Undated {
    waiting: usize,
    lost: usize,
}

impl Undated {
    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.is_start() {
            self.lost += std::mem::take(&mut self.waiting);
        }
        let is_recording = matches!(step.attempt(), Some(Call::Record(_)));
        self.waiting += usize::from(is_recording && step.after.date_error.is_none());
        let mut has_failed = step.end == End::PowerOff;
        for event in &step.events {
            match *event {
                Event::Dropped {
                    count,
                    cause: Cause::Undated,
                } if count > self.lost => {
                    verdict.breach("a reading loses a date that was known", count);
                }
                Event::Dropped {
                    cause: Cause::Undated,
                    ..
                } => verdict.case("a reading has no date"),
                Event::Failed {
                    operation: Operation::Journal,
                    ..
                } => has_failed = true,
                _ => {}
            }
        }
        if has_failed {
            self.lost += std::mem::take(&mut self.waiting);
        } else if step.after.date_error.is_some() {
            self.waiting = 0;
        }
    }
}
