//! The device, its peers and the network between them, with the laws looking on.

use std::rc::Rc;

use crate::device::Device;
use crate::laws::Laws;
use crate::network::{Datagram, Network};
use crate::peers::Peers;
use crate::setup::Setup;
use crate::step::{Call, End, Step, Trigger};
use crate::story::Story;

/// A run that takes more steps than this is in a loop that no law has stopped.
const MOST_STEPS: usize = 200_000;

pub(crate) struct World {
    pub(crate) setup: Rc<Setup>,
    pub(crate) net: Network,
    pub(crate) device: Device,
    pub(crate) peers: Peers,
    pub(crate) laws: Laws,
    steps: usize,
}

impl World {
    pub(crate) fn new(seed: u64, story: Story) -> Self {
        let mut net = Network::new(fastrand::Rng::with_seed(seed), story);
        let setup = Rc::new(Setup::new(&mut net));
        net.tell(|| format!("{setup:?}"));
        Self {
            device: Device::new(setup.clone()),
            peers: Peers::new(&setup, &mut net),
            laws: Laws::new(&setup),
            setup,
            net,
            steps: 0,
        }
    }

    /// Cuts the power, if it is on, and lets the device start.
    pub(crate) fn boot(&mut self) {
        let step = self.device.boot(&mut self.net);
        self.judge(&step);
    }

    pub(crate) fn poll(&mut self) {
        if self.device.must_boot() {
            return self.boot();
        }
        let step = self.device.poll(&mut self.net);
        self.judge(&step);
    }

    pub(crate) fn call(&mut self, call: Call) {
        while self.device.must_boot() {
            self.boot();
        }
        let step = self.device.call(&mut self.net, call);
        self.judge(&step);
    }

    pub(crate) fn deliver(&mut self, datagram: Datagram) {
        if let Some(step) = self.device.receive(&mut self.net, datagram) {
            self.judge(&step);
        }
    }

    fn judge(&mut self, step: &Step) {
        self.steps += 1;
        assert!(self.steps < MOST_STEPS, "the run does not end");
        self.net.story.count("a step");
        self.laws.check(&mut self.net, step);
        if step.end == End::PowerOff {
            self.boot();
        } else if !matches!(step.trigger, Trigger::Suspend(_))
            && let Some(step) = self.device.suspend(&mut self.net)
        {
            self.judge(&step);
        }
    }

    /// Lets time pass, in which the device is polled only for a datagram, and at its deadlines.
    /// It stops short, and gives `false`, if the device sends more than Pace allows.
    pub(crate) fn pass(&mut self, time: u64) -> bool {
        let end = self.net.now + time;
        self.peers.advance(&mut self.net);
        while !self.laws.take_flood() {
            let due = self.peers.due();
            let times = [self.device.deadline(), self.net.next_arrival(), due];
            let Some(next) = times.into_iter().flatten().min().filter(|&it| it <= end) else {
                self.net.now = end;
                return true;
            };
            self.net.now = next;
            if self.device.deadline() == Some(next) {
                self.poll();
            } else if due == Some(next) {
                self.peers.advance(&mut self.net);
            } else if let Some(datagram) = self.net.take_arrived() {
                match datagram.is_for_device {
                    true => self.deliver(datagram),
                    false => self.peers.receive(&mut self.net, datagram),
                }
            }
        }
        false
    }
}
