//! The sections of the report, in order.

mod backend;
mod build_time;
mod capture;
mod firmware;
mod flash;
mod instructions;
mod stack;
mod time;
mod tracker;
mod valgrind;

#[derive(Clone, Copy)]
pub struct Section {
    /// What selects it on the command line.
    pub name: &'static str,
    pub title: &'static str,
    pub run: fn() -> anyhow::Result<()>,
}

#[rustfmt::skip]
pub const SECTIONS: [Section; 13] = [
    Section { name: "instructions", title: "Instructions per operation", run: instructions::workloads },
    Section { name: "traffic", title: "Traffic", run: instructions::traffic },
    Section { name: "backend", title: "Rows for a backend", run: backend::run },
    Section { name: "capture", title: "Reading a capture", run: capture::run },
    Section { name: "time", title: "Wall time", run: time::run },
    Section { name: "scaling", title: "A payload ten times larger", run: instructions::scaling },
    Section { name: "flash", title: "Flash", run: flash::run },
    Section { name: "stack", title: "Stack", run: stack::run },
    Section { name: "firmware", title: "The whole firmware", run: firmware::run },
    Section { name: "tracker", title: "The tracker", run: tracker::run },
    Section { name: "generator", title: "The generator", run: build_time::generator },
    Section { name: "rebuild", title: "A build script", run: build_time::rebuild },
    Section { name: "check", title: "Compiling the derive", run: build_time::check },
];

/// The formats that carry a whole instance: the module's name, and the standard's.
const FORMATS: [(&str, &str); 5] = [
    ("tlv", "TLV"),
    ("json", "LwM2M JSON"),
    ("senml_json", "SenML JSON"),
    ("senml_cbor", "SenML CBOR"),
    ("lwm2m_cbor", "LwM2M CBOR"),
];
