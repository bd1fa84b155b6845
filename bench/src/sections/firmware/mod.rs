//! The size of `examples/firmware`, part by part, held to its budgets.
//!
//! `LWM2M_FIRMWARE_FEATURES=dhcp` builds it with that feature, which the budgets leave no room for.

mod story;

use anyhow::{Result, ensure};

use crate::budgets::{FIRMWARE_FLASH, FIRMWARE_RAM};
use crate::cortex::{self, Toolchain};
use crate::image::{Ballast, Image};
use crate::peers::dtls::free_address;
use crate::report::{limit, number, table};
use crate::tools::{self, Missing, output};

/// A symbol belongs to the first part that has a word of its name, or else of its generic
/// arguments. What is inlined counts for its caller.
#[rustfmt::skip]
const PARTS: [(&str, &[&str]); 6] = [
    ("`lwm2m-flash`", &["lwm2m_flash"]),
    ("Mbed TLS, with its arena", &["mbedtls", "ssl_", "mpi_", "ccm_", "dhm_", "tls_", "ciphersuite", "ARENA"]),
    ("the client, with its buffers", &["lwm2m_client", "client::"]),
    ("the runtime and the objects", &["lwm2m_runtime", "objects::"]),
    ("Embassy's network, with its buffers", &["smoltcp", "embassy_net", "network::"]),
    ("the main task and the board", &["embassy", "example_firmware"]),
];

pub fn run() -> Result<()> {
    let qemu = tools::version("qemu-system-arm")?;
    let has_openssl = output(std::process::Command::new("openssl").arg("version"));
    has_openssl.map_err(|_| Missing("`openssl`".into()))?;
    let address = free_address();
    let mut build = Toolchain::find()?.cargo("build", "examples/firmware");
    if let Ok(features) = std::env::var("LWM2M_FIRMWARE_FEATURES") {
        build.args(["--features", &features]);
    }
    build.env(
        "LWM2M_SERVER",
        format!("coaps://10.0.2.2:{}", address.port()),
    );
    output(
        build
            .env("LWM2M_PSK_IDENTITY", story::IDENTITY)
            .env("LWM2M_PSK_KEY", story::KEY),
    )?;
    let program = cortex::program("example-firmware");
    let (image, peaks) = (Image::read(&program)?, story::play(&program, address)?);

    let mut shares = [[0; 2]; PARTS.len()];
    for symbol in &image.symbols {
        let part_of = |name: &str| {
            let owns = |(_, words): &(_, &[&str])| words.iter().any(|word| name.contains(word));
            PARTS.iter().position(owns)
        };
        let without_generics = symbol.name.split('<').find(|it| !it.is_empty());
        // The last part has the executor, whose generic argument is a task.
        let own = (without_generics.and_then(part_of)).filter(|it| it + 1 < PARTS.len());
        if let Some(part) = own.or_else(|| part_of(&symbol.name)) {
            shares[part][usize::from(symbol.is_in_ram)] += symbol.size;
        }
    }
    let row = |name: &str, [flash, ram]: [u64; 2]| [name.into(), number(flash), number(ram)];
    let mut rows: Vec<_> = PARTS
        .iter()
        .zip(shares)
        .map(|(part, share)| row(part.0, share))
        .collect();
    let [named_flash, named_ram] = [0, 1].map(|kind| shares.iter().map(|it| it[kind]).sum::<u64>());
    let (flash, ram) = (image.size(), image.ram + peaks.stack);
    rows.extend([
        row(
            "`core`, vectors and constants with no name",
            [flash - named_flash, image.ram - named_ram],
        ),
        row("the deepest stack", [0, peaks.stack]),
        row("**All**", [flash, ram]),
    ]);
    let [budget, must, goal] = FIRMWARE_FLASH.map(|most| limit(flash, most));
    rows.extend([
        ["budget".into(), budget, limit(ram, FIRMWARE_RAM)],
        ["must".into(), must, String::new()],
        ["goal".into(), goal, String::new()],
    ]);
    table(["bytes", "flash", "RAM"], 1, &rows);
    println!(
        "Under {qemu} it registered over DTLS, was read, written, observed and updated, and kept its state. \
         Mbed TLS used {} B of its arena. Building its client of {} B took {} B of stack.\n",
        number(peaks.arena),
        number(peaks.client),
        number(peaks.stack_to_build)
    );
    ensure!(
        peaks.stack_to_build < 2 * peaks.client,
        "the stack holds two copies of its client"
    );
    ensure!(peaks.stack <= 8 << 10, "its stack is over 8 KiB");
    ensure!(
        flash <= FIRMWARE_FLASH[0] && ram <= FIRMWARE_RAM,
        "it is over its budget"
    );
    ensure!(
        image.find(Ballast::Description).is_none(),
        "it holds a description"
    );
    Ok(())
}
