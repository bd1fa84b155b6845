//! The driver on loopback, with a clock and a resolver that the test controls.

use std::cell::{Cell, RefCell};
use std::thread_local;

use coap_lite::{CoapOption, CoapRequest, Packet, ResponseType};

use super::*;

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Valve {
    #[lwm2m(id = 0, ops = "RW")]
    is_open: bool,
}

#[derive(ObjectSet)]
struct Objects {
    valve: Valve,
}

const HOUR: Duration = Duration::from_secs(3600);
/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(20);

thread_local! {
    static ADDRESSES: RefCell<Vec<SocketAddr>> = const { RefCell::new(Vec::new()) };
    /// When the computer is suspended for an hour, by the system's clock.
    static SUSPEND: Cell<Duration> = const { Cell::new(Duration::MAX) };
}

fn socket() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket
}

struct Device {
    driver: Driver<Objects>,
    objects: Objects,
}

impl Device {
    /// One whose server's host has the addresses of these sockets.
    fn new(servers: &[&UdpSocket]) -> Self {
        ADDRESSES.set(servers.iter().map(|it| it.local_addr().unwrap()).collect());
        let config = Config::with_server("valve", "coap://server.invalid")
            .lifetime(3600)
            .retransmission(60_000, 0);
        let mut driver = Driver::new(socket(), &config, &[Format::TLV]).unwrap();
        driver.hosts = Hosts::new(|_, _| ADDRESSES.with_borrow(Vec::clone));
        driver.clock = Clock::start(|| match clock::uptime() {
            time if time < SUSPEND.get() => time,
            time => time + HOUR,
        });
        let valve = Valve { is_open: true };
        Self {
            driver,
            objects: Objects { valve },
        }
    }

    fn turn(&mut self, patience: Duration) -> Vec<Event> {
        let events = self.driver.turn(&mut self.objects, &mut (), patience);
        events.unwrap()
    }

    fn run_until(&mut self, is_wanted: impl Fn(&Event) -> bool) {
        let found = (0..1000).any(|_| self.turn(PATIENCE / 1000).iter().any(&is_wanted));
        assert!(found, "the event has not come");
    }

    fn register_at(&mut self, server: &UdpSocket) {
        (0..3).for_each(|_| _ = self.turn(Duration::ZERO));
        let mut request = next_request(server);
        assert_eq!(request.get_path(), "rd");
        let mut response = request.response.take().unwrap();
        response.set_status(ResponseType::Created);
        (response.message).add_option(CoapOption::LocationPath, b"here".into());
        let datagram = response.message.to_bytes().unwrap();
        server.send_to(&datagram, request.source.unwrap()).unwrap();
        self.run_until(|event| matches!(event, Event::Registered { .. }));
    }
}

fn next_request(server: &UdpSocket) -> CoapRequest<SocketAddr> {
    let mut buffer = [0; 1500];
    let (len, from) = server.recv_from(&mut buffer).unwrap();
    CoapRequest::from_packet(Packet::from_bytes(&buffer[..len]).unwrap(), from)
}

#[test]
fn an_address_that_has_answered_is_used_again() {
    let [first, second] = [socket(), socket()];
    let mut device = Device::new(&[&first, &second]);
    device.register_at(&first);
    device.driver.restart();
    device.register_at(&first);
}

#[test]
fn an_address_that_has_stayed_silent_gives_way_to_the_next() {
    let [first, second] = [socket(), socket()];
    let mut device = Device::new(&[&first, &second]);
    device.turn(Duration::ZERO);
    assert_eq!(next_request(&first).get_path(), "rd");
    SUSPEND.set(Duration::ZERO);
    device.run_until(|event| matches!(event, Event::Failed { .. }));
    device.driver.restart();
    device.register_at(&second);
}

#[test]
fn a_long_wait_ends_after_a_suspend_and_the_client_catches_up() {
    let server = socket();
    let mut device = Device::new(&[&server]);
    device.register_at(&server);
    SUSPEND.set(clock::uptime() + Duration::from_millis(200));
    // If the suspend were missed, this would wait for most of the lifetime.
    device.turn(Duration::MAX);
    assert!(device.driver.now() >= 3_600_000);
    (0..3).for_each(|_| _ = device.turn(Duration::ZERO));
    // An Update, or a Register since the lifetime has run out.
    assert!(["here", "rd"].contains(&&*next_request(&server).get_path()));
}

#[test]
fn a_socket_that_does_not_block_is_not_waited_on() {
    let (socket, clock) = (socket(), Clock::start(clock::uptime));
    socket.set_nonblocking(true).unwrap();
    let received = socket::receive(&socket, &mut [0; 8], &clock, Duration::MAX);
    assert_eq!(received.unwrap(), None);
}

#[test]
fn a_send_error_with_no_number_is_the_network_s() {
    let to = ([127, 0, 0, 1], 5683).into();
    for (error, cause) in [
        (io::Error::from(ErrorKind::InvalidInput), Cause::Network),
        (io::Error::from_raw_os_error(101), Cause::System(101)),
    ] {
        assert_eq!(unsent(to, &error), Event::Unsent { to, cause });
    }
}
