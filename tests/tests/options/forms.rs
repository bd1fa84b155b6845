//! The generator's options for each module of this test. The build script runs them.

use lwm2m_codegen::Builder;

const VENDOR: &str = "tests/options/vendor.xml";

pub fn tank() -> Builder {
    Builder::new().file("tests/options/tank.xml")
}

fn device() -> Builder {
    Builder::new().objects([3])
}

pub fn configured() -> Builder {
    tank().objects([3]).config("tests/options/firmware.toml")
}

/// Each with the name of its file in `OUT_DIR/options`.
pub fn all() -> Vec<(&'static str, Builder)> {
    vec![
        (
            "kept",
            device().keep(3, [4, 9]).keep(3, [0]).required("3/9", true),
        ),
        (
            "relaxed",
            tank().all_optional(true).required("33010/1", true),
        ),
        (
            "extended",
            device()
                .extend(3, VENDOR)
                .required("3/11", false)
                .required("3/16", false),
        ),
        (
            "renamed",
            tank()
                .enums(true)
                .rename(33010, "Cistern")
                .rename("33010/5", "type")
                .rename("33010/12", "empty"),
        ),
        (
            "retyped",
            tank()
                .field_type("33010/1", "crate::types::Percent")
                .field_type("33010/3", "u16")
                .field_type("33010/6", "&str")
                .field_type("33010/8", "Time"),
        ),
        (
            "sized",
            tank()
                .heapless(true)
                .capacity("*", 5)
                .capacity("33010/7", 2)
                .instances(33010, 9)
                .instances("33010/8", 1),
        ),
        ("narrow", tank().narrow_integers(true).f32(true)),
        ("borrowed", tank().borrowed(true)),
        ("borrowed_heapless", tank().borrowed(true).heapless(true)),
        ("labelled", tank().objects([5, 19]).enums(true)),
        (
            "derived",
            tank()
                .keep(33010, [1, 5])
                .enums(true)
                .derive("*", "PartialOrd")
                .derive(33010, "core::cmp::Ord")
                .derive(33010, "Copy")
                .derive(33010, "Clone")
                .attribute(33010, "#[repr(align(64))]"),
        ),
        ("serde_owned", tank().serde(true).enums(true)),
        (
            "serde_heapless",
            tank().serde(true).enums(true).heapless(true),
        ),
        (
            "serde_borrowed",
            tank().keep(33010, [0, 6]).serde(true).borrowed(true),
        ),
        ("configured", configured()),
    ]
}
