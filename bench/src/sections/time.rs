//! Wall time, which is only comparable within one run.

use std::fs;

use anyhow::Result;

use super::FORMATS;
use crate::operations;
use crate::report::{number, table};
use crate::tools::{self, best_of};

const ROUNDS: u32 = 25;
const ITERATIONS: u64 = 10_000;
const RIVALS: [(&str, &str); 3] = [
    ("by_hand", "TLV, Rust written for this struct"),
    ("with_serde_json", "serde_json, derived, keyed by name"),
    ("with_minicbor", "minicbor, called by hand, keyed by ID"),
];

pub fn run() -> Result<()> {
    tools::need_release_build()?;
    println!(
        "The best of {ROUNDS} rounds of {} operations, on {}.\n",
        number(ITERATIONS),
        processor()
    );

    let codecs = [&FORMATS[..], &RIVALS].concat();
    let nanoseconds = |direction| -> Result<_> {
        let find = |(format, _): &(&str, &str)| operations::find("device", format, direction);
        let operations: Vec<_> = codecs.iter().map(find).collect::<Result<_>>()?;
        let times = best_of::<{ FORMATS.len() + RIVALS.len() }>(ROUNDS, |index| {
            (operations[index].repeat)(ITERATIONS);
            Ok(())
        })?;
        Ok(times.map(|time| number(time.as_nanos() as u64 / ITERATIONS)))
    };
    let figures = nanoseconds("encode")?
        .into_iter()
        .zip(nanoseconds("decode")?);
    let rows: Vec<_> = figures
        .zip(&codecs)
        .map(|((encode, decode), (_, title))| [title.to_string(), encode, decode])
        .collect();
    table(["Device", "encode, ns", "decode, ns"], 1, &rows);
    Ok(())
}

fn processor() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    name.map_or("an unknown processor", |(_, name)| name)
        .to_owned()
}
