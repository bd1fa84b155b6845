//! From bytes to structs: a format reads records, and a receiver stores them.

mod marks;
pub(crate) mod new;
pub(crate) mod payload;
pub(crate) mod write;

pub use write::Mode;

use crate::{ErrorKind, Path, Type, Value};

/// A value still in its wire form, since some formats need the type to read it.
pub trait RawValue<'de>: Copy {
    fn parse(self, ty: Type) -> Result<Value<'de>, ErrorKind>;
}

/// A [`RawValue`] through dynamic dispatch.
pub(crate) type DynRaw<'a, 'de> = &'a dyn Fn(Type) -> Result<Value<'de>, ErrorKind>;

impl<'de> RawValue<'de> for DynRaw<'_, 'de> {
    #[inline(always)]
    fn parse(self, ty: Type) -> Result<Value<'de>, ErrorKind> {
        self(ty)
    }
}

/// One thing in a payload.
#[derive(Clone, Copy)]
pub struct Record<V> {
    pub(crate) path: Path,
    /// Where it starts in the payload.
    pub(crate) offset: usize,
    /// `None` opens an instance or a multiple resource.
    pub(crate) value: Option<V>,
}

/// What a receiver did with a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Taken,
    /// It is of no interest, and neither are its contents.
    Skipped,
}

/// Takes a payload's records, in the payload's order.
pub trait Receiver<'de> {
    fn receive<V: RawValue<'de>>(&mut self, record: Record<V>) -> Result<Flow, ErrorKind>;
}

/// A [`Receiver`] through dynamic dispatch.
pub(crate) type DynReceiver<'a, 'de> =
    dyn FnMut(&Record<DynRaw<'_, 'de>>) -> Result<Flow, ErrorKind> + 'a;

impl<'de> Receiver<'de> for DynReceiver<'_, 'de> {
    #[inline]
    fn receive<V: RawValue<'de>>(&mut self, record: Record<V>) -> Result<Flow, ErrorKind> {
        let Record {
            path,
            offset,
            value,
        } = record;
        let parse = value.map(|raw| move |ty| raw.parse(ty));
        self(&Record {
            path,
            offset,
            value: parse.as_ref().map(|parse| parse as DynRaw<'_, 'de>),
        })
    }
}
