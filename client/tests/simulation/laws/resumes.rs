//! A part of Saved: a suspension that is whole is resumed, and no other. A wake that has changed
//! nothing writes none.

use lwm2m_client::{Cause, Event};

use super::verdict::Verdict;
use crate::step::{Kept, Resumption, Step, Suspended, Trigger};

#[derive(Default)]
pub(super) struct Resumes {
    /// The wakes in a row that have had nothing to do. The first may still tidy up after the last work.
    quiet_wakes: usize,
}

impl Resumes {
    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        if let Some(resumption) = &step.resumption {
            check_start(step, resumption, verdict);
        }
        match step.trigger {
            Trigger::Suspend(Suspended::AsBefore) => verdict.case("a suspension is read again"),
            Trigger::Suspend(Suspended::Written) if self.quiet_wakes > 1 => {
                verdict.breach("a wake that changes nothing writes a suspension", "");
            }
            Trigger::Suspend(Suspended::Written) if !step.after.is_online => {
                verdict.case("it suspends while offline");
            }
            Trigger::Suspend(Suspended::Failed) => verdict.case("a suspension is not written"),
            _ => {}
        }
        let is_quiet = step.trigger == Trigger::EarlyPoll
            && step.resumption.as_ref().is_some_and(|it| it.is_resumed)
            && !step.has_effect();
        match step.trigger {
            Trigger::Suspend(Suspended::AsBefore | Suspended::Written) => {}
            _ if is_quiet => self.quiet_wakes += 1,
            _ => self.quiet_wakes = 0,
        }
    }
}

fn check_start(step: &Step, resumption: &Resumption, verdict: &mut Verdict) {
    let cause = step.events.iter().find_map(|event| match *event {
        Event::NotResumed { cause, .. } if !resumption.is_resumed => Some(cause),
        _ => None,
    });
    match cause {
        Some(Cause::Stale) => verdict.case("a suspension is stale"),
        Some(Cause::OtherFirmware) => verdict.case("a suspension is from other firmware"),
        Some(_) => verdict.case("a suspension is damaged"),
        None => {}
    }
    match resumption.kept {
        Kept::Whole if resumption.is_resumed => {
            verdict.case("a suspension is resumed");
            if resumption.registrations != step.before.registrations {
                let particulars = format!("{:?}", resumption.registrations);
                verdict.breach("it resumes with other registrations", particulars);
            }
        }
        Kept::Whole if !resumption.was_online && cause == Some(Cause::Stale) => {}
        Kept::Whole => verdict.breach("a whole suspension is not resumed", format!("{cause:?}")),
        Kept::Spoilt if resumption.is_resumed || !resumption.registrations.is_empty() => {
            verdict.breach("a spoilt suspension is resumed", "");
        }
        Kept::Spoilt if cause.is_none() => {
            verdict.breach("a spoilt suspension gives no event", "");
        }
        Kept::Spoilt | Kept::Unknown => {}
    }
}
