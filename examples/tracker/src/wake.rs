//! One wake, from the power coming on until it may go off.

use core::mem::MaybeUninit;
use core::net::{IpAddr, Ipv4Addr, SocketAddr};

use lwm2m_client::asynchronous::Driver;
use lwm2m_client::{Event, Suspension};
use lwm2m_flash::{FlashState, FlashSuspension};
use lwm2m_runtime::typed::Resources;
use lwm2m_runtime::{Path, Value};

use crate::board::{Board, PROBES, STATE, SUSPENSION};
use crate::client::{Client, FIX_SECONDS, Place};
use crate::error::Error;
use crate::objects::{App, FIRMWARE_VERSION, Objects, SHORT_SERVER_ID, Temperature};

const SECOND: u64 = 1000;
const MINUTE: u64 = 60 * SECOND;

/// The modem's socket is bound to any IPv4 address, and any port.
pub const LOCAL: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::UNSPECIFIED), 0);

/// The memory of one wake. Keep it in a static, so that nothing large is built on the stack.
pub struct Ram<'a, B: Board> {
    client: Place<'a, B>,
    objects: MaybeUninit<Objects>,
    /// For one datagram, one saved state or one suspension.
    buffer: [u8; 1200],
}

impl<B: Board> Ram<'_, B> {
    /// Memory with nothing in it.
    #[allow(clippy::new_without_default)] // A static needs a `const fn`.
    pub const fn new() -> Self {
        Self {
            client: Place::EMPTY,
            objects: MaybeUninit::uninit(),
            buffer: [0; _],
        }
    }
}

/// Reads the probes, does what the client has to do, and gives the time of the next wake.
///
/// # Errors
/// If the account, the journal or the modem is of no use.
pub async fn wake<'a, B: Board>(board: B, ram: &'a mut Ram<'a, B>) -> Result<u64, Error> {
    let objects = build_objects(&board, &mut ram.objects)?;
    let client = ram.client.build(&board)?;
    let app = &mut App::default();
    let state = FlashState::new(board.flash(STATE));
    let suspension = FlashSuspension::new(board.flash(SUSPENSION));
    let (socket, dns) = (board.modem(), board.modem());
    let mut driver = Driver::new(socket, LOCAL, dns, board.clone(), state, &mut ram.buffer)
        .with_suspension(Suspension::new(suspension, FIRMWARE_VERSION));

    if let Some(date) = board.date() {
        client.set_date(date, board.now());
    }
    // If the state is damaged, the factory's settings stay.
    let (state, buffer) = driver.storage();
    _ = client.load(objects, app, state, buffer);
    let (suspension, buffer) = driver.suspension();
    client.resume(objects, app, suspension, buffer, board.now());

    let (mut next_reading, mut search_ends) = (0, None);
    let (mut is_report_due, mut is_asleep) = (false, false);
    loop {
        let now = board.now();
        if now >= next_reading {
            let minute = now / MINUTE;
            next_reading = (minute + 1) * MINUTE;
            read_sensors(&board, client, objects, app);
            is_report_due |= minute.is_multiple_of(objects.shipment.report_interval.into());
        }
        if is_report_due {
            // A new client knows its server only after its first poll.
            let outcome = client.send(objects, SHORT_SERVER_ID);
            is_report_due = matches!(outcome, Err(lwm2m_client::Error::UnknownServer(_)));
        }
        let is_searching = app.wants_fix && app.fix.is_none() && {
            app.fix = board.locate();
            let end = *search_ends.get_or_insert(now + u64::from(FIX_SECONDS) * SECOND);
            app.fix.is_none() && now < end
        };

        let until = match (is_searching, is_asleep) {
            (false, true) => now,
            // A hook may ask for a fix at any moment, and no event says so.
            _ => next_reading.min(now + SECOND),
        };
        let event = driver.next_event(client, objects, app, until).await;
        match event.map_err(|_| Error::Modem)? {
            Some(event) => {
                board.log(event);
                if let Event::Sleep { .. } | Event::Wake = event {
                    is_asleep = event != Event::Wake;
                    board.set_radio(!is_asleep);
                }
            }
            None if is_asleep && !is_searching && app.wants_fix == search_ends.is_some() => break,
            None => {}
        }
    }

    // With no suspension the next wake registers anew, which is all that a reboot can add.
    if !app.wants_reboot {
        let (suspension, buffer) = driver.suspension();
        _ = client.suspend(objects, app, suspension, buffer, board.now());
    }
    // Whatever the client waits for can wait until then.
    Ok(next_reading)
}

/// Not inlined, so that the copies that it makes leave the stack again.
#[inline(never)]
fn build_objects<'a>(
    board: &impl Board,
    place: &'a mut MaybeUninit<Objects>,
) -> Result<&'a mut Objects, Error> {
    Ok(place.write(Objects::new(board.account()).ok_or(Error::Account)?))
}

fn read_sensors<B: Board>(
    board: &B,
    client: &mut Client<'_, B>,
    objects: &mut Objects,
    app: &mut App,
) {
    let measurements = board.measure();
    objects.show(&measurements);
    app.celsius = measurements.celsius;

    // Readings that are recorded together share one entry of the journal.
    let (mut readings, mut len) = ([(Path::ROOT, Value::Float32(0.0)); PROBES], 0);
    for (probe, celsius) in (0..).zip(measurements.celsius) {
        if let Some(celsius) = celsius.filter(|it| it.is_finite()) {
            let path = Temperature::RESOURCES.sensor_value.at(probe).path();
            readings[len] = (path, Value::Float32(celsius));
            len += 1;
        }
    }
    // If the flash fails, an alarm must still go out.
    _ = client.record_all(objects, &readings[..len], board.now());
}
