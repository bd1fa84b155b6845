//! A whole client whose network, clock and random numbers are stubs. All that it keeps is static.

use core::convert::Infallible;
use core::hint::black_box;
use core::net::SocketAddr;

use lwm2m_client::rand_core::TryRng;
use lwm2m_client::{Client, Config, Format, Output, Storage, WhenFull};
use lwm2m_runtime::link_format::Lwm2mVersion;
use lwm2m_runtime::{Call, FixedMap, ObjectSet, Path, Refusal};
use static_cell::{ConstStaticCell, StaticCell};

use objects::{Device, DeviceActions, LwM2mServer, Lwm2mSecurity};

#[allow(dead_code)]
mod objects {
    lwm2m_runtime::include_objects!("client.rs");
}

#[derive(ObjectSet)]
#[lwm2m(app = App)]
struct Objects {
    security: FixedMap<Lwm2mSecurity, 2>,
    servers: FixedMap<LwM2mServer, 1>,
    #[lwm2m(actions)]
    device: Device,
}

struct App;

#[lwm2m_runtime::actions]
impl DeviceActions for App {
    fn reboot(&mut self, _: &mut Device, _: &Call<'_>) -> Result<(), Refusal> {
        black_box(Ok(()))
    }
}

/// Stands in for random numbers and for storage.
pub struct Stub;

impl TryRng for Stub {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(black_box(0))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(black_box(0))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        black_box(bytes);
        Ok(())
    }
}

impl Storage for Stub {
    type Error = ();

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, ()> {
        black_box(buffer);
        black_box(Ok(None))
    }

    fn save(&mut self, state: &[u8]) -> Result<(), ()> {
        black_box(state);
        black_box(Ok(()))
    }

    fn erase(&mut self) -> Result<(), ()> {
        black_box(Ok(()))
    }
}

const FORMATS: &[Format<Objects>] = &[
    Format::TEXT,
    Format::OPAQUE,
    Format::SENML_CBOR,
    Format::TLV,
];

const CONFIG: Config = Config::new("urn:dev:os:32473-0123456789")
    .version(Lwm2mVersion::V1_2)
    .block_size(512)
    .request_size(512)
    .accounts_size(512)
    .batch(256, WhenFull::DropOldest);

/// With `SAVES`, it also has saved state and stored notifications.
#[inline(always)]
pub fn run<const SAVES: bool, const MEMORY: usize>(
    memory: &'static ConstStaticCell<[u8; MEMORY]>,
) -> Option<Infallible> {
    static CLIENT: StaticCell<Client<Objects, Stub, &mut [u8], 1, 4, 8>> = StaticCell::new();
    static OBJECTS: StaticCell<Objects> = StaticCell::new();
    static RECEIVED: ConstStaticCell<[u8; 640]> = ConstStaticCell::new([0; 640]);

    let client = Client::new(
        const { &config(SAVES) },
        FORMATS,
        Stub,
        &mut memory.try_take()?[..],
    );
    let (client, received) = (CLIENT.try_init(client.ok()?)?, RECEIVED.try_take()?);
    let objects = black_box(OBJECTS.try_init(Objects {
        security: FixedMap::new(),
        servers: FixedMap::new(),
        device: Device::new(FixedMap::new(), Default::default()),
    })?);
    if SAVES {
        black_box(&client.load(objects, &mut App, &mut Stub, received));
    }
    loop {
        let &mut (now, from, len, path, number) =
            black_box(None::<&mut (u64, SocketAddr, usize, Path, i64)>)?;
        match client.poll(objects, &mut App, now) {
            Output::Resolve { host, lookup, .. } => {
                black_box(host);
                client.handle_resolved(lookup, Some(from));
            }
            Output::Save if SAVES => {
                _ = black_box(&client.save(objects, &mut App, &mut Stub, received))
            }
            output => _ = black_box(&output),
        }
        client.handle_datagram(
            objects,
            &mut App,
            from,
            black_box(&mut *received).get(..len)?,
            now,
        );
        black_box(&client.record(objects, path, number, now));
        black_box(&client.send(objects, len as u16));
    }
}

pub const fn config(saves: bool) -> Config<'static> {
    if saves {
        CONFIG.history(256)
    } else {
        CONFIG.saved_paths(0)
    }
}
