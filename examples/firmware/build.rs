//! Generates the objects, and names the linker script.

fn main() -> Result<(), lwm2m_codegen::Error> {
    println!("cargo::rerun-if-changed=memory.x");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    // Functions with the same code are kept once.
    println!("cargo::rustc-link-arg=--icf=all");

    lwm2m_codegen::Builder::new()
        .objects(["0@1.1", "1@1.1", "3", "5@1.1", "3303"])
        .heapless(true)
        .narrow_integers(true)
        .f32(true)
        .rename(0, "Security")
        .rename(1, "Server")
        .keep(0, [0, 1, 2, 3, 4, 5, 10])
        .keep(1, [0, 1, 2, 3, 6, 7, 8])
        .keep(3, [0, 3, 4, 11, 14, 16])
        .keep(5, [0, 1, 2, 3, 5, 8, 9, 10])
        .keep(3303, [5700])
        // The standard asks for identities of 128 bytes, and keys of 64.
        .capacity("0/3", 128)
        .capacity("0/5", 64)
        // A pre-shared key needs no key of the server's, and the package goes straight to flash.
        .capacity("0/4", 1)
        .capacity("5/0", 1)
        .generate()
}
