//! The socket and the clock.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use lwm2m_runtime::handler::{Format, Serves};
use lwm2m_runtime::{ObjectSet, Path};

use crate::endpoint::Endpoint;
use crate::{Account, Event, Millis};

/// An LwM2M 1.1 client on a UDP socket, for the set of objects `S`.
pub struct Client<S> {
    socket: UdpSocket,
    endpoint: Endpoint<S>,
    started: Instant,
    /// Has room for any datagram, so that none is cut short unnoticed.
    buffer: Vec<u8>,
}

impl<S: ObjectSet> Client<S> {
    /// A client that has these formats. With no account, every loopback caller is its one server.
    pub fn new(socket: UdpSocket, formats: &[Format<S>], account: Option<Account>) -> Self {
        Self {
            socket,
            endpoint: Endpoint::new(formats, account),
            started: Instant::now(),
            buffer: vec![0; 1 << 16],
        }
    }

    /// Sends what is due, waits at most `patience` for a datagram, and answers it.
    ///
    /// # Errors
    /// If the socket cannot be read, or an instance has the reserved ID 65535.
    pub fn turn<A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        patience: Duration,
    ) -> io::Result<Vec<Event>>
    where
        S: Serves<A>,
    {
        let now = self.now();
        (self.endpoint.poll((objects, app), now)).map_err(io::Error::other)?;
        let mut events = self.flush();
        let wake = self.endpoint.next_wake(objects).unwrap_or(Millis::MAX);
        let wait = patience.min(Duration::from_millis(wake.saturating_sub(now)));
        if let Some((len, from)) = self.wait(wait)? {
            let now = self.now();
            (self.endpoint).receive((objects, app), from, &self.buffer[..len], now);
        }
        events.extend(self.flush());
        Ok(events)
    }

    /// Has observers of `path` notified, even if its value is what it was.
    pub fn touch(&mut self, path: Path) {
        self.endpoint.responder.handler.touch(path);
    }

    /// Sets the registration's lifetime, in seconds. The server is told of a change.
    pub fn set_lifetime(&mut self, lifetime: u32) {
        if let Some(registration) = &mut self.endpoint.registration {
            registration.account.lifetime = lifetime;
        }
    }

    /// Sends an Update on the next turn.
    pub fn update(&mut self) {
        if let Some(registration) = &mut self.endpoint.registration {
            registration.update();
        }
    }

    /// Ends every observation and registers anew, as after a reboot.
    pub fn restart(&mut self) {
        let endpoint = &mut self.endpoint;
        endpoint.responder.cancel_all(&mut endpoint.outbox);
        if let Some(registration) = &mut endpoint.registration {
            registration.restart(&mut endpoint.outbox);
        }
    }

    /// De-registers, and waits at most `patience` for the server to agree.
    ///
    /// # Errors
    /// As for [`turn`](Self::turn).
    pub fn close<A>(
        mut self,
        objects: &mut S,
        app: &mut A,
        patience: Duration,
    ) -> io::Result<Vec<Event>>
    where
        S: Serves<A>,
    {
        let (since, mut events) = (Instant::now(), Vec::new());
        if let Some(registration) = &mut self.endpoint.registration {
            registration.leave(&mut self.endpoint.outbox);
        }
        while (self.endpoint.registration.as_ref()).is_some_and(|own| !own.has_left()) {
            let Some(left) = patience.checked_sub(since.elapsed()) else {
                let (operation, reason) = ("De-register", "no answer".into());
                events.push(Event::Failed { operation, reason });
                break;
            };
            events.extend(self.turn(objects, app, left)?);
        }
        Ok(events)
    }

    fn wait(&mut self, time: Duration) -> io::Result<Option<(usize, SocketAddr)>> {
        use ErrorKind::{ConnectionRefused, ConnectionReset, Interrupted, TimedOut, WouldBlock};

        // A socket refuses a timeout of zero.
        (self.socket).set_read_timeout(Some(time.max(Duration::from_millis(1))))?;
        match self.socket.recv_from(&mut self.buffer) {
            Ok(received) => Ok(Some(received)),
            Err(error) => match error.kind() {
                WouldBlock | TimedOut | Interrupted => Ok(None),
                // Some systems report here that an earlier datagram found no listener.
                ConnectionRefused | ConnectionReset => Ok(None),
                _ => Err(error),
            },
        }
    }

    /// Sends what is ready, and collects what has happened.
    fn flush(&mut self) -> Vec<Event> {
        let registration = self.endpoint.registration.iter_mut();
        let mut events: Vec<_> = registration.flat_map(|own| own.events.drain(..)).collect();
        for (peer, datagram) in self.endpoint.outbox.ready.drain(..) {
            if let Err(error) = self.socket.send_to(&datagram, peer) {
                events.push(Event::Unsent(peer, error));
            }
        }
        events
    }

    fn now(&self) -> Millis {
        self.started.elapsed().as_millis() as Millis
    }
}
