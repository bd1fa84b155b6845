//! Both ends of a DTLS that only pretends: one round trip of handshake, and no cipher.
//!
//! It has what the client can tell of the real one: sessions that resume or not, Connection ID,
//! close_notify, replay protection, several records in a datagram, and a state that can be suspended.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

use lwm2m_client::{Credentials, Dtls, DtlsError, Progress, SecurityMode};

const CLOSE_NOTIFY: u8 = 0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Alert(u8),
    /// Each offers or names a session by the connection that has made it, or by 0.
    ClientHello {
        session: u32,
        identity: Vec<u8>,
    },
    ServerHello {
        session: u32,
    },
    Message(Vec<u8>),
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) connection: u32,
    pub(crate) number: u32,
    pub(crate) content: Content,
}

impl Record {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let (kind, body) = match &self.content {
            Content::Alert(code) => (21, vec![*code]),
            Content::ClientHello { session, identity } => {
                (22, [&session.to_be_bytes()[..], identity].concat())
            }
            Content::ServerHello { session } => (22, session.to_be_bytes().into()),
            Content::Message(message) => (23, message.clone()),
        };
        let head = [self.connection, self.number, body.len() as u32].map(u32::to_be_bytes);
        [&[kind, 0xFE, 0xFD], head.as_flattened(), &body].concat()
    }

    /// The records of a datagram. A plain one has none.
    pub(crate) fn all(mut bytes: &[u8]) -> Vec<Self> {
        std::iter::from_fn(|| Self::take(&mut bytes)).collect()
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let word =
            |bytes: &mut &[u8]| Some(u32::from_be_bytes(*bytes.split_off(..4)?.first_chunk()?));
        let &[kind @ 21..=23, 0xFE, 0xFD] = bytes.split_off(..3)? else {
            return None;
        };
        let connection = word(bytes)?;
        let number = word(bytes)?;
        let len = word(bytes)? as usize;
        let mut body = bytes.split_off(..len)?;
        let content = match kind {
            21 => Content::Alert(*body.first()?),
            22 if len == 4 => Content::ServerHello {
                session: word(&mut body)?,
            },
            22 => Content::ClientHello {
                session: word(&mut body)?,
                identity: body.into(),
            },
            _ => Content::Message(body.into()),
        };
        Some(Self {
            connection,
            number,
            content,
        })
    }
}

/// What both ends keep of a connection.
#[derive(Default)]
struct Channel {
    id: u32,
    sent: u32,
    seen: BTreeSet<u32>,
    /// The records up to this one count as seen.
    floor: u32,
}

impl Channel {
    fn new(id: u32) -> Self {
        Self {
            id,
            ..Self::default()
        }
    }

    fn seal(&mut self, content: Content) -> Vec<u8> {
        self.sent += 1;
        let record = Record {
            connection: self.id,
            number: self.sent,
            content,
        };
        record.to_bytes()
    }

    fn accepts(&mut self, record: &Record) -> bool {
        record.connection == self.id
            && record.number > self.floor
            && self.seen.insert(record.number)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Abilities {
    pub(crate) resumes: bool,
    pub(crate) has_connection_id: bool,
    pub(crate) keeps: Keeps,
}

/// The most that a back end can put into a suspension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Keeps {
    Nothing,
    Session,
    Connection,
}

/// What all the device's connections share. It outlives a power cut.
#[derive(Default)]
pub(crate) struct Tap {
    connections: u32,
    /// The authentic records that have come since it was last emptied.
    pub(crate) accepted: Vec<Record>,
}

enum State {
    Closed,
    Handshaking { due: u64, timeout: u64 },
    Connected,
}

/// The device's back end. It has pre-shared keys, and no other mode.
pub(crate) struct Connection {
    abilities: Abilities,
    tap: Rc<RefCell<Tap>>,
    state: State,
    channel: Channel,
    identity: Vec<u8>,
    /// The digest of the credentials that the session and the connection are for.
    keys: u32,
    session: u32,
    is_resumed: bool,
    incoming: VecDeque<Vec<u8>>,
    message: Vec<u8>,
    outgoing: VecDeque<Vec<u8>>,
    datagram: Vec<u8>,
}

impl Connection {
    pub(crate) fn new(abilities: Abilities, tap: Rc<RefCell<Tap>>) -> Self {
        Self {
            abilities,
            tap,
            state: State::Closed,
            channel: Channel::default(),
            identity: Vec::new(),
            keys: 0,
            session: 0,
            is_resumed: false,
            incoming: VecDeque::new(),
            message: Vec::new(),
            outgoing: VecDeque::new(),
            datagram: Vec::new(),
        }
    }

