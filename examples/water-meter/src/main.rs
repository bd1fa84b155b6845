//! A simulated water meter that speaks LwM2M over CoAP.

mod behaviour;
mod definitions;
mod details;
mod image;
mod objects;
mod options;
mod sleep;
mod uplink;

use std::error::Error;
use std::mem;
use std::net::UdpSocket;
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lwm2m_client::blocking::Driver;
use lwm2m_client::journal::{Journal, JournalFile};
use lwm2m_client::{
    Config, Dimpl, Event, Format, Lwm2mVersion, Operation, Retries, StateError, StateFile, WhenFull,
};

use behaviour::{Meter, READING};
use definitions::Container;
use image::Image;
use objects::Objects;
use options::Options;
use sleep::Sleep;
use uplink::Uplink;

/// A Read with no Accept gets the first that can carry its target.
const FORMATS: &[Format<Objects>] = &[
    Format::OPAQUE,
    Format::TEXT,
    Format::SENML_JSON,
    Format::SENML_CBOR,
    Format::TLV,
    Format::JSON,
    Format::CBOR,
    Format::LWM2M_CBOR,
];
/// How soon Ctrl-C and a due reading are noticed.
const TICK: Duration = Duration::from_millis(50);
/// How long the server has to answer the De-register. It allows for one retransmission.
const FAREWELL: Duration = Duration::from_secs(5);
/// The size of the journal's file. When that is full, the oldest readings go.
const JOURNAL_SIZE: usize = 1 << 20;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

fn main() -> ExitCode {
    match run(&Options::parse_and_check()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<(), Box<dyn Error>> {
    details::print_from_now_on();
    ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))?;
    let socket = UdpSocket::bind(options.listen)
        .map_err(|error| format!("cannot listen on {}: {error}", options.listen))?;
    let address = socket.local_addr()?;
    println!("listening on {address}");

    let mut client = Driver::new(socket, &config(options), FORMATS)?.with_dtls(Dimpl::new);
    if let Some(file) = &options.firmware {
        client = client.with_firmware(Image::new(file))?;
    }
    if let Some(file) = &options.journal {
        let journal = open_journal(file).map_err(|error| format!("{}: {error}", file.display()))?;
        client = client.with_journal(journal);
    }
    let files = options.suspend.as_ref().zip(options.state.as_ref());
    let sleep = files.map(|(suspension, state)| Sleep::new(suspension, state));
    if let Some(sleep) = &sleep {
        client = client.with_suspension(sleep.storage());
    }
    let (mut objects, mut meter) = (Objects::new(options, address.ip()), Meter::default());
    if let Some(file) = &options.state {
        match client.load(&mut objects, &mut meter, StateFile::new(file)) {
            Ok(_) => {}
            Err(error @ StateError::Damaged) => eprintln!(
                "error: {}: {error}; starting from the defaults",
                file.display()
            ),
            // The next save would replace a state that may be sound.
            Err(error) => return Err(format!("{}: {error}", file.display()).into()),
        }
    }
    let mut uplink = Uplink::new(&mut client);
    if let Some(sleep) = &sleep {
        sleep.resume(&mut client, &mut objects, &mut meter, &mut uplink)?;
    }
    let (mut last_reading, mut is_asleep) = (None::<u64>, false);
    let has_journal = options.journal.is_some();

    while !IS_INTERRUPTED.load(Ordering::Relaxed) {
        let interval = u64::from(objects.meter.reading_interval) * 1000;
        let now = client.now();
        if last_reading.is_none_or(|last| now - last >= interval) {
            last_reading = Some(now);
            meter.take_reading(&mut objects.containers);
            client.touch(READING);
            if options.lwm2m > Lwm2mVersion::V1_0
                && let Err(error) = uplink.add(&mut client, &objects, meter.litres, has_journal)
            {
                println!("cannot send: {error}");
            }
        }
        for event in client.turn(&mut objects, &mut meter, TICK)? {
            show(event, |server| location(&client, server));
            match event {
                Event::Bootstrapped
                | Event::Failed {
                    operation: Operation::Bootstrap,
                    ..
                } => objects.add_containers(),
                Event::Sleep { .. } => is_asleep = true,
                Event::Wake => is_asleep = false,
                _ => {}
            }
        }
        let has_sent = uplink
            .send_if_due(&mut client, &objects)
            .unwrap_or_else(|error| {
                println!("cannot send: {error}");
                false
            });
        if mem::take(&mut meter.wants_reboot) {
            println!("rebooting");
            client.restart();
        } else if let Some(sleep) = sleep.as_ref().filter(|_| is_asleep && !has_sent)
            && sleep.suspend(&mut client, &mut objects, &mut meter, &uplink)?
        {
            println!("suspended");
            return Ok(());
        }
    }
    for event in client.close(&mut objects, &mut meter, FAREWELL)? {
        show(event, |_| String::new());
    }
    Ok(())
}

fn open_journal(file: &Path) -> Result<Journal<JournalFile>, Box<dyn Error>> {
    let pages = JournalFile::open(file, JOURNAL_SIZE)?;
    Ok(Journal::open(pages, WhenFull::DropOldest)?)
}

fn config(options: &Options) -> Config<'_> {
    let config = match options.uri().is_some() {
        true => Config::new(&options.name),
        false => Config::open(),
    };
    let config = (config
        .roomy()
        .version(options.lwm2m)
        .retries(Retries::EAGER))
    .batch(16 << 10, WhenFull::DropOldest)
    .unsaved(|path| path.object_id() == Some(Container::ID));
    options
        .queue
        .map_or(config, |awake| config.queue_mode(awake))
}

fn location(client: &Driver<Objects>, server: u16) -> String {
    let segments = client.location(server);
    segments
        .map(|it| format!("/{}", it.escape_ascii()))
        .collect()
}

fn show(event: Event, location: impl Fn(u16) -> String) {
    match event {
        Event::Registered { server } => println!("registered as {}", location(server)),
        Event::Updated { .. } => println!("registration updated"),
        Event::Deregistered { .. } => println!("de-registered"),
        Event::Failed {
            operation, cause, ..
        } => println!("{operation} failed: {cause}"),
        _ => println!("{event}"),
    }
}
