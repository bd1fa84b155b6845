//! Generates the objects of the standard's examples, in each form.

use lwm2m_codegen::{Builder, Error};

fn main() -> Result<(), Error> {
    let objects = Builder::new()
        .objects(["2@1.0", "2@1.1", "3", "19"])
        .file("objects/links.xml");
    for (form, heapless) in [("owned", false), ("heapless", true)] {
        let objects = objects.clone().heapless(heapless);
        objects.clone().out_file(format!("{form}.rs")).generate()?;
        objects
            .all_optional(true)
            .out_file(format!("{form}_optional.rs"))
            .generate()?;
    }
    Ok(())
}
