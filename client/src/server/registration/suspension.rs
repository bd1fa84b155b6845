//! A registration at rest, in a suspension.

use super::{Activity, Registration, State};
use crate::coap::Location;
use crate::fields::{Fields, Record};
use crate::server::attempts::Attempts;
use crate::server::offer::{Dialect, Terms};

const IN_LINE: u8 = 0;
const WAITING: u8 = 1;
const REGISTERED: u8 = 2;
const DISABLED: u8 = 3;
const STOPPED: u8 = 4;

impl Registration {
    /// It must have been [put to rest](Self::put_to_rest).
    pub(in crate::server) fn suspend(&self, out: &mut Record<'_>) {
        match &self.state {
            State::Waiting {
                retry_at,
                has_asked,
            } => {
                out.number(WAITING.into());
                out.time(*retry_at);
                out.flag(*has_asked);
            }
            State::Registered {
                location,
                told,
                update_at,
                ..
            } => {
                out.number(REGISTERED.into());
                location.suspend(out);
                told.suspend(out);
                out.time(*update_at);
            }
            State::Disabled { until, is_reported } => {
                out.number(DISABLED.into());
                out.time(*until);
                out.flag(*is_reported);
            }
            State::Stopped => out.number(STOPPED.into()),
            _ => out.number(IN_LINE.into()),
        }
        self.attempts.suspend(out);
        self.dialect.suspend(out);
        out.flag(self.is_queued);
        out.flag(self.has_own_lifetime);
        out.flag(self.wants_update);
        out.flag(self.has_new_list);
        out.optional_time(self.wanted_disable);
    }

    pub(in crate::server) fn restore(server: u16, from: &mut Fields<'_>) -> Option<Self> {
        let state = match from.number()? {
            IN_LINE => State::InLine,
            WAITING => State::Waiting {
                retry_at: from.time()?,
                has_asked: from.flag()?,
            },
            REGISTERED => State::Registered {
                location: Location::restore(from)?,
                told: Terms::restore(from)?,
                update_at: from.time()?,
                activity: Activity::Asleep,
            },
            DISABLED => State::Disabled {
                until: from.time()?,
                is_reported: from.flag()?,
            },
            STOPPED => State::Stopped,
            _ => return None,
        };
        Some(Self {
            server,
            state,
            attempts: Attempts::restore(from)?,
            dialect: Dialect::restore(from)?,
            is_queued: from.flag()?,
            has_own_lifetime: from.flag()?,
            wants_update: from.flag()?,
            has_new_list: from.flag()?,
            wanted_disable: from.optional_time()?,
        })
    }
}
