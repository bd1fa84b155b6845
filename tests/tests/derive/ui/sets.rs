use lwm2m_runtime::{Lwm2mObject, ObjectSet};

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Pump {
    #[lwm2m(id = 0)]
    running: bool,
}

#[derive(ObjectSet)]
struct Unnamed(Pump);

#[derive(ObjectSet)]
enum Choice {
    Pump(Pump),
}

#[derive(ObjectSet)]
#[lwm2m(fixed)]
struct Misplaced {
    #[lwm2m(fixd)]
    pump: Pump,
}

#[derive(ObjectSet)]
struct Twice {
    first: Pump,
    second: Option<Pump>,
}

fn main() {}
