//! The chip's memory and timer.

use core::cell::RefCell;
use core::ptr::with_exposed_provenance_mut as at;

use example_tracker::JOURNAL;
use lwm2m_flash::mock::{self, MockFlash};

/// Words of 4 bytes, and pages of 4 KiB.
pub type Flash = MockFlash<&'static mut [u8]>;

/// The board's 16 MiB of external RAM, which the program's RAM does not include. It holds the flash.
const EXTERNAL: usize = 0x2100_0000;
/// The control, value and reload registers of the first timer, which counts down at 25 MHz.
const TIMER: *mut u32 = at(0x4000_0000);
/// With `-icount shift=0`, each instruction takes a nanosecond.
const INSTRUCTIONS_PER_TICK: u64 = 40;
const PAINT: u32 = 0xC5AC_CE55;

// The ends of the stack, from the linker script.
unsafe extern "C" {
    static mut _stack_end: u32;
    static _stack_start: u32;
}

/// Paints the stack, starts the timer, and gives the flash as the last wake has left it.
#[inline(never)]
pub fn start() -> &'static RefCell<Flash> {
    let (mut word, top) = (
        &raw mut _stack_end,
        cortex_m::register::msp::read() as usize,
    );
    while word.addr() < top {
        // SAFETY: nothing lives between the statics and the stack pointer, and no interrupt is on.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
    let (is_made, flash) = (at::<bool>(EXTERNAL), at::<RefCell<Flash>>(EXTERNAL + 8));
    // SAFETY: only this function uses that RAM and the timer, once for each start. QEMU begins with zeros there.
    unsafe {
        if !is_made.replace(true) {
            let len = mock::memory(JOURNAL.end, 4096);
            let memory = core::slice::from_raw_parts_mut(at(EXTERNAL + 4096), len);
            flash.write(RefCell::new(Flash::new(memory)));
        }
        TIMER.add(2).write_volatile(u32::MAX);
        TIMER.add(1).write_volatile(u32::MAX);
        TIMER.write_volatile(1);
        &*flash
    }
}

/// How many have run since [`start`].
pub fn instructions() -> u64 {
    // SAFETY: reading the timer's value has no effect.
    u64::from(u32::MAX - unsafe { TIMER.add(1).read_volatile() }) * INSTRUCTIONS_PER_TICK
}

/// The most bytes that have been in use since the reset.
pub fn deepest_stack() -> usize {
    let (mut word, top) = (&raw const _stack_end, (&raw const _stack_start).addr());
    // SAFETY: these words were painted, and the search ends at the first that a frame has written.
    while word.addr() < top && unsafe { word.read_volatile() } == PAINT {
        word = word.wrapping_add(1);
    }
    top - word.addr()
}

/// Starts from the reset vector, which sets every static anew. The paint then covers the rest of the
/// RAM. A real reset would have QEMU translate the whole program again.
pub fn restart() -> ! {
    unsafe extern "C" {
        fn Reset() -> !;
    }
    // SAFETY: these are the stack and the entry of the vector table, and nothing of this run is used again.
    unsafe { cortex_m::asm::bootstrap(&raw const _stack_start, Reset as *const u32) }
}
