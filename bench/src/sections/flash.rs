//! The size of each program, held to its budget, and what it must not link.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use crate::budgets::{BUDGETS, CLIENT_RAM, WITH_FLOATS};
use crate::cortex::{self, Toolchain};
use crate::image::{Ballast, Image};
use crate::report::{limit, number, table};
use crate::tools::output;

pub fn run() -> Result<()> {
    output(&mut Toolchain::find()?.cargo("build", "bench/flash"))?;
    let mut images = BTreeMap::new();
    for name in BUDGETS
        .iter()
        .flat_map(|budget| [budget.program, budget.base])
    {
        images.insert(name, Image::read(&cortex::program(name))?);
    }

    let (mut rows, mut faults) = (Vec::new(), Vec::new());
    for budget in BUDGETS {
        let (program, base) = (budget.program, budget.base);
        let bytes = images[program].size().saturating_sub(images[base].size());
        if bytes > budget.bytes {
            faults.push(format!(
                "`{program}` less `{base}` is {bytes} B, over its budget of {} B",
                budget.bytes
            ));
        }
        let [must, goal] = budget
            .targets
            .map(|targets| targets.map(|target| limit(bytes, target)))
            .unwrap_or_default();
        rows.push([
            budget.label.into(),
            number(bytes),
            limit(bytes, budget.bytes),
            must,
            goal,
        ]);
    }
    let ram = images["client"].ram;
    let [budget, must] = CLIENT_RAM.map(|most| limit(ram, most));
    rows.push([
        "the client's static RAM, with its objects and buffers".into(),
        number(ram),
        budget,
        must,
        String::new(),
    ]);
    if ram > CLIENT_RAM[0] {
        faults.push(format!("`client` has {ram} B of statics, over its budget"));
    }
    table(
        [
            "`opt-level = \"z\"` with LTO, less an empty program",
            "bytes",
            "budget",
            "must",
            "goal",
        ],
        1,
        &rows,
    );

    let control = Image::read(&cortex::program("control"))?;
    for ballast in Ballast::ALL {
        if control.find(ballast).is_none() {
            faults.push(format!(
                "the search for {ballast:?} is blind: it finds none in `control`"
            ));
        }
        for (name, image) in &images {
            let is_needed = ballast.serves_floats() && WITH_FLOATS.contains(name);
            if let Some(evidence) = image.find(ballast).filter(|_| !is_needed) {
                faults.push(format!("`{name}` holds {ballast:?}: {evidence}"));
            }
        }
    }
    ensure!(faults.is_empty(), "\n- {}", faults.join("\n- "));
    println!(
        "No program holds `core::fmt`, a name, a unit or a description, and only the client and those with a Float parse or \
         print one. The same search finds all six in a control program.\n"
    );
    Ok(())
}
