//! The way in, for build scripts and for the command line.

use std::env;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use lwm2m_definitions::Diagnostic;

use crate::emit::emit;
use crate::load::{Inputs, load};
use crate::options::{Options, Storage};
use crate::plan::plan;
use crate::{Error, Generated};

/// Chooses the objects to generate and the shape of their structs.
///
/// Nothing is read before [`generate`](Self::generate) or [`render`](Self::render), and the order
/// of the inputs makes no difference to the output. In a build script, a relative path starts at
/// the package's folder.
#[derive(Clone, Debug)]
#[must_use = "nothing is generated until `generate` or `render` is called"]
pub struct Builder {
    inputs: Inputs,
    options: Options,
    out_file: PathBuf,
    rerun_if_changed: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// A builder with no objects yet.
    pub fn new() -> Self {
        Self {
            inputs: Inputs::default(),
            options: Options::default(),
            out_file: PathBuf::from("lwm2m_objects.rs"),
            rerun_if_changed: true,
        }
    }

    /// Adds objects by ID, as in `[2, 3]`, or by ID and version, as in `["3@1.1", "5@latest"]`.
    ///
    /// An ID alone means version 1.0, or the lowest known where there is no 1.0. Objects are looked
    /// up in each [`registry`](Self::registry), then among the bundled definitions.
    pub fn objects(mut self, objects: impl IntoIterator<Item = impl Display>) -> Self {
        self.inputs
            .references
            .extend(objects.into_iter().map(|object| object.to_string()));
        self
    }

    /// Adds every object of an XML file.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.files.push(path.as_ref().to_owned());
        self
    }

    /// Adds every object of the XML files directly in a folder.
    pub fn dir(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.dirs.push(path.as_ref().to_owned());
        self
    }

    /// Adds a folder in which [`objects`](Self::objects) are looked up, to any depth, such as a
    /// clone of OMA's registry.
    pub fn registry(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.registries.push(path.as_ref().to_owned());
        self
    }

    /// Uses the runtime's fixed-capacity types, which need its `heapless` feature and no heap.
    ///
    /// A field holds the length that its definition gives, up to 1,024 bytes. Where that gives
    /// none, it holds 32 bytes of text or 64 opaque bytes. A multiple resource holds 4 instances.
    pub fn heapless(mut self, heapless: bool) -> Self {
        self.options.storage = if heapless {
            Storage::Heapless
        } else {
            Storage::Owned
        };
        self
    }

    /// Makes every field an `Option`, to read devices that omit mandatory resources.
    pub fn all_optional(mut self, all_optional: bool) -> Self {
        self.options.all_optional = all_optional;
        self
    }

    /// Names the file that [`generate`](Self::generate) writes, in place of `lwm2m_objects.rs`.
    ///
    /// A relative path starts at `OUT_DIR`, as it does in `include_objects!("name.rs")`.
    pub fn out_file(mut self, path: impl AsRef<Path>) -> Self {
        self.out_file = path.as_ref().to_owned();
        self
    }

    /// Whether [`generate`](Self::generate) prints `cargo:rerun-if-changed` for each file and
    /// folder that it read. It does by default.
    pub fn rerun_if_changed(mut self, rerun_if_changed: bool) -> Self {
        self.rerun_if_changed = rerun_if_changed;
        self
    }

    /// Writes the file that `lwm2m_runtime::include_objects!()` includes, and passes warnings on
    /// to Cargo. Call this from a build script.
    ///
    /// # Errors
    ///
    /// As [`render`](Self::render), or when the file cannot be written. It is then left as it was.
    pub fn generate(&self) -> Result<(), Error> {
        let path = self.out_path()?;
        let generated = self.render()?;
        if self.rerun_if_changed {
            generated.print_cargo_inputs();
        }
        generated.print_cargo_warnings();
        generated.write_to(path)
    }

    /// Generates the source in memory, and neither writes nor prints anything.
    ///
    /// # Errors
    ///
    /// When an input is unknown, unreadable or invalid, or when two inputs define one version of
    /// an object differently.
    pub fn render(&self) -> Result<Generated, Error> {
        let mut diagnostics = Vec::new();
        let loaded = load(&self.inputs, &mut diagnostics);
        let plan = plan(&loaded.objects, &self.options, &mut diagnostics);
        Error::check(&diagnostics)?;
        Ok(Generated {
            source: emit(&plan)?,
            diagnostics,
            paths_read: loaded.paths_read,
        })
    }

    fn out_path(&self) -> Result<PathBuf, Error> {
        match env::var_os("OUT_DIR") {
            Some(out_dir) => Ok(Path::new(&out_dir).join(&self.out_file)),
            None if self.out_file.is_absolute() => Ok(self.out_file.clone()),
            None => Err(Error::new(
                Diagnostic::error("OUT_DIR is not set").with_hint(
                    "outside a build script, use `render`, or give `out_file` an absolute path",
                ),
            )),
        }
    }
}
