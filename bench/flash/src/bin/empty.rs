#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    lwm2m_flash::halt()
}
