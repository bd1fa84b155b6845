//! CBOR, Content-Format 60: one value of any type, as one item.

use super::cbor_values::{CborFormat, CborValues, Layout};
use super::{ReadFormat, Wire, Written};
use crate::decode::Reader;
use crate::encode::{Source, Writer};
use crate::syntax::cbor::Decoder;
use crate::{ErrorKind, Type};

one_value_functions!(Cbor);

pub(crate) type Cbor = CborFormat<Bare>;

pub(crate) struct Bare;

impl ReadFormat for Cbor {
    type Values = CborValues;
    const ONE_VALUE: bool = true;

    fn advance(reader: &mut Reader<'_>) -> Result<bool, ErrorKind> {
        let mut cbor = Decoder::new(reader.bytes, 0);
        let item = cbor.item().and_then(|item| cbor.end().map(|()| item));
        reader.wire = Wire::of_item(item.inspect_err(|_| reader.offset = cbor.offset())?);
        Ok(true)
    }
}

impl Layout for Bare {
    const TAGS_TIMES: bool = true;

    fn container<S: Source>(_: &mut Writer<'_>, _: &S) -> Written {
        Err(ErrorKind::NotOneValue)
    }

    fn introduce(_: &mut Writer<'_>, _: Type) {}
}
