//! SenML JSON (RFC 8428): an array of records.

use super::record::json_reader::{Grammar, JsonPack};
use super::record::json_writer::{JsonFormat, Spelling};
use super::record::label::{self, Label};
use super::record::{self, Bases, Labelled};
use super::{Abilities, Input, ReadFormat, Record};
use crate::ErrorKind;
use crate::syntax::json::{ARRAY, Key, Tokenizer};

pub(crate) type Format = JsonFormat<Senml>;

#[derive(Clone, Copy)]
pub(crate) struct Senml;

impl Spelling for Senml {
    const IS_SENML: bool = true;
    const OPEN: &[u8] = br#"[{"bn":"/"#;
    const FIRST: &[u8] = br#","n":""#;
    const CLOSE: &[u8] = b"}]";
    const BOOLEAN: &[u8] = br#"","vb":"#;
    const TEXT: &[u8] = br#"","vs":""#;
    const DATA: &[u8] = br#"","vd":""#;
    const LINK: &[u8] = br#"","vlo":""#;
}

impl ReadFormat for Format {
    const ABILITIES: Abilities = Abilities {
        is_text: true,
        ..record::SENML
    };
    type Reader = record::Reader<()>;
    type Values = Labelled<JsonPack<'static, Senml>>;

    #[inline]
    fn next<'de>(
        reader: &mut Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        reader.next::<JsonPack<'de, Senml>>(input, record)
    }

    #[inline(always)]
    fn next_inlined<'de>(
        reader: &mut Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
    ) -> Result<bool, ErrorKind> {
        reader.next_inlined::<JsonPack<'de, Senml>>(input, record)
    }

    fn place_prefixed<'de, 'b>(
        reader: &Self::Reader,
        input: &Input<'de>,
        record: &mut Record<'de>,
        buffer: &'b mut [u8],
    ) -> Option<&'b str> {
        reader.place_prefixed::<JsonPack<'de, Senml>>(input, record, buffer)
    }
}

const VERSION: Key = Key::new("bver");
const BASE_NAME: Key = Key::new("bn");
const BASE_TIME: Key = Key::new("bt");
const BASE_VALUE: Key = Key::new("bv");
const BASE_UNIT: Key = Key::new("bu");
const BASE_SUM: Key = Key::new("bs");
const NAME: Key = Key::new("n");
const UNIT: Key = Key::new("u");
const TIME: Key = Key::new("t");
const NUMBER: Key = Key::new("v");
const TEXT: Key = Key::new("vs");
const BOOLEAN: Key = Key::new("vb");
const DATA: Key = Key::new("vd");
const LINK: Key = Key::new("vlo");

impl Grammar for Senml {
    const IS_SENML: bool = true;
    type List = ();

    #[inline(always)]
    fn next_record(
        json: &mut Tokenizer<'_>,
        (): &mut (),
        _: &mut Bases,
        input: &Input<'_>,
    ) -> Result<bool, ErrorKind> {
        let more = match json.offset() {
            0 => !input.payload.is_empty() && json.open(ARRAY)?,
            _ => json.more(ARRAY)?,
        };
        if !more {
            json.end()?;
        }
        Ok(more)
    }

    #[inline(always)]
    fn label(key: Key) -> Label {
        match key {
            NAME => label::NAME,
            NUMBER => label::NUMBER,
            TEXT => label::TEXT,
            BOOLEAN => label::BOOLEAN,
            DATA => label::DATA,
            LINK => label::LINK,
            TIME => label::TIME,
            BASE_NAME => label::BASE_NAME,
            BASE_TIME => label::BASE_TIME,
            BASE_VALUE => label::BASE_VALUE,
            VERSION => label::VERSION,
            BASE_UNIT => label::BASE_UNIT,
            BASE_SUM => label::BASE_SUM,
            UNIT => label::UNIT,
            _ if key.ends_with(b'_') => label::MUST_UNDERSTAND,
            _ => label::UNKNOWN,
        }
    }
}
