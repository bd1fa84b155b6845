//! Keeps the checked-in file in step with the generator, and never rewrites it.

#[test]
fn the_generated_file_is_up_to_date() -> Result<(), lwm2m_codegen::Error> {
    let generated = lwm2m_codegen::Builder::new()
        .objects([3303])
        .heapless(true)
        .render()?;
    assert!(
        generated.matches_file("src/objects.rs")?,
        "src/objects.rs is stale; in {}, run `lwm2m-codegen generate 3303 --heapless -o src/objects.rs`",
        env!("CARGO_MANIFEST_DIR")
    );
    Ok(())
}
