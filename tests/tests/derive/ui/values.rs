use lwm2m_runtime::prelude::*;

#[derive(Default, Lwm2mValue)]
enum Numbers {
    #[default]
    Unnumbered,
    #[lwm2m(value = 1)]
    First,
    #[lwm2m(value = 1)]
    Duplicate,
    #[lwm2m(value = 256)]
    TooBig,
    #[lwm2m(value = "2")]
    Quoted,
    Holding(u8),
    #[lwm2m(other, value = 3)]
    Other(u8),
    #[lwm2m(other)]
    Second(u8),
}

#[derive(Lwm2mValue)]
enum Others {
    #[lwm2m(other)]
    Unit,
    #[lwm2m(other)]
    Float(f32),
}

#[derive(Lwm2mValue)]
enum Computed {
    Shifted = 1 << 2,
}

#[derive(Lwm2mValue)]
enum Empty {}

#[derive(Lwm2mValue)]
struct Pair(u8, u8);

#[derive(Default, Lwm2mValue)]
struct Size(#[lwm2m(range = 0..=1)] usize);

// Holding a faulty value adds no error.
#[derive(Lwm2mObject)]
#[lwm2m(id = 1)]
struct Holder {
    #[lwm2m(id = 0)]
    numbers: Numbers,
}

fn main() {}
