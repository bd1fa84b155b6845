//! A thermometer that an LwM2M server manages over DTLS, on Embassy and with no allocator.

#![no_std]
#![no_main]

#[allow(unsafe_code)]
mod board;
mod client;
mod installer;
mod log;
mod network;
mod objects;
mod settings;

use core::convert::Infallible;

use embassy_executor::Spawner;
use embassy_time::Instant;
use lwm2m_client::asynchronous::Driver;
use lwm2m_flash::{FlashSlot, FlashState};
use lwm2m_mbedtls::Arena;

use crate::installer::Bootloader;
use crate::network::{LOCAL, Uptime};
use crate::objects::{App, Objects};

/// The milliseconds between two looks at the sensor, while it is observed.
const SAMPLING: u64 = 1000;

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    run(spawner).await;
    board::halt("stopped\n")
}

async fn run(spawner: Spawner) -> Option<Infallible> {
    let board = board::start()?;
    let arena = Arena::new(client::ARENA.try_take()?)?;
    let request = board.request;
    let client = client::new(FlashSlot::new(board.slot, Bootloader { request }), arena)?;
    log::number("client: ", size_of_val(client), " B\n");
    log::number("stack to build it: ", board::deepest_stack(), " B\n");

    let (socket, dns) = network::start(spawner, board.ethernet)?;
    let (state, buffer) = (FlashState::new(board.state), client::BUFFER.try_take()?);
    let mut driver = Driver::new(socket, LOCAL, dns, Uptime, state, buffer);
    let (objects, app) = (Objects::take()?, &mut App::default());

    let (state, buffer) = driver.storage();
    // Only a device whose earlier firmware used `sequential-storage` needs this.
    if state.import_sequential_storage(buffer).is_err() {
        board::print("failed: the state of earlier firmware\n");
    }
    board::print(match client.load(objects, app, state, buffer) {
        Ok(true) => "started with the saved state\n",
        Ok(false) => "started as new\n",
        Err(_) => "started as new, since the saved state is damaged\n",
    });

    let (mut deepest, mut fullest) = (0, 0);
    loop {
        let until = Instant::now().as_millis() + SAMPLING;
        if let Some(event) = driver.next_event(client, objects, app, until).await.ok()? {
            log::event(event);
        }
        if app.reboot_at.is_some_and(|time| time <= Instant::now()) {
            board::reboot();
        }
        let stack = board::deepest_stack();
        if stack > deepest {
            deepest = stack;
            log::number("deepest stack: ", stack, " B\n");
        }
        if arena.peak() > fullest {
            fullest = arena.peak();
            log::number("fullest arena: ", fullest, " B\n");
        }
    }
}
