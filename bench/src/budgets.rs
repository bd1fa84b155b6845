//! The flash that each program in `flash/src/bin` may take. CI fails when one takes more.
//!
//! Each stands a little above its figure, since sizes move by some bytes with the compiler.

/// The size of `program` less that of `base`, in bytes.
pub struct Budget {
    pub label: &'static str,
    pub program: &'static str,
    pub base: &'static str,
    pub bytes: u64,
    /// The must and the goal, where the project has set them.
    pub targets: Option<[u64; 2]>,
}

#[rustfmt::skip]
pub const BUDGETS: &[Budget] = &[
    Budget { bytes: 8_520, program: "device", base: "empty", targets: None, label: "Device: TLV, text and opaque, both directions" },
    Budget { bytes: 18_650, program: "device_json", base: "empty", targets: None, label: "the same with LwM2M JSON" },
    Budget { bytes: 10_200, program: "device_json", base: "device", targets: None, label: "LwM2M JSON adds" },
    Budget { bytes: 10_400, program: "device_senml_json", base: "device", targets: None, label: "SenML JSON adds" },
    Budget { bytes: 10_950, program: "device_senml_cbor", base: "device", targets: None, label: "SenML CBOR adds" },
    Budget { bytes: 6_320, program: "device_lwm2m_cbor", base: "device", targets: None, label: "LwM2M CBOR adds" },
    Budget { bytes: 4_350, program: "device_cbor", base: "device", targets: None, label: "CBOR adds" },
    Budget { bytes: 4_050, program: "gauge_f32", base: "gauge_i64", targets: None, label: "an `f32` in place of an integer adds, in text and both JSONs" },
    Budget { bytes: 3_950, program: "gauge_f64", base: "gauge_i64", targets: None, label: "an `f64` in place of an integer adds, in text and both JSONs" },
    Budget { bytes: 33_250, program: "handler", base: "empty", targets: None, label: "the handler: TLV, text and opaque, objects 1, 2, 3 and 19" },
    Budget { bytes: 37_000, program: "handler_sensor", base: "empty", targets: None, label: "the same with object 3303, which has Floats" },
    Budget { bytes: 5_500, program: "handler_behaviour", base: "handler", targets: None, label: "an action and hooks add" },
    Budget { bytes: 1_350, program: "handler_further", base: "handler", targets: None, label: "a further object of ten resources adds" },
    Budget { bytes: 121_250, program: "client", base: "empty", targets: Some([88_000, 60_000]), label: "the client: objects 0, 1 and 3, bootstrap, observation and Send" },
    Budget { bytes: 10_000, program: "client_saving", base: "client", targets: None, label: "saved state and stored notifications add" },
    Budget { bytes: 92_150, program: "client_least", base: "empty", targets: Some([66_000, 43_000]), label: "the least client: objects 0, 1, 3 and 3303, observation and SenML CBOR" },
];

/// The budget of the client's static RAM, with its must.
pub const CLIENT_RAM: [u64; 2] = [9_000, 8_000];

/// The programs whose objects have a Float, and the client, which takes values of any type.
pub const WITH_FLOATS: [&str; 6] = [
    "gauge_f32",
    "gauge_f64",
    "handler_sensor",
    "client",
    "client_saving",
    "client_least",
];

/// The budget of the flash of `examples/firmware`, with its must and its goal.
pub const FIRMWARE_FLASH: [u64; 3] = [185_200, 158_000, 128 << 10];
/// The budget of its RAM, which includes the stack.
pub const FIRMWARE_RAM: u64 = 31_000;

/// The must and the goal of each figure of `examples/tracker`. CI fails when one passes its must.
pub const TRACKER: [(&str, [u64; 2]); 5] = [
    ("the payload of an hour's Send", [2_200, 2_000]),
    ("the bytes up of that wake", [2_600, 2_300]),
    ("its round trips", [4, 3]),
    ("the bytes of flash for a reading", [24, 8]),
    ("the deepest stack", [8_192, 4_096]),
];
/// The budget of its flash.
pub const TRACKER_FLASH: u64 = 230_000;
/// The budget of its RAM, which includes the stack.
pub const TRACKER_RAM: u64 = 28_500;
