//! Sends the readings, five at a time, to each server that has not muted Send.

use lwm2m_client::Error;
use lwm2m_client::blocking::Driver;
use lwm2m_runtime::Path;

use crate::definitions::WaterMeter;
use crate::objects::Objects;

const VOLUME: Path = Path::resource(WaterMeter::ID, 0, WaterMeter::VOLUME);
const READINGS_PER_SEND: usize = 5;

pub struct Uplink {
    /// How many readings no Send has taken.
    waiting: usize,
    /// Whether the journal has readings from before the start, which do not wait for a fifth.
    has_backlog: bool,
}

impl Uplink {
    pub fn new(client: &mut Driver<Objects>) -> Self {
        Self {
            waiting: 0,
            has_backlog: client.batch_len() > 0,
        }
    }

    /// One that counts on, after a suspension.
    pub fn with_waiting(waiting: usize) -> Self {
        Self {
            waiting: waiting % READINGS_PER_SEND,
            has_backlog: false,
        }
    }

    pub fn waiting(&self) -> usize {
        self.waiting
    }

    /// While every server has muted Send, it takes no reading, and only a journal keeps those it has.
    pub fn add(
        &mut self,
        client: &mut Driver<Objects>,
        objects: &Objects,
        litres: i64,
        has_journal: bool,
    ) -> Result<(), Error> {
        if listeners(objects).next().is_some() {
            client.record(objects, VOLUME, litres)?;
            self.waiting += 1;
        } else if !has_journal {
            client.clear_batch();
            self.waiting = 0;
        }
        Ok(())
    }

    /// Says whether a Send was due. The client knows its accounts only once it has had a turn.
    pub fn send_if_due(
        &mut self,
        client: &mut Driver<Objects>,
        objects: &Objects,
    ) -> Result<bool, Error> {
        let is_due = self.has_backlog || self.waiting >= READINGS_PER_SEND;
        if !is_due || listeners(objects).next().is_none() {
            return Ok(false);
        }
        *self = Self::with_waiting(0);
        // One server's error must not cost the others their Send.
        let mut outcome = Ok(true);
        for server in listeners(objects) {
            outcome = client.send(objects, server).and(outcome);
        }
        outcome
    }
}

fn listeners(objects: &Objects) -> impl Iterator<Item = u16> {
    let servers = objects.servers.values();
    servers.filter_map(|it| (it.mute_send == Some(false)).then_some(it.short_server_id))
}
