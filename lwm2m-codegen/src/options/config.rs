//! Reads options from a TOML file. Its keys are the builder's methods, and its tables are paths.

use std::fs;
use std::path::Path;

use lwm2m_definitions::Diagnostic;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::target::Target;
use super::{Request, Setting, Switches};

const TOP_KEYS: &str = "the top of the file takes `heapless`, `borrowed`, `all_optional`, \
    `narrow_integers`, `f32`, `enums`, `serde`, `defmt`, `capacity`, `instances`, `derive`, \
    `attribute`, and tables named by a path, such as [3], [\"3@1.1\"] and [\"3/9\"]";
const OBJECT_KEYS: &str = "an object takes `keep`, `extend`, `rename`, `capacity`, `instances`, \
    `derive` and `attribute`; a resource has a table of its own, such as [\"3/9\"]";
const RESOURCE_KEYS: &str =
    "a resource takes `required`, `rename`, `field_type`, `capacity`, `instances` and `attribute`";

pub(super) fn error_at(file: &Path, line: usize, message: &str) -> Diagnostic {
    Diagnostic::error(format!("line {line}: {message}")).with_file(file)
}

pub(super) fn read(
    file: &Path,
    switches: &mut Switches,
    requests: &mut Vec<Request>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let text = match read_text(file) {
        Ok(text) => text,
        Err(error) => return diagnostics.push(error),
    };
    let mut reader = Reader {
        file,
        line_breaks: text.match_indices('\n').map(|(at, _)| at).collect(),
        switches,
        requests,
        diagnostics,
    };
    match DeTable::parse(&text) {
        Ok(table) => reader.table(None, table.get_ref()),
        Err(error) => {
            let line = reader.line(error.span().map_or(0, |span| span.start));
            let message = format!("this is not TOML: {}", error.message());
            reader.diagnostics.push(error_at(file, line, &message));
        }
    }
}

fn read_text(file: &Path) -> Result<String, Diagnostic> {
    let bytes = fs::read(file).map_err(|error| {
        Diagnostic::error(format!("cannot read the config file: {error}")).with_file(file)
    })?;
    // ASCII saved as UTF-16 with no byte-order mark is valid UTF-8, but for its zeros.
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let text = valid.split('\0').next().unwrap_or(valid);
    if text.len() < bytes.len() {
        let line = text.split('\n').count();
        return Err(
            error_at(file, line, "this is not UTF-8 text, which TOML requires")
                .with_hint("save the file as UTF-8"),
        );
    }
    Ok(text.to_owned())
}

struct Reader<'a> {
    file: &'a Path,
    line_breaks: Vec<usize>,
    switches: &'a mut Switches,
    requests: &'a mut Vec<Request>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

enum Fault {
    UnknownKey,
    Expected(&'static str),
}

impl Reader<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_breaks.partition_point(|&at| at < offset) + 1
    }

    /// `path` is the table's name, or `None` at the top of the file.
    fn table(&mut self, path: Option<&str>, table: &DeTable<'_>) {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        for (key, value) in entries {
            let (line, key) = (self.line(key.span().start), key.get_ref());
            let error = |message: String| error_at(self.file, line, &message);
            match self.entry(path, key, value.get_ref(), line) {
                Ok(()) => {}
                Err(Fault::Expected(what)) => {
                    self.diagnostics
                        .push(error(format!("`{key}` takes {what}")));
                }
                Err(Fault::UnknownKey) => {
                    let known = match path.and_then(Target::parse) {
                        None => TOP_KEYS,
                        Some(target) if target.resource.is_none() => OBJECT_KEYS,
                        Some(_) => RESOURCE_KEYS,
                    };
                    self.diagnostics
                        .push(error(format!("unknown key `{key}`")).with_hint(known));
                }
            }
        }
    }

    fn entry(
        &mut self,
        path: Option<&str>,
        key: &str,
        value: &DeValue<'_>,
        line: usize,
    ) -> Result<(), Fault> {
        if path.is_none() {
            if let Some(switch) = switch(self.switches, key) {
                *switch |= boolean(value)?;
                return Ok(());
            }
            if Target::parse(key).is_some() {
                let table = value
                    .as_table()
                    .ok_or(Fault::Expected("a table of options"))?;
                // Its path would otherwise never be checked.
                if table.is_empty() {
                    let message = format!("the table `{key}` holds no option");
                    self.diagnostics.push(error_at(self.file, line, &message));
                }
                self.table(Some(key), table);
                return Ok(());
            }
        }
        let folder = self.file.parent().unwrap_or(Path::new(""));
        let settings = match key {
            "keep" => vec![Setting::Keep(ids(value)?)],
            "extend" => strings(value, |file| Setting::Extend(folder.join(file)))?,
            "required" => vec![Setting::Required(boolean(value)?)],
            "rename" => vec![Setting::Rename(string(value)?)],
            "field_type" => vec![Setting::FieldType(string(value)?)],
            "capacity" => vec![Setting::Capacity(count(value)?)],
            "instances" => vec![Setting::Instances(count(value)?)],
            "derive" => strings(value, Setting::Derive)?,
            "attribute" => strings(value, Setting::Attribute)?,
            _ => return Err(Fault::UnknownKey),
        };
        self.requests
            .extend(settings.into_iter().map(|setting| Request {
                path: path.unwrap_or("*").to_owned(),
                setting,
                place: Some((self.file.to_owned(), line)),
            }));
        Ok(())
    }
}

fn switch<'a>(switches: &'a mut Switches, key: &str) -> Option<&'a mut bool> {
    Some(match key {
        "heapless" => &mut switches.heapless,
        "borrowed" => &mut switches.borrowed,
        "all_optional" => &mut switches.all_optional,
        "narrow_integers" => &mut switches.narrow_integers,
        "f32" => &mut switches.f32,
        "enums" => &mut switches.enums,
        "serde" => &mut switches.serde,
        "defmt" => &mut switches.defmt,
        _ => return None,
    })
}

fn boolean(value: &DeValue<'_>) -> Result<bool, Fault> {
    value.as_bool().ok_or(Fault::Expected("`true` or `false`"))
}

fn string(value: &DeValue<'_>) -> Result<String, Fault> {
    value
        .as_str()
        .map(str::to_owned)
        .ok_or(Fault::Expected("a string"))
}

fn count(value: &DeValue<'_>) -> Result<usize, Fault> {
    value
        .as_integer()
        .and_then(|number| usize::from_str_radix(number.as_str(), number.radix()).ok())
        .ok_or(Fault::Expected("a whole number above 0"))
}

fn ids(value: &DeValue<'_>) -> Result<Vec<u16>, Fault> {
    let id = |item: &Spanned<DeValue<'_>>| count(item.get_ref()).ok()?.try_into().ok();
    value
        .as_array()
        .and_then(|items| items.iter().map(id).collect())
        .ok_or(Fault::Expected("a list of resource IDs, such as [0, 1, 4]"))
}

fn strings(
    value: &DeValue<'_>,
    setting: impl Fn(String) -> Setting,
) -> Result<Vec<Setting>, Fault> {
    let items = match value.as_array() {
        Some(items) => items.iter().map(Spanned::get_ref).collect(),
        None => vec![value],
    };
    let settings: Result<_, _> = items
        .into_iter()
        .map(|item| string(item).map(&setting))
        .collect();
    settings.map_err(|_| Fault::Expected("a string or a list of strings"))
}
