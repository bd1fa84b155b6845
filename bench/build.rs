fn main() -> Result<(), lwm2m_codegen::Error> {
    lwm2m_codegen::Builder::new()
        .objects([2, 3, 19])
        .config("workload.toml")
        .capacity("19/0", 65536)
        .instances("19/0", 1)
        .generate()
}