    fn queue(&mut self, content: Content) {
        self.outgoing.push_back(self.channel.seal(content));
    }

    fn is_connected(&self) -> bool {
        matches!(self.state, State::Connected)
    }
}

impl Dtls for Connection {
    fn connect(&mut self, credentials: &Credentials<'_>, now: u64) -> Result<(), DtlsError> {
        self.close();
        self.check_credentials(credentials)?;
        if self.keys != digest(credentials) {
            self.session = 0;
        }
        self.identity = credentials.identity.into();
        self.keys = digest(credentials);
        self.tap.borrow_mut().connections += 1;
        self.channel = Channel::new(self.tap.borrow().connections);
        self.state = State::Handshaking {
            due: now,
            timeout: credentials.first_timeout.into(),
        };
        Ok(())
    }

    fn receive(&mut self, datagram: &[u8], _: u64) -> Result<Option<&[u8]>, DtlsError> {
        self.incoming.clear();
        for record in Record::all(datagram) {
            if matches!(self.state, State::Closed) || !self.channel.accepts(&record) {
                continue;
            }
            self.tap.borrow_mut().accepted.push(record.clone());
            match record.content {
                Content::Alert(CLOSE_NOTIFY) => return Err(DtlsError::Closed),
                Content::Alert(code) => return Err(DtlsError::Alert(code)),
                Content::ServerHello { session } if !self.is_connected() => {
                    self.is_resumed = session == self.session;
                    self.session = if self.abilities.resumes { session } else { 0 };
                    self.state = State::Connected;
                }
                Content::Message(message) if self.is_connected() => {
                    self.incoming.push_back(message);
                }
                _ => {}
            }
        }
        Ok(self.next_message())
    }

    fn send(&mut self, message: &[u8], _: u64) -> Result<(), DtlsError> {
        assert!(self.is_connected(), "`send` comes with no connection");
        self.queue(Content::Message(message.into()));
        Ok(())
    }

    fn poll(&mut self, now: u64) -> Result<Progress, DtlsError> {
        if let State::Handshaking { due, timeout } = self.state
            && due <= now
        {
            self.state = State::Handshaking {
                due: now + timeout,
                timeout: 2 * timeout,
            };
            self.queue(Content::ClientHello {
                session: self.session,
                identity: self.identity.clone(),
            });
        }
        if let Some(datagram) = self.outgoing.pop_front() {
            self.datagram = datagram;
            return Ok(Progress::Transmit);
        }
        match self.state {
            State::Closed => Err(DtlsError::Closed),
            State::Handshaking { due, .. } => Ok(Progress::Waiting(due)),
            State::Connected => Ok(Progress::Connected),
        }
    }

    fn datagram(&self) -> &[u8] {
        &self.datagram
    }

    fn close(&mut self) {
        self.state = State::Closed;
        self.incoming.clear();
        self.outgoing.clear();
    }

    fn resumes_after_sleep(&self) -> bool {
        self.session != 0 && !self.abilities.has_connection_id
    }

    fn check_credentials(&mut self, credentials: &Credentials<'_>) -> Result<(), DtlsError> {
        match credentials.mode {
            SecurityMode::PreSharedKey => Ok(()),
            _ => Err(DtlsError::UnsupportedMode),
        }
    }

    fn next_message(&mut self) -> Option<&[u8]> {
        self.message = self.incoming.pop_front()?;
        Some(&self.message)
    }

    fn send_close_notify(&mut self, _: u64) {
        assert!(self.is_connected(), "close_notify comes with no connection");
        self.queue(Content::Alert(CLOSE_NOTIFY));
    }

    fn can_resume(&self) -> bool {
        self.session != 0
    }

    fn is_resumed(&self) -> bool {
        self.is_resumed
    }

