//! The SenML CBOR reader.

use super::{Format, LINK_LABEL};
use crate::format::cbor_values::CborValues;
use crate::format::record::label::{self, Label};
use crate::format::record::{self, Bases, Labelled, Pack};
use crate::format::{Abilities, Input, ReadFormat, Record};
use crate::syntax::cbor::{self, ARRAY, Decoder, Length, MAP, NEGATIVE};
use crate::syntax::{Kind, Token};
use crate::{Bytes, ErrorKind};

impl ReadFormat for Format {
    const ABILITIES: Abilities = record::SENML;
    type Reader = record::Reader<Length>;
    type Values = Labelled<CborPack<'static>>;

    #[inline]
    fn next<'de>(
        reader: &mut Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        reader.next::<CborPack<'de>>(input, record)
    }

    #[inline(always)]
    fn next_inlined<'de>(
        reader: &mut Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        reader.next_inlined::<CborPack<'de>>(input, record)
    }

    fn place_prefixed<'de, 'b>(
        reader: &Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
        buffer: &'b mut [u8],
    ) -> Option<&'b str> {
        reader.place_prefixed::<CborPack<'de>>(input, record, buffer)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct CborPack<'de> {
    cbor: Decoder<'de>,
    fields: Length,
}

impl<'de> Pack<'de> for CborPack<'de> {
    const IS_SENML: bool = true;
    type List = Length;
    type Values = CborValues;

    #[inline]
    fn at(payload: &'de [u8], offset: usize) -> Self {
        Self {
            cbor: Decoder::new(payload, offset),
            fields: Length::default(),
        }
    }

    #[inline]
    fn offset(&self) -> usize {
        self.cbor.offset()
    }

    #[inline]
    fn next_record(
        &mut self,
        records: &mut Length,
        _: &mut Bases,
        input: &Input<'de>,
    ) -> Result<bool, ErrorKind> {
        if self.offset() == 0 && !input.payload.is_empty() {
            *records = self.cbor.open(ARRAY)?;
        }
        Ok(self.cbor.more(records) || self.cbor.end().map(|()| false)?)
    }

    #[inline]
    fn open_record(&mut self) -> Result<bool, ErrorKind> {
        self.fields = self.cbor.open(MAP)?;
        self.more_fields()
    }

    #[inline]
    fn more_fields(&mut self) -> Result<bool, ErrorKind> {
        Ok(self.cbor.more(&mut self.fields))
    }

    #[inline]
    fn label(&mut self) -> Result<Label, ErrorKind> {
        match self.cbor.byte_if(|first| first & !NEGATIVE < 24) {
            Some(code) => Ok(code),
            None => self.cbor.on_copy(long_label),
        }
    }

    #[inline]
    fn plain_text(&mut self) -> Option<&'de [u8]> {
        self.cbor.short_text()
    }

    #[inline]
    fn small_number(&mut self) -> Option<i64> {
        self.cbor.small_number()
    }

    #[inline(always)]
    fn value(&mut self, value: &mut Token<'de>) -> Result<(), ErrorKind> {
        self.cbor.item(value)
    }

    fn any_value<'a>(
        payload: &'a [u8],
        offset: &mut usize,
    ) -> Result<(Token<'a>, usize), ErrorKind> {
        let mut cbor = Decoder::new(payload, *offset);
        let value = cbor.rare_item();
        let start = core::mem::replace(offset, cbor.offset());
        Ok((value?, start))
    }

    #[inline]
    fn move_to(&mut self, offset: usize) {
        self.cbor.move_to(offset);
    }

    #[inline]
    fn text(value: &Token<'de>) -> Result<Bytes<'de>, ErrorKind> {
        match value.kind {
            Kind::Text => Ok(cbor::contents(value)),
            _ => Err(ErrorKind::InvalidPath),
        }
    }

    fn millionths(value: &Token<'de>) -> Option<i64> {
        cbor::scaled(value, 6).ok()?.to_i64()
    }
}

/// Reads a label that is not an integer of one byte.
#[cold]
#[inline(never)]
fn long_label(cbor: &mut Decoder<'_>) -> Result<Label, ErrorKind> {
    let item = cbor.rare_item()?;
    match (item.kind, item.number) {
        (Kind::Unsigned, code @ ..24) => return Ok(code as u8),
        (Kind::Negative, code @ ..24) => return Ok(NEGATIVE | code as u8),
        (Kind::Text, _) => {}
        _ => return Ok(label::UNKNOWN),
    }
    // The last of a string's pieces may be empty.
    let (text, mut last) = (cbor::contents(&item), 0);
    text.for_each_chunk(|chunk| last = chunk.last().copied().unwrap_or(last));
    match last {
        b'_' => Ok(label::MUST_UNDERSTAND),
        _ if text == *LINK_LABEL => Ok(label::LINK),
        _ => Ok(label::UNKNOWN),
    }
}
