//! A mock in the shape of `nrf-modem`, and the adaptor that a user would write for it.
//!
//! The modem has a connected socket for each host, finds hosts itself, takes keys by tag and only
//! while it is offline, and is told about release assistance on the socket.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::task::Poll;

use lwm2m_client::asynchronous::{Clock, Modem};
use lwm2m_client::{Connected, Destination, DtlsError, ModemError, ReleaseHint, Socket};
use lwm2m_testing::Server;

pub(crate) const KEY: &[u8] = b"0123456789abcdef";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rai {
    Ongoing,
    OneResp,
    Last,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Sessions {
    #[default]
    Forgotten,
    Cached,
    ConnectionId,
}

#[derive(Debug)]
pub(crate) enum Error {
    AddressNotFound,
    Handshake,
    Disconnected,
}

/// The modem, the network behind it, and the time.
#[derive(Default)]
pub(crate) struct Nrf {
    pub(crate) now: Cell<u64>,
    pub(crate) server: RefCell<Server>,
    pub(crate) sessions: Sessions,
    pub(crate) has_no_coverage: Cell<bool>,
    pub(crate) hangs: Cell<bool>,
    pub(crate) is_reset: Cell<bool>,
    pub(crate) log: RefCell<Vec<String>>,
    pub(crate) hints: RefCell<Vec<Rai>>,
    pub(crate) open_sockets: Cell<usize>,
    keys: RefCell<BTreeMap<u32, Vec<u8>>>,
    is_online: Cell<bool>,
    has_session: Cell<bool>,
}

pub(crate) struct NrfSocket<'a> {
    modem: &'a Nrf,
    is_resumed: bool,
}

impl Nrf {
    pub(crate) fn write_key(&self, tag: u32, key: &[u8]) {
        assert!(!self.is_online.get(), "keys are written only while offline");
        self.keys.borrow_mut().insert(tag, key.into());
    }

    fn connect(&self, host: &str, port: u16, tag: Option<u32>) -> Result<NrfSocket<'_>, Error> {
        self.is_online.set(true);
        self.log
            .borrow_mut()
            .push(format!("connect {host}:{port} {tag:?}"));
        if self.has_no_coverage.get() {
            return Err(Error::AddressNotFound);
        } else if tag.is_some_and(|tag| self.keys.borrow().get(&tag).is_none_or(|it| it != KEY)) {
            return Err(Error::Handshake);
        }
        self.open_sockets.set(self.open_sockets.get() + 1);
        let is_resumed = self
            .has_session
            .replace(self.sessions != Sessions::Forgotten);
        Ok(NrfSocket {
            modem: self,
            is_resumed,
        })
    }
}

impl NrfSocket<'_> {
    fn send(&self, message: &[u8], rai: Rai) {
        self.modem.hints.borrow_mut().push(rai);
        let mut server = self.modem.server.borrow_mut();
        server
            .handle_datagram(message, self.modem.now.get())
            .unwrap();
    }

    fn try_receive(&self, buffer: &mut [u8]) -> Option<Result<usize, Error>> {
        if self.modem.is_reset.take() {
            return Some(Err(Error::Disconnected));
        }
        let message = self.modem.server.borrow_mut().poll(self.modem.now.get())?;
        buffer[..message.len()].copy_from_slice(&message);
        Some(Ok(message.len()))
    }
}

impl Drop for NrfSocket<'_> {
    fn drop(&mut self) {
        self.modem.log.borrow_mut().push("close".into());
        self.modem
            .open_sockets
            .set(self.modem.open_sockets.get() - 1);
    }
}

impl Clock for &Nrf {
    fn now(&self) -> u64 {
        self.now.get()
    }

    async fn sleep_until(&self, time: u64) {
        self.now.set(time);
    }
}

/// What the user writes.
pub(crate) struct Adaptor<'a> {
    nrf: &'a Nrf,
    open: Option<(Socket, NrfSocket<'a>)>,
}

impl<'a> Adaptor<'a> {
    pub(crate) fn new(nrf: &'a Nrf) -> Self {
        Self { nrf, open: None }
    }
}

impl From<Error> for ModemError {
    fn from(error: Error) -> Self {
        match error {
            Error::AddressNotFound => Self::Unreachable,
            Error::Handshake => DtlsError::Unfinished.into(),
            Error::Disconnected => DtlsError::Closed.into(),
        }
    }
}

impl Modem for Adaptor<'_> {
    async fn connect(
        &mut self,
        socket: Socket,
        to: &Destination<'_>,
    ) -> Result<Connected, ModemError> {
        if self.nrf.hangs.get() {
            std::future::pending::<()>().await;
        }
        let tag = u32::from(to.account) + 100;
        if let Some(credentials) = &to.credentials
            && !credentials.secret_key.is_empty()
        {
            self.nrf.is_online.set(false);
            self.nrf.write_key(tag, credentials.secret_key);
        }
        let own = self
            .nrf
            .connect(to.host, to.port, to.credentials.as_ref().map(|_| tag))?;
        let connected = if own.is_resumed {
            Connected::RESUMED
        } else {
            Connected::NEW
        };
        self.open = Some((socket, own));
        Ok(match self.nrf.sessions {
            Sessions::ConnectionId => connected.outlasting_sleep(),
            _ => connected,
        })
    }

    async fn send(
        &mut self,
        socket: Socket,
        message: &[u8],
        release: ReleaseHint,
    ) -> Result<(), ModemError> {
        let (name, own) = self
            .open
            .as_ref()
            .expect("a message comes only for an open socket");
        assert_eq!(*name, socket);
        own.send(
            message,
            match release {
                ReleaseHint::Last => Rai::Last,
                ReleaseHint::OneResponse => Rai::OneResp,
                _ => Rai::Ongoing,
            },
        );
        Ok(())
    }

    async fn receive(&mut self, buffer: &mut [u8]) -> (Socket, Result<usize, ModemError>) {
        poll_fn(|_| {
            let received = (self.open.as_ref()).and_then(|(socket, own)| {
                Some((*socket, own.try_receive(buffer)?.map_err(Into::into)))
            });
            received.map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }

    async fn disconnect(&mut self, socket: Socket) {
        self.open.take_if(|(name, _)| *name == socket);
    }
}
