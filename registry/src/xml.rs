//! XML text to a tree of elements that know where they stand.

use std::ops::Range;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::errors::IllFormedError;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::Diagnostic;
use crate::escape::quoted;
use crate::source::Source;

/// Definitions nest five deep. The limit keeps dropping a tree from overflowing the stack.
const MAX_DEPTH: usize = 64;
/// quick-xml compares each attribute with all before it.
const MAX_ATTRIBUTES: usize = 64;
/// An element takes far more memory than the four bytes of `<a/>`.
const MAX_ELEMENTS: usize = 2_000_000;
/// Nobody reads more, and each takes memory.
pub(crate) const MAX_PROBLEMS: usize = 10_000;

pub(crate) const ESCAPE_HINT: &str = "write `<` as `&lt;`, or put the text in `<![CDATA[...]]>`";

/// Names are kept without their namespace prefix, and compared in any letter case.
pub(crate) struct Element {
    pub(crate) name: String,
    /// The start tag.
    pub(crate) tag: Range<usize>,
    pub(crate) children: Vec<Element>,
    attributes: Vec<(String, String)>,
    text: String,
    text_span: Option<Range<usize>>,
}

impl Element {
    pub(crate) fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// The value of an attribute, without padding.
    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.exact_attribute(name).map(str::trim)
    }

    pub(crate) fn exact_attribute(&self, name: &str) -> Option<&str> {
        let found = self
            .attributes
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    /// The text directly inside, without padding.
    pub(crate) fn text(&self) -> &str {
        self.text.trim()
    }

    pub(crate) fn exact_text(&self) -> &str {
        &self.text
    }

    /// Where the text stands, or the start tag if there is none.
    pub(crate) fn text_span(&self) -> Range<usize> {
        self.text_span.as_ref().unwrap_or(&self.tag).clone()
    }

    fn open(start: &BytesStart<'_>, tag: Range<usize>) -> Result<Self, quick_xml::Error> {
        let owned = |name: &[u8]| String::from_utf8_lossy(name).into_owned();
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute?;
            if attribute.key.as_namespace_binding().is_none() {
                let value = quick_xml::escape::unescape(&owned(&attribute.value))?.into_owned();
                attributes.push((owned(attribute.key.local_name().as_ref()), value));
            }
        }
        let name = owned(start.local_name().as_ref());
        Ok(Self {
            name,
            tag,
            children: Vec::new(),
            attributes,
            text: String::new(),
            text_span: None,
        })
    }

    /// Appends `text`, which is what `written`, found at offset `at`, stands for.
    fn append(&mut self, text: &str, written: &str, at: usize) {
        self.text.push_str(text);
        let visible = written.trim_start();
        if !visible.is_empty() {
            let start = at + written.len() - visible.len();
            self.text_span.get_or_insert(start..start).end = start + visible.trim_end().len();
        }
    }
}

