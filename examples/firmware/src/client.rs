//! The client's settings, and its memory.

use core::array;

use lwm2m_client::{Config, Format};
use lwm2m_flash::FlashSlot;
use lwm2m_mbedtls::{Arena, Mbedtls};
use static_cell::{ConstStaticCell, StaticCell};

use crate::board::{Partition, Random};
use crate::installer::Bootloader;
use crate::network::DATAGRAM;
use crate::objects::Objects;
use crate::settings;

const CONFIG: Config = Config::new(settings::ENDPOINT)
    .block_size(512)
    .request_size(512)
    .accounts_size(512)
    .saved_paths(4);
const FORMATS: &[Format<Objects>] = &[Format::TEXT, Format::OPAQUE, Format::TLV];
/// The server, and one to spare for pulling an image.
const SERVERS: usize = 2;

/// For the handshake, the session, and one record each way.
pub static ARENA: ConstStaticCell<[u8; 9 << 10]> = ConstStaticCell::new([0; _]);

type Slot = FlashSlot<Partition, Bootloader<Partition>>;
type Connections = [Mbedtls<Random>; SERVERS];
pub type Client =
    lwm2m_client::Client<Objects, Random, &'static mut [u8], SERVERS, 4, 8, Connections, Slot>;

/// For one datagram, or one saved state.
pub static BUFFER: ConstStaticCell<[u8; DATAGRAM]> = ConstStaticCell::new([0; _]);

/// Not inlined, so that the copies that it makes leave the stack again.
#[inline(never)]
pub fn new(slot: Slot, arena: Arena) -> Option<&'static mut Client> {
    static MEMORY: ConstStaticCell<[u8; CONFIG.memory(SERVERS)]> = ConstStaticCell::new([0; _]);
    static CLIENT: StaticCell<Client> = StaticCell::new();

    // With its place taken first, and the step that cannot fail last, the stack needs fewer copies.
    let place = CLIENT.try_uninit()?;
    let client =
        lwm2m_client::Client::new(&CONFIG, FORMATS, Random, &mut MEMORY.try_take()?[..]).ok()?;
    let client = client.with_firmware(slot).ok()?;
    Some(place.write(client.with_dtls(array::from_fn(|_| Mbedtls::new(arena, Random)))))
}
