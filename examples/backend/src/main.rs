//! Reads a fleet's events from a file, one JSON object a line, and prints a row for each value.
//!
//! In this folder: `cargo run -- events.jsonl` for payloads, and `cargo run -- decoded.jsonl` for
//! values that Leshan or EMQX has decoded.

mod emqx;
mod event;
mod leshan;

use std::collections::HashMap;
use std::{env, fs};

use event::Event;
use lwm2m_backend::{Device, Row, Store};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn main() -> Outcome {
    let file = env::args().nth(1).ok_or("name a file of events")?;
    let (store, mut devices) = (Store::new(), HashMap::new());
    for (number, line) in (1..).zip(fs::read_to_string(&file)?.lines()) {
        if let Err(error) = take(line, &store, &mut devices) {
            eprintln!("{file}:{number}: {error}");
        }
    }
    Ok(())
}

fn take(line: &str, store: &Store, devices: &mut HashMap<String, Device>) -> Outcome {
    match serde_json::from_str(line)? {
        Event::Definition { file } => {
            for warning in store.add_file(file)? {
                eprintln!("{warning}");
            }
        }
        Event::Register(request) => {
            let device = store.register(&request.lwm2m, request.links);
            for note in device.notes() {
                eprintln!("{}: {note}", request.endpoint);
            }
            devices.insert(request.endpoint, device);
        }
        Event::Payload(message) => {
            let device = devices.get(&message.endpoint).ok_or("not registered")?;
            let payload = hex::decode(message.hex)?;
            let report = device.decode(message.format, message.path, &payload);
            print(&message.endpoint, report.rows());
        }
        Event::Leshan { data } => {
            let device = devices.get(&data.ep).ok_or("not registered")?;
            let mut values = device.decoded().opaque_as_hex();
            for (path, value) in data.values() {
                values.add(path, value);
            }
            print(&data.ep, values.rows());
        }
        Event::Emqx { endpoint, message } => {
            let device = devices.get(&endpoint).ok_or("not registered")?;
            let mut values = device.decoded();
            for item in message.items()? {
                values.add(item.path, item.value);
            }
            print(&endpoint, values.rows());
        }
    }
    Ok(())
}

fn print<'a>(endpoint: &str, rows: impl Iterator<Item = Row<'a>>) {
    for row in rows {
        let line = serde_json::json!({ "endpoint": endpoint, "row": row });
        println!("{line}");
    }
}
