//! One file's bytes to checked objects.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::escape::quoted;
use crate::source::Source;
use crate::xml::{self, Element};
use crate::{
    Corrections, Diagnostic, Error, Object, Operations, Resource, Severity, Type, Version, encoding,
};

/// In the order of OMA's schema.
pub(crate) const OBJECT_PARTS: [&str; 10] = [
    "Name",
    "Description1",
    "ObjectID",
    "ObjectURN",
    "LWM2MVersion",
    "ObjectVersion",
    "MultipleInstances",
    "Mandatory",
    "Resources",
    "Description2",
];
/// In the order of OMA's schema.
pub(crate) const ITEM_PARTS: [&str; 8] = [
    "Name",
    "Operations",
    "MultipleInstances",
    "Mandatory",
    "Type",
    "RangeEnumeration",
    "Units",
    "Description",
];

/// What a file without errors turned out to be.
#[derive(Clone, Debug)]
pub(crate) enum Parsed {
    Objects {
        objects: Vec<Object>,
        warnings: Vec<Diagnostic>,
    },
    /// Some other XML, and how that shows.
    Other(String),
}

pub(crate) fn parse(path: &Path, bytes: &[u8], corrections: &Corrections) -> Result<Parsed, Error> {
    let decoded = encoding::decode(bytes);
    let source = Source::new(path, &decoded.text);
    let mut problems = Vec::new();
    if let Some(fault) = decoded.fault {
        let at = source.text().find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let hint = r#"save it as UTF-8 with `encoding="UTF-8"`, or name its true encoding: <?xml version="1.0" encoding="windows-1252"?>"#;
        problems.push(
            Diagnostic::error(fault)
                .with_location(&source.at(at..at + 3))
                .with_hint(hint),
        );
    }
    let root = xml::read(&source, "LWM2M", &mut problems);
    let mut parser = Parser {
        source,
        problems,
        corrections,
    };
    let mut objects = Vec::new();
    match root {
        Err(fatal) => parser.problems.push(fatal),
        Ok(root) if !root.is("LWM2M") => {
            return Ok(Parsed::Other(format!(
                "its root element is `<{}>`, not `<LWM2M>`",
                root.name
            )));
        }
        Ok(root) => {
            let mut elements = parser.list(&root, "Object");
            elements.retain(|element| parser.is_definition(element));
            let is_error = |problem: &Diagnostic| problem.severity() == Severity::Error;
            if elements.is_empty() && !parser.problems.iter().any(is_error) {
                return Ok(Parsed::Other("it defines no `<Object>`".into()));
            }
            objects.extend(
                elements
                    .into_iter()
                    .filter_map(|element| parser.object(element)),
            );
        }
    }
    parser
        .problems
        .sort_by_key(|problem| problem.location().map(|location| location.span().start));
    Ok(Parsed::Objects {
        objects,
        warnings: Error::check(parser.problems)?,
    })
}

/// The error for a file that had to be a definition, but is [`Parsed::Other`].
pub(crate) fn no_definition(path: &Path, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("not an object definition: {reason}")).with_file(path)
}

/// Each method reports what is wrong and carries on, with `None` or a default that no caller of
/// [`parse`] sees, so that one run finds every problem.
struct Parser<'c> {
    corrections: &'c Corrections,
    source: Arc<Source>,
    problems: Vec<Diagnostic>,
}

