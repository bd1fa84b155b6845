//! The rules of XML itself that the ordinary reader forgives, and which attributes may stand where.

use std::ops::Range;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{Namespace, ResolveResult};

use super::Refusals;
use crate::escape::quoted;
use crate::xml;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
const USUAL_DECLARATION: &str =
    r#"save the file as UTF-8, and start it with <?xml version="1.0" encoding="UTF-8"?>"#;

/// Checks a file that [`xml::read`] has read to its end.
pub(super) fn check(bytes: &[u8], refusals: &mut Refusals) {
    let source = Arc::clone(&refusals.source);
    let text = source.text();
    if text.starts_with('\u{feff}') {
        return refusals.add(0..3, "a second byte-order mark", "remove it");
    }
    for (at, c) in text.char_indices().filter(|&(_, c)| !xml::is_character(c)) {
        refuse_character(c, at..at + c.len_utf8(), refusals);
    }
    if is_utf_16(bytes) && Encoding::for_bom(bytes).is_none() && !text.starts_with("<?xml") {
        let message = "the file is in UTF-16, but does not say so";
        refusals.add(0..1, message, USUAL_DECLARATION);
    }
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let offset = |position: u64| usize::try_from(position).unwrap_or(text.len());
    let mut depth = 0_usize;
    loop {
        let start = offset(reader.buffer_position());
        let event = reader.read_event();
        let span = start..offset(reader.buffer_position());
        let written = text.get(span.clone()).unwrap_or_default();
        match event {
            Ok(Event::Eof) => return,
            Err(cause) => {
                let mend = "remove the `xmlns` attribute";
                return refusals.add(span, format!("malformed XML: {cause}"), mend);
            }
            Ok(Event::Start(tag)) => {
                depth += 1;
                start_tag(&reader, &tag, &span, depth == 1, refusals);
            }
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Decl(_)) if start > 0 => refusals.add(
                span,
                "the XML declaration is not at the very start of the file",
                "remove what stands before it, blank lines too",
            ),
            Ok(Event::Decl(declaration)) => {
                let content = String::from_utf8_lossy(&declaration);
                if let Some(fault) = declaration_fault(&BytesStart::from_content(content, 3), bytes)
                {
                    refusals.add(span, fault, USUAL_DECLARATION);
                }
            }
            Ok(Event::PI(it)) if it.target().eq_ignore_ascii_case(b"xml") => {
                refusals.add(span, "a malformed XML declaration", USUAL_DECLARATION);
            }
            Ok(Event::PI(it)) if !is_name(it.target()) => {
                refusals.add(
                    span,
                    "`<?` is not followed by a name",
                    "remove it, up to `?>`",
                );
            }
            Ok(Event::DocType(_)) => refusals.add(span, "a server refuses a DOCTYPE", "remove it"),
            Ok(Event::Comment(it))
                if it.windows(2).any(|pair| pair == b"--") || it.ends_with(b"-") =>
            {
                refusals.add(
                    span,
                    "a comment holds `--`",
                    "put a space between the hyphens",
                );
            }
            Ok(Event::Text(_) | Event::CData(_) | Event::GeneralRef(_))
                if depth == 0 && !written.trim_ascii().is_empty() =>
            {
                let message = format!(
                    "{} stands outside the root element",
                    quoted(written.trim_ascii())
                );
                refusals.add(span, message, "remove it");
            }
            Ok(Event::Text(_)) => {
                for (at, _) in written.match_indices("]]>") {
                    refusals.add(
                        start + at..start + at + 3,
                        "`]]>` in text",
                        "write `]]&gt;`",
                    );
                }
            }
            Ok(Event::GeneralRef(reference)) => match reference.resolve_char_ref() {
                Ok(Some(c)) if !xml::is_character(c) => refuse_character(c, span, refusals),
                _ => {}
            },
            Ok(_) => {}
        }
    }
}

fn refuse_character(c: char, span: Range<usize>, refusals: &mut Refusals) {
    let message = format!("XML cannot hold the character U+{:04X}", u32::from(c));
    refusals.add(span, message, "remove it");
}

fn is_utf_16(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]
    )
}

/// XML 1.0, sections 2.8 and 4.3.3.
fn declaration_fault(declaration: &BytesStart<'_>, bytes: &[u8]) -> Option<String> {
    let malformed = || Some("a malformed XML declaration".to_owned());
    let Ok(parts) = declaration.attributes().collect::<Result<Vec<_>, _>>() else {
        return malformed();
    };
    let mut rest = parts.iter().peekable();
    let mut take = |name: &str| {
        let part = rest.next_if(|part| part.key.0 == name.as_bytes());
        part.map(|part| &*part.value)
    };
    let (version, label, standalone) = (take("version"), take("encoding"), take("standalone"));
    if !matches!(version, Some(b"1.0" | b"1.1"))
        || !matches!(standalone, None | Some(b"yes" | b"no"))
        || rest.next().is_some()
        || !are_attributes_apart(declaration)
    {
        return malformed();
    }
    let label = label?;
    let is_true = is_in_encoding(bytes, label);
    let label = label.escape_ascii();
    (!is_true).then(|| format!("the file is not in the encoding that it declares, `{label}`"))
}