/// Reads the document's root element. One not called `root` comes back empty, with the rest unread.
///
/// A fault that reading can pass goes to `problems`; one that it cannot is returned.
pub(crate) fn read(
    source: &Arc<Source>,
    root: &str,
    problems: &mut Vec<Diagnostic>,
) -> Result<Element, Diagnostic> {
    let text = source.text();
    let error = |message: String, span: Range<usize>| {
        Diagnostic::error(message).with_location(&source.at(span))
    };
    let bare_sign =
        |at: usize| error("a `<` that starts no element".into(), at..at + 1).with_hint(ESCAPE_HINT);
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    // A bare `&` is reported below, where the rest of the file can still be read.
    reader.config_mut().allow_dangling_amp = true;
    // quick-xml passes over a byte-order mark without counting it.
    let skipped = if text.starts_with('\u{feff}') {
        '\u{feff}'.len_utf8()
    } else {
        0
    };
    let offset = |position: u64| usize::try_from(position).map_or(text.len(), |at| at + skipped);
    let mut open: Vec<Element> = Vec::new();
    let mut document = None;
    let mut elements = 0;
    loop {
        let start = offset(reader.buffer_position());
        let event = reader.read_event().map_err(|cause| {
            if let quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { found, .. }) =
                &cause
            {
                if let Some(word) = unclosed_in_text(&open, found) {
                    let message =
                        format!("{} is never closed", quoted(&format!("<{}>", word.name)));
                    return error(message, word.tag.clone()).with_hint(ESCAPE_HINT);
                }
            } else if is_sign(text, start, &open) {
                return bare_sign(start);
            }
            let at = offset(reader.error_position());
            error(format!("malformed XML: {cause}"), at..at + 1)
        })?;
        let span = start..offset(reader.buffer_position());
        let written = text.get(span.clone()).unwrap_or_default();
        let content = match event {
            _ if problems.len() >= MAX_PROBLEMS => return Err(too_many_problems().with_location(&source.at(span))),
            Event::Start(_) if elements == MAX_ELEMENTS => {
                return Err(error(format!("more than {MAX_ELEMENTS} elements"), span));
            }
            Event::Start(tag) if tag.attributes().with_checks(false).nth(MAX_ATTRIBUTES).is_some() => {
                return Err(error(format!("more than {MAX_ATTRIBUTES} attributes"), span));
            }
            Event::Start(_) if document.is_some() => {
                return Err(error("a second root element".into(), span).with_hint(format!("put every `<Object>` in one `<{root}>`")));
            }
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(error(format!("elements nest more than {MAX_DEPTH} deep"), span));
            }
            Event::Start(tag) => {
                let element = Element::open(&tag, span.clone());
                let is_sound = element.as_ref().is_ok_and(|element| !element.name.is_empty() && !tag.name().0.contains(&b'<'));
                if !is_sound && is_sign(text, start, &open) {
                    return Err(bare_sign(start));
                }
                let element = element.map_err(|cause| error(format!("malformed attribute: {cause}"), span))?;
                if open.is_empty() && !element.is(root) {
                    return Ok(element);
                }
                open.push(element);
                elements += 1;
                continue;
            }
            Event::End(_) => {
                match (open.pop(), open.last_mut()) {
                    (closed, Some(parent)) => parent.children.extend(closed),
                    (closed, None) => document = closed,
                }
                continue;
            }
            Event::Eof => {
                return match open.pop() {
                    Some(last) => Err(error(format!("the file ends before `<{}>` is closed", last.name), last.tag)),
                    None => document.ok_or_else(|| error("the file holds no XML element".into(), 0..0)),
                };
            }
            Event::Text(_) => {
                if written.starts_with('&') {
                    problems.push(error("a bare `&`".into(), start..start + 1).with_hint("write `&amp;`"));
                }
                written.into()
            }
            Event::CData(data) => String::from_utf8_lossy(&data).into_owned().into(),
            Event::GeneralRef(reference) => resolve(&reference).map(std::borrow::Cow::Owned).unwrap_or_else(|| {
                let hint = "only `&lt;`, `&gt;`, `&amp;`, `&apos;`, `&quot;` and numbers such as `&#176;` are expanded; write a plain `&` as `&amp;`";
                problems.push(error(format!("unknown entity {}", quoted(written)), span.clone()).with_hint(hint));
                written.into()
            }),
            Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => continue,
        };
        match open.last_mut() {
            Some(element) => element.append(&content, written, start),
            None if content.trim().is_empty() => {}
            None => {
                let start = span.end - written.trim_start().len();
                return Err(error(
                    "text outside the root element".into(),
                    start..span.end,
                ));
            }
        }
    }
}

/// Whether broken markup at `at` is more likely a `<` in text, as in `level < 10`.
fn is_sign(text: &str, at: usize, open: &[Element]) -> bool {
    let rest = text.get(at..).and_then(|rest| rest.strip_prefix('<'));
    rest.zip(open.last()).is_some_and(|(rest, parent)| {
        let starts_markup = rest.starts_with(|c: char| c.is_alphabetic() || "_!?".contains(c));
        let is_other_markup = ["/", "!--", "![CDATA["]
            .iter()
            .any(|start| rest.starts_with(start));
        !is_other_markup && (!starts_markup || !parent.text().is_empty())
    })
}

/// The first of the tags that the end tag `closing` leaves open, if they look like words in its
/// text, as in `<Description>use <host></Description>`.
fn unclosed_in_text<'a>(open: &'a [Element], closing: &str) -> Option<&'a Element> {
    let name = closing.rsplit(':').next()?;
    let at = open.iter().rposition(|element| element.name == name)?;
    let holds_no_element = open[at..].iter().all(|element| element.children.is_empty());
    open.get(at + 1).filter(|_| holds_no_element)
}

/// Whether a document may hold `c`, even as a reference (XML 1.0, section 2.2).
pub(crate) fn is_character(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

pub(crate) fn too_many_problems() -> Diagnostic {
    Diagnostic::error(format!("reading stops after {MAX_PROBLEMS} problems"))
}

fn resolve(reference: &BytesRef<'_>) -> Option<String> {
    match reference.resolve_char_ref().ok()? {
        Some(character) => Some(character.into()),
        None => resolve_xml_entity(&reference.decode().ok()?).map(str::to_owned),
    }
}
