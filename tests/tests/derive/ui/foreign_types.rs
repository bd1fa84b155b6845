use lwm2m_runtime::prelude::*;

struct Pin;

#[derive(Lwm2mObject)]
#[lwm2m(id = 1)]
struct Unsupported {
    #[lwm2m(id = 0, range = 0..=1)]
    pin: Pin,
    #[lwm2m(id = 1)]
    wait: Option<core::time::Duration>,
}

fn main() {}
