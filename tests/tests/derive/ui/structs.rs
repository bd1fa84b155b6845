use lwm2m_runtime::prelude::*;

#[derive(Lwm2mObject)]
struct NoId {}

#[derive(Lwm2mObject)]
#[lwm2m(id = 65535, version = "1", multiple = true, name, name2 = "x", units = "m")]
struct Arguments {}

#[derive(Lwm2mObject)]
#[lwm2m(id = 70000, id = 1, colour = "red", urn = 5, crate = 5, "text")]
struct MoreArguments {}

#[derive(Lwm2mObject)]
#[lwm2m]
struct Bare {}

#[derive(Lwm2mObject)]
#[lwm2m(id = 1)]
struct Tuple(u8);

#[derive(Lwm2mObject)]
enum Enum {}

#[derive(Lwm2mObject)]
union Union {
    a: u8,
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 1)]
#[repr(C, packed)]
struct Packed {
    #[lwm2m(id = 0)]
    a: u32,
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 1, actions = Actions)]
#[lwm2m(execute(id = 1), execute(method = go), execute(id = 2, method = "go"), execute = 3)]
struct Executes {}

trait Actions {
    const SUPPORTED: &'static [u16];
}

// Using a faulty struct adds no error.
fn main() {
    let _ = lwm2m_runtime::tlv::to_vec(&NoId {});
    let _ = lwm2m_runtime::tlv::from_slice::<Tuple>(&[]);
}
