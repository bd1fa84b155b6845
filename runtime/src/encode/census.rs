//! Counts what a source holds, for the formats that put a count ahead of the contents.

use super::{Source, Writer};
use crate::formats::shared::WriteTable;
use crate::formats::{Sink, Written};
use crate::{Timestamp, Value};

/// How many values there are, at any depth.
#[inline(always)]
pub(crate) fn values(writer: &Writer<'_>, source: &impl Source) -> usize {
    count::<true>(writer, source)
}

/// How many values and containers there are at the top, less the containers that hold no value.
#[inline(always)]
pub(crate) fn children(writer: &Writer<'_>, source: &impl Source) -> usize {
    count::<false>(writer, source)
}

#[inline(always)]
fn count<const DEEP: bool>(writer: &Writer<'_>, source: &impl Source) -> usize {
    let mut counter = writer.counter();
    counter.table = const { &WriteTable::of_sink::<Census<DEEP>>() };
    // A fault is met again when the source is written.
    _ = source.walk::<Census<DEEP>>(&mut counter);
    counter.counted()
}

/// A format in which each thing that counts is one byte long.
pub(super) struct Census<const DEEP: bool>;

impl<const DEEP: bool> Sink for Census<DEEP> {
    #[inline(always)]
    fn payload<S: Source>(writer: &mut Writer<'_>, source: &S) -> Written {
        source.walk::<Self>(writer)
    }

    #[inline(always)]
    fn container<S: Source>(writer: &mut Writer<'_>, contents: &S) -> Written {
        if DEEP {
            return contents.walk::<Self>(writer);
        } else if values(writer, contents) > 0 {
            writer.byte(0);
        }
        Ok(())
    }

    #[inline(always)]
    fn value(writer: &mut Writer<'_>, _: &Value<'_>) -> Written {
        writer.byte(0);
        Ok(())
    }

    fn timed(writer: &mut Writer<'_>, _: Timestamp, value: &Value<'_>) -> Written {
        Self::value(writer, value)
    }
}
