use lwm2m_runtime::{Lwm2mObject, ObjectSet};

struct Pin;

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Pump {
    #[lwm2m(id = 0)]
    running: bool,
    #[lwm2m(skip)]
    pin: Pin,
}

#[derive(ObjectSet)]
struct NotAnObject {
    uptime: u32,
}

#[derive(ObjectSet)]
struct NoDefault {
    pump: Option<Pump>,
}

fn main() {}
