use lwm2m_codegen::{Builder, Error};

fn main() -> Result<(), Error> {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    client_objects().out_file("client.rs").generate()?;
    client_objects()
        .objects(["3303"])
        .keep(3303, [5700])
        .out_file("client_least.rs")
        .generate()?;
    Builder::new()
        .objects([1, 2, 3, 19, 3303])
        .config("../workload.toml")
        .generate()
}

fn client_objects() -> Builder {
    Builder::new()
        .objects(["0@1.1", "1@1.1", "3"])
        .heapless(true)
        .narrow_integers(true)
        .keep(0, [0, 1, 2, 3, 4, 5, 10, 11])
        .keep(1, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 18, 19, 20, 23])
        .keep(3, [0, 1, 2, 3, 4, 11, 16])
}
