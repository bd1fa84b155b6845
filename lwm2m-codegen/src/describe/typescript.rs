//! The structs' JSON as TypeScript's types.
//!
//! It names no global type, since an object may be called `Record` or `Array`.

use lwm2m_definitions::Operations;

use super::form::{Form, Property, Span, Values};
use super::json::Json;
use super::words;
use crate::plan::{Enum, Multiplicity};

pub(super) fn write(forms: &[Form<'_>]) -> String {
    let mut text = format!("// {}\n", words::NOTICE);
    text += "// A `number` holds an integer exactly only up to 2^53.\n";
    for form in forms {
        let title = vec![words::title(form.object) + "."];
        text += "\n";
        text += &comment(
            "",
            &[title, words::lines(form.object.description())].concat(),
        );
        text += &format!("export interface {} {{\n", form.name);
        text.extend(form.properties.iter().map(property));
        text += "}\n";
        for property in &form.properties {
            if let Values::Variants(enumeration, spans) = &property.values {
                text += &union(enumeration, spans);
            }
        }
    }
    text
}

fn property(property: &Property<'_>) -> String {
    let Property {
        key,
        resource,
        values,
        ..
    } = property;
    let is_plain = key.starts_with(|c: char| c.is_ascii_alphabetic())
        && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let ty = match property.multiplicity {
        Multiplicity::Single => value(values),
        _ => format!("{{ [instance: number]: {} }}", value(values)),
    };
    let only_if = |is_so, text| if is_so { text } else { "" };
    format!(
        "{}  {}{}{}: {ty}{};\n",
        comment("  ", &words::about(resource, values)),
        only_if(resource.operations() == Operations::Read, "readonly "),
        if is_plain { key.clone() } else { literal(key) },
        only_if(!property.is_required, "?"),
        only_if(property.is_nullable, " | null"),
    )
}

fn value(values: &Values<'_>) -> String {
    match values {
        Values::Integers(_) | Values::Floats(_) | Values::Time(_) => "number".into(),
        Values::Variants(enumeration, _) => enumeration.name.clone(),
        Values::Boolean => "boolean".into(),
        Values::Link => "`${number}:${number}`".into(),
        Values::Text(_) => "string".into(),
        Values::Choices(choices) => {
            Vec::from_iter(choices.iter().map(|it| literal(it))).join(" | ")
        }
        Values::Bytes(_) => "number[]".into(),
        Values::Unknown => "unknown".into(),
    }
}

fn union(enumeration: &Enum, spans: &[Span<i128>]) -> String {
    let mut text = format!("\nexport type {} =\n", enumeration.name);
    for (name, label) in &enumeration.variants {
        if spans.iter().any(|it| it.contains(label.value())) {
            text += &comment(
                "  ",
                &[format!(
                    "{}: {}",
                    label.value(),
                    words::one_line(label.text())
                )],
            );
            text += &format!("  | {}\n", literal(name));
        }
    }
    text + "  | { Other: number };\n"
}

/// Any string of JSON is one of TypeScript too.
fn literal(text: &str) -> String {
    Json::from(text).to_text()
}

/// Editors show it as Markdown, and act on its tags.
fn comment(indent: &str, lines: &[String]) -> String {
    let escape = |line: &String| {
        line.replace("*/", r"*\/")
            .replace('@', r"\@")
            .replace('<', "&lt;")
    };
    match lines {
        [only] => format!("{indent}/** {} */\n", escape(only)),
        _ => {
            let each = lines
                .iter()
                .map(|it| format!("{indent} * {}\n", escape(it)));
            let paragraphs = Vec::from_iter(each).join(&format!("{indent} *\n"));
            format!("{indent}/**\n{paragraphs}{indent} */\n")
        }
    }
}