impl Parser<'_> {
    /// The registry's Common.xml lists reusable resources in an `<Object>` that is none. People
    /// copy its start tag for objects of their own.
    fn is_definition(&mut self, object: &Element) -> bool {
        let kind = object.attribute("ObjectType").unwrap_or_default();
        if !kind.eq_ignore_ascii_case("CommonResources") {
            return true;
        }
        let is_definition = ["ObjectID", "ObjectURN"]
            .iter()
            .any(|name| part(object, name).is_some());
        let warning = if is_definition {
            Diagnostic::warning(
                "an object has the type `CommonResources`, but is read as a definition",
            )
            .with_hint(r#"write `ObjectType="MODefinition"`"#)
        } else {
            Diagnostic::warning("a list of `CommonResources` is no object, and is ignored")
                .with_hint("an object needs an `<ObjectID>`")
        };
        self.report(object.tag.clone(), warning);
        is_definition
    }

    fn object(&mut self, element: &Element) -> Option<Object> {
        self.check_parts(element, &OBJECT_PARTS);
        let id_element = self.required(element, "ObjectID");
        let id = id_element.and_then(|id| self.id("object", id.text(), id.text_span()));
        let object = Object::new(id.unwrap_or_default(), self.name(element))
            .with_version(self.version(element, "ObjectVersion"))
            .with_lwm2m_version(self.version(element, "LWM2MVersion"))
            .with_urn(text(element, "ObjectURN"))
            .with_multiple(self.flag(element, "MultipleInstances", ["Multiple", "Single"]))
            .with_mandatory(self.flag(element, "Mandatory", ["Mandatory", "Optional"]))
            .with_description(text(element, "Description1"))
            .with_notes(text(element, "Description2"))
            .at(self.source.at(element.tag.clone()));
        let resources = self.resources(element, &object);
        id.map(|_| self.corrections.apply(object.with_resources(resources)))
    }

    fn resources(&mut self, element: &Element, object: &Object) -> Vec<Resource> {
        let Some(list) = self.required(element, "Resources") else {
            return Vec::new();
        };
        let mut first_uses = HashMap::new();
        let mut resources = Vec::new();
        for item in self.list(list, "Item") {
            let Some(resource) = self.resource(item, object) else {
                continue;
            };
            let first = first_uses
                .entry(resource.id())
                .or_insert(item.tag.clone())
                .clone();
            if first != item.tag {
                let hint = format!("it is first used on line {}", self.source.at(first).line());
                self.error(
                    item.tag.clone(),
                    format!("resource ID {} is used twice", resource.id()),
                    hint,
                );
            }
            resources.push(resource);
        }
        resources
    }

    fn resource(&mut self, item: &Element, object: &Object) -> Option<Resource> {
        self.check_parts(item, &ITEM_PARTS);
        let id = match item.attribute("ID") {
            Some(id) => self.id("resource", id, item.tag.clone()),
            None => {
                self.error(
                    item.tag.clone(),
                    "`<Item>` has no ID",
                    r#"write it as in `<Item ID="0">`"#,
                );
                None
            }
        };
        // What is corrected is not read, and so cannot be wrong.
        let corrections = self.corrections.of_resource(object, id.unwrap_or(u16::MAX));
        let operations = corrections.clone().find_map(|it| it.operations);
        let data_type = corrections.clone().find_map(|it| it.data_type);
        let multiple = corrections.clone().find_map(|it| it.multiple);
        let resource =
            Resource::new(id.unwrap_or_default(), self.name(item))
                .with_operations(
                    operations
                        .or_else(|| self.operations(item))
                        .unwrap_or(Operations::None),
                )
                .with_data_type(data_type.or_else(|| self.data_type(item)))
                .with_multiple(multiple.unwrap_or_else(|| {
                    self.flag(item, "MultipleInstances", ["Multiple", "Single"])
                }))
                .with_mandatory(self.flag(item, "Mandatory", ["Mandatory", "Optional"]))
                .with_range(text(item, "RangeEnumeration"))
                .with_units(text(item, "Units"))
                .with_description(text(item, "Description"))
                .at(self.source.at(item.tag.clone()));
        id.map(|_| resource)
    }

    fn id(&mut self, of: &str, written: &str, span: Range<usize>) -> Option<u16> {
        let id = valid_id(written);
        if id.is_none() {
            let message = format!("{} is not a valid {of} ID", quoted(written));
            self.error(span, message, "an ID is a decimal number from 0 to 65534");
        }
        id
    }

    fn name<'a>(&mut self, parent: &'a Element) -> &'a str {
        let Some(name) = self.required(parent, "Name") else {
            return "";
        };
        if name.text().is_empty() {
            self.report(name.text_span(), Diagnostic::warning("`<Name>` is empty"));
        }
        name.text()
    }

    fn version(&mut self, object: &Element, name: &str) -> Version {
        let Some(version) = part(object, name).filter(|version| !version.text().is_empty()) else {
            return Version::V1_0;
        };
        version.text().parse().unwrap_or_else(|_| {
            self.invalid(version, "write two numbers, as in `1.1`");
            Version::V1_0
        })
    }

    fn flag(&mut self, parent: &Element, name: &str, [yes, no]: [&str; 2]) -> bool {
        let Some(flag) = self.required(parent, name) else {
            return false;
        };
        let is = |word: &str| flag.text().eq_ignore_ascii_case(word);
        if !is(yes) && !is(no) {
            self.invalid(flag, format!("write `{yes}` or `{no}`"));
        }
        is(yes)
    }

    fn operations(&mut self, item: &Element) -> Option<Operations> {
        let element = self.required(item, "Operations")?;
        let hint = "write `R`, `W`, `RW` or `E`, or nothing if only a bootstrap server may reach the resource";
        element
            .text()
            .parse()
            .inspect_err(|_| self.invalid(element, hint))
            .ok()
    }

    fn data_type(&mut self, item: &Element) -> Option<Type> {
        let element = part(item, "Type").filter(|element| !element.text().is_empty())?;
        let parsed = element.text().parse().ok();
        if parsed.is_none() {
            self.invalid(
                element,
                suggest(element.text(), &Type::ALL.map(Type::as_str)),
            );
        }
        parsed
    }

    fn required<'a>(&mut self, parent: &'a Element, name: &str) -> Option<&'a Element> {
        let found = part(parent, name);
        if found.is_none() {
            let message = format!("`<{}>` has no `<{name}>`", parent.name);
            self.report(parent.tag.clone(), Diagnostic::error(message));
        }
        found
    }

    /// The children of a list. Another child is an error if it may be a misspelt or misplaced definition.
    fn list<'a>(&mut self, parent: &'a Element, name: &str) -> Vec<&'a Element> {
        let (members, others): (Vec<_>, Vec<_>) =
            parent.children.iter().partition(|child| child.is(name));
        for other in others {
            let hint = format!("`<{}>` holds only `<{name}>` elements", parent.name);
            let is_misspelt =
                strsim::osa_distance(&other.name.to_lowercase(), &name.to_lowercase()) <= 1;
            let problem = if is_misspelt || other.attribute("ID").is_some() || holds_facts(other) {
                Diagnostic::error(format!("unexpected `<{}>`", other.name))
            } else {
                ignored(other)
            };
            self.report(other.tag.clone(), problem.with_hint(hint));
        }
        members
    }

    /// Reports the children whose content would otherwise be lost without a word.
    fn check_parts(&mut self, parent: &Element, known: &[&str]) {
        let mut seen = vec![false; known.len()];
        for child in &parent.children {
            let name = &child.name;
            let Some(index) = known.iter().position(|known| child.is(known)) else {
                if child.is("Item") || child.is("Object") {
                    let message =
                        format!("`<{name}>` cannot stand directly in `<{}>`", parent.name);
                    self.report(child.tag.clone(), Diagnostic::error(message));
                } else {
                    self.report(
                        child.tag.clone(),
                        ignored(child).with_hint(suggest(name, known)),
                    );
                }
                continue;
            };
            if std::mem::replace(&mut seen[index], true) {
                self.error(
                    child.tag.clone(),
                    format!("a second `<{name}>`"),
                    "keep one of them",
                );
            }
            if let Some(markup) = child.children.first().filter(|_| !child.is("Resources")) {
                let message = format!(
                    "`<{name}>` holds the element `<{}>` where text belongs",
                    markup.name
                );
                self.error(markup.tag.clone(), message, xml::ESCAPE_HINT);
            }
        }
    }

    fn invalid(&mut self, element: &Element, hint: impl Into<String>) {
        let message = match element.text() {
            "" => format!("`<{}>` is empty", element.name),
            text => format!("{} is not a valid `<{}>`", quoted(text), element.name),
        };
        self.error(element.text_span(), message, hint);
    }

    fn error(&mut self, span: Range<usize>, message: impl Into<String>, hint: impl Into<String>) {
        self.report(span, Diagnostic::error(message).with_hint(hint));
    }

    fn report(&mut self, span: Range<usize>, problem: Diagnostic) {
        let problem = match self.problems.len().cmp(&xml::MAX_PROBLEMS) {
            Ordering::Less => problem,
            Ordering::Equal => xml::too_many_problems(),
            Ordering::Greater => return,
        };
        self.problems
            .push(problem.with_location(&self.source.at(span)));
    }
}

