//! Reading definitions from bytes, a file or a folder.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::parse::{Parsed, no_definition, parse};
use crate::{Corrections, Diagnostic, Error, Object, Severity, files};

/// How a file's bytes are read: leniently, or as a server would.
type Parse = fn(&Path, &[u8], &Corrections) -> Result<Parsed, Error>;

/// What else to say of each object that is read.
type Lints = fn(&Object) -> Vec<Diagnostic>;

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

    fn add(&mut self, read: Result<Self, Error>, lints: Lints) {
        match read {
            Ok(read) => {
                self.diagnostics.extend(read.diagnostics);
                self.diagnostics.extend(read.objects.iter().flat_map(lints));
                self.objects.extend(read.objects);
            }
            Err(error) => self.diagnostics.extend_from_slice(error.diagnostics()),
        }
    }

    /// Says whether it met a definition or an error.
    fn add_folder(
        &mut self,
        folder: &Path,
        parse: Parse,
        lints: Lints,
        corrections: &Corrections,
    ) -> bool {
        let listing = match files::list(folder) {
            Ok(listing) => listing,
            Err(unreadable) => {
                self.diagnostics.push(unreadable);
                return true;
            }
        };
        let mut met = false;
        for file in listing.xml_files {
            let parsed = files::read(&file)
                .map_err(Error::from)
                .and_then(|bytes| parse(&file, &bytes, corrections));
            met |= !matches!(parsed, Ok(Parsed::Other(_)));
            let read = parsed.map(|parsed| {
                let (objects, diagnostics) = match parsed {
                    Parsed::Objects { objects, warnings } => (objects, warnings),
                    Parsed::Other(reason) => {
                        let note = Diagnostic::new(Severity::Note, format!("skipped: {reason}"));
                        (Vec::new(), vec![note.with_file(&file)])
                    }
                };
                Self {
                    objects,
                    diagnostics,
                    files: Vec::new(),
                }
            });
            self.add(read, lints);
            self.files.push(file);
        }
        met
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
/// - The file may be in UTF-8 or UTF-16, with or without a byte-order mark, or in a code page that its
///   declaration names, such as Latin-1. A file that is not UTF-8 and declares nothing is an error,
///   and so is a UTF-8 file that declares a single-byte code page.
/// - Lines may end in LF, CRLF or CR, and blank lines may come before the declaration.
/// - The five predefined entities and numeric ones are read. A bare `<` in text is an error.
/// - A version that is left out is 1.0, and a text that is left out is empty.
/// - Any `ObjectType` is accepted, but `CommonResources` gives a warning. With no ID or URN, as in the
///   registry's `Common.xml`, such an element is not an object.
/// - An unknown element or an empty name is a warning. In `<LWM2M>` and `<Resources>`, an element that
///   may be a misspelt or misplaced definition is an error.
///
/// # Errors
/// Every problem in the file, if one is an error or the file defines no object.
pub fn read_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Definitions, Error> {
    Corrections::new().read_bytes(name, bytes)
}

/// Reads one XML file.
///
/// # Errors
/// Every problem in the file, if one is an error, or the file cannot be read or defines no object.
pub fn read_file(path: impl AsRef<Path>) -> Result<Definitions, Error> {
    Corrections::new().read_file(path)
}

/// Reads the XML files directly in a folder, in the order of their names.
///
/// A file that is some other XML is skipped with a note, and a hidden one without.
///
/// # Errors
/// Every problem in every file, if one is an error or two files define one ID and version differently.
pub fn read_folder(path: impl AsRef<Path>) -> Result<Definitions, Error> {
    Corrections::new().read_folder(path)
}

/// Reads files and folders as one set, and adds each object's [`lints`](Object::lints).
///
/// # Errors
/// Every problem and lint of every file, if one is an error or a folder holds no definition.
pub fn check<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Result<Definitions, Error> {
    Corrections::new().check(paths)
}

impl Corrections {
    /// Reads the content of one XML file under these corrections. `name` is what diagnostics call it.
    ///
    /// # Errors
    /// Every problem in the file, if one is an error or the file defines no object.
    pub fn read_bytes(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<Definitions, Error> {
        self.read_bytes_with(name.as_ref(), bytes, parse)
    }

    fn read_bytes_with(
        &self,
        name: &Path,
        bytes: &[u8],
        parse: Parse,
    ) -> Result<Definitions, Error> {
        files::check_size(name, bytes)?;
        match parse(name, bytes, self)? {
            Parsed::Objects { objects, warnings } => Definitions {
                objects,
                diagnostics: warnings,
                files: Vec::new(),
            }
            .checked(),
            Parsed::Other(reason) => Err(no_definition(name, &reason).into()),
        }
    }

    /// Reads one XML file under these corrections.
    ///
    /// # Errors
    /// Every problem in the file, if one is an error, or the file cannot be read or defines no object.
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Definitions, Error> {
        self.read_file_with(path.as_ref(), parse)
    }

    fn read_file_with(&self, path: &Path, parse: Parse) -> Result<Definitions, Error> {
        let definitions = self.read_bytes_with(path, &files::read(path)?, parse)?;
        Ok(Definitions {
            files: vec![path.to_owned()],
            ..definitions
        })
    }

    /// Reads the XML files directly in a folder under these corrections, in the order of their names.
    ///
    /// # Errors
    /// Every problem in every file, if one is an error or two files define one ID and version differently.
    pub fn read_folder(&self, path: impl AsRef<Path>) -> Result<Definitions, Error> {
        let mut all = Definitions::default();
        all.add_folder(path.as_ref(), parse, |_| Vec::new(), self);
        all.checked()
    }

    /// Reads files and folders as one set under these corrections, and adds each object's
    /// [`lints`](Object::lints).
    ///
    /// # Errors
    /// Every problem and lint of every file, if one is an error or a folder holds no definition.
    /// A correction that [misses](Self::misses) is an error too.
    pub fn check<P: AsRef<Path>>(
        &self,
        paths: impl IntoIterator<Item = P>,
    ) -> Result<Definitions, Error> {
        self.check_with(paths, parse)
    }

    pub(crate) fn check_with<P: AsRef<Path>>(
        &self,
        paths: impl IntoIterator<Item = P>,
        parse: Parse,
    ) -> Result<Definitions, Error> {
        let mut all = Definitions::default();
        for path in paths {
            let path = path.as_ref();
            if !path.is_dir() {
                all.add(self.read_file_with(path, parse), Object::lints);
                all.files.push(path.to_owned());
            } else if !all.add_folder(path, parse, Object::lints, self) {
                let empty = Diagnostic::error("the folder holds no object definition")
                    .with_hint("only the XML files directly in a folder are read");
                all.diagnostics.push(empty.with_file(path));
            }
        }
        // A file that was named twice counts once.
        let (mut told, mut opened) = (HashSet::new(), HashSet::new());
        all.diagnostics
            .retain(|found| told.insert(found.to_string()));
        all.files.retain(|file| opened.insert(file.clone()));
        all.diagnostics.extend(self.misses(&all.objects));
        all.checked()
    }
}
