//! What the hook has last said of an observed path.

use crate::Refusal;

/// The hook's last answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::handler) enum Stage {
    /// It has not been asked since the last notification.
    Sent,
    /// It has not been asked since a suspension, so the fields may hold anything.
    Unset,
    /// It has said "not yet".
    Pending,
    Answered,
    /// It has answered, after "not yet".
    AnsweredLate,
}

#[derive(Clone, Copy)]
#[repr(C)] // As for `Exchange`.
pub(in crate::handler) struct Sample {
    pub(in crate::handler) stage: Stage,
    pub(in crate::handler) refusal: Option<Refusal>,
    /// The application has given the path a refresh period.
    pub(in crate::handler) has_period: bool,
    /// A look has done without the hook, which is owed its turn.
    pub(in crate::handler) is_put_off: bool,
    /// A notification is due, and waits for the hook until `wake_at`.
    pub(in crate::handler) is_awaited: bool,
    /// The round in which the hook was last asked.
    pub(in crate::handler) round: u32,
    pub(in crate::handler) asked_at: u64,
    /// When the hook needs a look.
    pub(in crate::handler) wake_at: u64,
}

impl Sample {
    /// All zeros, so that a table is cheap to start.
    pub(in crate::handler) const NONE: Self = Self {
        stage: Stage::Sent,
        refusal: None,
        has_period: false,
        is_put_off: false,
        is_awaited: false,
        round: 0,
        asked_at: 0,
        wake_at: 0,
    };

    /// Notes that the values have been sent.
    pub(in crate::handler) fn spend(&mut self, now: u64) {
        (self.stage, self.refusal) = (Stage::Sent, None);
        (self.is_put_off, self.is_awaited) = (false, false);
        (self.asked_at, self.wake_at) = (now, u64::MAX);
    }

    /// Whether the fields say nothing of the value.
    pub(in crate::handler) fn is_unknown(&self) -> bool {
        matches!(self.stage, Stage::Unset | Stage::Pending) || self.refusal.is_some()
    }
}
