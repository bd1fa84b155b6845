//! What every format's writer takes: a tree that it can walk, and a place for its bytes.

use crate::model::{TypeSet, types};
use crate::tuning::Output;
use crate::{ErrorKind, Path, Timestamp, Value};

/// The outcome of writing. The place of an error is the writer's path.
pub(crate) type Written = Result<(), ErrorKind>;

pub(crate) type WriteTimed = fn(&mut Writer<'_>, Timestamp, &Value<'_>) -> Written;

/// Where a record has its path.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Naming {
    /// In its name, below the payload's one base name.
    InName,
    /// In a base name of its own, with no name.
    NewBase,
    /// In the base name that is in force, with no name.
    SameBase,
}

/// A payload that is being written.
pub struct Writer<'a> {
    pub(crate) out: Output<'a>,
    pub(crate) table: &'static WriteTable,
    /// The alternate path that names start with, spelled `lwm2m/`, or nothing.
    pub(crate) root: &'a [u8],
    /// The request path.
    pub(crate) target: Path,
    /// What is being written, and so the place of an error.
    pub(crate) path: Path,
    /// Whether anything has been written for a value.
    pub(crate) has_values: bool,
    /// Whether the next value's record has been written up to the label of that value.
    pub(crate) is_record_open: bool,
    /// How the next timed value's record gives its path.
    pub(crate) naming: Naming,
    /// How many IDs lead to the innermost container that has been written.
    pub(crate) depth: u8,
    /// The time that the records' own build on, in microseconds.
    pub(crate) base_time: i64,
    /// The time of the record before, where values are grouped.
    pub(crate) last_time: i64,
}

/// How a format is written.
pub trait WriteFormat: Sized {
    /// A whole payload.
    #[inline(always)]
    fn write_payload(writer: &mut Writer<'_>, source: &impl Source) -> Written {
        source.write::<Self>(writer)
    }

    /// The object, instance or multiple resource at the writer's path.
    #[inline(always)]
    fn write_container(writer: &mut Writer<'_>, contents: &impl Source) -> Written {
        contents.write::<Self>(writer)
    }

    /// The value at the writer's path. Its type is one of `TYPES`, and no other need be linked.
    fn write_value<const TYPES: TypeSet>(writer: &mut Writer<'_>, value: &Value<'_>) -> Written;

    /// Writes a value with its time, if the format carries any. It passes the value on to the writer.
    const WRITE_TIMED: Option<WriteTimed> = None;

    /// A timed value whose record has its path as the writer's `naming` says. A format with none has
    /// `WRITE_TIMED` do that too.
    const WRITE_GROUPED: Option<WriteTimed> = None;

