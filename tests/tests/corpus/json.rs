//! The structs' JSON against the exported schema and types, in tools that we did not write.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use lwm2m_codegen::{Builder, ExportFormat};
use lwm2m_definitions::{Limit, Object};
use lwm2m_tests::{program, skip, stdout_of};
use serde_json::{Value, json};

use crate::program::{Names, structs};
use crate::sample::{Instance, Integers, Sample, Values};
use crate::{Corpus, expected, generated};

/// The form that has serde.
const FORM: &str = "shaped";

/// An instance with every resource set to a value that its range allows.
fn valid(object: &Object) -> Instance {
    let mut instance = Instance::filled(object, Integers::EndsOfRange);
    for field in &mut instance.fields {
        let limit = object.resource(field.id).unwrap().limit();
        let mend = |sample: &mut Sample| match (sample, &limit) {
            (Sample::Float(value), Some(Limit::Floats(all))) => {
                *value = value.clamp(*all[0].start(), *all[0].end())
            }
            (Sample::Time(value), Some(Limit::Integers(all))) => *value = *all[0].start() as i64,
            (Sample::Text(text), Some(Limit::Choices(all))) => text.clone_from(&all[0]),
            (Sample::Text(text), Some(Limit::Length(length))) => {
                *text += &"x".repeat(length.start().saturating_sub(text.len()));
            }
            (Sample::Opaque(bytes), Some(Limit::Length(length))) => {
                bytes.resize(bytes.len().max(*length.start()), 0)
            }
            _ => {}
        };
        match &mut field.values {
            Values::Single(sample) => mend(sample),
            Values::Multiple(samples) => samples.iter_mut().for_each(|(_, it)| mend(it)),
        }
    }
    instance
}

/// A value like `valid`, but just beyond the limit, if JSON can have one of a fair size.
fn beyond(valid: &Value, limit: &Limit) -> Option<Value> {
    let is_variant = valid.is_string() || valid.get("Other").is_some();
    Some(match limit {
        Limit::Integers(all) => {
            let ends = [all.last()?.end() + 1, all[0].start() - 1];
            let number = ends.into_iter().find_map(|it| i64::try_from(it).ok())?;
            if is_variant {
                json!({"Other": number})
            } else {
                json!(number)
            }
        }
        Limit::Floats(all) => {
            let ends = [all.last()?.end().next_up(), all[0].start().next_down()];
            json!(ends.into_iter().find(|it| it.is_finite())?)
        }
        Limit::Length(length) if *length.end() > 1 << 16 => return None,
        Limit::Length(length) if valid.is_string() => json!("x".repeat(length.end() + 1)),
        Limit::Length(length) => json!(vec![0; length.end() + 1]),
        _ => json!("none of the choices"),
    })
}

fn printer(current: &[(&Object, Names<'_>)]) -> String {
    let mut source = String::from(
        "fn print<T: lwm2m_runtime::Decode<'static> + lwm2m_runtime::serde::Serialize>(tlv: &'static [u8]) {
    let value: T = lwm2m_runtime::tlv::from_slice(tlv).unwrap();
    println!(\"{}\", serde_json::to_string(&value).unwrap());
}

fn main() {\n",
    );
    for (object, Names { name, .. }) in current {
        let tlv = expected::tlv(&valid(object));
        writeln!(
            source,
            "    print::<corpus_{FORM}::{name}>(b\"{}\");",
            tlv.escape_ascii()
        )
        .unwrap();
    }
    source + "}\n"
}

fn builder(corpus: &Corpus) -> Builder {
    let (_, options, _) = crate::FORMS
        .iter()
        .find(|(name, ..)| *name == FORM)
        .unwrap();
    options(corpus.folders.iter().fold(Builder::new(), Builder::dir))
}

#[test]
fn the_json_of_each_current_object_fits_its_schema_and_its_type_unless_it_is_out_of_range() {
    let Some((corpus, workspace)) = generated() else {
        return;
    };
    let builder = builder(corpus);
    let rust = builder.render().unwrap();
    let all = corpus.versions.iter().zip(structs(rust.source()));
    let current = Vec::from_iter(all.filter(|(object, _)| corpus.current.contains(object)));
    workspace.add_example(FORM, "json", &printer(&current));
    let printed = workspace.cargo(&["run", "--example", "json"]);
    assert_eq!(printed.lines().count(), corpus.current.len());

    let export = |format| builder.export(format).unwrap().source().to_owned();
    let mut types = export(ExportFormat::TypeScript);
    let (mut values, mut verdicts) = (Vec::new(), Vec::new());
    for ((object, names), line) in current.iter().zip(printed.lines()) {
        writeln!(
            types,
            "export const value{}: {} = {line};",
            object.id(),
            names.name
        )
        .unwrap();
        let filled: Value = serde_json::from_str(line).unwrap();
        let reference = json!({"$ref": format!("#/$defs/{}", names.name)});
        for (field, name) in valid(object).fields.iter().zip(&names.fields) {
            let mut wrong = filled.clone();
            let place = match (&field.values, &mut wrong[name.trim_start_matches("r#")]) {
                (Values::Multiple(_), map) => &mut map["1"],
                (_, value) => value,
            };
            let limit = object.resource(field.id).unwrap().limit();
            if let Some(value) = limit.and_then(|it| beyond(place, &it)) {
                *place = value;
                values.push(wrong);
                verdicts.push(json!({"not": reference}));
            }
        }
        values.push(filled);
        verdicts.push(reference);
    }
    assert!(
        values.len() > corpus.current.len() + 400,
        "{}",
        values.len()
    );

    let mut schema: Value = serde_json::from_str(&export(ExportFormat::JsonSchema)).unwrap();
    schema["prefixItems"] = verdicts.into();
    let dir = tempfile::tempdir().unwrap();
    for (file, text) in [
        ("objects.ts", types),
        ("schema.json", schema.to_string()),
        ("values.json", Value::from(values).to_string()),
    ] {
        fs::write(dir.path().join(file), text).unwrap();
    }
    if let Some(tsc) = program("tsc") {
        let arguments = ["--strict", "--noEmit", "--lib", "es5", "objects.ts"];
        stdout_of(Command::new(tsc).args(arguments).current_dir(&dir));
    }
    // Debian installs the module for this Python alone. It checks the schema itself first.
    let python = || Command::new("/usr/bin/python3");
    if !python()
        .args(["-c", "import jsonschema"])
        .output()
        .is_ok_and(|it| it.status.success())
    {
        return skip("Python's jsonschema is not installed");
    }
    let arguments = [
        "-m",
        "jsonschema",
        "--error-format",
        "{error.json_path} fails `{error.validator}`\n",
    ];
    stdout_of(
        python()
            .args(arguments)
            .args(["-i", "values.json", "schema.json"])
            .current_dir(&dir),
    );
}
