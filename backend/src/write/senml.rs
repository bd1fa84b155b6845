//! SenML records that hold no value: a list of paths, and the nulls of SenML-ETCH (RFC 8790).

use std::convert::Infallible;

use lwm2m_runtime::{ContentFormat, Path};
use minicbor::{Decoder, Encoder, encode};
use serde_json::Value as Json;

/// SenML's labels in CBOR (RFC 8428, 6).
const NAME: u8 = 0;
const VALUE: u8 = 2;

/// The Content-Format of SenML-ETCH in the same syntax.
pub(super) fn etch_number(format: ContentFormat) -> Option<u16> {
    match format {
        ContentFormat::SenmlJson => Some(320),
        ContentFormat::SenmlCbor => Some(322),
        _ => None,
    }
}

/// An alternate path as it stands inside a string of this format. A device may put a quote in it.
pub(super) fn escaped(format: ContentFormat, root: &str) -> String {
    match format {
        ContentFormat::SenmlJson => {
            let quoted = Json::from(root).to_string();
            quoted[1..quoted.len() - 1].into()
        }
        _ => root.into(),
    }
}

/// The payload of a Read-Composite. `root` is spelled `lwm2m/`.
pub(crate) fn path_list(format: ContentFormat, root: &str, paths: &[Path]) -> Vec<u8> {
    pack(format, root, paths, false, &[])
}

/// A null for each path, and then the records of the pack `values`, whose base name so does not reach them.
pub(super) fn with_nulls(
    format: ContentFormat,
    root: &str,
    paths: &[Path],
    values: &[u8],
) -> Vec<u8> {
    pack(format, root, paths, true, values)
}

fn pack(format: ContentFormat, root: &str, paths: &[Path], is_null: bool, rest: &[u8]) -> Vec<u8> {
    let names = Vec::from_iter(paths.iter().map(|&path| name(root, path)));
    match format {
        ContentFormat::SenmlJson => json(names, is_null, rest),
        _ => cbor(&names, is_null, rest).expect("a vector takes any bytes"),
    }
}

fn name(root: &str, path: Path) -> String {
    match root.strip_suffix('/') {
        None => path.to_string(),
        Some(root) if path == Path::ROOT => format!("/{root}"),
        Some(root) => format!("/{root}{path}"),
    }
}

fn json(names: Vec<String>, is_null: bool, rest: &[u8]) -> Vec<u8> {
    let value = if is_null { r#","v":null"# } else { "" };
    let record = |name| format!(r#"{{"n":{}{value}}}"#, Json::String(name)).into_bytes();
    let mut records = Vec::from_iter(names.into_iter().map(record));
    if let [b'[', others @ .., b']'] = rest
        && !others.is_empty()
    {
        records.push(others.to_vec());
    }
    [&b"["[..], &records.join(&b','), b"]"].concat()
}

fn cbor(
    names: &[String],
    is_null: bool,
    rest: &[u8],
) -> Result<Vec<u8>, encode::Error<Infallible>> {
    let mut others = Decoder::new(rest);
    let count = others.array().ok().flatten().unwrap_or(0);
    let mut pack = Encoder::new(Vec::new());
    pack.array(names.len() as u64 + count)?;
    for name in names {
        pack.map(1 + u64::from(is_null))?.u8(NAME)?.str(name)?;
        if is_null {
            pack.u8(VALUE)?.null()?;
        }
    }
    let mut pack = pack.into_writer();
    pack.extend(rest.iter().skip(others.position()));
    Ok(pack)
}
