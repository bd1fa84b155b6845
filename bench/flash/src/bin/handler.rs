#![no_std]
#![no_main]

lwm2m_flash::set!(Objects {});

#[cortex_m_rt::entry]
fn main() -> ! {
    lwm2m_flash::serve::<Objects, _>(&mut ());
    lwm2m_flash::halt()
}
