#![no_std]
#![no_main]

lwm2m_flash::gauge!(f32);

#[cortex_m_rt::entry]
fn main() -> ! {
    gauge();
    lwm2m_flash::halt()
}
