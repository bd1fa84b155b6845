//! LwM2M JSON, Content-Format 11543: an object or anything below it, as named entries.
//!
//! `{"bn":"/3/0/","e":[{"n":"9","v":100},{"n":"6/0","v":1}]}`

use super::ReadFormat;
use super::record::json_values::{self, Grammar, JsonPack, JsonValues};
use super::record::json_writer::{JsonFormat, Spelling};
use super::record::{self, Label};
use crate::ErrorKind;
use crate::decode::{Reader, Rules};
use crate::encode::Writer;
use crate::syntax::json::{ARRAY, Key, OBJECT, Tokenizer};
use crate::syntax::name::Name;

all_functions!(Json);
history_functions!(Json);

pub(crate) type Json = JsonFormat<Lwm2m>;

pub(crate) struct Lwm2m;

impl Spelling for Lwm2m {
    const SENML: bool = false;
    const OPEN: &[u8] = br#"{"bn":""#;
    const FIRST: &[u8] = br#","e":[{"n":""#;
    const CLOSE: &[u8] = b"}]}";
    const BOOLEAN: &[u8] = br#"","bv":"#;
    const TEXT: &[u8] = br#"","sv":""#;
    const DATA: &[u8] = Self::TEXT;
    const LINK: &[u8] = br#"","ov":""#;

    #[inline(always)]
    fn close_empty(writer: &mut Writer<'_>) {
        writer.put(br#","e":[]}"#);
    }
}

impl ReadFormat for Json {
    type Values = JsonValues;
    const NAMES_PATHS: bool = true;
    const CARRIES_TIMES: bool = true;

    #[cfg_attr(for_speed, inline(always))]
    fn advance<'de>(reader: &mut Reader<'de>) -> Result<bool, ErrorKind> {
        record::advance::<JsonPack<'de, Lwm2m>>(reader)
    }
}

const BASE_NAME: Key = Key::new("bn");
const BASE_TIME: Key = Key::new("bt");
const ENTRIES: Key = Key::new("e");
const NAME: Key = Key::new("n");
const TIME: Key = Key::new("t");
const NUMBER: Key = Key::new("v");
const BOOLEAN: Key = Key::new("bv");
const LINK: Key = Key::new("ov");
const STRING: Key = Key::new("sv");

impl Grammar for Lwm2m {
    const SENML: bool = false;

    #[inline(always)]
    fn next_record(json: &mut Tokenizer<'_>, reader: &mut Reader<'_>) -> Result<bool, ErrorKind> {
        let more = match reader.position {
            0 => {
                let (mut root, timed) = (Root::default(), reader.rules.have(Rules::TIMES));
                let more = json.aside(|json| root.open(json, timed))?;
                reader.state.root = root;
                reader.state.record.base_name = root.name.unwrap_or_default();
                reader.state.record.base_time = root.time.unwrap_or_default();
                more
            }
            _ => json.more(ARRAY)?,
        };
        if !more && !reader.state.root.is_complete {
            let mut root = reader.state.root;
            json.aside(|json| root.read_keys(json))?;
        }
        Ok(more)
    }

    #[inline(always)]
    fn label(key: Key) -> Result<Label, ErrorKind> {
        Ok(match key {
            NAME => Label::Name,
            NUMBER => Label::Number,
            STRING => Label::Text,
            BOOLEAN => Label::Boolean,
            LINK => Label::Link,
            TIME => Label::Time,
            _ => Label::Unknown,
        })
    }
}

/// The object around the entries.
#[derive(Clone, Copy, Default)]
pub(crate) struct Root {
    name: Option<Name>,
    time: Option<i64>,
    has_entries: bool,
    /// Whether the keys after the entries have been read ahead of them.
    is_complete: bool,
}

impl Root {
    /// Reads up to the first entry, and says whether there is one.
    fn open(&mut self, json: &mut Tokenizer<'_>, needs_time: bool) -> Result<bool, ErrorKind> {
        if !self.read_keys(json)? {
            return Err(ErrorKind::NoEntries);
        }
        // Keys come in any order, so a base may still follow. If the payload is broken on the way
        // there, the entries before the fault can be shown as long as their names are known.
        if self.name.is_none() || (needs_time && self.time.is_none()) {
            let (mut ahead, mut whole) = (*json, *self);
            match ahead
                .skip_records()
                .and_then(|()| whole.read_keys(&mut ahead))
            {
                Ok(_) => {
                    *self = Self {
                        is_complete: true,
                        ..whole
                    }
                }
                Err(_) if self.name.is_some() => {}
                Err(kind) => {
                    *json = ahead;
                    return Err(kind);
                }
            }
        }
        json.open(ARRAY)
    }

    /// Reads up to the entries or to the end, and says whether it found the entries.
    fn read_keys(&mut self, json: &mut Tokenizer<'_>) -> Result<bool, ErrorKind> {
        let mut more = match self.has_entries {
            true => json.more(OBJECT)?,
            false => json.open(OBJECT)?,
        };
        while more {
            match json.key()? {
                BASE_NAME if self.name.is_none() => {
                    self.name = Some(Name::of(&json.string()?.bytes()));
                }
                BASE_TIME if self.time.is_none() => {
                    self.time = Some(json_values::millionths::<Lwm2m>(json)?);
                }
                ENTRIES if !core::mem::replace(&mut self.has_entries, true) => return Ok(true),
                BASE_NAME | BASE_TIME | ENTRIES => return Err(ErrorKind::DuplicateKey),
                _ => _ = json.value()?,
            }
            more = json.more(OBJECT)?;
        }
        json.end().map(|()| false)
    }
}
