//! A data sheet, for readers who know neither XML nor Rust.

use lwm2m_definitions::{Resource, Type};

use super::form::Values;
use super::words;
use crate::plan::{Member, Multiplicity, Struct};

pub(crate) fn write(plan: &[Struct<'_>]) -> String {
    let mut text = format!("<!-- {} -->\n\n# Data sheet\n", words::NOTICE);
    if plan.len() > 1 {
        text += "\n| Object | Name | Version | Resources |\n|--:|---|---|--:|\n";
        for Struct {
            object, members, ..
        } in plan
        {
            let (id, name, version) = (object.id(), cell(object.name()), object.version());
            text += &format!("| {id} | {name} | {version} | {} |\n", members.len());
        }
    }
    text.extend(plan.iter().map(object));
    text
}

fn object(item: &Struct<'_>) -> String {
    let object = item.object;
    let mut text = format!("\n## {}\n", escape(&words::title(object)));
    text += &paragraphs(object.description());
    text += match (object.is_mandatory(), object.is_multiple()) {
        (true, true) => "\nEvery device has this object, and may have it several times.\n",
        (true, false) => "\nEvery device has this object, once.\n",
        (false, true) => "\nThis object is optional, and a device may have it several times.\n",
        (false, false) => "\nThis object is optional, and a device has it at most once.\n",
    };
    text += "\n| ID | Name | Access | Required | Kind | Allowed | Units |\n|--:|---|---|---|---|---|---|\n";
    text.extend(item.members.iter().map(row));
    for Member { resource, .. } in &item.members {
        let details = paragraphs(resource.description());
        if !details.is_empty() {
            text += &format!(
                "\n### {} ({})\n{details}",
                cell(resource.name()),
                resource.id()
            );
        }
    }
    text + &paragraphs(object.notes())
}

fn row(member: &Member<'_>) -> String {
    let resource = member.resource;
    let (kind, allowed) = match &member.field {
        None => ("action".into(), String::new()),
        Some(field) => {
            let one = kind(resource);
            let kind = match field.ty.multiplicity {
                Multiplicity::Single => one.into(),
                Multiplicity::Map => format!("list: {one}"),
                Multiplicity::FixedMap(most) => format!("list of up to {most}: {one}"),
            };
            (kind, allowed(resource, &Values::of(field)))
        }
    };
    let cells: [&str; 7] = [
        &resource.id().to_string(),
        resource.name(),
        words::access(resource),
        if resource.is_mandatory() { "yes" } else { "no" },
        &kind,
        &allowed,
        resource.units(),
    ];
    format!("| {} |\n", cells.map(cell).join(" | "))
}

fn kind(resource: &Resource) -> &'static str {
    match resource.data_type() {
        Some(Type::Integer | Type::UnsignedInteger) => "whole number",
        Some(Type::Float) => "number",
        Some(Type::Boolean) => "yes or no",
        Some(Type::Time) => "date and time",
        Some(Type::Objlnk) => "link to an object",
        Some(Type::String) => "text",
        Some(Type::Corelnk) => "links, as text",
        _ => "bytes",
    }
}

fn allowed(resource: &Resource, values: &Values<'_>) -> String {
    let labels = resource.labels();
    let labels = labels
        .iter()
        .map(|it| format!("{}: {}", it.value(), it.name()));
    let prose = Some(words::unenforced(resource)).filter(|it| !it.is_empty());
    let parts = [words::allowed(values)]
        .into_iter()
        .filter(|it| !it.is_empty());
    let parts = parts
        .chain(prose.map(|it| it + " (not enforced)"))
        .chain(labels);
    Vec::from_iter(parts).join("; ")
}

fn paragraphs(text: &str) -> String {
    let paragraph = |line: &String| {
        // Only at the start of a line do these make a list, a rule or a heading.
        let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let (number, marks) = (&line[..line.len() - rest.len()], ['-', '+', '=', '.', ')']);
        let guard = if rest.starts_with(marks) { "\\" } else { "" };
        format!("\n{number}{guard}{}\n", escape(rest))
    };
    words::lines(text).iter().map(paragraph).collect()
}

fn cell(text: &str) -> String {
    escape(&words::one_line(text))
}

/// Not every renderer takes a backslash before the characters of HTML, or before a table's bar.
fn escape(line: &str) -> String {
    let mut escaped = String::with_capacity(line.len());
    for c in line.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '|' => escaped += "&#124;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '#' | '~' | '$' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}
