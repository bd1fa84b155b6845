//! What a configuration comes down to, and all else that one call reads and never changes.

use lwm2m_runtime::Time;
use lwm2m_runtime::link_format::Lwm2mVersion;

use crate::account::Accounts;
use crate::coap::Parameters;
use crate::retries::Retries;
use crate::time::{Calendar, Instant};

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) version: Lwm2mVersion,
    pub(crate) wakes_to_notify: bool,
    pub(crate) has_whole_seconds: bool,
    /// For how many seconds it listens, if the configuration asks for queue mode.
    pub(crate) awake: Option<u32>,
    pub(crate) lifetime: Option<u32>,
    /// For how many seconds a read or a notification waits for its value.
    pub(crate) patience: u32,
    pub(crate) retries: Retries,
    pub(crate) coap: Parameters,
}

/// The surroundings of one call.
pub(crate) struct Env<'a> {
    pub(crate) now: Instant,
    pub(crate) calendar: Calendar,
    pub(crate) settings: &'a Settings,
    pub(crate) accounts: Accounts<'a>,
}

impl Env<'_> {
    /// Today's, if it is known.
    pub(crate) fn date(&self) -> Option<Time> {
        self.calendar.date_at(self.now)
    }
}
