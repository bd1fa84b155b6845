//! Generates the same objects twice: with no heap for the device, and with serde for the server.

fn main() -> Result<(), lwm2m_codegen::Error> {
    let model = lwm2m_codegen::Builder::new()
        .dir("objects")
        .config("lwm2m.toml");
    model
        .clone()
        .heapless(true)
        .out_file("device.rs")
        .generate()?;
    model.serde(true).out_file("server.rs").generate()
}