pub(crate) fn valid_id(written: &str) -> Option<u16> {
    written.parse().ok().filter(|&id| id != u16::MAX)
}

fn ignored(element: &Element) -> Diagnostic {
    Diagnostic::warning(format!("unknown element `<{}>` is ignored", element.name))
}

/// Whether it is or holds a part of a definition, other than the prose that any note may have.
fn holds_facts(element: &Element) -> bool {
    let mut facts = ["Object", "Item"]
        .iter()
        .chain(&OBJECT_PARTS)
        .chain(&ITEM_PARTS)
        .filter(|name| **name != "Name" && !name.starts_with("Description"));
    facts.any(|name| element.is(name)) || element.children.iter().any(holds_facts)
}

pub(crate) fn part<'a>(parent: &'a Element, name: &str) -> Option<&'a Element> {
    parent.children.iter().find(|child| child.is(name))
}

fn text<'a>(parent: &'a Element, name: &str) -> &'a str {
    part(parent, name).map_or("", Element::text)
}

/// A hint that names the nearest of `known`, or all of them if none is near.
fn suggest(written: &str, known: &[&str]) -> String {
    let written = written.to_lowercase();
    let scored = known
        .iter()
        .map(|name| (strsim::jaro_winkler(&written, &name.to_lowercase()), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, name)) if likeness > 0.8 => format!("did you mean `{name}`?"),
        _ => format!("expected one of `{}`", known.join("`, `")),
    }
}
