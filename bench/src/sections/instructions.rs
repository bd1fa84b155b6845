//! Instruction counts, which repeat from run to run.

use anyhow::Result;

use super::FORMATS;
use super::valgrind::{per_iteration, print_method};
use crate::report::{limit, number, table};
use crate::traffic::ROWS;

const WAKAAMA: &str = "Wakaama";
const ANJAY_LITE: &str = "Anjay Lite";

/// For each of `FORMATS`, to encode and to decode Device: the fastest C stack's count.
const PEERS: [[(u64, &str); 2]; 5] = [
    [(6_411, WAKAAMA), (7_308, ANJAY_LITE)],
    [(8_858, WAKAAMA), (38_872, WAKAAMA)],
    [(9_467, WAKAAMA), (45_240, WAKAAMA)],
    [(7_111, ANJAY_LITE), (24_575, WAKAAMA)],
    [(5_261, ANJAY_LITE), (21_267, ANJAY_LITE)],
];

pub fn workloads() -> Result<()> {
    print_method()?;

    let mut rows = Vec::new();
    for ((format, title), peers) in FORMATS.into_iter().zip(PEERS) {
        for (direction, (theirs, peer)) in ["encode", "decode"].into_iter().zip(peers) {
            let ours = count("device", format, direction)?;
            rows.push([
                title.into(),
                direction.into(),
                number(ours),
                format!("{} {peer}", number(theirs)),
                format!("{:.1}", theirs as f64 / ours as f64),
            ]);
        }
    }
    table(
        ["Device", "", "instructions", "fastest peer", "times fewer"],
        2,
        &rows,
    );
    println!(
        "The peers were measured separately, by the same method: Wakaama f91cfe0 and Anjay Lite 3.0.0, gcc 12.2 -O3.\n"
    );

    let mut rows = Vec::new();
    for (workload, name) in [
        ("guards", "Access Control, 100 instances"),
        ("container", "Object 19, 64 KiB"),
    ] {
        for (format, title) in FORMATS {
            let [encode, decode] = both_ways(workload, format)?;
            rows.push([name.into(), title.into(), encode, decode]);
        }
    }
    let [encode, decode] = both_ways("device", "by_hand")?;
    rows.push([
        "Device".into(),
        "TLV, Rust written for this struct".into(),
        encode,
        decode,
    ]);
    table(["workload", "format", "encode", "decode"], 2, &rows);

    let shapes = [
        "values before names, base name `/3/` after the records",
        "values before names, base name `/3/`",
        "values before names, no base name, indefinite lengths",
        "a map for each level, indefinite lengths",
    ];
    let mut rows = Vec::new();
    for ((format, title), shape) in FORMATS.into_iter().skip(1).zip(shapes) {
        rows.push([
            title.into(),
            shape.into(),
            number(count("foreign", format, "decode")?),
        ]);
    }
    table(
        ["Device as other stacks may write it", "shape", "decode"],
        2,
        &rows,
    );
    Ok(())
}

pub fn traffic() -> Result<()> {
    print_method()?;
    let mut rows = Vec::new();
    for row in ROWS {
        let ours = per_iteration(&["row", row.name, row.format.name()], 200)?;
        let ratio = |theirs| format!("{:.1}", theirs as f64 / ours as f64);
        rows.push([
            row.title.into(),
            row.format.to_string(),
            number(ours),
            limit(ours, row.must),
            row.wakaama.map(number).unwrap_or_default(),
            row.wakaama.map(ratio).unwrap_or_default(),
        ]);
    }
    let header = [
        "payload",
        "format",
        "instructions",
        "must",
        "Wakaama",
        "times fewer",
    ];
    table(header, 2, &rows);
    println!(
        "Wakaama f91cfe0 was measured separately, by the same method: it parses the payload into its tree, and frees that.\n"
    );
    Ok(())
}

pub fn scaling() -> Result<()> {
    print_method()?;
    let instances =
        FORMATS.map(|(format, title)| (format, title, "100 instances of Access Control"));
    let others = [
        ("text", "Text", "6,000 opaque bytes"),
        ("opaque", "Opaque", "6,000 opaque bytes"),
        ("cbor", "CBOR", "6,000 opaque bytes"),
        ("link_format", "Link format", "100 links"),
    ];
    let mut rows = Vec::new();
    for (format, title, payload) in instances.into_iter().chain(others) {
        let (small, large) = (
            count("small", format, "decode")?,
            count("large", format, "decode")?,
        );
        let ratio = format!("{:.1}", large as f64 / small as f64);
        rows.push([
            title.into(),
            payload.into(),
            number(small),
            number(large),
            ratio,
        ]);
    }
    table(
        [
            "format",
            "payload, decoded to the heap",
            "instructions",
            "ten times larger",
            "ratio",
        ],
        2,
        &rows,
    );
    println!("Instances go into a `BTreeMap`, whose own cost grows as n log n.\n");
    Ok(())
}

fn both_ways(workload: &str, format: &str) -> Result<[String; 2]> {
    let figure = |direction| count(workload, format, direction).map(number);
    Ok([figure("encode")?, figure("decode")?])
}

fn count(workload: &str, format: &str, direction: &str) -> Result<u64> {
    let iterations: u64 = if matches!(workload, "device" | "foreign") {
        1000
    } else {
        10
    };
    per_iteration(&[workload, format, direction], iterations)
}
