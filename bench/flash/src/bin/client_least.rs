//! The least client: objects 0, 1, 3 and 3303 with observation, in SenML CBOR.

#![no_std]
#![no_main]

use core::convert::Infallible;
use core::hint::black_box;
use core::net::SocketAddr;

use lwm2m_client::{Client, Config, Format, Output};
use lwm2m_flash::client::Stub;
use lwm2m_runtime::{Call, FixedMap, ObjectSet, Refusal};
use static_cell::{ConstStaticCell, StaticCell};

use objects::{Device, DeviceActions, LwM2mServer, Lwm2mSecurity, Temperature};

#[allow(dead_code)]
mod objects {
    lwm2m_runtime::include_objects!("client_least.rs");
}

#[derive(ObjectSet)]
#[lwm2m(app = App)]
struct Objects {
    security: FixedMap<Lwm2mSecurity, 1>,
    servers: FixedMap<LwM2mServer, 1>,
    #[lwm2m(actions)]
    device: Device,
    temperatures: FixedMap<Temperature, 1>,
}

struct App;

#[lwm2m_runtime::actions]
impl DeviceActions for App {
    fn reboot(&mut self, _: &mut Device, _: &Call<'_>) -> Result<(), Refusal> {
        black_box(Ok(()))
    }
}

const FORMATS: &[Format<Objects>] = &[Format::SENML_CBOR];

const CONFIG: Config = Config::without_bootstrap("urn:dev:os:32473-0123456789")
    .without_composite()
    .block_size(512)
    .request_size(512)
    .saved_paths(0);

fn run() -> Option<Infallible> {
    static MEMORY: ConstStaticCell<[u8; CONFIG.memory(1)]> = ConstStaticCell::new([0; _]);
    static CLIENT: StaticCell<Client<Objects, Stub, &mut [u8], 1, 4, 8>> = StaticCell::new();
    static OBJECTS: StaticCell<Objects> = StaticCell::new();
    static RECEIVED: ConstStaticCell<[u8; 640]> = ConstStaticCell::new([0; _]);

    let client = Client::new(&CONFIG, FORMATS, Stub, &mut MEMORY.try_take()?[..]);
    let client = CLIENT.try_init(client.ok()?)?;
    let received = RECEIVED.try_take()?;
    let objects = black_box(OBJECTS.try_init(Objects {
        security: FixedMap::new(),
        servers: FixedMap::new(),
        device: Device::new(FixedMap::new(), Default::default()),
        temperatures: FixedMap::new(),
    })?);
    loop {
        let &mut (now, from, len) = black_box(None::<&mut (u64, SocketAddr, usize)>)?;
        match client.poll(objects, &mut App, now) {
            Output::Resolve { host, lookup, .. } => {
                black_box(host);
                client.handle_resolved(lookup, Some(from));
            }
            output => _ = black_box(&output),
        }
        let datagram = black_box(&mut *received).get(..len)?;
        client.handle_datagram(objects, &mut App, from, datagram, now);
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    run();
    lwm2m_flash::halt()
}
