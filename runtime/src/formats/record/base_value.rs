//! SenML's base value, which is added to each number.

use core::marker::PhantomData;

use super::{Label, Pack};
use crate::decode::Reader;
use crate::formats::ReadValues;
use crate::{Bytes, ErrorKind, ObjectLink, ResourceValue, Type, Value};

/// The base is read again for each record, as that record's type. A limit keeps that linear.
const MAX_LEN: usize = 64;

pub(super) fn check<'de>(pack: &mut impl Pack<'de>) -> Result<(), ErrorKind> {
    let start = pack.offset();
    pack.skip()?;
    match pack.offset() - start {
        ..=MAX_LEN => Ok(()),
        _ => Err(ErrorKind::InvalidNumber),
    }
}

/// One of SenML's syntaxes.
pub(crate) trait Senml {
    type Pack<'de>: Pack<'de>;
    type Values: ReadValues;
}

/// The values of `S`, with the base added.
pub(crate) struct Based<S>(PhantomData<S>);

impl<S: Senml> Based<S> {
    /// A reader whose value is the base.
    fn base<'de>(reader: &Reader<'de>) -> Result<Reader<'de>, ErrorKind> {
        let mut base = *reader;
        S::Pack::at(reader.bytes, reader.state.record.base_value)
            .value(Label::Number, &mut base)?;
        Ok(base)
    }

    #[cold]
    fn sum(reader: Reader<'_>, ty: Type) -> Result<i128, ErrorKind> {
        // Either may lie outside the type, as long as their sum does not.
        let wide = |reader| {
            let signed = if ty == Type::Time { ty } else { Type::Integer };
            match S::Values::plain(reader, signed).or(S::Values::plain(reader, Type::Unsigned))? {
                Value::Unsigned(number) => Ok(number.into()),
                other => i64::from_value(other).map(i128::from),
            }
        };
        Ok(wide(&reader)? + wide(&Self::base(&reader)?)?)
    }
}

impl<S: Senml> ReadValues for Based<S> {
    fn stated_type(reader: &Reader<'_>) -> Option<Type> {
        S::Values::stated_type(reader)
    }

    #[inline(always)]
    fn plain<'de>(reader: &Reader<'de>, ty: Type) -> Result<Value<'de>, ErrorKind> {
        match ty {
            Type::Integer | Type::Unsigned | Type::Time if reader.state.record.base_value != 0 => {
                Value::from_wide(ty, Self::sum(*reader, ty)?)
            }
            _ => S::Values::plain(reader, ty),
        }
    }

    #[inline(always)]
    fn float(reader: &Reader<'_>) -> Result<f64, ErrorKind> {
        let number = S::Values::float(reader)?;
        if reader.state.record.base_value == 0 {
            return Ok(number);
        }
        match number + S::Values::float(&Self::base(reader)?)? {
            sum if sum.is_infinite() && number.is_finite() => Err(ErrorKind::Overflow),
            sum => Ok(sum),
        }
    }

    #[inline(always)]
    fn opaque<'de>(reader: &Reader<'de>) -> Result<Bytes<'de>, ErrorKind> {
        S::Values::opaque(reader)
    }

    #[inline(always)]
    fn link(reader: &Reader<'_>) -> Result<ObjectLink, ErrorKind> {
        S::Values::link(reader)
    }
}
