//! `lwm2m-codegen decode --capture`, beside `tshark`.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::report::{limit, number, table};
use crate::tools::{self, checkout, output};

const MESSAGES: u32 = 100_000;
/// Each device sends and gets this many, so the fleet grows with the capture.
const EACH: u32 = 20;
/// How many devices talk at once.
const AT_ONCE: u32 = 1000;
const MOST_KB: u64 = 100_000;

pub fn run() -> Result<()> {
    tools::version("time")?;
    println!("{}\n", tools::version("tshark")?);
    let build = [
        "build",
        "--release",
        "--locked",
        "-p",
        "lwm2m-codegen",
        "--target-dir",
        "target",
    ];
    output(
        Command::new("cargo")
            .args(build)
            .current_dir(checkout("lwm2m-codegen/..")),
    )?;
    let ours = checkout("target/release/lwm2m-codegen");
    let folder = tools::scratch("capture")?;
    let (small, large) = (folder.join("small.pcap"), folder.join("large.pcap"));
    write_fleet(&small, MESSAGES)?;
    write_fleet(&large, 10 * MESSAGES)?;

    let story = output(
        Command::new(&ours)
            .args(["decode", "--capture"])
            .arg(&small),
    )?;
    let values = story.matches("  Sensor Value  21.3").count() as u32;
    ensure!(
        story.contains(&format!("\n{MESSAGES} messages, "))
            && story.contains("0 errors, 0 requests with no answer")
            && values == MESSAGES / EACH * 7,
        "the story is wrong"
    );

    let theirs = measure(Path::new("tshark"), &["-n", "-r"], &small)?;
    let text = measure(&ours, &["decode", "--capture"], &small)?;
    let json = measure(&ours, &["decode", "--capture", "--json"], &small)?;
    let tenfold = measure(&ours, &["decode", "--capture"], &large)?;
    fs::remove_dir_all(folder)?;
    let row = |name: &str, messages: u32, cost: Cost, musts: [String; 2]| {
        let [time, memory] = musts;
        [
            name.into(),
            number(messages.into()),
            number(cost.ms),
            time,
            number(cost.kb),
            memory,
        ]
    };
    let musts = |cost: Cost, ms| [limit(cost.ms, ms), limit(cost.kb, MOST_KB)];
    table(
        [
            "a fleet's capture",
            "messages",
            "CPU ms",
            "must",
            "peak kB",
            "must",
        ],
        1,
        &[
            row(
                "tshark, a line for each",
                MESSAGES,
                theirs,
                Default::default(),
            ),
            row("the story", MESSAGES, text, musts(text, theirs.ms / 2)),
            row("`--json`", MESSAGES, json, musts(json, theirs.ms / 2)),
            row(
                "the story",
                10 * MESSAGES,
                tenfold,
                musts(tenfold, 13 * text.ms),
            ),
        ],
    );
    Ok(())
}

#[derive(Clone, Copy)]
struct Cost {
    ms: u64,
    kb: u64,
}

fn measure(program: &Path, arguments: &[&str], capture: &Path) -> Result<Cost> {
    let figures = capture.with_extension("time");
    let mut command = Command::new("time");
    command.args(["-f", "%U %S %M", "-o"]).arg(&figures);
    output(
        command
            .arg(program)
            .args(arguments)
            .arg(capture)
            .stdout(Stdio::null()),
    )?;
    let figures = fs::read_to_string(figures)?;
    let figures: Result<Vec<f64>, _> = figures.split_whitespace().map(str::parse).collect();
    let [user, system, kib] = figures?.try_into().ok().context("`time` is not GNU's")?;
    Ok(Cost {
        ms: ((user + system) * 1000.0) as u64,
        kb: (kib * 1.024) as u64,
    })
}

/// A pcap file of raw IPv4.
fn write_fleet(path: &Path, messages: u32) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(
        &[0xA1B2_C3D4, 0x0002_0004, 0, 0, 0xFFFF, 101]
            .map(u32::to_be_bytes)
            .concat(),
    )?;
    for index in 0..messages {
        let device = index / (AT_ONCE * EACH) * AT_ONCE + index % AT_ONCE;
        let (is_from_device, coap) = message(device, (index / AT_ONCE % EACH) as u8);
        let ends = [(0x0A00_0000 + device, 40_000), (0xC000_0201, 5683)];
        let [(from, source), (to, destination)] = if is_from_device {
            ends
        } else {
            [ends[1], ends[0]]
        };
        let len = coap.len() as u32 + 28;
        let record = [1_700_000_000 + index / 1000, index % 1000 * 1000, len, len];
        let ip = [0x4500_0000 | len, 0, 0x4011_0000, from, to];
        let udp = [source << 16 | destination, (len - 20) << 16];
        let headers = record.into_iter().chain(ip).chain(udp);
        file.write_all(&Vec::from_iter(
            headers.flat_map(u32::to_be_bytes).chain(coap),
        ))?;
    }
    Ok(file.flush()?)
}

/// A device registers, is read and observed, notifies six times, and sends. It gives whether the
/// message is the device's.
fn message(device: u32, step: u8) -> (bool, Vec<u8>) {
    const TEMPERATURE: &[u8] = b"\x62\x2D\x16\xFF\xE4\x16\x44\x41\xAA\x66\x66";
    let header = |kind: u8, code: u8, token: u8| {
        [
            &[kind | 4, code, 0, step / 2, token],
            &device.to_be_bytes()[1..],
        ]
        .concat()
    };
    let name = format!("{device:06}").into_bytes();
    let from_device = |parts: &[&[u8]]| (true, parts.concat());
    let from_server = |parts: &[&[u8]]| (false, parts.concat());
    match step {
        0 => from_device(&[
            &header(0x40, 2, 0),
            b"\xB2rd\x11\x28\x39ep=",
            &name,
            b"\x09lwm2m=1.1\xFF</1/0>,</3/0>,</3303>;ver=1.1,</3303/0>",
        ]),
        1 => from_server(&[&header(0x60, 0x41, 0), b"\x82rd\x06", &name]),
        2 => from_server(&[&header(0x40, 1, 1), b"\xB13\x010"]),
        3 => from_device(&[
            &header(0x60, 0x45, 1),
            b"\xC2\x2D\x16\xFF",
            b"\xC4\x00Acme\xC2\x01M1\xC1\x09\x64",
            b"\x83\x0B\x41\x00\x00\xC1\x10U",
        ]),
        4 => from_server(&[&header(0x40, 1, 2), b"\x60\x543303\x010"]),
        5 => from_device(&[&header(0x60, 0x45, 2), b"\x61", &[step], TEMPERATURE]),
        18 => from_device(&[
            &header(0x40, 2, 3),
            b"\xB2dp\x11\x70\xFF",
            b"\x81\xA2\x00\x66/3/0/9\x02\x18\x64",
        ]),
        19 => from_server(&[&header(0x60, 0x44, 3)]),
        _ if step.is_multiple_of(2) => {
            from_device(&[&header(0x40, 0x45, 2), b"\x61", &[step], TEMPERATURE])
        }
        _ => from_server(&[&[0x60, 0, 0, step / 2]]),
    }
}
