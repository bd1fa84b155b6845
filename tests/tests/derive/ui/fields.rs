use lwm2m_runtime::prelude::*;

#[derive(Lwm2mObject)]
#[lwm2m(id = 1, execute(id = 9))]
struct Fields {
    no_id: u8,
    #[lwm2m(id = 0)]
    first: u8,
    #[lwm2m(id = 0)]
    duplicate: u8,
    #[lwm2m(id = 9)]
    duplicates_an_action: u8,
    #[lwm2m(id = 65535)]
    reserved: u8,
    #[lwm2m(id = "1")]
    quoted: u8,
    #[lwm2m(di = 2, rnage = 0..=1, unit = "m", multiple)]
    typos: u8,
    #[lwm2m(skip, id = 3)]
    both: u8,
    #[lwm2m(id = 4, ops = "E")]
    reboot: (),
    #[lwm2m(id = 5, ops = "rw")]
    operations: u8,
    #[lwm2m(id = 6, type = "unsigned")]
    near_type: u8,
    #[lwm2m(id = 7, type = "Number")]
    unknown_type: u8,
    #[lwm2m(id = 8, type = "Float")]
    wrong_type: u8,
}

fn main() {}
