//! Writes the program that fills each struct and compares its payloads with the expected ones.

use std::fmt::Write;

use lwm2m_runtime::{ContentFormat, Type};

use crate::sample::{Instance, Integers, Sample, Values};
use crate::{Corpus, FORMATS, VALUE_FORMATS, expected};

const HEAD: &str = "\
mod formats;
#[macro_use]
mod support;
use lwm2m_runtime::{ObjectSet, Type};
use support::{Sample::*, fill};
";

/// The objects of a set share each format's code, but a larger set takes longer to search.
const SET_SIZE: usize = 16;

/// The names in one generated struct.
pub struct Names<'a> {
    pub name: &'a str,
    pub fields: Vec<&'a str>,
}

/// `objects` is the generated source of the library `form`.
pub fn source(form: &str, objects: &str, corpus: &Corpus, integers: Integers) -> String {
    // Structs and fields are matched to the definitions by their order, so that a wrong ID in an
    // attribute shows as a wrong payload.
    let structs = structs(objects);
    assert_eq!(structs.len(), corpus.versions.len());

    let mut source = String::from(HEAD);
    source += &enum_fillers(form, objects);
    let all = corpus.versions.iter().zip(&structs);
    let current: Vec<_> = all
        .filter(|(object, _)| corpus.current.contains(object))
        .collect();
    let mut calls = String::new();
    for (index, objects) in current.chunks(SET_SIZE).enumerate() {
        let (set, mut members) = (format!("Set{index}"), String::new());
        for (object, names) in objects {
            let (id, name) = (object.id(), names.name);
            source += &function(form, &set, names, &Instance::filled(object, integers));
            writeln!(members, "    object_{id}: Option<corpus_{form}::{name}>,").unwrap();
            writeln!(calls, "    object_{id}();").unwrap();
        }
        source += "\n#[derive(Debug, Default, PartialEq, ObjectSet)]\n";
        writeln!(source, "struct {set} {{\n{members}}}").unwrap();
    }
    format!("{source}\nfn main() {{\n{calls}}}\n")
}

/// A program that prints the XML of each current object's struct, with a NUL after each.
pub fn exporter(form: &str, objects: &str, corpus: &Corpus) -> String {
    let mut source = String::from("fn main() {\n");
    for (object, Names { name, .. }) in corpus.versions.iter().zip(structs(objects)) {
        if corpus.current.contains(object) {
            let xml = format!("lwm2m_codegen::export::<corpus_{form}::{name}>()");
            writeln!(source, r#"    print!("{{}}\0", {xml});"#).unwrap();
        }
    }
    source + "}\n"
}

/// The instance in each format, and each of its values in the formats for one value.
pub fn cases(instance: &Instance) -> Vec<(ContentFormat, String, Vec<u8>)> {
    let path = format!("/{}/0", instance.object);
    let mut cases = Vec::new();
    for (format, payload) in FORMATS {
        cases.push((*format, path.clone(), payload(instance)));
    }
    for (name, sample) in instance.values() {
        for (format, payload) in VALUE_FORMATS {
            cases.extend(
                payload(sample).map(|payload| (*format, format!("{path}/{name}"), payload)),
            );
        }
    }
    cases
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

pub fn structs(objects: &str) -> Vec<Names<'_>> {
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

fn function(form: &str, set: &str, names: &Names<'_>, instance: &Instance) -> String {
    let (id, name) = (instance.object, names.name);
    assert_eq!(names.fields.len(), instance.fields.len(), "{name}");
    let mut source = format!("\nfn object_{id}() {{\n    let value = corpus_{form}::{name} {{\n");
    for (name, field) in names.fields.iter().zip(&instance.fields) {
        writeln!(source, "        {name}: fill(&{}),", values(&field.values)).unwrap();
    }
    source += "    };\n";
    let read = expected::tlv(&instance.readable());
    let (read, all) = (read.escape_ascii(), expected::tlv(instance));
    let all = all.escape_ascii();
    writeln!(
        source,
        r#"    formats::check_struct(&value, b"{all}", b"{read}");"#
    )
    .unwrap();
    writeln!(source, "    let mut set = {set}::default();").unwrap();
    writeln!(source, "    set.object_{id} = Some(value);").unwrap();

    let types = instance.fields.iter();
    let types = types.map(|field| format!("({}, Type::{:?}),", field.id, wire_type(&field.values)));
    let types: String = types.collect();
    // As one string, which is far quicker to compile than a table.
    let mut lines = String::new();
    for (format, path, payload) in cases(instance) {
        let payload: String = payload.iter().map(|byte| format!("{byte:02X}")).collect();
        writeln!(lines, "{format} {path} {payload}").unwrap();
    }
    format!("{source}    formats::check_set(&mut set, &[{types}], \"{lines}\");\n}}\n")
}

fn wire_type(values: &Values) -> Type {
    let sample = match values {
        Values::Single(sample) => sample,
        Values::Multiple(samples) => &samples[0].1,
    };
    match sample {
        Sample::Integer(_) => Type::Integer,
        Sample::Unsigned(_) => Type::Unsigned,
        Sample::Float(_) => Type::Float,
        Sample::Boolean(_) => Type::Boolean,
        Sample::Time(_) => Type::Time,
        Sample::Link(..) => Type::ObjectLink,
        Sample::Text(_) => Type::String,
        Sample::Opaque(_) => Type::Opaque,
    }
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
