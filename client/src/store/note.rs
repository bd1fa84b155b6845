//! What the client saves of its own work, beside the objects.

use lwm2m_runtime::{Path, Value};

use super::format::says;
use crate::entry::Entry;
use crate::party::Party;
use crate::time::{Calendar, Instant};

/// The most bytes that a note takes.
pub(super) const NOTE_LEN: usize = 17;

/// A time that must count across restarts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timer {
    /// That of the server with this Short Server ID.
    Disable(u16),
    /// `/0/x/12`.
    BootstrapAccount,
    /// `/5/0/13`.
    Deferral,
}

#[derive(Clone, Copy)]
pub(crate) enum Note {
    /// It is saved as a date, so only where that is known.
    Ends(Timer, Instant),
    /// This server has written its lifetime over the one in the configuration.
    OwnLifetime(u16),
    /// The firmware update's State and Update Result, how far a pull has come, and a CRC-32 of its ETag.
    Firmware {
        status: [u8; 2],
        pull: Option<(usize, u32)>,
    },
}

/// Passes each of some notes to its argument.
pub(crate) type Notes<'a> = &'a dyn Fn(&mut dyn FnMut(Note));

impl Note {
    /// Releases that knew only a Disable's end pass the other times over, since no server has their stamps.
    pub(super) fn entry(self, calendar: Calendar) -> Option<Entry<'static>> {
        let (flags, stamp, value) = match self {
            Self::Ends(timer, end) => {
                let party = match timer {
                    Timer::Disable(server) => Party::Server(server),
                    Timer::BootstrapAccount => Party::Bootstrap,
                    Timer::Deferral => Party::FileHost,
                };
                (
                    says::TIME,
                    party.number().into(),
                    Value::Integer(calendar.micros_at(end)?),
                )
            }
            Self::OwnLifetime(server) => (says::TIME, server.into(), Value::Boolean(true)),
            Self::Firmware {
                status: [state, result],
                pull,
            } => {
                let (offset, etag) = pull.unwrap_or_default();
                let [a, b, c, d] = etag.to_be_bytes();
                let bytes = [0, state, result, pull.is_some().into(), a, b, c, d];
                (
                    says::FIRMWARE,
                    offset as u64,
                    Value::Unsigned(u64::from_be_bytes(bytes)),
                )
            }
        };
        Some(Entry {
            flags,
            path: Path::ROOT,
            stamp,
            value,
        })
    }

    pub(super) fn of(entry: &Entry<'_>, calendar: Calendar) -> Option<Self> {
        Some(match (entry.flags, entry.value) {
            (says::TIME, Value::Integer(date)) => {
                let timer = match Party::of_number(entry.stamp.try_into().ok()?) {
                    Party::Server(server) => Timer::Disable(server),
                    Party::Bootstrap => Timer::BootstrapAccount,
                    Party::FileHost => Timer::Deferral,
                };
                Self::Ends(timer, calendar.time_of(date)?)
            }
            (says::TIME, Value::Boolean(true)) => Self::OwnLifetime(entry.stamp.try_into().ok()?),
            (says::FIRMWARE, Value::Unsigned(bits)) => {
                let [_, state @ ..4, result, is_pull, ..] = bits.to_be_bytes() else {
                    return None;
                };
                let pull = (entry.stamp.try_into().ok()?, bits as u32);
                Self::Firmware {
                    status: [state, result],
                    pull: (is_pull != 0).then_some(pull),
                }
            }
            _ => return None,
        })
    }
}
