//! The commands against payloads and definitions that this project did not write.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use lwm2m_runtime::{ContentFormat, Timestamp};
use serde_json::Value;

use crate::outside::data_dir;
use crate::support::{Run, run_in};

fn files(dir: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = Vec::from_iter(paths.filter(|path| path.extension() == Some(extension.as_ref())));
    assert!(!files.is_empty(), "{} is empty", dir.display());
    files
}

#[test]
fn every_vector_decodes_and_converts_to_its_stated_result() {
    let (Some(vectors), Some(definitions)) =
        (data_dir("LWM2M_VECTORS"), data_dir("LWM2M_DEFINITIONS"))
    else {
        return;
    };
    let mut count = 0;
    for file in files(&vectors, "json") {
        for case in serde_json::from_slice::<Vec<Value>>(&fs::read(file).unwrap()).unwrap() {
            let format = case["format"].as_str().unwrap().parse().unwrap();
            Vector {
                case,
                format,
                definitions: &definitions,
            }
            .check();
            count += 1;
        }
    }
    println!("{count} vectors");
    assert!(count >= 52, "only {count} vectors ran");
}

struct Vector<'a> {
    case: Value,
    format: ContentFormat,
    definitions: &'a Path,
}

impl Vector<'_> {
    fn text(&self, key: &str) -> &str {
        self.case[key].as_str().unwrap()
    }

    fn run(&self, command: &str, payload: &str) -> Run {
        let object = self.text("object").trim_start_matches("definitions/");
        let arguments = format!(
            "{command} --hex --path {} --object {object}",
            self.text("path")
        );
        run_in(self.definitions, &arguments, payload)
    }

    fn convert(&self, from: ContentFormat, to: ContentFormat, payload: &str) -> Run {
        self.run(&format!("convert --from {from} --to {to}"), payload)
    }

    fn check(&self) {
        let (case, format, payload) = (&self.case, self.format, self.text("payload"));
        let decoded = self.run(&format!("decode --format {format}"), payload);
        let canonical = self.convert(format, format, payload);
        if let Some(reason) = case["error"].as_str() {
            decoded.says(1, &["at byte", cause(reason)]);
            assert_eq!(canonical.says(1, &[cause(reason)]).text(), "", "{case}");
            return;
        }
        self.assert_values(&decoded, format);
        let is_partial = decoded.text().contains("mandatory, but missing");
        assert_eq!(is_partial, case["all_optional"] == true, "{case}");
        if case["exact"] == true {
            assert_eq!(canonical.text(), payload, "{case}");
        }

        for &other in ContentFormat::ALL {
            let there = self.convert(format, other, payload);
            if there.status != 0 {
                let reason = self
                    .refusal(other)
                    .unwrap_or_else(|| panic!("{case}\n{}", there.stderr));
                assert_eq!(there.says(1, &[reason]).text(), "", "{case}");
                continue;
            }
            let loses_links = case["linked"] == true && !other.names_paths();
            let loses_times = case["history"].is_array() && !other.carries_times();
            let says = |words| there.stderr.contains(words);
            assert_eq!(says("no linked instances"), loses_links, "{case}");
            assert_eq!(says("no times"), loses_times, "{case}");
            let decoded = self.run(&format!("decode --format {other}"), there.text());
            self.assert_values(&decoded, other);
            if !(loses_links || loses_times || says("holds nothing")) {
                assert_eq!(
                    self.convert(other, format, there.text()).text(),
                    canonical.text(),
                    "{case}"
                );
            }
        }
    }

    /// What a format may say in refusing this vector.
    fn refusal(&self, format: ContentFormat) -> Option<&'static str> {
        let is_early = self.case["history"][0][0]
            .as_i64()
            .is_some_and(|time| time < 1 << 28);
        match format {
            ContentFormat::LinkFormat => Some("never values"),
            ContentFormat::Text | ContentFormat::Opaque | ContentFormat::Cbor => {
                Some("cannot write")
            }
            ContentFormat::SenmlJson | ContentFormat::SenmlCbor if is_early => Some("2^28"),
            _ => None,
        }
    }

    /// The table has a row for each stated value that `format` can carry, and no other value.
    fn assert_values(&self, decoded: &Run, format: ContentFormat) {
        let case = &self.case;
        assert_eq!(decoded.status, 0, "{case}\n{}", decoded.stderr);
        let mut lines = decoded.text().lines();
        let column = lines.next().unwrap().find("VALUE").unwrap_or(0);
        let rows = lines
            .filter(|line| !line.contains("mandatory, but") && !line.contains("(empty)"))
            .map(|line| (line.split(' ').next().unwrap(), &line[column..]));
        let rows = Vec::from_iter(rows);
        if let Some(history) = case["history"]
            .as_array()
            .filter(|_| format.carries_times())
        {
            assert_eq!(rows.len(), history.len(), "{case}\n{}", decoded.text());
            for ((path, shown), sample) in rows.into_iter().zip(history) {
                let time = Timestamp::unix(sample[0].as_i64().unwrap()).to_string();
                assert!(case["values"].get(path).is_some(), "{path} is not stated");
                assert!(
                    shows(shown, &sample[1]) && shown.contains(&time),
                    "{sample} is not {shown}"
                );
            }
            return;
        }
        let mut values = case["values"].as_object().unwrap().clone();
        if case["linked"] == true && !format.names_paths() {
            values.retain(|path, _| path.starts_with(&format!("{}/", self.text("path"))));
        }
        assert_eq!(rows.len(), values.len(), "{case}\n{}", decoded.text());
        let rows = BTreeMap::from_iter(rows);
        for (path, value) in &values {
            let shown = rows[path.as_str()];
            assert!(shows(shown, value), "{path} is {value}, not {shown}");
        }
    }
}

