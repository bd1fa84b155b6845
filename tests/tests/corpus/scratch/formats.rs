//! Part of the generated program: sends filled structs through the formats.

use std::fmt::Debug;

use lwm2m_runtime::untyped::{self, Entry, Records};
use lwm2m_runtime::{ContentFormat, Decode, Error, Mode, ObjectSet, Path, Select, Type, tlv};

/// `all` is the TLV of every resource, and `read` the answer to a Read.
pub fn check_struct<'de, T: Decode<'de> + Debug + PartialEq>(
    value: &T,
    all: &'de [u8],
    read: &[u8],
) {
    let case = format!("/{}", T::ID);
    same_bytes(
        &case,
        tlv::to_vec(&value.instance(0).select(Select::All)),
        all,
    );
    same_bytes(&case, tlv::to_vec(value), read);
    assert_eq!(tlv::from_slice::<T>(all).as_ref(), Ok(value), "{case}");
}

/// Each line holds a format, a path, and in hex what `set` must give for them.
pub fn check_set<S>(set: &mut S, types: &[(u16, Type)], lines: &str)
where
    S: ObjectSet + Debug + Default + PartialEq,
{
    let cases: Vec<_> = lines.lines().map(parse).collect();
    for &(format, path, ref payload) in &cases {
        let case = format!("{format} {path}");
        if path.depth() == 2 {
            assert_eq!(
                format.set_from_slice::<S>(path, payload).as_ref(),
                Ok(&*set),
                "{case}"
            );
        } else {
            assert_eq!(
                format.write_set(set, path, payload, Mode::Report),
                Ok(()),
                "{case}"
            );
        }
        let encode = |format: ContentFormat| format.to_vec(&set.at(path).select(Select::All));
        same_bytes(&case, encode(format), payload);

        // The first cases are the whole instance, in each format that carries any depth.
        let others = cases
            .iter()
            .filter(|case| case.1.depth() == 2 || case.1 == path);
        for &(other, ..) in others {
            let (case, expected) = (format!("{case} and {other}"), encode(other).unwrap());
            same_bytes(
                &case,
                convert(format, other, path, payload, types),
                &expected,
            );
            same_bytes(
                &case,
                convert(other, format, path, &expected, types),
                payload,
            );
        }
        println!("{case}");
    }
}

fn parse(line: &str) -> (ContentFormat, Path, Vec<u8>) {
    let [format, path, hex] = line.split(' ').collect::<Vec<_>>()[..] else {
        panic!("not a case: {line}");
    };
    let byte = |index| u8::from_str_radix(&hex[2 * index..][..2], 16).unwrap();
    let payload = (0..hex.len() / 2).map(byte).collect();
    (format.parse().unwrap(), path.parse().unwrap(), payload)
}

fn convert(
    from: ContentFormat,
    to: ContentFormat,
    path: Path,
    payload: &[u8],
    types: &[(u16, Type)],
) -> Result<Vec<u8>, Error> {
    let mut entries = Vec::new();
    for record in Records::new(from, path, payload) {
        let record = record?;
        if !record.is_container() {
            let id = record.path().resource_id();
            let (_, ty) = types.iter().find(|row| Some(row.0) == id).unwrap();
            entries.push(Entry::value(record.path(), record.value(*ty)?));
        }
    }
    untyped::to_vec(to, path, &mut entries)
}

fn same_bytes(case: &str, encoded: Result<Vec<u8>, Error>, expected: &[u8]) {
    let encoded = encoded.unwrap_or_else(|error| panic!("{case}: {error}"));
    let (shown, wanted) = (encoded.escape_ascii(), expected.escape_ascii());
    assert!(encoded == expected, "{case}:\n{shown}\nis not\n{wanted}");
}
