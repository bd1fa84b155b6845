//! Holds all that firmware must not, to show that the search for each can find it.

#![no_std]
#![no_main]

use core::fmt::{self, Write};
use core::hint::black_box;

use lwm2m_flash::objects::Device;
use lwm2m_runtime::__private::Fields;

lwm2m_flash::gauge!(f64);

struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        black_box(text);
        Ok(())
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    gauge();
    black_box([Device::NOTES, Gauge::NOTES]);
    _ = write!(Console, "{}", black_box(1u8));
    lwm2m_flash::halt()
}
