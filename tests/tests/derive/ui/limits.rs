use lwm2m_runtime::prelude::*;

#[derive(Lwm2mObject)]
#[lwm2m(id = 1)]
struct Limits {
    #[lwm2m(id = 0, range = 0..=1, length = 1)]
    boolean: bool,
    #[lwm2m(id = 1, range = 0..=1)]
    text: Option<String>,
    #[lwm2m(id = 2, range = 0..=1)]
    bytes: Vec<u8>,
    #[lwm2m(id = 3, range = "0..100")]
    quoted: f32,
    #[lwm2m(id = 4, range = 0.5..=1.5, length = ..=4)]
    integer: BTreeMap<u16, u8>,
    #[lwm2m(id = 5, range = 5..=1)]
    backwards: u8,
    #[lwm2m(id = 6, range = 0..=MAX)]
    constant: u8,
    #[lwm2m(id = 7, length = -1..=4)]
    negative: String,
    #[lwm2m(id = 8, range = 0..=1, length = 1)]
    both: Time,
}

fn main() {}
