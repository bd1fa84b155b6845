//! When a server is tried again, and when it counts as failed (Core 1.2, "Bootstrap and LwM2M Server
//! Registration Mechanisms").

use lwm2m_runtime::__private::Members;

use crate::account::{self, server};
use crate::event::{Cause, Operation};
use crate::fields::{Fields, Record};
use crate::retries::Retries;
use crate::time::{Backoff, Duration, Instant};

/// How its Registers have gone since the last restart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Untried,
    Tried,
    /// It is still tried, unless a bootstrap replaces its account.
    Failed,
}

pub(super) struct Attempts {
    standing: Standing,
    register: Backoff,
    sequences: u32,
    /// When a Register last succeeded.
    registered_at: Option<Instant>,
    /// The operation whose failure last ended the registration, until that operation succeeds.
    relapse: Option<Operation>,
    relapses: Backoff,
}

/// The Server object's resources 17 to 20, or else the configuration's values.
pub(super) fn retries_of(set: &dyn Members, id: u16, defaults: &Retries) -> Retries {
    let setting = |resource, default| account::setting(set, id, resource).unwrap_or(default);
    Retries {
        attempts: setting(server::RETRY_COUNT, defaults.attempts),
        wait: setting(server::RETRY_TIMER, defaults.wait),
        pause: setting(server::SEQUENCE_DELAY, defaults.pause),
        sequences: setting(server::SEQUENCE_COUNT, defaults.sequences),
    }
}

impl Attempts {
    pub(super) const NONE: Self = Self {
        standing: Standing::Untried,
        register: Backoff::FRESH,
        sequences: 0,
        registered_at: None,
        relapse: None,
        relapses: Backoff::FRESH,
    };

    pub(super) fn standing(&self) -> Standing {
        self.standing
    }

    pub(super) fn has_ever_registered(&self) -> bool {
        self.registered_at.is_some()
    }

    pub(super) fn restart(&mut self) {
        *self = Self {
            registered_at: self.registered_at,
            ..Self::NONE
        };
    }

    pub(super) fn succeed(&mut self, now: Instant) {
        self.standing = Standing::Tried;
        self.register = Backoff::FRESH;
        self.sequences = 0;
        self.registered_at = Some(now);
    }

    /// Counts a Register that has failed, and gives the wait for the next, unless none follows.
    pub(super) fn fail(&mut self, cause: &Cause, retries: &Retries) -> Option<Duration> {
        let is_final = match *cause {
            Cause::Dtls(error) => error.is_final(),
            Cause::NoDtls => true,
            _ => cause.blames_request(),
        };
        let (mut wait, mut is_over) = (self.register.fail_in_sequence(retries), false);
        if wait.is_none() {
            self.sequences = self.sequences.saturating_add(1);
            // The largest pause means that no sequence follows.
            wait =
                (retries.pause != u32::MAX).then(|| Duration::from_seconds(retries.pause.max(1)));
            is_over = wait.is_none() || self.sequences >= retries.sequences;
        }
        self.standing = match is_final || is_over || self.standing == Standing::Failed {
            true => Standing::Failed,
            false => Standing::Tried,
        };
        wait
    }

    /// Counts a registration that an operation's failure has ended, and gives the time for the next
    /// Register. A server that takes each Register and then fails again gets them ever more slowly.
    pub(super) fn relapse(&mut self, operation: Operation, retries: &Retries) -> Instant {
        self.relapse = Some(operation);
        self.registered_at.unwrap_or(Instant::ZERO) + self.relapses.fail_leniently(retries)
    }

    /// Notes that an operation has succeeded.
    pub(super) fn confirm(&mut self, operation: Operation) {
        if self.relapse.take_if(|it| *it == operation).is_some() {
            self.relapses = Backoff::FRESH;
        }
    }
}

/// The operations whose failure ends a registration.
const RELAPSES: [Option<Operation>; 3] = [None, Some(Operation::Update), Some(Operation::Notify)];

/// Over a suspension.
impl Attempts {
    pub(super) fn suspend(&self, out: &mut Record<'_>) {
        out.number(self.standing as u64);
        out.backoff(self.register);
        out.number(self.sequences.into());
        out.optional_time(self.registered_at);
        let relapse = RELAPSES.iter().position(|it| *it == self.relapse);
        out.number(relapse.unwrap_or(0) as u64);
        out.backoff(self.relapses);
    }

    pub(super) fn restore(from: &mut Fields<'_>) -> Option<Self> {
        Some(Self {
            standing: from.one_of(&[Standing::Untried, Standing::Tried, Standing::Failed])?,
            register: from.backoff()?,
            sequences: from.number()?,
            registered_at: from.optional_time()?,
            relapse: from.one_of(&RELAPSES)?,
            relapses: from.backoff()?,
        })
    }
}
