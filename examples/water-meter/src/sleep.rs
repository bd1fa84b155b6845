//! `--suspend`: the client's suspension, and a note of the meter's own beside the state.
//!
//! The note names the one suspension that may be resumed, and each start removes it. So a copy of an
//! earlier suspension is refused, which the client alone could not tell from the newest.

use std::error::Error;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

use lwm2m_client::blocking::Driver;
use lwm2m_client::{StateFile, Storage, SuspendError, Suspension};

use crate::behaviour::Meter;
use crate::objects::Objects;
use crate::uplink::Uplink;

pub struct Sleep {
    suspension: PathBuf,
    note: PathBuf,
}

/// What a real meter would keep in its counters and its valve, and the name of its suspension.
struct Note {
    suspension: u64,
    litres: i64,
    is_closed: bool,
    waiting: usize,
}

impl Note {
    fn parse(text: &str) -> Option<Self> {
        let mut words = text.split_whitespace();
        Some(Self {
            suspension: words.next()?.parse().ok()?,
            litres: words.next()?.parse().ok()?,
            is_closed: words.next()?.parse().ok()?,
            waiting: words.next()?.parse().ok()?,
        })
    }

    fn text(&self) -> String {
        let Self {
            suspension,
            litres,
            is_closed,
            waiting,
        } = self;
        format!("{suspension} {litres} {is_closed} {waiting}\n")
    }
}

impl Sleep {
    pub fn new(suspension: &Path, state: &Path) -> Self {
        let mut note = state.as_os_str().to_owned();
        note.push(".asleep");
        Self {
            suspension: suspension.into(),
            note: note.into(),
        }
    }

    pub fn storage(&self) -> Suspension<StateFile> {
        Suspension::new(StateFile::new(&self.suspension), env!("CARGO_PKG_VERSION"))
    }

    /// Goes on from the suspension, if there is one to go on from, and wakes at once.
    pub fn resume(
        &self,
        client: &mut Driver<Objects>,
        objects: &mut Objects,
        meter: &mut Meter,
        uplink: &mut Uplink,
    ) -> Result<(), Box<dyn Error>> {
        let note = fs::read_to_string(&self.note).ok();
        let note = note.as_deref().and_then(Note::parse);
        (StateFile::new(&self.note).erase()).map_err(|error| about(&self.note, error))?;
        match (self.digest(), note) {
            (Ok(digest), Some(note)) if digest == note.suspension => {
                (meter.litres, meter.is_closed) = (note.litres, note.is_closed);
                *uplink = Uplink::with_waiting(note.waiting);
                client.resume(objects, meter);
                // As on a network's return: an Update, or a Register with no more back-off.
                client.set_online(false);
                client.set_online(true);
            }
            (Ok(_), _) => {
                println!("cannot resume, so it registers: the suspension is used or damaged")
            }
            (Err(error), _) if error.kind() == io::ErrorKind::NotFound => {}
            (Err(error), _) => return Err(about(&self.suspension, error)),
        }
        Ok(())
    }

    /// Says whether it has suspended, which a client that still has work does not.
    pub fn suspend(
        &self,
        client: &mut Driver<Objects>,
        objects: &mut Objects,
        meter: &mut Meter,
        uplink: &Uplink,
    ) -> Result<bool, Box<dyn Error>> {
        match client.suspend(objects, meter) {
            Err(SuspendError::Busy) => return Ok(false),
            result => result.map_err(|error| about(&self.suspension, error))?,
        }
        let note = Note {
            suspension: self.digest().map_err(|it| about(&self.suspension, it))?,
            litres: meter.litres,
            is_closed: meter.is_closed,
            waiting: uplink.waiting(),
        };
        let saved = StateFile::new(&self.note).save(note.text().as_bytes());
        saved.map_err(|error| about(&self.note, error))?;
        Ok(true)
    }

    fn digest(&self) -> io::Result<u64> {
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        Ok(hasher.hash_one(fs::read(&self.suspension)?))
    }
}

fn about(file: &Path, error: impl Error) -> Box<dyn Error> {
    format!("{}: {error}", file.display()).into()
}
