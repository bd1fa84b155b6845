//! Explaining what is wrong with a payload, and pointing at the byte.

use lwm2m_definitions::{Diagnostic, Type};
use lwm2m_runtime::{ContentFormat, Error, ErrorKind, Path};
use serde::de::IgnoredAny;
use textwrap::core::display_width;

use super::catalog::Catalog;
use super::{Payload, hex};
use crate::escape::visible;

pub(super) struct Fault {
    pub(super) kind: ErrorKind,
    pub(super) path: Path,
    pub(super) offset: Option<usize>,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let (kind, path, offset) = (error.kind(), error.path(), error.offset());
        Self { kind, path, offset }
    }
}

impl Fault {
    pub(super) fn explain(&self, payload: Payload<'_>, catalog: &Catalog) -> Diagnostic {
        let Self { kind, path, offset } = *self;
        let about = catalog.resource(path, |resource| {
            // A resource with no type holds bytes.
            format!(
                " ({}, {})",
                resource.name(),
                resource.data_type().unwrap_or(Type::Opaque)
            )
        });
        let cause = (kind == ErrorKind::Syntax)
            .then(|| json_mistake(payload))
            .flatten();
        let cause = cause.unwrap_or_else(|| kind.to_string());
        let mut message = format!("{path}{}: {cause}", about.unwrap_or_default());
        if let Some(offset) = offset {
            message += &format!(", at byte {offset}\n{}", excerpt(payload, offset));
        }
        let error = Diagnostic::error(message);
        match self.hint(payload) {
            Some(hint) => error.with_hint(hint),
            None => error,
        }
    }

    fn hint(&self, payload: Payload<'_>) -> Option<&'static str> {
        let start = &payload.bytes[..payload.bytes.len().min(64)];
        let start = start.trim_ascii();
        let looks_like_hex = start.len() >= 4 && start.iter().all(|&byte| hex::may_hold(byte));
        let spells_text =
            || hex::spelled_by(payload.bytes).is_some_and(|bytes| str::from_utf8(&bytes).is_ok());
        match (self.kind, payload.format.is_binary(), payload.was_hex) {
            (_, true, false) if looks_like_hex => Some("the input looks like hex: add --hex"),
            (_, false, false) if spells_text() => Some("the input looks like hex: add --hex-input"),
            (_, false, _) if start.contains(&0) => {
                Some("the input looks like UTF-16 or binary, but this format is UTF-8 text")
            }
            // In Shift JIS, the second byte of a character may be a backslash.
            (ErrorKind::InvalidEscape, ..) if str::from_utf8(payload.bytes).is_err() => {
                Some("the input is not UTF-8: save it in that encoding")
            }
            (ErrorKind::NoValue | ErrorKind::InvalidPath, ..) if payload.path_list().is_some() => {
                Some("this is a list of paths, with no values: give `--path /`")
            }
            (
                ErrorKind::OutsidePath
                | ErrorKind::Nesting
                | ErrorKind::NotOneValue
                | ErrorKind::SeveralObjects,
                ..,
            ) => Some("is --path the path of the request?"),
            _ => None,
        }
    }
}

/// What JSON's grammar expects, and where. A device's reader has no room for such words.
fn json_mistake(payload: Payload<'_>) -> Option<String> {
    if !matches!(
        payload.format,
        ContentFormat::Json | ContentFormat::SenmlJson
    ) {
        return None;
    }
    let mistake = serde_json::from_slice::<IgnoredAny>(payload.bytes)
        .err()?
        .to_string();
    let plainer = [
        ("key must be a string", "expected a name in double quotes"),
        ("trailing comma", "expected a value after the comma"),
        ("trailing characters", "expected the end of the payload"),
        ("expected ident", "expected `true`, `false` or `null`"),
        ("expected value", "expected a value"),
        ("invalid number", "expected a number"),
        (" column ", ", column "),
    ];
    Some(
        plainer
            .iter()
            .fold(mistake, |text, (terse, plain)| text.replace(terse, plain)),
    )
}

/// Two lines: the payload around `offset`, and a mark under that byte.
fn excerpt(payload: Payload<'_>, offset: usize) -> String {
    let is_binary = payload.format.is_binary();
    let reach = if is_binary { 8 } else { 32 };
    let (before, after) = payload.bytes.split_at(offset.min(payload.bytes.len()));
    let (start, end) = (before.len().saturating_sub(reach), after.len().min(reach));
    let show = |bytes: &[u8]| match is_binary {
        true => bytes
            .chunks(1)
            .map(|byte| hex::encode(byte) + " ")
            .collect(),
        false => visible(&String::from_utf8_lossy(bytes)),
    };
    let lead = format!(
        "{}{}",
        if start > 0 { "... " } else { "" },
        show(&before[start..])
    );
    let tail = format!(
        "{}{}",
        show(&after[..end]),
        if end < after.len() { "..." } else { "" }
    );
    let mark = match (after.is_empty(), is_binary) {
        (true, _) => "^ the payload ends here",
        (false, true) => "^^",
        (false, false) => "^",
    };
    let indent = " ".repeat(display_width(&lead));
    format!("| {lead}{}\n| {indent}{mark}", tail.trim_end())
}
