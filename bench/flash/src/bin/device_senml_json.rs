#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    lwm2m_flash::device();
    lwm2m_flash::instance!(senml_json, lwm2m_flash::objects::Device);
    lwm2m_flash::halt()
}
