//! What `examples/tracker` costs on a Cortex-M4, over real DTLS and with its RAM off between wakes.

mod emulated;
mod radio;
mod story;

use std::env;
use std::ops::Range;

use anyhow::{Result, ensure};

use self::emulated::{Emulated, PAGES, Wake};
use self::radio::Radio;
use self::story::{Drain, Story};
use crate::budgets::{TRACKER, TRACKER_FLASH, TRACKER_RAM};
use crate::cortex::{self, Toolchain};
use crate::image::Image;
use crate::report::{limit, number, table};
use crate::tools::{self, Missing, output};

const AREAS: [(&str, Range<usize>); 3] = [
    ("the saved state", 0..2),
    ("the suspension", 2..6),
    ("the journal", 6..PAGES),
];
const CYCLES: u64 = 10_000;

pub fn run() -> Result<()> {
    let qemu = tools::version("qemu-system-arm")?;
    let terminator = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .map(|folder| folder.join("mbedtls-terminator"))
        .find(|it| it.is_file())
        .ok_or_else(|| Missing("`mbedtls-terminator`, which `.ci/run` builds".into()))?;
    let mut build = Toolchain::find()?.cargo("build", "examples/tracker");
    output(build.args(["--features", "qemu"]))?;
    let program = cortex::program("tracker-qemu");
    let image = Image::read(&program)?;

    let mut story = Story::begin(Emulated::start(&program, Radio::start(&terminator))?)?;
    let hour = story.hour()?;
    story.alarm()?;
    let short = story.outage(5)?;
    let long = story.outage(50)?;
    // By now the areas have been filled once, so that a new page needs an erase.
    let erases = story.day(AREAS.map(|it| it.1))?;

    let most = |figure: fn(&Wake) -> u64| story.wakes().iter().map(figure).max().unwrap_or(0);
    let (stack, arena) = (most(|it| it.stack), most(|it| it.arena));
    let quiet = hour.quiet_wakes.len() as u64;
    let mean = |figure: fn(&Wake) -> u64| hour.quiet_wakes.iter().map(figure).sum::<u64>() / quiet;
    let written: u64 = hour.quiet_wakes.iter().map(|it| it.written).sum();
    let figures = [
        hour.payload,
        hour.bytes_up,
        hour.round_trips,
        written.div_ceil(3 * quiet),
        stack,
    ];
    let rows: Vec<_> = (TRACKER.iter().zip(figures))
        .map(|((label, [must, goal]), figure)| {
            [
                label.to_string(),
                number(figure),
                limit(figure, *must),
                limit(figure, *goal),
            ]
        })
        .collect();
    table(["the tracker", "is", "must", "goal"], 1, &rows);

    let (flash, ram) = (image.size(), image.ram + stack);
    let size = |label: &str, bytes, budget| [label.into(), number(bytes), limit(bytes, budget)];
    let sizes = [
        size("flash", flash, TRACKER_FLASH),
        size("RAM, with the deepest stack", ram, TRACKER_RAM),
    ];
    table(["the program", "bytes", "budget"], 1, &sizes);

    let row = |label: String, wake: &Wake, bytes_up| {
        let [a, b, c, d] = [
            wake.instructions,
            wake.read,
            bytes_up,
            image.ram + wake.stack,
        ]
        .map(number);
        [label, a, b, c, d]
    };
    let drain = |it: &Drain| {
        let label = format!("sends a backlog of {} readings", number(it.readings));
        row(label, &it.wake, it.bytes_up)
    };
    let probes = Wake {
        instructions: mean(|it| it.instructions),
        read: mean(|it| it.read),
        stack: hour
            .quiet_wakes
            .iter()
            .map(|it| it.stack)
            .max()
            .unwrap_or(0),
        ..hour.report
    };
    let wakes = [
        row("only reads the probes".into(), &probes, 0),
        row(
            "sends an hour's 180 readings".into(),
            &hour.report,
            hour.bytes_up,
        ),
        drain(&short),
        drain(&long),
    ];
    let header = [
        "a wake that",
        "instructions",
        "bytes of flash read",
        "bytes up",
        "RAM",
    ];
    table(header, 1, &wakes);

    let wear: Vec<_> = (AREAS.iter().zip(erases))
        .map(|((name, pages), erases)| {
            let days = (CYCLES * pages.len() as u64).checked_div(erases);
            let years = days.map_or("no wear".into(), |it| number(it / 365));
            [
                name.to_string(),
                pages.len().to_string(),
                number(erases),
                years,
            ]
        })
        .collect();
    table(
        [
            "flash for",
            "pages of 4 KiB",
            "erases a day",
            "years at 10,000 cycles",
        ],
        1,
        &wear,
    );
    println!(
        "Under {qemu} it woke {} times, each from a new port, and every reading arrived once. \
         Mbed TLS used {} B of its arena.\n",
        number(story.wakes().len() as u64),
        number(arena)
    );

    for ((label, [must, _]), figure) in TRACKER.iter().zip(figures) {
        ensure!(
            figure <= *must,
            "{label} is {figure}, and must not pass {must}"
        );
    }
    ensure!(
        flash <= TRACKER_FLASH && ram <= TRACKER_RAM,
        "it is over its budget"
    );
    ensure!(
        long.wake.stack <= short.wake.stack && long.wake.arena <= short.wake.arena,
        "its RAM grows with the backlog"
    );
    let each = |it: &Drain| [it.wake.instructions, it.wake.read].map(|cost| cost / it.readings);
    ensure!(
        (each(&long).into_iter().zip(each(&short))).all(|(long, short)| long <= short * 5 / 4),
        "a reading costs more in a longer backlog"
    );
    Ok(())
}
