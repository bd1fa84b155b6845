//! Embassy's network stack and time, in the shape that the client's driver takes.

use core::net::{IpAddr, Ipv4Addr, SocketAddr};

use embassy_executor::Spawner;
use embassy_net::dns::DnsSocket;
use embassy_net::udp::{PacketMetadata, RecvError, UdpSocket};
use embassy_net::{IpAddress, Runner, StackResources};
use embassy_time::{Duration, Instant, Timer, with_timeout};
use embedded_io::ErrorKind;
use embedded_nal_async::UnconnectedUdp;
use lwm2m_client::asynchronous::Clock;
use lwm2m_client::rand_core::Rng;
use static_cell::{ConstStaticCell, StaticCell};

use crate::board::{self, Ethernet};

/// The longest datagram that comes in: a server may begin with a block of 1,024 bytes.
pub const DATAGRAM: usize = 1200;
/// The socket's room for what comes in: an ACK may wait behind the longest datagram.
const INCOMING: usize = DATAGRAM + 80;
/// The longest that goes out, with a block of 512.
const OUTGOING: usize = 768;
/// Ours, and those that the stack opens for DNS and DHCP.
const SOCKETS: usize = 2 + cfg!(feature = "dhcp") as usize;
/// Any IPv4 address, and any port.
pub const LOCAL: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::UNSPECIFIED), 0);

#[inline(never)]
pub fn start(spawner: Spawner, ethernet: Ethernet) -> Option<(Socket, DnsSocket<'static>)> {
    static RESOURCES: StaticCell<StackResources<SOCKETS>> = StaticCell::new();
    static BYTES: ConstStaticCell<[u8; INCOMING + OUTGOING]> = ConstStaticCell::new([0; _]);
    static PACKETS: StaticCell<[[PacketMetadata; 4]; 2]> = StaticCell::new();

    let resources = RESOURCES.try_init(StackResources::new())?;
    let seed = board::Random.next_u64();
    let (stack, runner) = embassy_net::new(ethernet, board::addresses(), resources, seed);
    spawner.spawn(run(runner).ok()?);

    let (incoming, outgoing) = BYTES.try_take()?.split_at_mut(INCOMING);
    let [received, unsent] = PACKETS.try_init([[PacketMetadata::EMPTY; _]; _])?;
    let mut socket = UdpSocket::new(stack, received, incoming, unsent, outgoing);
    socket.bind(0).ok()?;
    Some((Socket(socket), DnsSocket::new(stack)))
}

#[embassy_executor::task]
async fn run(mut runner: Runner<'static, Ethernet>) -> ! {
    runner.run().await
}

pub struct Socket(UdpSocket<'static>);

impl UnconnectedUdp for Socket {
    type Error = ErrorKind;

    async fn send(&mut self, _: SocketAddr, to: SocketAddr, data: &[u8]) -> Result<(), ErrorKind> {
        let SocketAddr::V4(to) = to else {
            return Err(ErrorKind::Unsupported);
        };
        self.0
            .send_to(data, to)
            .await
            .map_err(|_| ErrorKind::Other)?;
        if with_timeout(Duration::from_secs(2), self.0.flush())
            .await
            .is_ok()
        {
            return Ok(());
        }
        // A datagram with no route would stay in the queue for ever, ahead of all others.
        let endpoint = self.0.endpoint();
        self.0.close();
        self.0.bind(endpoint).map_err(|_| ErrorKind::Other)?;
        Err(ErrorKind::TimedOut)
    }

    async fn receive_into(
        &mut self,
        buffer: &mut [u8],
    ) -> Result<(usize, SocketAddr, SocketAddr), ErrorKind> {
        let (len, from) = loop {
            match self.0.recv_from(buffer).await {
                Ok(received) => break received,
                // One that is too long is lost, as it might be on the way.
                Err(RecvError::Truncated) => board::print("dropped a long datagram\n"),
            }
        };
        let IpAddress::Ipv4(address) = from.endpoint.addr;
        Ok((len, LOCAL, (address, from.endpoint.port).into()))
    }
}

pub struct Uptime;

impl Clock for Uptime {
    fn now(&self) -> u64 {
        Instant::now().as_millis()
    }

    fn sleep_until(&self, time: u64) -> impl Future<Output = ()> {
        Timer::at(Instant::try_from_millis(time).unwrap_or(Instant::MAX))
    }
}
