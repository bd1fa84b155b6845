//! The tracker's hardware, made of the chip and the host.

use core::cell::RefCell;
use core::convert::Infallible;
use core::future::poll_fn;
use core::net::{IpAddr, Ipv4Addr, SocketAddr};
use core::ops::Range;
use core::task::Poll;

use embedded_nal_async::{AddrType, Dns, UnconnectedUdp};
use example_tracker::{Account, Board, Fix, Measurements};
use lwm2m_client::Event;
use lwm2m_client::asynchronous::Clock;
use lwm2m_client::rand_core::{TryCryptoRng, TryRng, utils};
use lwm2m_flash::Partition;
use lwm2m_mbedtls::{Arena, Mbedtls};
use lwm2m_runtime::{Time, Timestamp};

use crate::chip::Flash;
use crate::host::{self, Host};

/// Every datagram goes to the host, whatever its address.
const SERVER: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::new(192, 0, 2, 1)), 5684);

#[derive(Clone, Copy)]
pub struct Qemu {
    pub host: &'static Host,
    pub flash: &'static RefCell<Flash>,
    pub arena: Arena,
}

impl Board for Qemu {
    type Flash = Partition<&'static RefCell<Flash>>;
    type Modem = Self;
    type Random = Random;
    type Dtls = Mbedtls<Random>;

    /// Everyone knows this key. A product reads its own from the page that the production line has written.
    fn account(&self) -> Account<'_> {
        Account {
            serial_number: "tracker-000001",
            server: "coaps://lwm2m.example.org",
            key: b"not-a-secret-key",
        }
    }

    fn flash(&self, pages: Range<usize>) -> Self::Flash {
        Partition::new(self.flash, pages)
    }

    fn modem(&self) -> Self {
        *self
    }

    fn random(&self) -> Random {
        Random
    }

    fn dtls(&self) -> Self::Dtls {
        Mbedtls::new(self.arena, Random)
    }

    fn date(&self) -> Option<Timestamp> {
        Some(Timestamp::unix_micros(self.host.unix_micros.get()))
    }

    /// There are only the probes.
    fn measure(&self) -> Measurements {
        Measurements {
            celsius: self.host.celsius.get().map(Some),
            ..Measurements::default()
        }
    }

    /// There is no receiver. This has a fix of Greenwich in the second half of each minute.
    fn locate(&self) -> Option<Fix> {
        let date = Time::from_unix(self.date()?.seconds());
        (date.unix() % 60 >= 30).then_some(Fix {
            latitude: 51.4779,
            longitude: -0.0015,
            date,
        })
    }

    fn set_radio(&self, is_on: bool) {
        self.host.is_radio_on.set(is_on);
    }

    /// The console is the modem's.
    fn log(&self, _: Event) {}
}

impl Clock for Qemu {
    fn now(&self) -> u64 {
        self.host.now.get()
    }

    /// A datagram ends the host's wait, and `block_on` then polls the socket again.
    fn sleep_until(&self, time: u64) -> impl Future<Output = ()> {
        poll_fn(move |_| {
            if self.now() >= time {
                return Poll::Ready(());
            }
            self.host.wait(time);
            Poll::Pending
        })
    }
}

impl UnconnectedUdp for Qemu {
    type Error = Infallible;

    async fn send(&mut self, _: SocketAddr, _: SocketAddr, data: &[u8]) -> Result<(), Infallible> {
        if !self.host.is_radio_on.get() {
            host::halt("a datagram while the radio is off");
        }
        self.host.transmit(data);
        Ok(())
    }

    async fn receive_into(
        &mut self,
        buffer: &mut [u8],
    ) -> Result<(usize, SocketAddr, SocketAddr), Infallible> {
        let len = poll_fn(|_| self.host.receive(buffer).map_or(Poll::Pending, Poll::Ready)).await;
        Ok((len, example_tracker::LOCAL, SERVER))
    }
}

impl Dns for Qemu {
    type Error = Infallible;

    async fn get_host_by_name(&self, _: &str, _: AddrType) -> Result<IpAddr, Infallible> {
        Ok(SERVER.ip())
    }

    async fn get_host_by_address(&self, _: IpAddr, _: &mut [u8]) -> Result<usize, Infallible> {
        Ok(0)
    }
}

/// The host's random numbers. A product needs its chip's true generator.
pub struct Random;

impl TryRng for Random {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        host::random(bytes);
        Ok(())
    }
}

impl TryCryptoRng for Random {}
