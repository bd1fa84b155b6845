//! A device and a server, joined in virtual time.

use std::time::Duration;

use lwm2m_runtime::{Path, ResourceValue, Timestamp};

use crate::device::Device;
use crate::error::Error;
use crate::link::Link;
use crate::report::Report;
use crate::request::Request;
use crate::server::Server;

const DAY: u64 = 86_400_000;
/// More steps at one instant than a transfer of many megabytes takes.
const MOST_STEPS: usize = 1_000_000;

/// A device and a [`Server`] on a virtual clock, which only moves in the rig's methods.
///
/// Datagrams take no time. The methods panic if the device sends what no server could read, or never
/// comes to rest.
#[derive(Debug)]
pub struct Rig<D> {
    /// The device. Change it as you like, or replace it for a restart.
    pub device: D,
    /// The server, with its record.
    pub server: Server,
    link: Link,
}

impl<D: Device> Rig<D> {
    /// Starts the device at the time 0, and lets it do what needs no waiting, such as its Register.
    #[track_caller]
    pub fn new(device: D) -> Self {
        let server = Server::new();
        let link = Link::new(server.date(0));
        let mut rig = Self {
            device,
            server,
            link,
        };
        rig.settle();
        rig
    }

    /// The device's time, in milliseconds.
    pub fn now(&self) -> u64 {
        self.link.now()
    }

    /// The date now.
    pub fn date(&self) -> Timestamp {
        self.link.date()
    }

    /// Lets time pass. What is due at its end is done too.
    #[track_caller]
    pub fn wait(&mut self, time: Duration) {
        let millis = time.as_millis().try_into().unwrap_or(u64::MAX);
        let end = self.now().saturating_add(millis);
        loop {
            let next = self.settle();
            if self.now() == end {
                return;
            }
            self.move_to(next.map_or(end, |it| it.min(end)));
        }
    }

    /// Makes a request, and lets time pass until its response. In queue mode, that may be until the
    /// device's next wake.
    ///
    /// # Errors
    /// If the device refuses, does not answer, or does not wake within its lifetime or a day.
    #[track_caller]
    pub fn ask(&mut self, request: Request) -> Result<Report, Error> {
        let (name, start) = (request.to_string(), self.now());
        let lifetime = self.server.registration().map_or(0, |it| it.lifetime);
        let end = start.saturating_add(DAY.max(u64::from(lifetime) * 1000));
        let ticket = self.server.request(request);
        loop {
            let next = self.settle();
            if let Some(outcome) = self.server.response(ticket) {
                return outcome;
            } else if self.now() == end {
                break;
            }
            self.move_to(next.map_or(end, |it| it.min(end)));
        }
        self.server.withdraw(ticket);
        let why = match self.server.registration() {
            Some(_) => "the server has not heard it wake",
            None => "it is not registered",
        };
        let seconds = (end - start) / 1000;
        Err(Error::new(format!(
            "{name} has not reached the device in {seconds} s: {why}"
        )))
    }

    /// Reads one value.
    ///
    /// # Errors
    /// As for [`ask`](Self::ask), and if the value is not a `T`.
    #[track_caller]
    pub fn read<T: ResourceValue>(&mut self, path: impl Into<Path>) -> Result<T, Error> {
        let path = path.into();
        self.ask(Request::read(path))?.value(path)
    }

    /// Writes one value.
    ///
    /// # Errors
    /// As for [`ask`](Self::ask).
    #[track_caller]
    pub fn write(&mut self, path: impl Into<Path>, value: impl ResourceValue) -> Result<(), Error> {
        self.ask(Request::write(path, value)).map(drop)
    }

    /// Executes a resource, with arguments such as `0='on'`, or with `""`.
    ///
    /// # Errors
    /// As for [`ask`](Self::ask).
    #[track_caller]
    pub fn execute(&mut self, path: impl Into<Path>, arguments: &str) -> Result<(), Error> {
        self.ask(Request::execute(path, arguments)).map(drop)
    }

    /// Writes attributes such as `pmin=60&gt=8`, unless they are `""`, and then observes. It gives
    /// the first value.
    ///
    /// # Errors
    /// As for [`ask`](Self::ask).
    #[track_caller]
    pub fn observe(&mut self, path: impl Into<Path>, attributes: &str) -> Result<Report, Error> {
        let path = path.into();
        if !attributes.is_empty() {
            self.ask(Request::write_attributes(path, attributes))?;
        }
        self.ask(Request::observe(path))
    }

    fn move_to(&mut self, time: u64) {
        self.link.set_clock(time, self.server.date(time));
    }

    /// Runs both sides until neither has work now, and says when one next has.
    #[track_caller]
    fn settle(&mut self) -> Option<u64> {
        let now = self.now();
        for _ in 0..MOST_STEPS {
            let deadline = self.device.run(&self.link);
            while let Some(datagram) = self.link.take_transmitted() {
                if let Err(error) = self.server.handle_datagram(&datagram, now) {
                    panic!("at {now} ms, {error}");
                }
            }
            let datagram = self.server.poll(now);
            let is_quiet = datagram.is_none() && deadline.is_none_or(|time| time > now);
            self.link.offer(datagram);
            if is_quiet {
                return deadline.into_iter().chain(self.server.deadline(now)).min();
            }
        }
        panic!("at {now} ms, the device never comes to rest");
    }
}
