//! Reads a config file. The corrections are taken here, and the options are handed on.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::source::Source;
use crate::target::Target;
use crate::{Correction, Corrections, Diagnostic, Error, Location, Type};

const SWITCHES: &[&str] = &[
    "heapless",
    "borrowed",
    "all_optional",
    "narrow_integers",
    "f32",
    "enums",
    "serde",
    "defmt",
];
/// Which of these suits which path is the generator's to say.
const OPTIONS: &[&str] = &[
    "keep",
    "extend",
    "required",
    "rename",
    "field_type",
    "capacity",
    "instances",
    "derive",
    "attribute",
];
const CORRECTIONS: &[&str] = &["type", "operations", "multiple", "range", "units"];

const TOP_KEYS: &str = "the top of the file takes `heapless`, `borrowed`, `all_optional`, \
    `narrow_integers`, `f32`, `enums`, `serde`, `defmt`, `capacity`, `instances`, `derive`, \
    `attribute`, and tables named by a path, such as [3], [\"3@1.1\"] and [\"3/9\"]";
const OBJECT_KEYS: &str = "an object takes `keep`, `extend`, `rename`, `capacity`, `instances`, \
    `derive` and `attribute`; a resource has a table of its own, such as [\"3/9\"]";
const RESOURCE_KEYS: &str = "a resource takes `required`, `rename`, `field_type`, `capacity`, `instances` and \
    `attribute`, and the corrections `type`, `operations`, `multiple`, `range` and `units`";

/// A key, and its value. Each way to take the value gives what was expected, if it is something else.
pub struct Entry<'a> {
    /// The table's name, or `None` at the top of the file.
    pub path: Option<&'a str>,
    /// The key.
    pub key: &'a str,
    /// Where the key stands.
    pub location: Location,
    value: &'a DeValue<'a>,
}

/// What a key takes, such as `a string`.
pub type Expected = &'static str;

#[allow(missing_docs)]
impl Entry<'_> {
    pub fn boolean(&self) -> Result<bool, Expected> {
        self.value.as_bool().ok_or("`true` or `false`")
    }

    pub fn string(&self) -> Result<String, Expected> {
        self.value.as_str().map(str::to_owned).ok_or("a string")
    }

    pub fn strings(&self) -> Result<Vec<String>, Expected> {
        let all = match self.value.as_array() {
            Some(items) => items
                .iter()
                .map(|it| Some(it.get_ref().as_str()?.to_owned()))
                .collect(),
            None => self.string().ok().map(|only| vec![only]),
        };
        all.ok_or("a string or a list of strings")
    }

    /// Each is found from the config's folder.
    pub fn files(&self) -> Result<Vec<PathBuf>, Expected> {
        let folder = self.location.file().parent().unwrap_or(Path::new(""));
        Ok(self.strings()?.iter().map(|it| folder.join(it)).collect())
    }

    pub fn count(&self) -> Result<usize, Expected> {
        count(self.value).ok_or("a whole number above 0")
    }

    pub fn ids(&self) -> Result<Vec<u16>, Expected> {
        let items = self.value.as_array();
        let ids = items.and_then(|items| {
            items
                .iter()
                .map(|it| count(it.get_ref())?.try_into().ok())
                .collect()
        });
        ids.ok_or("a list of resource IDs, such as [0, 1, 4]")
    }
}

fn count(value: &DeValue<'_>) -> Option<usize> {
    let number = value.as_integer()?;
    usize::from_str_radix(number.as_str(), number.radix()).ok()
}

impl Corrections {
    /// Reads the corrections of a config file, and the XML files that its `extend` names. The
    /// generator's other options in it are passed over.
    ///
    /// ```toml
    /// ["33000/5"]
    /// type = "Float"
    ///
    /// [3]
    /// extend = "vendor.xml"
    /// ```
    ///
    /// # Errors
    /// Every problem of those files, each with its line and column.
    pub fn from_config(file: impl AsRef<Path>) -> Result<Self, Error> {
        let mut corrections = Self::new();
        corrections.add_configs(&[file])?;
        Ok(corrections)
    }

    /// Adds those of config files, and gives the warnings. What they extend is read last, so that
    /// any correction can mend it.
    #[doc(hidden)]
    pub fn add_configs(&mut self, files: &[impl AsRef<Path>]) -> Result<Vec<Diagnostic>, Error> {
        let (mut extensions, mut diagnostics) = (Vec::new(), Vec::new());
        for file in files {
            let (more, problems) = read(file.as_ref(), &mut |entry| {
                if entry.key == "extend" {
                    let target = entry.path.and_then(Target::parse).unwrap_or_default();
                    let each = entry.files()?.into_iter();
                    extensions.extend(each.map(|file| (target, file, entry.location.clone())));
                }
                Ok(())
            });
            self.append(more);
            diagnostics.extend(problems);
        }
        for (target, file, location) in extensions {
            diagnostics.extend(self.add_extension(target, &file, Some(&location)));
        }
        Error::check(diagnostics)
    }
}

