//! `export`. The corpus's tests hold the published objects' JSON to their schemas and their types.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::common::write_object;
use crate::outside::{program, stdout_of};
use crate::support::{run, run_in};

const FORMS: [&str; 4] = ["xml", "json-schema", "typescript", "markdown"];
const HOSTILE: &str = "a */ b ]]> c | d <script>e</script> \"f\" 'g' `h` [i](j) @deprecated \\";

/// A folder with `a.xml` and `lwm2m.toml`.
fn folder(resources: &[(&str, &str, &str, &str)], config: &str) -> TempDir {
    let dir = tempdir().unwrap();
    write_object(&dir.path().join("a.xml"), 33000, "Pump", resources);
    fs::write(dir.path().join("lwm2m.toml"), config).unwrap();
    dir
}

fn export(dir: impl AsRef<Path>, form: &str) -> String {
    let run = run_in(
        dir,
        &format!("export a.xml --config lwm2m.toml --to {form}"),
        "",
    );
    run.says(0, &[]).text().into()
}

/// The schema of the struct, without its prose.
fn schema(dir: &TempDir) -> Value {
    let document: Value = serde_json::from_str(&export(dir, "json-schema")).unwrap();
    assert_eq!(
        document["$schema"],
        "https://json-schema.org/draft/2020-12/schema"
    );
    let mut pump = document["$defs"]["Pump"].clone();
    for property in pump["properties"].as_object_mut().unwrap().values_mut() {
        let property = property.as_object_mut().unwrap();
        property.retain(|key, _| key != "title" && key != "description");
    }
    pump
}

fn hostile() -> TempDir {
    let dir = folder(&[("NAME", "RW", "String", "")], "");
    let (file, text) = (
        dir.path().join("a.xml"),
        HOSTILE.replace('<', "&lt;").replace('>', "&gt;"),
    );
    let xml = (fs::read_to_string(&file).unwrap())
        .replace("NAME", &text)
        .replace("<Units/>", &format!("<Units>{text}</Units>"))
        .replace(
            "<Description/>",
            &format!("<Description>{text}\n# k\n1. l\n---</Description>"),
        );
    fs::write(file, xml).unwrap();
    dir
}

#[test]
fn a_schema_says_what_each_field_takes() {
    let dir = folder(
        &[
            ("Level", "R", "Integer", "0..100"),
            ("Type", "RW", "Integer", "1, 5..7"),
            ("Count", "RW", "Unsigned Integer", ""),
            ("Heat", "RW", "Float", "-1.5..40"),
            ("Key", "W", "Opaque", "16 bytes"),
            ("Peer", "RW", "Objlnk", ""),
            ("Seen", "R", "Time", ""),
            ("Reset", "E", "", ""),
        ],
        "[\"33000/6\"]\nmultiple = true\nrequired = false",
    );
    let pump = schema(&dir);
    assert_eq!(
        pump["required"],
        json!(["level", "type", "count", "heat", "peer"])
    );
    assert_eq!(
        pump["properties"],
        json!({
            "level": {"type": "integer", "minimum": 0, "maximum": 100, "readOnly": true},
            "type": {"type": "integer", "minimum": 1, "maximum": 7,
                     "anyOf": [{"minimum": 1, "maximum": 1}, {"minimum": 5, "maximum": 7}]},
            "count": {"type": "integer", "minimum": 0},
            "heat": {"type": "number", "minimum": -1.5, "maximum": 40.0},
            "key": {"type": ["array", "null"], "writeOnly": true, "maxItems": 16,
                    "items": {"type": "integer", "minimum": 0, "maximum": 255}},
            "peer": {"type": "string", "pattern": "^[0-9]{1,5}:[0-9]{1,5}$"},
            "seen": {"type": ["object", "null"], "readOnly": true, "propertyNames": {"pattern": "^[0-9]{1,5}$"},
                     "additionalProperties": {"type": "integer"}},
        })
    );
}

#[test]
fn the_config_shapes_the_schema_and_the_types_as_it_does_the_rust() {
    let dir = folder(
        &[
            ("Fill Level", "RW", "Integer", ""),
            ("Note", "RW", "String", ""),
            ("Gone", "RW", "String", ""),
            ("Secret", "RW", "String", ""),
            ("Old Name", "RW", "Boolean", ""),
        ],
        r#"heapless = true
           [33000]
           keep = [0, 1, 3, 4]
           attribute = 'serde(rename_all = "camelCase", deny_unknown_fields)'
           ["33000/0"]
           field_type = "u8"
           ["33000/1"]
           rename = "free_text"
           capacity = 12
           ["33000/3"]
           attribute = "serde(skip)"
           ["33000/4"]
           attribute = 'serde(rename = "is on", default)'"#,
    );
    let pump = schema(&dir);
    assert_eq!(
        (
            &pump["properties"],
            &pump["required"],
            &pump["additionalProperties"]
        ),
        (
            &json!({
                "fillLevel": {"type": "integer", "minimum": 0, "maximum": 255},
                "freeText": {"type": "string", "maxLength": 12},
                "is on": {"type": "boolean"},
            }),
            &json!(["fillLevel", "freeText"]),
            &json!(false)
        )
    );
    let types = export(&dir, "typescript");
    let fields = Vec::from_iter(types.lines().filter(|it| it.ends_with(';')).map(str::trim));
    assert_eq!(
        fields,
        [
            "fillLevel: number;",
            "freeText: string;",
            "\"is on\"?: boolean;"
        ]
    );
}

