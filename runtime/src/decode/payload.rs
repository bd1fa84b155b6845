//! A payload with its request path, and the rule for what lies outside that path.

use super::{DynReceiver, Flow, RawValue, Receiver, Record};
use crate::formats::{FloatCodec, Format};
use crate::path::{INSTANCE, OBJECT};
use crate::{Error, ErrorKind, FOR_SPEED, Path};

type Reader = for<'de> fn(&Payload<'de>, &mut DynReceiver<'_, 'de>) -> Result<(), Error>;

/// Bytes to read, and all that a reader needs to know about them.
#[derive(Clone, Copy)]
pub struct Payload<'de> {
    pub(crate) bytes: &'de [u8],
    pub(crate) path: Path,
    pub(crate) floats: &'static FloatCodec,
    /// Whether the format can say that a multiple resource has no instances.
    pub(crate) shows_empty: bool,
    /// Whether other instances may come along, as they do in a report that follows object links.
    pub(crate) may_link: bool,
    /// Whether the instance ID in `path` is only a guess, to give way to the payload's.
    pub(crate) any_instance: bool,
    reader: Reader,
}

impl<'de> Payload<'de> {
    #[inline(always)]
    pub(crate) const fn new<F: Format>(
        bytes: &'de [u8],
        path: Path,
        floats: &'static FloatCodec,
    ) -> Self {
        Self {
            bytes,
            path,
            floats,
            shows_empty: F::SHOWS_EMPTY,
            may_link: F::NAMES_PATHS,
            any_instance: false,
            reader: |payload, receiver| F::read(payload, receiver),
        }
    }

    /// Gives `receiver` the records under the request path, with the dispatch that suits this
    /// build. Returns that path, with the instance ID that the payload had.
    #[inline(always)]
    pub(crate) fn read<F: Format, R: Receiver<'de>>(
        &self,
        receiver: &mut R,
    ) -> Result<Path, Error> {
        if FOR_SPEED {
            let mut scoped = Scoped::new(self, receiver);
            F::read(self, &mut scoped)?;
            scoped.finish()
        } else {
            self.read_shared(&mut |record| receiver.receive(*record))
        }
    }

    /// The same, through the one shared copy of the format's reader.
    pub(crate) fn read_shared(&self, receiver: &mut DynReceiver<'_, 'de>) -> Result<Path, Error> {
        let mut scoped = Scoped::new(self, Forward(receiver));
        (self.reader)(self, &mut |record| {
            scoped.admit(record, |Forward(receiver)| receiver(record))
        })?;
        scoped.finish()
    }

    /// The error for something that the payload lacks.
    #[inline]
    pub(crate) fn missing(&self, path: Path) -> Error {
        Error::at(ErrorKind::Missing, path, self.bytes.len())
    }
}

struct Forward<'a, 'r, 'de>(&'a mut DynReceiver<'r, 'de>);

/// Keeps records outside the request path from a receiver.
struct Scoped<R> {
    receiver: R,
    path: Path,
    may_link: bool,
    any_instance: bool,
    found: bool,
    /// The first record that was skipped as linked. It is an error if nothing could link to it.
    stray: Option<(Path, usize)>,
}

impl<R> Scoped<R> {
    #[inline(always)]
    fn new(payload: &Payload<'_>, receiver: R) -> Self {
        let Payload {
            path,
            may_link,
            any_instance,
            ..
        } = *payload;
        Self {
            receiver,
            path,
            may_link,
            any_instance,
            found: false,
            stray: None,
        }
    }

    #[inline(always)]
    fn admit<V>(
        &mut self,
        record: &Record<V>,
        receive: impl FnOnce(&mut R) -> Result<Flow, ErrorKind>,
    ) -> Result<Flow, ErrorKind> {
        let path = record.path;
        if !path.starts_with(self.path) {
            let same_object = path.id(OBJECT) == self.path.id(OBJECT);
            if record.value.is_none() && self.path.starts_with(path) {
                return Ok(Flow::Taken);
            } else if same_object && self.any_instance {
                if self.found {
                    return Err(ErrorKind::SeveralInstances);
                }
                self.path = self.path.with(INSTANCE, path.id(INSTANCE));
            } else if self.may_link && !(same_object && path.id(INSTANCE) == self.path.id(INSTANCE))
            {
                self.stray.get_or_insert((path, record.offset));
                return Ok(Flow::Skipped);
            } else {
                return Err(ErrorKind::OutsidePath);
            }
        }
        self.found = true;
        receive(&mut self.receiver)
    }

    #[inline(always)]
    fn finish(self) -> Result<Path, Error> {
        match self.stray {
            Some((path, offset)) if !self.found => {
                Err(Error::at(ErrorKind::OutsidePath, path, offset))
            }
            _ => Ok(self.path),
        }
    }
}

impl<'de, R: Receiver<'de>> Receiver<'de> for Scoped<&mut R> {
    #[inline(always)]
    fn receive<V: RawValue<'de>>(&mut self, record: Record<V>) -> Result<Flow, ErrorKind> {
        self.admit(
            &record,
            #[inline(always)]
            |receiver| receiver.receive(record),
        )
    }
}
