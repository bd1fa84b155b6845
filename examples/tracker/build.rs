//! Generates the objects, and names the linker script.

fn main() -> Result<(), lwm2m_codegen::Error> {
    if std::env::var_os("CARGO_FEATURE_QEMU").is_some() {
        println!("cargo::rerun-if-changed=memory.x");
        println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
        println!("cargo::rustc-link-arg-bins=-Tlink.x");
        // Functions with the same code are kept once.
        println!("cargo::rustc-link-arg-bins=--icf=all");
    }

    lwm2m_codegen::Builder::new()
        .objects(["0@1.1", "1@1.1", "3", "4", "6", "3303", "3304", "3323"])
        .file("objects/tracker.xml")
        .heapless(true)
        .narrow_integers(true)
        .f32(true)
        .rename(0, "Security")
        .rename(1, "Server")
        .keep(0, [0, 1, 2, 3, 4, 5, 10])
        .keep(1, [0, 1, 2, 3, 6, 7, 8, 23])
        .keep(3, [0, 2, 3, 4, 9, 11, 16])
        .keep(4, [0, 1, 2, 4])
        .keep(6, [0, 1, 5])
        .keep(3303, [5700])
        .keep(3304, [5700])
        .keep(3323, [5700])
        .capacity("0/0", 64)
        .capacity("0/3", 32)
        .capacity("0/4", 1)
        .capacity("0/5", 32)
        .capacity("4/4", 45)
        .instances("4/4", 1)
        .generate()
}
