//! The tracker on a Cortex-M4 with no allocator, under QEMU's `mps2-an386`.
//!
//! All in this folder stands in for a real board. The benchmark is its modem, its clock and its probes.

#![no_std]
#![no_main]

mod board;
mod chip;
mod host;

use example_tracker::{Ram, wake};
use lwm2m_mbedtls::Arena;

use crate::board::Qemu;
use crate::host::{Host, halt};

#[cortex_m_rt::entry]
fn main() -> ! {
    // The attribute turns each of these into a `&'static mut`.
    static mut RAM: Ram<'static, Qemu> = Ram::new();
    // For the handshake, the session, and one record each way.
    static mut ARENA: [u8; 9 << 10] = [0; _];
    static mut HOST: Option<Host> = None;

    let flash = chip::start();
    let host: &Host = HOST.insert(Host::connect());
    let Some(arena) = Arena::new(ARENA) else {
        halt("no arena")
    };
    match embassy_futures::block_on(wake(Qemu { host, flash, arena }, RAM)) {
        Ok(next_wake) => {
            let instructions = chip::instructions();
            let flash = flash.borrow();
            let (counts, stack) = (flash.counts(), chip::deepest_stack());
            let figures = [
                instructions,
                stack as u64,
                arena.peak() as u64,
                counts.read,
                counts.written,
                counts.refused,
            ];
            host.power_off(next_wake, &figures, flash.erases());
        }
        Err(error) => halt(error.text()),
    }
    chip::restart()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    halt("panic")
}

// SAFETY: it touches nothing that a critical section guards.
#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    halt("hard fault")
}
