//! The way between the tracker and the rig's server: through Mbed TLS's DTLS server, on loopback.
//!
//! It waits for what each datagram must cause, so the figures do not depend on the machine's speed.

use std::collections::VecDeque;
use std::path::Path;

use lwm2m_testing::Link;

use crate::peers::dtls::MbedtlsServer;
use crate::peers::mock::Mock;

const HANDSHAKE: u8 = 22;
/// A record with a Connection ID (RFC 9146, 4).
const TLS12_CID: u8 = 25;

/// What the tracker has sent: UDP's payloads.
#[derive(Clone, Copy, Default)]
pub struct Uplink {
    pub bytes: u64,
    pub handshake_flights: u64,
}

pub struct Radio {
    terminator: MbedtlsServer,
    /// The tracker's port, as the server sees it.
    socket: Mock,
    downlink: VecDeque<Vec<u8>>,
    pub has_coverage: bool,
    pub uplink: Uplink,
}

impl Radio {
    pub fn start(terminator: &Path) -> Self {
        let (identity, key) = ("tracker-000001", "not-a-secret-key");
        let terminator = MbedtlsServer::start(terminator, identity, key, &["connection-id"]);
        Self {
            socket: Mock::calling(terminator.address),
            terminator,
            downlink: VecDeque::new(),
            has_coverage: true,
            uplink: Uplink::default(),
        }
    }

    /// As a NAT does while a device sleeps.
    pub fn change_port(&mut self) {
        self.socket = self.socket.another();
        self.downlink.clear();
    }

    pub fn transmit(&mut self, datagram: &[u8], link: &Link) {
        self.uplink.bytes += datagram.len() as u64;
        self.uplink.handshake_flights += u64::from(datagram[0] == HANDSHAKE);
        if !self.has_coverage {
            return;
        }
        self.socket.send_bytes(datagram);
        match datagram[0] {
            HANDSHAKE => self.downlink.push_back(self.socket.receive_bytes()),
            TLS12_CID => link.transmit(
                self.terminator.address,
                &self.terminator.coap.receive_bytes(),
            ),
            // The last flight of a resumption gets no answer.
            _ => {}
        }
    }

    pub fn encrypt(&mut self, message: &[u8]) {
        if self.has_coverage {
            self.terminator.coap.send_bytes(message);
            self.downlink.push_back(self.socket.receive_bytes());
        }
    }

    pub fn receive(&mut self) -> Option<Vec<u8>> {
        self.downlink.pop_front()
    }
}
