//! Telling a payload's format and path from the payload alone.

use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::{ContentFormat, Path, link_format};
use serde::Deserialize;

use super::catalog::Catalog;
use super::reading::Reading;
use super::{Payload, coap, hex, input};
use crate::console::{self, Failure};

/// How well a payload reads in a format.
enum Fit {
    Whole,
    /// It gives some values, and has this fault.
    Partly(String),
    Not(String),
}

/// The one format in which `bytes` have no fault, or else the only one in which they give any value.
/// If several have no fault, the program ends.
pub(super) fn format(
    bytes: &[u8],
    path: Option<Path>,
    catalog: &Catalog,
) -> Result<ContentFormat, Failure> {
    if bytes.is_empty() {
        return Err(Diagnostic::error("the payload is empty, so it shows no format").into());
    }
    let text = input::without_mark(bytes).map_or(bytes.into(), |(text, _)| text);
    let (mut whole, mut partly, mut reasons) = (Vec::new(), Vec::new(), String::new());
    for &format in ContentFormat::ALL {
        let bytes = if format.is_binary() { bytes } else { &text };
        let fit = match path.or_else(|| implied_path(format, bytes)) {
            Some(path) => fit(
                Payload {
                    format,
                    path,
                    bytes,
                    was_hex: false,
                },
                catalog,
            )?,
            None => Fit::Not("it needs --path".into()),
        };
        partly.extend(matches!(fit, Fit::Partly(_)).then_some(format));
        match fit {
            Fit::Whole => whole.push(format),
            Fit::Partly(reason) | Fit::Not(reason) => reasons += &format!("\n{format}: {reason}"),
        }
    }
    match (&whole[..], &partly[..]) {
        (&[format], _) | ([], &[format]) => Ok(format),
        ([], _) => {
            let hint = match hex::spelled_by(bytes) {
                Some(_) => "the input looks like hex: add --hex",
                None if coap::may_be_datagram(bytes) => {
                    "if the input is a whole datagram, add --coap"
                }
                None if path.is_none() => "give the request's path with --path, such as /3/0",
                None => "name the format with --format, to see where the payload is at fault",
            };
            Err(
                Diagnostic::error(format!("the payload fits no format{reasons}"))
                    .with_hint(hint)
                    .into(),
            )
        }
        _ => {
            let names = Vec::from_iter(whole.iter().map(|format| format.name())).join(", ");
            console::exit_for_usage(&format!(
                "the payload fits more than one format: {names}. Name one with --format"
            ))
        }
    }
}

fn fit(payload: Payload<'_>, catalog: &Catalog) -> Result<Fit, Diagnostic> {
    let unless_empty = |has_any: bool| {
        if has_any {
            Fit::Whole
        } else {
            Fit::Not("it holds nothing".into())
        }
    };
    if payload.format == ContentFormat::LinkFormat {
        return Ok(match link_format::from_slice(payload.bytes) {
            Ok(mut links) => unless_empty(links.next().is_some()),
            Err(error) if payload.bytes.trim_ascii_start().starts_with(b"</") => {
                Fit::Partly(error.kind().to_string())
            }
            Err(error) => Fit::Not(error.kind().to_string()),
        });
    }
    if payload.path == Path::ROOT && payload.path_list().is_some() {
        return Ok(Fit::Whole);
    }
    let reading = Reading::new(payload, catalog)?;
    let has_value = || {
        reading
            .rows()
            .any(|row| row.value().is_some() && row.resource().is_some())
    };
    Ok(
        match reading.faults.first().map(|fault| fault.kind.to_string()) {
            None => unless_empty(reading.rows().next().is_some()),
            Some(fault) if has_value() => Fit::Partly(fault),
            Some(fault) => Fit::Not(fault),
        },
    )
}

/// The root, if the payload needs no request path since it names full ones.
pub(crate) fn implied_path(format: ContentFormat, bytes: &[u8]) -> Option<Path> {
    let is_full = match format {
        ContentFormat::Json => !has_relative_names(bytes),
        _ => format.names_paths() || format == ContentFormat::LinkFormat,
    };
    is_full.then_some(Path::ROOT)
}

/// With no slash before it, LwM2M JSON's `0/6/0` is under the request's path, and is not `/0/6/0`.
fn has_relative_names(json: &[u8]) -> bool {
    #[derive(Deserialize)]
    struct Root {
        #[serde(default)]
        bn: String,
        e: Vec<Entry>,
    }
    #[derive(Deserialize)]
    struct Entry {
        #[serde(default)]
        n: String,
    }
    // What is broken is left to the reader, which says where.
    let root = Root::deserialize(&mut serde_json::Deserializer::from_slice(json));
    root.is_ok_and(|root| match root.bn.as_str() {
        "" => root.e.iter().any(|entry| !entry.n.starts_with('/')),
        base => !base.starts_with('/'),
    })
}
