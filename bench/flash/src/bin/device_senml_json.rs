#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    let inputs = lwm2m_flash::device();
    lwm2m_flash::instance!(senml_json, inputs: lwm2m_flash::objects::Device);
    lwm2m_flash::halt()
}