/// Gives the corrections and the problems, and passes each of the generator's keys to `option`.
pub fn read(
    file: &Path,
    option: &mut dyn FnMut(&Entry<'_>) -> Result<(), Expected>,
) -> (Corrections, Vec<Diagnostic>) {
    let source = match read_source(file) {
        Ok(source) => source,
        Err(error) => return (Corrections::new(), vec![error]),
    };
    let mut reader = Reader {
        source: &source,
        option,
        corrections: Corrections::new(),
        problems: Vec::new(),
    };
    match DeTable::parse(source.text()) {
        Ok(table) => reader.table(None, table.get_ref()),
        Err(error) => reader.problems.push(error_at(
            &source,
            error.span().unwrap_or_default(),
            format!("this is not TOML: {}", error.message()),
        )),
    }
    (reader.corrections, reader.problems)
}

fn error_at(source: &Arc<Source>, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(message).with_location(&source.at(span))
}

fn read_source(file: &Path) -> Result<Arc<Source>, Diagnostic> {
    let bytes = fs::read(file).map_err(|error| {
        Diagnostic::error(format!("cannot read the config file: {error}")).with_file(file)
    })?;
    // ASCII saved as UTF-16 with no byte-order mark is valid UTF-8, but for its zeros.
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let text = valid.split('\0').next().unwrap_or(valid);
    let source = Source::new(file, text.trim_start_matches('\u{feff}'));
    if text.len() < bytes.len() {
        let end = source.text().len();
        let error = error_at(
            &source,
            end..end,
            "this is not UTF-8 text, which TOML requires",
        );
        return Err(error.with_hint("save the file as UTF-8"));
    }
    Ok(source)
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    option: &'a mut dyn FnMut(&Entry<'_>) -> Result<(), Expected>,
    corrections: Corrections,
    problems: Vec<Diagnostic>,
}

impl Reader<'_> {
    /// `name` is where the table is named, unless it is the top of the file.
    fn table(&mut self, name: Option<&Entry<'_>>, table: &DeTable<'_>) {
        let path = name.map(|name| name.key);
        let target = path.and_then(Target::parse);
        let mut correction = None;
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        for (key, value) in entries {
            let entry = Entry {
                path,
                key: key.get_ref(),
                location: self.source.at(key.span()),
                value: value.get_ref(),
            };
            let taken = match (target, entry.key) {
                (None, key) if SWITCHES.contains(&key) => (self.option)(&entry),
                (None, key) if Target::parse(key).is_some() => self.named_table(&entry),
                (Some(target), "rename") if target.resource.is_some() => {
                    let name = entry.string().unwrap_or_default();
                    self.corrections.push_rename(target, &name);
                    (self.option)(&entry)
                }
                (_, key) if OPTIONS.contains(&key) => (self.option)(&entry),
                (Some(target), key) if target.resource.is_some() && CORRECTIONS.contains(&key) => {
                    let so_far = correction.get_or_insert_with(|| Correction::of(target));
                    correct(so_far.clone(), &entry).map(|more| *so_far = more)
                }
                (_, key) => {
                    let known = match target {
                        None => TOP_KEYS,
                        Some(target) if target.resource.is_none() => OBJECT_KEYS,
                        Some(_) => RESOURCE_KEYS,
                    };
                    let error = Diagnostic::error(format!("unknown key `{key}`"));
                    self.problems
                        .push(error.with_location(&entry.location).with_hint(known));
                    continue;
                }
            };
            if let Err(expected) = taken {
                let message = format!("`{}` takes {expected}", entry.key);
                self.problems
                    .push(error_at(self.source, value.span(), message));
            }
        }
        if let Some(mut correction) = correction {
            correction.location = name.map(|name| name.location.clone());
            self.corrections.push(correction);
        }
    }

    fn named_table(&mut self, name: &Entry<'_>) -> Result<(), Expected> {
        let table = name.value.as_table().ok_or("a table of options")?;
        // Its path would otherwise never be checked.
        if table.is_empty() {
            let message = format!("the table `{}` holds no option", name.key);
            self.problems
                .push(Diagnostic::error(message).with_location(&name.location));
        }
        self.table(Some(name), table);
        Ok(())
    }
}

fn correct(correction: Correction, entry: &Entry<'_>) -> Result<Correction, Expected> {
    const TYPES: Expected = r#"one of "String", "Integer", "Unsigned Integer", "Float", "Boolean", "Opaque", "Time", "Objlnk" and "Corelnk""#;
    const OPERATIONS: Expected = r#"one of "R", "W", "RW", "E" and """#;
    Ok(match entry.key {
        "type" => correction.data_type(entry.string()?.parse::<Type>().or(Err(TYPES))?),
        "operations" => correction.operations(entry.string()?.parse().or(Err(OPERATIONS))?),
        "multiple" => correction.multiple(entry.boolean()?),
        "range" => correction.range(entry.string().or(Err(r#"a string, such as "0..100""#))?),
        _ => correction.units(entry.string()?),
    })
}