    fn suspend(&mut self, buffer: &mut [u8]) -> Result<usize, DtlsError> {
        let Channel {
            id,
            sent,
            seen,
            floor,
        } = &self.channel;
        let words = [
            self.keys,
            self.session,
            *id,
            *sent,
            *seen.last().unwrap_or(floor),
        ];
        let count = match self.abilities.keeps {
            Keeps::Connection if self.is_connected() => words.len(),
            Keeps::Connection | Keeps::Session if self.session != 0 => 2,
            _ => 0,
        };
        let words = words.map(u32::to_be_bytes);
        let bytes = words[..count].as_flattened();
        let room = buffer.get_mut(..bytes.len()).ok_or(DtlsError::NoMemory)?;
        room.copy_from_slice(bytes);
        self.close();
        Ok(bytes.len())
    }

    fn restore(
        &mut self,
        credentials: &Credentials<'_>,
        suspended: &[u8],
        _: u64,
    ) -> Result<bool, DtlsError> {
        self.close();
        let words = suspended.as_chunks().0.iter();
        let words: Vec<u32> = words.map(|it| u32::from_be_bytes(*it)).collect();
        let [keys, session, ref connection @ ..] = words[..] else {
            panic!("`restore` gets what `suspend` has not written");
        };
        if keys != digest(credentials) {
            return Err(DtlsError::InvalidKeys);
        }
        (self.keys, self.session) = (keys, session);
        if let [id, sent, floor] = *connection {
            self.channel = Channel {
                sent,
                floor,
                ..Channel::new(id)
            };
            self.state = State::Connected;
        }
        Ok(self.is_connected())
    }
}

fn digest(credentials: &Credentials<'_>) -> u32 {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    hasher.hash_one((credentials.identity, credentials.secret_key)) as u32
}

/// A peer's end.
pub(crate) struct Acceptor {
    has_connection_id: bool,
    sessions: BTreeSet<u32>,
    /// Each has the port that it is bound to. One that is offered only takes the place of the live
    /// one with its first message, so a late ClientHello ends nothing (RFC 6347, 4.2.8).
    offered: Option<(Channel, u32)>,
    live: Option<(Channel, u32)>,
    newest: u32,
}

impl Acceptor {
    pub(crate) fn new(abilities: Abilities) -> Self {
        Self {
            has_connection_id: abilities.has_connection_id,
            sessions: BTreeSet::new(),
            offered: None,
            live: None,
            newest: 0,
        }
    }

    pub(crate) fn forget(&mut self) {
        self.sessions.clear();
        self.offered = None;
        self.live = None;
    }

    /// The answer to a ClientHello: an `alert`, or else a ServerHello.
    pub(crate) fn greet(
        &mut self,
        connection: u32,
        session: u32,
        port: u32,
        alert: Option<u8>,
    ) -> Option<Vec<u8>> {
        if connection > self.newest {
            self.newest = connection;
            self.offered = Some((Channel::new(connection), port));
        }
        let (channel, bound) = self.offered.as_mut().filter(|it| it.0.id == connection)?;
        *bound = port;
        let is_known = self.sessions.contains(&session);
        let session = if is_known { session } else { connection };
        self.sessions.insert(session);
        Some(channel.seal(alert.map_or(Content::ServerHello { session }, Content::Alert)))
    }

    pub(crate) fn open(&mut self, record: Record, port: u32) -> Option<Vec<u8>> {
        if let Some(offered) = self.offered.take_if(|it| it.0.id == record.connection) {
            self.live = Some(offered);
        }
        let (channel, bound) = self.live.as_mut()?;
        if !(self.has_connection_id || *bound == port) || !channel.accepts(&record) {
            return None;
        }
        match record.content {
            Content::Message(message) => return Some(message),
            _ => self.live = None,
        }
        None
    }

    pub(crate) fn seal(&mut self, message: Vec<u8>) -> Option<Vec<u8>> {
        Some(self.live.as_mut()?.0.seal(Content::Message(message)))
    }

    pub(crate) fn close(&mut self) -> Option<Vec<u8>> {
        Some(self.live.take()?.0.seal(Content::Alert(CLOSE_NOTIFY)))
    }
}
