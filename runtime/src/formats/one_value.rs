//! What the formats that carry one value share.

use crate::decode::payload::Payload;
use crate::decode::{RawValue, Receiver, Record};
use crate::encode::output::Output;
use crate::encode::source::{Sink, Source};
use crate::{Error, ErrorKind, Path, Value};

/// Gives `receiver` the whole payload as the value at the request path.
pub(super) fn read<'de, R: Receiver<'de> + ?Sized>(
    payload: &Payload<'de>,
    raw: impl RawValue<'de>,
    receiver: &mut R,
) -> Result<(), Error> {
    let path = payload.path;
    let received = match path.resource_id() {
        Some(_) => receiver.receive(Record {
            path,
            offset: 0,
            value: Some(raw),
        }),
        None => Err(ErrorKind::NotOneValue),
    };
    received.map(drop).map_err(|kind| Error::at(kind, path, 0))
}

type WriteValue = fn(&mut Output<'_>, Path, &Value<'_>);

pub(super) fn write(source: &impl Source, out: &mut Output<'_>, write: WriteValue) {
    source.walk(&mut Writer { out, write });
}

struct Writer<'a, 'b> {
    out: &'a mut Output<'b>,
    write: WriteValue,
}

impl Sink for Writer<'_, '_> {
    fn value(&mut self, path: Path, value: &Value<'_>) {
        (self.write)(self.out, path, value);
    }

    fn container<C: Source>(&mut self, path: Path, _: &C) {
        self.out.fail(ErrorKind::NotOneValue, path);
    }

    fn fail(&mut self, kind: ErrorKind, path: Path) {
        self.out.fail(kind, path);
    }
}
