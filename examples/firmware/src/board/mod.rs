//! QEMU's `mps2-an386`: all that a real board replaces, and all that is `unsafe`.

mod ethernet;
mod flash;
mod host;
mod stack;
mod time;

pub use ethernet::Ethernet;
pub use flash::Flash;
pub use host::{Random, halt, print};
pub use stack::deepest_stack;

use core::cell::RefCell;

use cortex_m_rt::{ExceptionFrame, exception};
use embassy_net::Config;
use embassy_time::Instant;
use static_cell::StaticCell;

/// Some pages of a flash.
pub type Partition = lwm2m_flash::Partition<&'static RefCell<Flash>>;

pub struct Board {
    pub ethernet: Ethernet,
    /// Two pages for the saved state.
    pub state: Partition,
    /// One page for the request to the bootloader.
    pub request: Partition,
    /// Room for a new image.
    pub slot: Partition,
}

pub fn start() -> Option<Board> {
    static CHIPS: StaticCell<[RefCell<Flash>; 2]> = StaticCell::new();

    stack::paint();
    time::start(cortex_m::Peripherals::take()?.SYST);
    let chips = [Flash::open(c"state.bin", 2)?, Flash::open(c"slot.bin", 65)?];
    let [small, large] = &*CHIPS.try_init(chips.map(RefCell::new))?;
    Some(Board {
        ethernet: Ethernet::start(),
        state: Partition::new(small, 0..2),
        request: Partition::new(large, 0..1),
        slot: Partition::new(large, 1..65),
    })
}

#[cfg(feature = "dhcp")]
pub fn addresses() -> Config {
    Config::dhcpv4(Default::default())
}

/// With no gateway, it reaches only QEMU's own network.
#[cfg(not(feature = "dhcp"))]
pub fn addresses() -> Config {
    use embassy_net::{Ipv4Address, Ipv4Cidr, StaticConfigV4};

    let name_server = crate::settings::NAME_SERVER.and_then(|address| address.parse().ok());
    Config::ipv4_static(StaticConfigV4 {
        address: Ipv4Cidr::new(Ipv4Address::new(10, 0, 2, 15), 24),
        gateway: None,
        dns_servers: name_server.into_iter().collect(),
    })
}

/// There is no sensor. This climbs from 20 by a quarter each second, and starts again at 25.
pub fn celsius() -> f32 {
    20.0 + (Instant::now().as_millis() as u32 / 1000 % 20) as f32 / 4.0
}

pub fn reboot() -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    halt("panic\n")
}

// SAFETY: it touches nothing that a critical section guards.
#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    halt("hard fault\n")
}
