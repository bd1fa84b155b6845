//! A connection that a test drives by itself, with no client.

use std::net::{SocketAddr, UdpSocket};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use lwm2m_client::blocking::Driver;
use lwm2m_client::{Config, Credentials, Dtls, DtlsError, Format, Progress};
use lwm2m_runtime::{Lwm2mObject, ObjectSet};

use crate::device::Security;
use crate::peers::mock::Mock;
use crate::peers::process::PATIENCE;

#[derive(Lwm2mObject)]
#[lwm2m(id = 1, multiple)]
struct Server {
    #[lwm2m(id = 0)]
    id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    lifetime: u32,
}

#[derive(ObjectSet)]
struct Objects {
    security: Security,
    server: Server,
}

type Test = Box<dyn FnOnce(&Credentials<'_>) + Send>;

/// A back end that only passes the credentials on.
struct Probe(Mutex<Option<Test>>);

impl Dtls for Probe {
    fn connect(&mut self, credentials: &Credentials<'_>, _: u64) -> Result<(), DtlsError> {
        self.0.get_mut().unwrap().take().unwrap()(credentials);
        Err(DtlsError::Other(0))
    }

    fn receive(&mut self, _: &[u8], _: u64) -> Result<Option<&[u8]>, DtlsError> {
        Ok(None)
    }

    fn send(&mut self, _: &[u8], _: u64) -> Result<(), DtlsError> {
        Ok(())
    }

    fn poll(&mut self, _: u64) -> Result<Progress, DtlsError> {
        Err(DtlsError::Closed)
    }

    fn datagram(&self) -> &[u8] {
        &[]
    }

    fn close(&mut self) {}
}

/// Runs `test` on an account's credentials, which only a client can make.
pub(crate) fn with_credentials<T: Send + 'static>(
    security: Security,
    test: impl FnOnce(&Credentials<'_>) -> T + Send + 'static,
) -> T {
    let (sender, result) = std::sync::mpsc::channel();
    let mut test: Option<Test> = Some(Box::new(move |it| sender.send(test(it)).unwrap()));
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let client = Driver::new(socket, &Config::new("valve"), &[Format::TLV]).unwrap();
    let mut client = client.with_dtls(|| Probe(Mutex::new(test.take())));
    let server = Server {
        id: 1,
        lifetime: 3600,
    };
    let (mut objects, start) = (Objects { security, server }, Instant::now());
    while start.elapsed() < PATIENCE {
        let pause = Duration::from_millis(1);
        _ = client.turn(&mut objects, &mut (), pause).unwrap();
        if let Ok(result) = result.try_recv() {
            return result;
        }
    }
    panic!("the client has not connected");
}

/// An account with a pre-shared key, whose address is never used.
pub(crate) fn account(key: &[u8]) -> Security {
    Security::pre_shared_key(([127, 0, 0, 1], 9).into(), "valve", key)
}

pub(crate) struct Link<D> {
    pub(crate) dtls: D,
    pub(crate) socket: Mock,
    /// It moves only when the server is silent.
    pub(crate) now: u64,
}

impl<D: Dtls> Link<D> {
    pub(crate) fn new(dtls: D, server: SocketAddr) -> Self {
        let socket = Mock::calling(server);
        Self {
            dtls,
            socket,
            now: 0,
        }
    }

    /// Sends all that is ready.
    pub(crate) fn flush(&mut self) -> Result<Progress, DtlsError> {
        loop {
            match self.dtls.poll(self.now)? {
                Progress::Transmit => self.socket.send_bytes(self.dtls.datagram()),
                other => return Ok(other),
            }
        }
    }

    pub(crate) fn shake_hands(&mut self, credentials: &Credentials<'_>) -> Result<(), DtlsError> {
        self.dtls.connect(credentials, self.now)?;
        self.finish_handshake()
    }

    pub(crate) fn finish_handshake(&mut self) -> Result<(), DtlsError> {
        let start = Instant::now();
        while let Progress::Waiting(until) = self.flush()? {
            assert!(start.elapsed() < PATIENCE, "the handshake does not end");
            match self.socket.receive_within(Duration::from_secs(2)) {
                Some(datagram) => _ = self.dtls.receive(&datagram, self.now)?,
                None => self.now = until,
            }
        }
        Ok(())
    }

    pub(crate) fn send(&mut self, message: &[u8]) {
        self.dtls.send(message, self.now).unwrap();
        assert_eq!(self.flush(), Ok(Progress::Connected));
    }

    /// The next message, past any copies of the handshake's datagrams.
    pub(crate) fn receive(&mut self) -> Vec<u8> {
        loop {
            let datagram = self.socket.receive_bytes();
            if let Some(message) = self.dtls.receive(&datagram, self.now).unwrap() {
                return message.into();
            }
            self.flush().unwrap();
        }
    }

    /// Has a CoAP server answer a GET with this many bytes of payload.
    pub(crate) fn ask(&mut self, payload: usize) {
        self.send(&[&[0x40, 1, 0x12, 0x34, 0xFF], &vec![0; payload][..]].concat());
        let answer = self.receive();
        assert_eq!((answer[0], &answer[2..4]), (0x60, &[0x12, 0x34][..]));
    }
}
