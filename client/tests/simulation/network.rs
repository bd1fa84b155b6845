//! The clock, the dice, and the datagrams on their way.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::net::SocketAddr;

use crate::owned::Promise;
use crate::parts::address;
use crate::story::Story;
use crate::time::SECOND;

/// Whoever is at the other end from the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Peer {
    /// By its Short Server ID, from 1 to 3.
    Server(u16),
    Bootstrap,
    FileHost,
    Stranger,
}

impl Peer {
    pub(crate) fn address(self) -> SocketAddr {
        address(match self {
            Self::Bootstrap => 7000,
            Self::Server(id) => 7000 + id,
            Self::FileHost => 7004,
            Self::Stranger => 7005,
        })
    }

    pub(crate) fn at(address: SocketAddr) -> Self {
        match address.port() {
            7000 => Self::Bootstrap,
            port @ 7001..=7003 => Self::Server(port - 7000),
            7004 => Self::FileHost,
            _ => Self::Stranger,
        }
    }

    /// The identity of the device's key for it.
    pub(crate) fn identity(self) -> Vec<u8> {
        self.address().port().to_string().into()
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Server(id) => write!(f, "server {id}"),
            Self::Bootstrap => f.write_str("the bootstrap server"),
            Self::FileHost => f.write_str("the file host"),
            Self::Stranger => f.write_str("a stranger"),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Datagram {
    /// Whose address it has, which is not always who has sent it.
    pub(crate) peer: Peer,
    pub(crate) is_for_device: bool,
    /// The device's port, as peers see it beyond a NAT.
    pub(crate) port: u32,
    pub(crate) bytes: Vec<u8>,
    /// What a success would promise, for the laws.
    pub(crate) promise: Option<Promise>,
}

/// The shares are in percent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Weather {
    pub(crate) lost: u32,
    pub(crate) doubled: u32,
    pub(crate) delayed: u32,
    /// What every datagram takes at least.
    pub(crate) latency: u64,
}

pub(crate) struct Network {
    pub(crate) now: u64,
    pub(crate) dice: fastrand::Rng,
    pub(crate) story: Story,
    pub(crate) weather: Weather,
    pub(crate) down_until: u64,
    pub(crate) device_port: u32,
    /// By time of arrival, and then by order of sending.
    flying: BTreeMap<(u64, u32), Datagram>,
    /// The last few for the device, which anybody on the way has seen.
    overheard: VecDeque<Datagram>,
    serial: u32,
}

impl Network {
    pub(crate) fn new(dice: fastrand::Rng, story: Story) -> Self {
        Self {
            now: 0,
            dice,
            story,
            weather: Weather::default(),
            down_until: 0,
            device_port: 0,
            flying: BTreeMap::new(),
            overheard: VecDeque::new(),
            serial: 0,
        }
    }

    pub(crate) fn chance(&mut self, percent: u32) -> bool {
        self.dice.u32(..100) < percent
    }

    pub(crate) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.dice.usize(..choices.len())].clone()
    }

    /// A number that this run has not had yet.
    pub(crate) fn unique(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    pub(crate) fn tell(&mut self, line: impl FnOnce() -> String) {
        self.story.tell(self.now, line);
    }

    /// Tells it, and counts it.
    pub(crate) fn note(&mut self, what: &'static str) {
        self.tell(|| format!("* {what}"));
        self.story.count(what);
    }

    pub(crate) fn is_down(&self) -> bool {
        self.now < self.down_until
    }

    pub(crate) fn send(&mut self, datagram: Datagram) {
        if self.is_down() || self.chance(self.weather.lost) {
            if !datagram.is_for_device {
                self.tell(|| "    (lost)".into());
            }
            return self.story.count("a datagram is lost");
        }
        if self.chance(self.weather.doubled) {
            self.story.count("a datagram is doubled");
            self.launch(datagram.clone());
        }
        self.launch(datagram);
    }

    fn launch(&mut self, datagram: Datagram) {
        let is_delayed = self.chance(self.weather.delayed);
        let longest = if is_delayed { 20 * SECOND } else { 200 };
        let arrival = self.now + self.weather.latency + self.dice.u64(10..longest);
        let order = self.unique();
        self.flying.insert((arrival, order), datagram);
    }

    pub(crate) fn next_arrival(&self) -> Option<u64> {
        self.flying.first_key_value().map(|((time, _), _)| *time)
    }

    pub(crate) fn take_arrived(&mut self) -> Option<Datagram> {
        let first = self.flying.first_entry()?;
        let datagram = (first.key().0 <= self.now).then(|| first.remove())?;
        if datagram.is_for_device {
            if datagram.port != self.device_port {
                return None;
            }
            self.overheard.truncate(3);
            self.overheard.push_front(datagram.clone());
        }
        Some(datagram)
    }

    pub(crate) fn overheard(&mut self) -> Option<Datagram> {
        self.dice.choice(&self.overheard).cloned()
    }
}
