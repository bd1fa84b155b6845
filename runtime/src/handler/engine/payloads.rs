//! The payloads that a host sends or takes of its own accord.

use super::Engine;
use crate::api::content_format::with_format;
use crate::api::link_format::{self, Lwm2mVersion};
use crate::codec::Rules;
use crate::format::{Input, Naming, WriteFormat, Writer, Written};
use crate::handler::request::Request;
use crate::syntax::cbor;
use crate::tuning::Output;
use crate::{ContentFormat, Error, ErrorKind, Path, Timestamp, Value};

/// Passes each of some timed values to its argument, which says how long the payload is so far.
pub type Samples<'a> =
    &'a dyn Fn(&mut dyn FnMut(Path, Timestamp, &Value<'_>) -> Result<usize, ErrorKind>) -> Written;

/// A payload of timed values.
#[derive(Clone, Copy)]
pub struct Pack {
    /// One of the handler's formats.
    pub format: u16,
    /// The path that all the values lie under.
    pub target: Path,
    /// How many values it has.
    pub count: usize,
    /// How far [`Engine::add_grouped`] has come with it.
    pub resumed: Option<Resumed>,
}

/// What the records so far have left in force.
#[derive(Clone, Copy)]
pub struct Resumed {
    count: usize,
    len: usize,
    path: Path,
    base_time: i64,
    last_time: i64,
}

impl Pack {
    /// The bytes that have been added.
    pub fn written(&self) -> usize {
        self.resumed.map_or(0, |it| it.len)
    }

    /// Whether as many values have been added as it is to have.
    pub fn is_whole(&self) -> bool {
        self.resumed.is_some_and(|it| it.count == self.count)
    }
}

impl Engine<'_> {
    /// Writes a registration's list from `offset` on, and gives its whole length.
    pub fn object_list(
        &self,
        version: Lwm2mVersion,
        formats: &[u16],
        offset: usize,
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let out = &mut Output::window(buffer, offset);
        let formats = &mut formats.iter().copied();
        link_format::list_objects(out, self.root, self.set(), version, formats).map(|()| out.len())
    }

    /// Writes timed values from `offset` on, and gives the payload's length up to the last of them.
    pub fn timed_values(
        &self,
        pack: &Pack,
        samples: Samples<'_>,
        offset: usize,
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let lacks_times = Error::new(ErrorKind::NoTimes, pack.target);
        let codec = self.state.codec(pack.format).ok_or(lacks_times)?;
        // The handler's tables leave times out, so that only a caller of this links them.
        let timed = match codec.format {
            ContentFormat::SenmlCbor => {
                with_format!(ContentFormat::SenmlCbor, F => Ok(F::WRITE_TIMED))?
            }
            other => (self.optional.timed_json)(other),
        };
        let timed = timed.ok_or(lacks_times)?;
        let mut writer = Writer::new(&codec.write, pack.target, Output::window(buffer, offset));
        writer.root = self.root;
        let written = writer.payload(&|writer: &mut Writer<'_>| {
            // Only a writer that counts the values has times of its own.
            if writer.carries_times() {
                writer.out.skip_to(pack.count);
                return Ok(());
            }
            samples(&mut |path, time, value| {
                writer.path = path;
                timed(writer, time, value).map(|()| writer.out.len())
            })
        });
        written
            .map(|()| writer.out.len())
            .map_err(|kind| Error::new(kind, writer.path))
    }

    /// Adds a value to a SenML pack. Values of one path that follow each other share a base name,
    /// which is that whole path, and have no name. `buffer` takes the payload from `offset` on.
    pub fn add_grouped(
        &self,
        pack: &mut Pack,
        (path, time, value): (Path, Timestamp, &Value<'_>),
        offset: usize,
        buffer: &mut [u8],
    ) -> Result<(), Error> {
        let lacks_times = Error::new(ErrorKind::NoTimes, path);
        let codec = self.state.codec(pack.format).ok_or(lacks_times)?;
        let is_cbor = codec.format == ContentFormat::SenmlCbor;
        let grouped = match is_cbor {
            true => with_format!(ContentFormat::SenmlCbor, F => Ok(F::WRITE_GROUPED))?,
            false => (self.optional.timed_json)(codec.format),
        };
        let mut writer = Writer::new(&codec.write, Path::ROOT, Output::window(buffer, offset));
        writer.root = self.root;
        writer.path = path;
        writer.naming = Naming::NewBase;
        if let Some(last) = &pack.resumed {
            writer.out.skip_to(last.len);
            writer.has_values = true;
            writer.base_time = last.base_time;
            writer.last_time = last.last_time;
            if last.path == path {
                writer.naming = Naming::SameBase;
            }
        } else if is_cbor {
            cbor::write_head(&mut writer.out, cbor::ARRAY, pack.count as u64);
        }
        grouped.ok_or(lacks_times)?(&mut writer, time, value)
            .map_err(|kind| Error::new(kind, path))?;
        let count = pack.resumed.map_or(1, |it| it.count + 1);
        if !is_cbor && count == pack.count {
            writer.out.put(b"}]");
        }
        pack.resumed = Some(Resumed {
            count,
            len: writer.out.len(),
            path,
            base_time: writer.base_time,
            last_time: time.micros(),
        });
        Ok(())
    }

    /// Passes the path of each record of a request's payload, and its value as the wire has it. The
    /// set need not have that path.
    pub fn records(&self, request: &Request<'_>, each: &mut dyn FnMut(&Path, &[u8])) {
        if let Some(codec) = request.content_format.and_then(|it| self.state.codec(it)) {
            let mut cursor =
                (codec.read).open(Input::new(request.path, request.payload), Rules::NONE);
            while cursor.step() {
                each(&cursor.record.path, cursor.record.value.raw);
            }
        }
    }
}
