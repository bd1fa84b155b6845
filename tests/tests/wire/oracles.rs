//! Our numbers, base64 and JSON against the standard library's and other crates'.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use lwm2m_runtime::{ContentFormat, ErrorKind, Lwm2mObject, json, text};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::properties::{double, every_type};
use crate::support::{Sample, decode, encode, path, sample, seeded, utf8};

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn text_floats_are_as_short_as_the_standard_librarys(number in double()) {
        let (ours, theirs) = (utf8(text::to_vec(&sample!(float: number).resource(2))), number.to_string());
        // Halfway between two shortest spellings, the two may round the last digit apart.
        assert_eq!(ours[..ours.len() - 1], theirs[..theirs.len() - 1]);
        assert_eq!(ours.parse().map(f64::to_bits), Ok(number.to_bits()));
        for spelling in [theirs, format!("{number:e}"), format!("{number:.20E}")] {
            let read = text::resource_from_slice::<Sample, f64>(path("/99/0/2"), spelling.as_bytes());
            assert_eq!(read.map(f64::to_bits), Ok(number.to_bits()));
        }
    }

    #[test]
    fn base64_agrees(bytes: Vec<u8>) {
        let ours = utf8(text::to_vec(&sample!(opaque: bytes.clone()).resource(5)));
        assert_eq!(ours, BASE64_STANDARD.encode(&bytes));
        let theirs = BASE64_URL_SAFE_NO_PAD.encode(&bytes);
        let read = text::resource_from_slice::<Sample, _>(path("/99/0/5"), theirs.as_bytes());
        assert_eq!(read, Ok(bytes));
    }

    #[test]
    fn serde_json_agrees_on_every_type(value in every_type()) {
        let (bytes, link) = (value.opaque.clone().unwrap(), value.link.unwrap());
        let link = format!("{}:{}", link.object_id(), link.instance_id());
        let records = |[boolean, string, data, link_key]: [&str; 4], base64: String| {
            let mut records = vec![
                json!({"n": "0", "v": value.integer}), json!({"n": "1", "v": value.unsigned}),
                json!({"n": "2", "v": value.float}), json!({"n": "3", boolean: value.boolean}),
                json!({"n": "4", string: value.string}), json!({"n": "5", data: base64}),
            ];
            let list = value.list.iter().flatten();
            records.extend(list.map(|(id, item)| json!({"n": format!("6/{id}"), "v": item})));
            records.push(json!({"n": "7", "v": value.time.unwrap().unix()}));
            records.push(json!({"n": "8", link_key: link}));
            Value::from(records)
        };
        let entries = records(["bv", "sv", "sv", "ov"], BASE64_STANDARD.encode(&bytes));
        let mut pack = records(["vb", "vs", "vd", "vlo"], BASE64_URL_SAFE_NO_PAD.encode(&bytes));
        pack[0]["bn"] = "/99/0/".into();
        for (format, theirs, float) in [
            (ContentFormat::Json, json!({"bn": "/99/0/", "e": entries}), "/e/2/v"),
            (ContentFormat::SenmlJson, pack, "/2/v"),
        ] {
            let mut ours: Value = serde_json::from_slice(&encode(format, &value).unwrap()).unwrap();
            // We write a whole Float with no point, which `Value` takes for an integer.
            let float = ours.pointer_mut(float).unwrap();
            *float = float.as_f64().into();
            assert_eq!(ours, theirs);
            assert_eq!(decode(format, format!("{theirs:#}").as_bytes()).as_ref(), Ok(&value));
        }
    }

    /// Leading zeros, which only we tolerate, are left out.
    #[test]
    fn an_ignored_key_must_still_hold_json(
        member in r#"(\[|\]|\{"a":|\}|,|"a"|"|1|20|-|\.5|e-1|true|nul|null| ){1,6}"#
    ) {
        let payload = format!(r#"{{"x":{member},"e":[]}}"#);
        let ours: Result<Sample, ErrorKind> = json::from_slice(payload.as_bytes()).map_err(|error| error.kind());
        let theirs = serde_json::from_str::<Value>(&payload);
        assert_eq!(ours.is_ok(), theirs.is_ok(), "{payload}: {ours:?}");
    }
}
