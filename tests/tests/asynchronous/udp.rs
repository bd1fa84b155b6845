//! The driver on a UDP socket. The firmware runs it for real.

use std::cell::{Cell, RefCell};
use std::io::{Error, ErrorKind};
use std::net::{IpAddr, SocketAddr};

use coap_lite::{CoapOption, MessageType, Packet};
use embedded_nal_async::{AddrType, Dns, UnconnectedUdp};
use lwm2m_client::asynchronous::{Clock, Driver};
use lwm2m_client::rand_core::UnwrapErr;
use lwm2m_client::{Cause, Client, Config, Event, Format, Operation};
use lwm2m_runtime::{Lwm2mObject, ObjectSet};

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Valve {
    #[lwm2m(id = 0)]
    is_open: bool,
}

#[derive(ObjectSet)]
struct Objects {
    valve: Valve,
}

/// It loses the first datagram, and its server takes any Register after that.
#[derive(Default)]
struct World {
    now: Cell<u64>,
    sent: RefCell<Vec<(u64, SocketAddr)>>,
    answer: Cell<Option<(Vec<u8>, SocketAddr)>>,
}

impl UnconnectedUdp for &World {
    type Error = Error;

    async fn send(&mut self, _: SocketAddr, to: SocketAddr, data: &[u8]) -> Result<(), Error> {
        self.sent.borrow_mut().push((self.now.get(), to));
        let mut answer = Packet::from_bytes(data).unwrap();
        answer.clear_all_options();
        answer.payload.clear();
        answer.header.set_type(MessageType::Acknowledgement);
        answer.header.set_code("2.01");
        answer.add_option(CoapOption::LocationPath, "rd".into());
        self.answer
            .set((self.sent.borrow().len() > 1).then(|| (answer.to_bytes().unwrap(), to)));
        Ok(())
    }

    async fn receive_into(
        &mut self,
        buffer: &mut [u8],
    ) -> Result<(usize, SocketAddr, SocketAddr), Error> {
        let Some((answer, from)) = self.answer.take() else {
            return std::future::pending().await;
        };
        buffer[..answer.len()].copy_from_slice(&answer);
        Ok((answer.len(), from, from))
    }
}

impl Dns for &World {
    type Error = ErrorKind;

    async fn get_host_by_name(&self, host: &str, family: AddrType) -> Result<IpAddr, ErrorKind> {
        let is_known = host == "server.example" && family == AddrType::IPv4;
        is_known
            .then_some([192, 0, 2, 7].into())
            .ok_or(ErrorKind::NotFound)
    }

    async fn get_host_by_address(&self, _: IpAddr, _: &mut [u8]) -> Result<usize, ErrorKind> {
        Err(ErrorKind::Unsupported)
    }
}

impl Clock for &World {
    fn now(&self) -> u64 {
        self.now.get()
    }

    async fn sleep_until(&self, time: u64) {
        self.now.set(time);
    }
}

fn first_event(world: &World, uri: &str, until: u64) -> Option<Event> {
    let config = Config::with_server("valve", uri);
    let (random, memory) = (UnwrapErr(getrandom::SysRng), vec![0; config.memory(1)]);
    let mut client: Client<Objects, _, _> =
        Client::new(&config, &[Format::TLV], random, memory).unwrap();
    let (mut objects, mut buffer) = (
        Objects {
            valve: Valve { is_open: true },
        },
        [0; 1200],
    );
    let mut driver = Driver::new(world, ([0; 4], 0).into(), world, world, (), &mut buffer);
    embassy_futures::block_on(driver.next_event(&mut client, &mut objects, &mut (), until)).unwrap()
}

#[test]
fn it_looks_the_host_up_and_retransmits() {
    let world = World::default();
    assert_eq!(
        first_event(&world, "coap://server.example:7000", 60_000),
        Some(Event::Registered { server: 1 })
    );
    let server = ([192, 0, 2, 7], 7000).into();
    let sent = world.sent.take();
    assert!(
        matches!(sent[..], [(0, _), (2000..=3000, _)]) && sent.iter().all(|it| it.1 == server),
        "{sent:?}"
    );
}

#[test]
fn an_unknown_host_is_an_event() {
    let failed = Event::Failed {
        server: 1,
        operation: Operation::Register,
        cause: Cause::UnknownHost,
    };
    assert_eq!(
        first_event(&World::default(), "coap://other.example", 60_000),
        Some(failed)
    );
}

#[test]
fn it_returns_at_the_time_that_it_is_given() {
    let world = World::default();
    assert_eq!(first_event(&world, "coap://192.0.2.7", 500), None);
    assert_eq!(world.now.get(), 500);
}