fn is_in_encoding(bytes: &[u8], label: &[u8]) -> bool {
    let Some(encoding) = Encoding::for_label(label) else {
        return false;
    };
    let is_big_endian = matches!(bytes, [0xfe, 0xff, ..] | [0, ..]);
    let body = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    // encoding_rs reads labels as a browser does, which forgives more.
    let holds_for_java = match &*label.to_ascii_lowercase() {
        b"ascii" | b"us-ascii" => body.is_ascii(),
        b"utf-16be" => is_big_endian,
        b"utf-16le" => !is_big_endian,
        other => is_name(other) && !other.starts_with(b"x-"),
    };
    holds_for_java && [UTF_16BE, UTF_16LE].contains(&encoding) == is_utf_16(bytes)
}

/// XML 1.0, section 2.3, but that every character beyond ASCII passes.
fn is_name(name: &[u8]) -> bool {
    let starts = |byte: &u8| byte.is_ascii_alphabetic() || b"_:".contains(byte) || !byte.is_ascii();
    let continues = |byte: &u8| starts(byte) || byte.is_ascii_digit() || b"-.".contains(byte);
    name.first().is_some_and(starts) && name.iter().all(continues)
}

/// Whether two hexadecimal digits follow each `%`. A validator escapes what else a URI cannot hold.
fn has_sound_escapes(uri: &[u8]) -> bool {
    let mut escapes = uri.split(|&byte| byte == b'%').skip(1);
    escapes.all(|rest| {
        rest.get(..2)
            .is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit))
    })
}

/// Whether white space follows the closing quote of each attribute but the last.
fn are_attributes_apart(tag: &BytesStart<'_>) -> bool {
    let mut quote = None;
    tag.windows(2).all(|pair| {
        if quote == Some(pair[0]) {
            quote = None;
            return pair[1].is_ascii_whitespace();
        }
        quote = quote.or(Some(pair[0]).filter(|byte| b"\"'".contains(byte)));
        true
    })
}

fn start_tag(
    reader: &NsReader<&[u8]>,
    tag: &BytesStart<'_>,
    span: &Range<usize>,
    is_root: bool,
    refusals: &mut Refusals,
) {
    let mut refuse = |message: String, mend: &str| refusals.add(span.clone(), message, mend);
    let name = String::from_utf8_lossy(tag.name().0).into_owned();
    let attributes = Vec::from_iter(tag.attributes().flatten());
    // A default namespace is told once, where it is declared.
    let has_default = attributes
        .iter()
        .any(|it| it.key.0 == b"xmlns" && !it.value.is_empty());
    if has_default || tag.name().prefix().is_some() {
        refuse(
            format!("`<{name}>` is in a namespace"),
            "OMA's schema has none: remove `xmlns=\"...\"` and the prefixes of elements",
        );
    }
    if !are_attributes_apart(tag) {
        refuse(
            format!("the attributes of `<{name}>` touch"),
            "put a space between them",
        );
    }
    let own = match &*name.to_ascii_lowercase() {
        "object" => "ObjectType",
        "item" => "ID",
        _ => "",
    };
    for attribute in &attributes {
        let key = String::from_utf8_lossy(attribute.key.0);
        let shown = quoted(&key);
        if attribute.value.contains(&b'<') {
            refuse(format!("the attribute {shown} holds a `<`"), "write `&lt;`");
        }
        if key.starts_with("xmlns:") && attribute.value.is_empty() {
            refuse(
                format!("the attribute {shown} names no namespace"),
                "remove it",
            );
        }
        let (namespace, local) = reader.resolve_attribute(attribute.key);
        let local = local.into_inner();
        let names_schema = matches!(local, b"schemaLocation" | b"noNamespaceSchemaLocation");
        let is_xsi = namespace == ResolveResult::Bound(Namespace(XSI.as_bytes()));
        if key == own || attribute.key.as_namespace_binding().is_some() {
            continue;
        }
        if names_schema && is_xsi {
            if !has_sound_escapes(&attribute.value) {
                refuse(
                    format!("the attribute {shown} is no URI"),
                    "write `%` as `%25`",
                );
            }
            if is_root && local != b"schemaLocation" && !key.starts_with("xsi:") {
                refuse(
                    format!("Leshan does not find the schema in {shown}"),
                    "name the prefix `xsi`",
                );
            }
        } else if names_schema {
            refuse(
                format!("the attribute {shown} is not in the namespace for schemas"),
                &format!(r#"give it the prefix `xsi`, and add xmlns:xsi="{XSI}""#),
            );
        } else if local.eq_ignore_ascii_case(own.as_bytes()) {
            refuse(
                format!("the attribute {shown} is misspelt"),
                &format!("write `{own}`"),
            );
        } else {
            refuse(
                format!("`<{name}>` may not have the attribute {shown}"),
                "remove it",
            );
        }
    }
}