/// Our wording of a vector's reason to fail.
fn cause(reason: &str) -> &'static str {
    let causes = [
        ("multiple", "multiple resource"),
        ("requested", "outside the requested"),
        ("truncated", "truncated"),
        ("duplicate", "duplicate"),
        ("not a path", "not a path"),
    ];
    let known = causes.iter().find(|(word, _)| reason.contains(word));
    known.map_or("error: ", |(_, cause)| cause)
}

fn shows(cell: &str, value: &Value) -> bool {
    let word = cell.split(' ').next().unwrap();
    match value {
        Value::String(text) => cell.starts_with(&format!("{text:?}")),
        Value::Number(number) if number.is_f64() => word.parse().ok() == number.as_f64(),
        Value::Number(number) => {
            word.trim_end_matches(".0") == number.to_string()
                || cell.contains(&format!("Z ({number})"))
        }
        Value::Bool(flag) => word == flag.to_string(),
        _ => match value["hex"].as_str() {
            Some("") => cell.starts_with("(0 bytes)"),
            Some(hex) => word == format!("0x{hex}"),
            None => value["link"] == word,
        },
    }
}

#[test]
fn every_definition_gets_its_stated_verdict() {
    let Some(dir) = data_dir("LWM2M_DEFINITIONS") else {
        return;
    };
    for file in files(&dir, "xml") {
        let (name, xml) = (
            file.file_name().unwrap().display(),
            fs::read_to_string(&file).unwrap(),
        );
        let stated = xml
            .split_once("Expected: ")
            .unwrap()
            .1
            .split_once("-->")
            .unwrap()
            .0;
        let run = run_in(&dir, &format!("check {name}"), "");
        if stated.starts_with("four errors") {
            run.says(1, &["4 errors", "did you mean `Integer`?"]);
            let places = run
                .stderr
                .lines()
                .filter_map(|line| line.split_once(".xml:"));
            let lines = places.map(|(_, place)| place.split(':').next().unwrap());
            assert_eq!(Vec::from_iter(lines), ["19", "27", "34", "44"]);
        } else {
            assert!(!stated.contains("error"), "no check for `{stated}`");
            let objects = format!("{} object", xml.matches("<Object ").count());
            assert!(run.says(0, &[]).text().starts_with(&objects), "{name}");
        }
    }
}

#[test]
fn the_published_registry_gives_no_error() {
    let Some(dir) = data_dir("LWM2M_REGISTRY") else {
        return;
    };
    for folder in [".", "version_history"] {
        let run = run_in(&dir, &format!("check {folder}"), "");
        let objects: usize = run
            .says(0, &[])
            .text()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!(
            objects > 300 && run.text().contains(" 0 errors"),
            "{}",
            run.text()
        );
    }
}
