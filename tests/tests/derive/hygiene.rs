//! The output must mean the same whatever the user's module defines.

use lwm2m_runtime::tlv;

#[allow(dead_code, non_camel_case_types, non_upper_case_globals)]
#[no_implicit_prelude]
mod crowded {
    use ::lwm2m_runtime as renamed;

    struct Option;
    struct Result;
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    struct u16;
    struct u32;
    struct i64;
    struct f64;
    struct usize;
    struct bool;
    struct V;
    mod core {}
    mod lwm2m_runtime {}
    const id: () = ();
    const index: () = ();
    const value: () = ();
    const visitor: () = ();

    #[derive(::core::default::Default, renamed::Lwm2mValue)]
    #[lwm2m(crate = renamed)]
    pub(super) enum Level {
        #[default]
        Low = 1,
    }

    #[derive(renamed::Lwm2mObject)]
    #[lwm2m(id = 1, crate = "self::renamed")]
    pub(super) struct Object<'a> {
        #[lwm2m(id = 0, range = 0..=1)]
        level: Level,
        #[lwm2m(id = 1, length = ..=1)]
        text: &'a str,
        #[lwm2m(id = 2, range = 0.5..=3.14)]
        ratio: ::core::option::Option<f32>,
    }

    impl Object<'_> {
        const INFO: () = ();
        const NOTES: () = ();
    }
}

#[test]
fn shadowed_names_and_a_renamed_runtime_change_nothing() {
    let payload = [0xC1, 0, 1, 0xC1, 1, b'x'];
    let object: crowded::Object<'_> = tlv::from_slice(&payload).unwrap();
    assert_eq!(tlv::to_vec(&object).unwrap(), payload);
}
