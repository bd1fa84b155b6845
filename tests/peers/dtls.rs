//! DTLS servers from outside the project.

use std::net::{SocketAddr, UdpSocket};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::mock::Mock;
use super::process::{PATIENCE, Process};

/// A loopback address that nothing listens on, for a program that does not tell its port. The next
/// port is free too.
///
/// Both are below those that the system hands out, so no other test's socket takes them meanwhile.
/// The port before them stays bound until this process ends, which keeps other callers away.
pub fn free_address() -> SocketAddr {
    let address = |port: u16| SocketAddr::from(([127, 0, 0, 1], port));
    let bind = |port: u16| UdpSocket::bind(address(port)).ok();
    for port in (20_000..32_000).step_by(3) {
        if let Some(claim) = bind(port - 1)
            && bind(port).and(bind(port + 1)).is_some()
        {
            std::mem::forget(claim);
            return address(port);
        }
    }
    panic!("no port is free");
}

pub fn hex_of(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// libcoap's resource directory, or its example server. Until it listens, a client retransmits.
pub struct Directory {
    _process: Process,
    /// Where it speaks DTLS.
    pub address: SocketAddr,
}

impl Directory {
    pub fn start(program: &Path, arguments: &[&str]) -> Self {
        // It takes two neighbouring ports.
        let plain = free_address();
        let address = SocketAddr::new(plain.ip(), plain.port() + 1);
        let mut command = Command::new(program);
        command.args(["-A", "127.0.0.1", "-p", &plain.port().to_string()]);
        Self {
            _process: Process::start(command.args(arguments)),
            address,
        }
    }

    /// For a client that will not retransmit.
    pub fn wait_until_listening(&self) {
        const PING: [u8; 4] = [0x40, 0, 0, 1];
        let plain = Mock::calling(SocketAddr::new(self.address.ip(), self.address.port() - 1));
        let since = Instant::now();
        while since.elapsed() < PATIENCE {
            plain.send_bytes(&PING);
            if plain.receive_within(Duration::from_millis(20)).is_some() {
                return;
            }
        }
        panic!("libcoap does not listen");
    }
}

/// The server of `mbedtls-terminator.c`, which `.ci/run` builds. It keeps one device's connection.
pub struct MbedtlsServer {
    process: Process,
    /// Where it speaks DTLS.
    pub address: SocketAddr,
    /// What the server decrypts comes here, and what is sent from here is encrypted.
    pub coap: Mock,
}

impl MbedtlsServer {
    /// It listens when this returns. The options are `connection-id` and `no-extended-master-secret`.
    pub fn start(program: &Path, identity: &str, key: &str, options: &[&str]) -> Self {
        let mut coap = Mock::new();
        let own = coap.address();
        let mut command = Command::new(program);
        command.args([&own.port().to_string(), identity, key]);
        let process = Process::start(command.args(options));
        let next_address = || SocketAddr::new(own.ip(), process.after("").parse().unwrap());
        let address = next_address();
        coap.device = next_address();
        Self {
            process,
            address,
            coap,
        }
    }

    /// The next thing that it has seen: `full handshake`, `resumed handshake`, `close_notify` or an error.
    #[track_caller]
    pub fn report(&self) -> String {
        self.process.after("")
    }

    /// Sends close_notify, and keeps the session for a resumption.
    #[track_caller]
    pub fn close(&mut self) {
        self.order("close");
    }

    /// Drops the connection and every session in silence, as a restart does.
    #[track_caller]
    pub fn forget(&mut self) {
        self.order("forget");
    }

    #[track_caller]
    fn order(&mut self, order: &str) {
        self.process.tell(order);
        assert_eq!(self.report(), "done");
    }
}

/// OpenSSL's server, for one connection. What it decrypts goes to the mock, and the other way.
#[cfg(unix)]
pub fn terminator(
    openssl: &Path,
    address: SocketAddr,
    identity: &str,
    key: &[u8],
) -> (Mock, Process) {
    use std::os::fd::OwnedFd;

    // With a socket for its input and output, each record stays one datagram.
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let mock = Mock::calling(socket.local_addr().unwrap());
    socket.connect(mock.address()).unwrap();
    let mut command = Command::new(openssl);
    command
        .args(["s_server", "-dtls1_2", "-nocert", "-quiet", "-mtu", "1400"])
        .args(["-cipher", "PSK-AES128-CCM8:@SECLEVEL=0"])
        .args(["-accept", &address.to_string()])
        .args(["-psk_identity", identity, "-psk", &hex_of(key)])
        .stdin(OwnedFd::from(socket.try_clone().unwrap()))
        .stdout(OwnedFd::from(socket))
        .stderr(Stdio::null());
    (mock, Process::unwatched(&mut command))
}
