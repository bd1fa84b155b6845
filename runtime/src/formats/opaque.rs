//! Opaque, Content-Format 42: the bytes of one Opaque value, as they are.

use super::{ReadFormat, ReadValues, Wire, WriteFormat, Written};
use crate::decode::Reader;
use crate::encode::{Source, Writer};
use crate::{Bytes, ErrorKind, Type};

one_value_functions!(Opaque);

pub(crate) struct Opaque;

impl ReadFormat for Opaque {
    type Values = Self;
    const ONE_VALUE: bool = true;

    fn advance(_: &mut Reader<'_>) -> Result<bool, ErrorKind> {
        Ok(true)
    }
}

impl ReadValues for Opaque {
    fn stated_type(_: &Wire<'_>) -> Option<Type> {
        Some(Type::Opaque)
    }

    fn opaque<'de>(wire: &Wire<'de>) -> Result<Bytes<'de>, ErrorKind> {
        Ok(Bytes::new(wire.raw))
    }
}

impl WriteFormat for Opaque {
    fn write_container<S: Source>(_: &mut Writer<'_>, _: &S) -> Written {
        Err(ErrorKind::NotOneValue)
    }

    fn write_opaque(writer: &mut Writer<'_>, bytes: &Bytes<'_>) -> Written {
        writer.put_all(bytes);
        Ok(())
    }
}