#[test]
fn what_an_export_cannot_follow_is_a_warning() {
    let dir = folder(
        &[("A", "RW", "Integer", ""), ("B", "RW", "Integer", "")],
        "[\"33000/0\"]\nfield_type = \"crate::Volts\"\n[\"33000/1\"]\nattribute = 'serde(with = \"hex\")'",
    );
    run_in(&dir, "export a.xml --config lwm2m.toml --to typescript", "").says(
        0,
        &[
            "33000/0 has a type of your own",
            "33000/1 has `#[serde(with)]`",
        ],
    );
}

#[test]
fn the_xml_is_the_corrected_definition_and_passes_the_strict_check() {
    let dir = folder(
        &[("Heat", "rw", "Double", "")],
        "[\"33000/0\"]\ntype = \"Float\"",
    );
    run_in(&dir, "check --strict a.xml", "").says(1, &[]);
    fs::write(dir.path().join("b.xml"), export(&dir, "xml")).unwrap();
    run_in(&dir, "check --strict b.xml", "").says(0, &[]);
    assert!(export(&dir, "xml").contains("<Type>Float</Type>"));
}

#[test]
fn a_data_sheet_has_a_row_for_each_resource_with_its_labels() {
    let sheet = run("export 5 --to markdown", "");
    for row in [
        "| 2 | Update | executable | yes | action |  |  |",
        "| 1 | Package URI | read and write | yes | text | up to 255 bytes |  |",
        "| 3 | State | read-only | yes | whole number | 0 to 3; 0: Idle; 1: Downloading; 2: Downloaded; 3: Updating |  |",
    ] {
        assert!(
            sheet.clean().lines().any(|it| it == row),
            "{row}\n{}",
            sheet.text()
        );
    }
}

#[test]
fn names_and_descriptions_stay_text() {
    let dir = hostile();
    let document = export(&dir, "json-schema");
    assert!(!document.contains('<'));
    let document: Value = serde_json::from_str(&document).unwrap();
    let properties = document["$defs"]["Pump"]["properties"].as_object().unwrap();
    assert_eq!(properties.values().next().unwrap()["title"], HOSTILE);

    let sheet = export(&dir, "markdown");
    let text = r#"a \*/ b \]\]&gt; c &#124; d &lt;script&gt;e&lt;/script&gt; "f" 'g' \`h\` \[i\](j) @deprecated \\"#;
    assert!(
        sheet.contains(&format!(
            "\n| 0 | {text} | read and write | yes | text |  | {text} |\n"
        )),
        "{sheet}"
    );
    assert!(
        sheet.ends_with(&format!("\n{text}\n\n\\# k\n\n1\\. l\n\n\\---\n")),
        "{sheet}"
    );

    fs::write(dir.path().join("b.xml"), export(&dir, "xml")).unwrap();
    assert!(
        run_in(&dir, "diff a.xml b.xml", "")
            .text()
            .contains("0 changes")
    );
}

#[test]
fn hostile_text_stays_in_typescripts_comments() {
    let dir = hostile();
    let types = export(&dir, "typescript");
    assert!(
        !types.contains('<') && !types.contains(" @deprecated"),
        "{types}"
    );
    if let Some(tsc) = program("tsc") {
        fs::write(dir.path().join("a.ts"), types).unwrap();
        stdout_of(
            Command::new(tsc)
                .args([
                    "--strict",
                    "--removeComments",
                    "--declaration",
                    "--lib",
                    "es5",
                    "a.ts",
                ])
                .current_dir(&dir),
        );
        let declared = fs::read_to_string(dir.path().join("a.d.ts")).unwrap();
        assert_eq!(declared.lines().count(), 3, "{declared}");
    }
}

#[test]
fn a_file_is_written_and_checked_whatever_the_order_of_the_inputs() {
    let dir = tempdir().unwrap();
    for form in FORMS {
        let export = |rest: &str| run_in(&dir, &format!("export --to {form} -o {form} {rest}"), "");
        export("3 5 --check").says(1, &["not up to date"]);
        assert!(!dir.path().join(form).exists());
        export("3 5").says(0, &[]);
        export("5 3 --check").says(0, &[]);
        export("3 --check").says(1, &["not up to date"]);
        export("3 absent.xml").says(1, &["absent.xml"]);
        export("3 5 --check").says(0, &[]);
    }
    run("export 3", "").says(2, &["--to"]);
}
