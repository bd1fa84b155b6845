//! The client's six laws. Each sees every step, and nothing but what shows outside the client.

mod copies;
mod count;
mod dates;
mod deadline;
mod pace;
mod resumes;
mod returns;
mod saved;
mod sequence;
mod verdict;
mod whose;

pub(crate) use pace::Siege;
pub(crate) use returns::Goal;
pub(crate) use verdict::{Breach, Law};

use std::rc::Rc;

use crate::device::Device;
use crate::network::Network;
use crate::peers::Peers;
use crate::setup::Setup;
use crate::step::Step;
use verdict::Verdict;

pub(crate) struct Laws {
    whose: whose::Whose,
    pace: pace::Pace,
    deadline: deadline::Deadline,
    count: count::Count,
    saved: saved::Saved,
    returns: returns::Return,
    breaches: Vec<Breach>,
}

impl Laws {
    pub(crate) fn new(setup: &Rc<Setup>) -> Self {
        Self {
            whose: whose::Whose::new(setup.clone()),
            pace: pace::Pace::new(setup.clone()),
            deadline: deadline::Deadline::default(),
            count: count::Count::new(setup),
            saved: saved::Saved::default(),
            returns: returns::Return::default(),
            breaches: Vec::new(),
        }
    }

    pub(crate) fn check(&mut self, net: &mut Network, step: &Step) {
        self.hear(net, Law::Whose, |it, verdict| it.whose.check(step, verdict));
        self.hear(net, Law::Pace, |it, verdict| it.pace.check(step, verdict));
        self.hear(net, Law::Deadline, |it, verdict| {
            it.deadline.check(step, verdict)
        });
        self.hear(net, Law::Count, |it, verdict| it.count.check(step, verdict));
        self.hear(net, Law::Saved, |it, verdict| it.saved.check(step, verdict));
        self.hear(net, Law::Return, |it, verdict| {
            it.returns.check(step, verdict)
        });
    }

    /// From now on the peers keep their conduct, and all else goes well. `None` ends that.
    pub(crate) fn set_siege(&mut self, now: u64, siege: Option<Siege>) {
        self.pace.set_siege(now, siege);
    }

    /// Whether the device has sent too much since the last call.
    pub(crate) fn take_flood(&mut self) -> bool {
        self.pace.take_flood()
    }

    /// What still stands between the device and a goal.
    pub(crate) fn obstacle(
        &self,
        goal: Goal,
        now: u64,
        device: &mut Device,
        peers: &mut Peers,
    ) -> Option<&'static str> {
        self.returns.obstacle(goal, now, device, peers)
    }

    pub(crate) fn pursue_anew(&mut self) {
        self.returns.pursue_anew();
    }

    /// The time for a goal is up.
    pub(crate) fn give_up(&mut self, net: &mut Network, obstacle: &'static str) {
        self.hear(net, Law::Return, |_, verdict| {
            verdict.breach(obstacle, "the faults have long stopped")
        });
    }

    /// Every server has been in reach for a while, so nothing is held any more.
    pub(crate) fn settle_accounts(&mut self, net: &mut Network) {
        self.hear(net, Law::Count, |it, verdict| it.count.settle(verdict));
    }

    /// Each kind once, in the order in which they came.
    pub(crate) fn breaches(&self) -> &[Breach] {
        &self.breaches
    }

    fn hear(&mut self, net: &mut Network, law: Law, judge: impl FnOnce(&mut Self, &mut Verdict)) {
        let mut verdict = Verdict::default();
        judge(self, &mut verdict);
        for case in verdict.cases {
            net.story.count(case);
        }
        for (kind, particulars) in verdict.breaches {
            let breach = Breach { law, kind };
            if !self.breaches.contains(&breach) {
                net.tell(|| format!("!!! {breach} ({particulars})"));
                self.breaches.push(breach);
            }
        }
    }
}
