//! Writes the program that fills each struct and compares its payloads with the expected ones.

use std::fmt::Write;

use crate::sample::{Instance, Integers, Sample, Values};
use crate::{Corpus, FORMATS};

/// The names in one generated struct.
struct Names<'a> {
    name: &'a str,
    fields: Vec<&'a str>,
}

/// `objects` is the generated source of the library `form`.
pub fn source(form: &str, objects: &str, corpus: &Corpus, integers: Integers) -> String {
    // Structs and fields are matched to the definitions by their order, so that a wrong ID in an
    // attribute shows as a wrong payload.
    let structs = structs(objects);
    assert_eq!(structs.len(), corpus.versions.len());

    let mut source = String::from("#[macro_use]\nmod support;\nuse support::{Sample::*, fill};\n");
    source += &enum_fillers(form, objects);
    let mut calls = String::new();
    for (object, names) in corpus.versions.iter().zip(&structs) {
        if corpus.current.contains(object) {
            source += &function(form, names, &Instance::filled(object, integers));
            writeln!(calls, "    object_{}();", object.id()).unwrap();
        }
    }
    format!("{source}\nfn main() {{\n{calls}}}\n")
}

/// An enum is filled through the integer that its `Other` holds.
fn enum_fillers(form: &str, objects: &str) -> String {
    let filler = |item: &str| {
        let (name, body) = item.split_once(' ').unwrap();
        let (_, other) = body.split_once("\n    Other(").unwrap();
        let (integer, _) = other.split_once(')').unwrap();
        format!("fill_enum!(corpus_{form}::{name}, {integer});\n")
    };
    objects.split("\npub enum ").skip(1).map(filler).collect()
}

fn structs(objects: &str) -> Vec<Names<'_>> {
    let mut structs = Vec::new();
    for line in objects.lines() {
        if let Some(rest) = line.strip_prefix("pub struct ") {
            let name = rest.split(' ').next().unwrap();
            let fields = Vec::new();
            structs.push(Names { name, fields });
        } else if let Some(rest) = line.strip_prefix("    pub ")
            && let Some((field, _)) = rest.split_once(':')
            && !field.contains(' ')
        {
            structs.last_mut().unwrap().fields.push(field);
        }
    }
    structs
}

fn function(form: &str, names: &Names<'_>, instance: &Instance) -> String {
    let (id, name) = (instance.object, names.name);
    assert_eq!(names.fields.len(), instance.fields.len(), "{name}");
    let mut source = format!("\nfn object_{id}() {{\n    let value = corpus_{form}::{name} {{\n");
    for (name, field) in names.fields.iter().zip(&instance.fields) {
        writeln!(source, "        {name}: fill(&{}),", values(&field.values)).unwrap();
    }
    source += "    };\n";
    for (format, payload) in FORMATS {
        let (all, read) = (payload(instance), payload(&instance.readable()));
        let (all, read) = (all.escape_ascii(), read.escape_ascii());
        writeln!(
            source,
            r#"    check!({id}, {format}, value, b"{all}", b"{read}");"#
        )
        .unwrap();
    }
    source + "}\n"
}

fn values(values: &Values) -> String {
    match values {
        Values::Single(single) => sample(single),
        Values::Multiple(samples) => {
            let entry = |(id, value): &(u16, Sample)| format!("({id}, {})", sample(value));
            let entries: Vec<String> = samples.iter().map(entry).collect();
            format!("Multiple(&[{}])", entries.join(", "))
        }
    }
}

fn sample(sample: &Sample) -> String {
    match sample {
        Sample::Opaque(bytes) => format!("Opaque(&{bytes:?})"),
        other => format!("{other:?}"),
    }
}
