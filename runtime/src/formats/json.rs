//! LwM2M JSON, Content-Format 11543: an object or anything below it, as named entries.
//!
//! `{"bn":"/3/0/","e":[{"n":"9","v":100},{"n":"6/0","v":1}]}`

use core::mem::replace;

use super::record::json_values::{self, Grammar, JsonPack, JsonValues};
use super::record::json_writer::{JsonFormat, Spelling};
use super::record::{self, Label};
use super::{ReadFormat, ReadState};
use crate::ErrorKind;
use crate::decode::{Reader, Rules, Take};
use crate::encode::Writer;
use crate::syntax::json::{ARRAY, Key, OBJECT, Tokenizer};

all_functions!(Json);
history_functions!(Json);

pub(crate) type Json = JsonFormat<Lwm2m>;

#[derive(Clone, Copy)]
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

    #[inline(always)]
    fn read_usual<'de>(reader: &mut Reader<'de>, take: &mut impl Take<'de>) -> bool {
        record::usual::read::<JsonPack<'de, Lwm2m>>(reader, take);
        false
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
            0 => json.aside(|json| open(json, reader))?,
            _ => json.more(ARRAY)?,
        };
        if !more && !reader.state.root.is_complete {
            json.aside(|json| read_keys(json, &mut reader.state))?;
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

/// Which keys the object around the entries has had.
#[derive(Clone, Copy)]
pub(crate) struct Root {
    has_name: bool,
    has_time: bool,
    has_entries: bool,
    /// Whether the keys after the entries have been read ahead of them.
    is_complete: bool,
}

impl Root {
    pub(crate) const START: Self = Self {
        has_name: false,
        has_time: false,
        has_entries: false,
        is_complete: false,
    };
}

/// Reads up to the first entry, and says whether there is one.
fn open(json: &mut Tokenizer<'_>, reader: &mut Reader<'_>) -> Result<bool, ErrorKind> {
    let state = &mut reader.state;
    if !read_keys(json, state)? {
        return Err(ErrorKind::NoEntries);
    }
    // Keys come in any order, so a base may still follow. If the payload is broken on the way
    // there, the entries before the fault can be shown as long as their names are known.
    let (root, mut ahead) = (state.root, *json);
    if !root.has_name || (reader.rules.have(Rules::TIMES) && !root.has_time) {
        match ahead
            .skip_records()
            .and_then(|()| read_keys(&mut ahead, state))
        {
            Ok(_) => state.root.is_complete = true,
            Err(_) if root.has_name => state.root = root,
            Err(kind) => {
                *json = ahead;
                return Err(kind);
            }
        }
    }
    json.open(ARRAY)
}

/// Reads up to the entries or to the end, and says whether it found the entries.
fn read_keys(json: &mut Tokenizer<'_>, state: &mut ReadState) -> Result<bool, ErrorKind> {
    let (root, base) = (&mut state.root, &mut state.record);
    let mut more = match root.has_entries {
        true => json.more(OBJECT)?,
        false => json.open(OBJECT)?,
    };
    while more {
        match json.key()? {
            BASE_NAME if !replace(&mut root.has_name, true) => {
                base.base_name.push(&json.string()?.bytes())
            }
            BASE_TIME if !replace(&mut root.has_time, true) => {
                base.base_time = json_values::millionths::<Lwm2m>(json)?
            }
            ENTRIES if !replace(&mut root.has_entries, true) => return Ok(true),
            BASE_NAME | BASE_TIME | ENTRIES => return Err(ErrorKind::DuplicateKey),
            _ => _ = json.value()?,
        }
        more = json.more(OBJECT)?;
    }
    json.end().map(|()| false)
}
