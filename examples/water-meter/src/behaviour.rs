//! What the meter does: it measures, obeys commands and takes a blob in pieces.

use std::mem;

use lwm2m_runtime::handler::{Hooks, Piece};
use lwm2m_runtime::{Call, FixedMap, Path, Refusal, Value};

use crate::definitions::{
    BLOB, COMMANDS, Container, Device, DeviceActions, READINGS, Server, WaterMeter,
    WaterMeterActions,
};

pub const READING: Path = Path::resource(Container::ID, READINGS, Container::DATA);
const COMMAND: Path = Path::resource(Container::ID, COMMANDS, Container::DATA);
const LITRES_PER_READING: i64 = 10;
const MAX_BLOB: usize = 1 << 20;

/// The simulated hardware, and what a server has asked the main loop to do.
#[derive(Default)]
pub struct Meter {
    pub litres: i64,
    pub is_closed: bool,
    /// A blob on its way in. The stored one stays until this is whole.
    incoming: Vec<u8>,
    pub wants_reboot: bool,
}

impl Meter {
    pub fn take_reading(&mut self, containers: &mut FixedMap<Container, 8>) {
        if !self.is_closed {
            self.litres += LITRES_PER_READING;
        }
        if let Some(readings) = containers.get_mut(&READINGS) {
            let reading = format!("litres={}", self.litres);
            readings.data.insert(0, reading.into_bytes());
        }
    }
}

impl Hooks<WaterMeter> for Meter {
    fn before_read(&mut self, meter: &mut WaterMeter, _: Path) {
        (meter.volume, meter.valve_open) = (self.litres, !self.is_closed);
    }
}

#[lwm2m_runtime::actions]
impl WaterMeterActions for Meter {
    fn reset_volume(&mut self, _: &mut WaterMeter, _: &Call<'_>) -> Result<(), Refusal> {
        println!("volume reset");
        self.litres = 0;
        Ok(())
    }
}

impl Hooks<Container> for Meter {
    fn before_write(&mut self, _: &Container, path: Path, value: Value<'_>) -> Result<(), Refusal> {
        if path.starts_with(READING) {
            return Err(Refusal::MethodNotAllowed);
        }
        let is_command = path.resource_instance_id() == Some(0)
            && matches!(value, Value::Opaque(bytes) if bytes == b"open"[..] || bytes == b"close"[..]);
        if path.starts_with(COMMAND) && !is_command {
            return Err(Refusal::BadRequest);
        }
        Ok(())
    }

    fn written(&mut self, container: &mut Container, path: Path) {
        if path != COMMAND {
            return;
        }
        // Taking the command leaves an empty value, for the next one to be written to.
        let command = mem::take(container.data.entry(0).or_default());
        if !command.is_empty() {
            println!("command: {}", command.escape_ascii());
            self.is_closed = command == b"close";
        }
    }

    fn before_delete(&mut self, _: &Container, path: Path) -> Result<(), Refusal> {
        match path.instance_id() {
            Some(READINGS | COMMANDS) => Err(Refusal::MethodNotAllowed),
            _ => Ok(()),
        }
    }

    fn streams(&self, path: Path) -> bool {
        path == Path::resource_instance(Container::ID, BLOB, Container::DATA, 0)
    }

    fn write_piece(
        &mut self,
        blob: &mut Container,
        _: Path,
        piece: &Piece<'_>,
    ) -> Result<(), Refusal> {
        if (piece.offset + piece.bytes.len()).max(piece.total_len.unwrap_or(0)) > MAX_BLOB {
            return Err(Refusal::TooLarge);
        }
        self.incoming.truncate(piece.offset);
        self.incoming.extend(piece.bytes);
        if piece.is_last {
            blob.data.insert(0, mem::take(&mut self.incoming));
        }
        Ok(())
    }
}

impl Hooks<Server> for Meter {
    fn before_write(&mut self, _: &Server, path: Path, value: Value<'_>) -> Result<(), Refusal> {
        match (path.resource_id(), value) {
            (Some(Server::BINDING), Value::String(binding))
                if binding != *"U" && binding != *"UQ" =>
            {
                Err(Refusal::BadRequest)
            }
            _ => Ok(()),
        }
    }

    fn written(&mut self, server: &mut Server, _: Path) {
        // A bootstrap server may leave it out.
        server.mute_send.get_or_insert(true);
    }

    // Accounts come and go only by a bootstrap.
    fn create(&mut self, _: &mut Server, _: Path) -> Result<(), Refusal> {
        Err(Refusal::MethodNotAllowed)
    }

    fn before_delete(&mut self, _: &Server, _: Path) -> Result<(), Refusal> {
        Err(Refusal::MethodNotAllowed)
    }
}

#[lwm2m_runtime::actions]
impl DeviceActions for Meter {
    fn reboot(&mut self, _: &mut Device, _: &Call<'_>) -> Result<(), Refusal> {
        // The response has to go out first.
        self.wants_reboot = true;
        Ok(())
    }
}
