//! Reading definitions from bytes, a file or a folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::parse::{Parsed, parse};
use crate::{Diagnostic, Error, Object, Severity, files};

/// What was read, when nothing in it was an error.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    objects: Vec<Object>,
    diagnostics: Vec<Diagnostic>,
    files: Vec<PathBuf>,
}

impl Definitions {
    /// The objects, in the order they were read. No two have the same ID and version.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// Takes the [`objects`](Self::objects).
    pub fn into_objects(self) -> Vec<Object> {
        self.objects
    }

    /// The warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Every file that was opened, including those that were then skipped.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files
    }

    /// Drops repeated definitions, and fails if any differ or an error was found before.
    fn checked(mut self) -> Result<Self, Error> {
        let mut places = HashMap::new();
        for object in std::mem::take(&mut self.objects) {
            let place = *places
                .entry((object.id(), object.version()))
                .or_insert(self.objects.len());
            match self.objects.get(place) {
                None => self.objects.push(object),
                Some(first) if *first == object => {}
                Some(first) => self.diagnostics.push(conflict(first, &object)),
            }
        }
        self.diagnostics = Error::check(self.diagnostics)?;
        Ok(self)
    }
}

/// The error for two different definitions of one ID and version.
pub(crate) fn conflict(first: &Object, second: &Object) -> Diagnostic {
    let place = first
        .location()
        .map(ToString::to_string)
        .unwrap_or_default();
    Diagnostic::error(format!(
        "object {}@{} is defined differently at {place}",
        first.id(),
        first.version()
    ))
    .with_location(second.location())
    .with_hint("remove one of the two, or give it an `<ObjectVersion>` of its own")
}

/// Reads the content of one XML file. `name` is what diagnostics call it.
///
/// # Errors
/// Every problem in the file, if one is an error or the file defines no object.
pub fn read_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Definitions, Error> {
    let name = name.as_ref();
    files::check_size(name, bytes)?;
    match parse(name, bytes)? {
        Parsed::Objects { objects, warnings } => Definitions {
            objects,
            diagnostics: warnings,
            files: Vec::new(),
        }
        .checked(),
        Parsed::Other(reason) => Err(Diagnostic::error(format!(
            "not an object definition: {reason}"
        ))
        .with_file(name)
        .into()),
    }
}

/// Reads one XML file.
///
/// # Errors
/// As [`read_bytes`], or the file cannot be read.
pub fn read_file(path: impl AsRef<Path>) -> Result<Definitions, Error> {
    let path = path.as_ref();
    let definitions = read_bytes(path, &files::read(path)?)?;
    Ok(Definitions {
        files: vec![path.to_owned()],
        ..definitions
    })
}

/// Reads the XML files directly in a folder, in the order of their names.
///
/// A file that is some other XML is skipped with a note, and a hidden one without.
///
/// # Errors
/// Every problem in every file, if one is an error or two files define one ID and version differently.
pub fn read_folder(path: impl AsRef<Path>) -> Result<Definitions, Error> {
    let mut all = Definitions::default();
    for file in files::list(path.as_ref())?.xml_files {
        match files::read(&file)
            .map_err(Error::from)
            .and_then(|bytes| parse(&file, &bytes))
        {
            Ok(Parsed::Objects { objects, warnings }) => {
                all.objects.extend(objects);
                all.diagnostics.extend(warnings);
            }
            Ok(Parsed::Other(reason)) => {
                let note = Diagnostic::new(Severity::Note, format!("skipped: {reason}"));
                all.diagnostics.push(note.with_file(&file));
            }
            Err(error) => all.diagnostics.extend_from_slice(error.diagnostics()),
        }
        all.files.push(file);
    }
    all.checked()
}