    /// A list of paths, if the format carries any.
    fn write_paths(_: &mut Output<'_>, _: &[Path]) {}
}

/// Part of the object tree, in ascending order. It can be walked again and again, which lets a
/// format put a length or a count ahead of the contents with no buffer.
pub trait Source {
    /// Sets the writer's path to each thing that it holds, and passes that to `F`.
    fn write<F: WriteFormat>(&self, writer: &mut Writer<'_>) -> Written;
}

/// A source that passes things to the writer's own format, and so is compiled once for all.
pub trait Walk {
    fn walk(&self, writer: &mut Writer<'_>) -> Written;
}

impl<W: Fn(&mut Writer<'_>) -> Written> Walk for W {
    fn walk(&self, writer: &mut Writer<'_>) -> Written {
        self(writer)
    }
}

impl Source for &dyn Walk {
    #[inline]
    fn write<F: WriteFormat>(&self, writer: &mut Writer<'_>) -> Written {
        self.walk(writer)
    }
}

/// A format's writer, as pointers.
pub(crate) struct WriteTable {
    payload: fn(&mut Writer<'_>, &dyn Walk) -> Written,
    container: fn(&mut Writer<'_>, &dyn Walk) -> Written,
    value: fn(&mut Writer<'_>, &Value<'_>) -> Written,
    timed: Option<WriteTimed>,
}

/// The instance of a generic function for a set of types that is known in a `const`.
macro_rules! for_types {
    ($types:expr, $set:ident => $function:expr) => {
        for_types!($types, $set => $function, 0 1 2 3 4 5 6)
    };
    ($types:expr, $set:ident => $function:expr, $($bits:literal)*) => {
        match $types & !$crate::model::types::TIMED {
            $($bits => { const $set: u8 = $bits; $function })*
            _ => { const $set: u8 = $crate::model::types::ALL; $function }
        }
    };
}
pub(crate) use for_types;

impl WriteTable {
    /// Call it in a `const`, so that the choice is made before linking.
    pub(crate) const fn of<F: WriteFormat>(types: TypeSet) -> Self {
        Self {
            payload: |writer, source| F::write_payload(writer, &source),
            container: |writer, contents| F::write_container(writer, &contents),
            value: for_types!(types, TYPES => F::write_value::<TYPES>),
            timed: if types & types::TIMED != 0 {
                F::WRITE_TIMED
            } else {
                None
            },
        }
    }
}

impl<'a> Writer<'a> {
    #[inline]
    pub(crate) fn new(table: &'static WriteTable, target: Path, out: Output<'a>) -> Self {
        Self {
            out,
            table,
            root: &[],
            target,
            path: target,
            has_values: false,
            is_record_open: false,
            naming: Naming::InName,
            depth: 0,
            base_time: 0,
            last_time: 0,
        }
    }

    pub(crate) fn payload(&mut self, source: &dyn Walk) -> Written {
        (self.table.payload)(self, source)
    }

    pub(crate) fn container(&mut self, path: Path, contents: &dyn Walk) -> Written {
        self.path = path;
        (self.table.container)(self, contents)
    }

    pub(crate) fn value(&mut self, value: &Value<'_>) -> Written {
        (self.table.value)(self, value)
    }

    pub(crate) fn carries_times(&self) -> bool {
        self.table.timed.is_some()
    }

    pub(crate) fn timed(&mut self, time: Timestamp, value: &Value<'_>) -> Written {
        self.table.timed.ok_or(ErrorKind::NoTimes)?(self, time, value)
    }

    /// How many bytes `contents` would take in `F`. A fault is met again when they are written.
    #[inline(always)]
    pub(crate) fn measure<F: WriteFormat>(
        &self,
        table: &'static WriteTable,
        contents: &impl Source,
    ) -> usize {
        let mut counter = Writer {
            out: Output::counter(),
            table,
            ..*self
        };
        _ = contents.write::<F>(&mut counter);
        counter.out.len()
    }

    /// How many values `contents` hold, at any depth.
    #[inline(always)]
    pub(crate) fn count_values(&self, contents: &impl Source) -> usize {
        self.measure::<Count<true>>(
            const { &WriteTable::of::<Count<true>>(types::ALL) },
            contents,
        )
    }

    /// How many values and containers they have at the top, less the containers that hold no value.
    #[inline(always)]
    pub(crate) fn count_children(&self, contents: &impl Source) -> usize {
        self.measure::<Count<false>>(
            const { &WriteTable::of::<Count<false>>(types::ALL) },
            contents,
        )
    }
}

/// A format in which each thing that counts is one byte long.
struct Count<const DEEP: bool>;

impl<const DEEP: bool> WriteFormat for Count<DEEP> {
    #[inline(always)]
    fn write_container(writer: &mut Writer<'_>, contents: &impl Source) -> Written {
        if DEEP {
            return contents.write::<Self>(writer);
        } else if writer.count_values(contents) > 0 {
            writer.out.byte(0);
        }
        Ok(())
    }

    #[inline]
    fn write_value<const TYPES: TypeSet>(writer: &mut Writer<'_>, _: &Value<'_>) -> Written {
        writer.out.byte(0);
        Ok(())
    }

    const WRITE_TIMED: Option<WriteTimed> = Some(|writer, _, value| writer.value(value));
}
