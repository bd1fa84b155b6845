//! The payloads that a host sends or takes of its own accord.

use super::Engine;
use crate::api::content_format::with_format;
use crate::api::link_format::{self, Lwm2mVersion};
use crate::codec::Rules;
use crate::format::{Input, WriteFormat, Writer, Written};
use crate::handler::request::Request;
use crate::tuning::Output;
use crate::{ContentFormat, Error, ErrorKind, Path, Timestamp, Value};

/// Passes each of some timed values to its argument, which says how long the payload is so far.
pub type Samples<'a> =
    &'a dyn Fn(&mut dyn FnMut(Path, Timestamp, &Value<'_>) -> Result<usize, ErrorKind>) -> Written;

/// A payload of timed values.
pub struct Pack {
    /// One of the handler's formats.
    pub format: u16,
    /// The path that all the values lie under.
    pub target: Path,
    /// How many values it has.
    pub count: usize,
    /// Where the given samples start in the payload, and the time of the pack's first, if that is
    /// not among them. So a later block does not cost the encoding of all before it.
    pub resumed: Option<(usize, Timestamp)>,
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
            } else if let Some((start, first)) = pack.resumed {
                writer.out.skip_to(start);
                writer.has_values = true;
                writer.base_time = if first.is_relative() {
                    0
                } else {
                    first.micros()
                };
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
