use lwm2m_runtime::ObjectSet;

// Neither `String` nor `Option` is this crate's.
#[derive(ObjectSet)]
#[lwm2m(app = String)]
struct Plant {
    #[lwm2m(actions)]
    tank: Option<Tank>,
}

#[derive(lwm2m_runtime::Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Tank {}

fn main() {}
