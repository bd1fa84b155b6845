//! The way in, for build scripts and for the command line.

use std::env;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use lwm2m_definitions::{Correction, Diagnostic, Object};

#[cfg(feature = "export")]
use crate::describe::{self, ExportFormat};
use crate::emit::emit;
use crate::load::{Inputs, load};
use crate::options::{Options, Request, Rules, Setting, Switches};
use crate::plan::{Struct, plan};
use crate::shape::shape;
use crate::{Error, Generated};

/// Chooses the objects to generate and the shape of their structs.
///
/// Nothing is read before [`generate`](Self::generate) or [`render`](Self::render), and the order
/// of the inputs makes no difference to the output. In a build script, a relative path starts at
/// the package's folder.
///
/// An option's `path` is `"*"` for every object, `3` for each version of object 3, `"3@1.1"` for one
/// version, or `"3/9"` or `"3@1.1/9"` for a resource. A path that matches nothing is an error. Of
/// two settings for one thing, the more exact path prevails, and then the later call.
///
/// ```
/// let generated = lwm2m_codegen::Builder::new()
///     .objects([3])
///     .keep(3, [4, 9, 11, 16])
///     .rename("3/9", "charge")
///     .required("3/9", true)
///     .narrow_integers(true)
///     .render()?;
/// assert!(generated.source().contains("pub charge: u8,"));
/// # Ok::<(), lwm2m_codegen::Error>(())
/// ```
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

    /// How the command line passes `LWM2M_REGISTRY`. A change in that folder reruns no build script.
    #[doc(hidden)]
    pub fn fallback_registry(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.fallback = Some(path.as_ref().to_owned());
        self
    }

    /// Mends a resource's definition before it is checked. One that matches nothing is an error.
    ///
    /// ```
    /// use lwm2m_codegen::{Builder, Correction, Type};
    ///
    /// let builder = Builder::new().objects([3]).correct(Correction::new(3, 9).data_type(Type::Float));
    /// assert!(builder.render()?.source().contains("pub battery_level: Option<f64>,"));
    /// # Ok::<(), lwm2m_codegen::Error>(())
    /// ```
    pub fn correct(mut self, correction: Correction) -> Self {
        self.options.corrections.push(correction);
        self
    }

    /// Uses the runtime's fixed-capacity types, which need its `heapless` feature and no heap.
    ///
    /// A field holds the length that its definition gives, up to 1,024 bytes. Where that gives
    /// none, it holds 32 bytes of text or 64 opaque bytes. A multiple resource holds 4 instances.
    ///
    /// A value that does not fit is an error, and is never cut off. [`capacity`](Self::capacity) and
    /// [`instances`](Self::instances) set other sizes.
    pub fn heapless(mut self, heapless: bool) -> Self {
        self.options.switches.heapless = heapless;
        self
    }

    /// Makes every field an `Option`, to read devices that omit mandatory resources.
    pub fn all_optional(mut self, all_optional: bool) -> Self {
        self.options.switches.all_optional = all_optional;
        self
    }

    /// Keeps text and bytes as `&'a str` and `&'a [u8]`, borrowed from the payload.
    ///
    /// A write in place cannot set such a field, so with [`heapless`](Self::heapless) only read-only
    /// resources borrow.
    pub fn borrowed(mut self, borrowed: bool) -> Self {
        self.options.switches.borrowed = borrowed;
        self
    }

    /// Gives an integer the smallest type that holds its range: `0..100` gives `u8`.
    ///
    /// A report with a value that the type cannot hold then fails to decode.
    ///
    /// The type also holds every labelled value. A range that is too doubtful to enforce may still
    /// narrow its field: `1..3600` with "Set to 0 to disable" gives a `u16` that takes any value.
    /// There is a warning if the description names a value that the type cannot hold.
    pub fn narrow_integers(mut self, narrow_integers: bool) -> Self {
        self.options.switches.narrow_integers = narrow_integers;
        self
    }

    /// Uses `f32` for every Float.
    ///
    /// A value is rounded, and a report with one too large or too small for `f32` fails to decode.
    pub fn f32(mut self, enabled: bool) -> Self {
        self.options.switches.f32 = enabled;
        self
    }

    /// Makes an enum for each integer whose values have labels, such as `0: Idle`.
    ///
    /// Its variant `Other` holds any other value.
    ///
    /// Labels are read from the range, or else from the description, in forms such as `0: Idle`,
    /// `1 = On` and `2 - Low`. A resource needs two or more. Bit masks, and lists that give one number
    /// two meanings, stay integers. A variant is named by the first words of its label, four at most.
    /// A bundled definition gives the variants the names that the published one gives.
    ///
    /// The `Default` is the value that the definition states, as in `Default value is 1`,
    /// `defaults to Boost` or `2: Boost (default)`. Where it states none, or several, it is the lowest.
    pub fn enums(mut self, enums: bool) -> Self {
        self.options.switches.enums = enums;
        self
    }

    /// Derives `Serialize` and `Deserialize`, which needs the runtime's `serde` feature.
    ///
    /// Fields and variants keep their Rust names. A `Time` is its seconds, and an `ObjectLink` is
    /// `"3:0"` in a readable format. Owned and heapless structs have identical JSON.
    ///
    /// Every field is serialized, including write-only keys. To hide one, give it the
    /// [`attribute`](Self::attribute) `serde(skip)`. A borrowed field deserializes only where the
    /// format can lend it, which JSON cannot do for bytes or escaped text.
    pub fn serde(mut self, serde: bool) -> Self {
        self.options.switches.serde = serde;
        self
    }

    /// Derives `defmt::Format`, which needs the runtime's `defmt` feature.
    ///
    /// Structs and enums are logged as `Debug` would print them, including write-only keys. A `Time`
    /// is its seconds. A [`field_type`](Self::field_type) of your own must implement `Format`. Defmt
    /// has no form for a `BTreeMap`, so without [`heapless`](Self::heapless) a multiple resource goes
    /// through `Debug`, which links `core::fmt`.
    pub fn defmt(mut self, defmt: bool) -> Self {
        self.options.switches.defmt = defmt;
        self
    }

    /// Leaves out every resource of an object but these, executable or not. Calls add up.
    pub fn keep(self, path: impl Display, resources: impl IntoIterator<Item = u16>) -> Self {
        self.request(path, Setting::Keep(resources.into_iter().collect()))
    }

    /// Adds to an object the resources that an XML file defines under the same object ID.
    ///
    /// It is an error if the file redefines a resource that the object has.
    pub fn extend(self, path: impl Display, file: impl AsRef<Path>) -> Self {
        self.request(path, Setting::Extend(file.as_ref().to_owned()))
    }

    /// Makes a resource mandatory or optional, whatever its definition and
    /// [`all_optional`](Self::all_optional) say.
    ///
    /// The field of a resource that a Read never returns stays an `Option`.
    pub fn required(self, path: impl Display, required: bool) -> Self {
        self.request(path, Setting::Required(required))
    }

    /// Names an object's struct, or a resource's field or method.
    ///
    /// The names of its constants, traits and enums follow the new name.
    pub fn rename(self, path: impl Display, name: impl Into<String>) -> Self {
        self.request(path, Setting::Rename(name.into()))
    }

    /// Sets the type of one value of a resource, such as `"u16"` or `"crate::Millivolts"`.
    ///
    /// The `Option` or map is still put around it, and the wire type stays the definition's.
    pub fn field_type(self, path: impl Display, rust_type: impl Into<String>) -> Self {
        self.request(path, Setting::FieldType(rust_type.into()))
    }

    /// Sets the bytes that a [`heapless`](Self::heapless) text or opaque field holds.
    ///
    /// For `"*"` or an object, it applies where the definition gives no length.
    ///
    /// A length in a definition is cut, with a warning, to 1,024 bytes or to the capacity for its
    /// object or `"*"`, whichever is greater. Unless its resource has a capacity of its own, a field
    /// also gives a warning if it is smaller than this:
    ///
    /// | Resource | Bytes |
    /// |---|---|
    /// | one with a length that is not enforced, such as the range `max 64` or the description "up to 64 characters" | that length |
    /// | Public Key or Identity (`0/3`), for a PSK identity | 128 |
    /// | Secret Key (`0/5`), for a pre-shared key | 64 |
    /// | a String that is named as an IP or IPv6 address, such as IP Addresses (`4/4`) | 45 |
    ///
    /// Raw public keys and certificates need more, and get no warning of their own.
    pub fn capacity(self, path: impl Display, bytes: usize) -> Self {
        self.request(path, Setting::Capacity(bytes))
    }

    /// Sets how many instances a [`heapless`](Self::heapless) multiple resource holds.
    pub fn instances(self, path: impl Display, count: usize) -> Self {
        self.request(path, Setting::Instances(count))
    }

    /// Adds a derive, such as `"PartialOrd"`, to an object's struct and enums.
    pub fn derive(self, path: impl Display, derive: impl Into<String>) -> Self {
        self.request(path, Setting::Derive(derive.into()))
    }

    /// Adds an attribute, such as `"#[non_exhaustive]"`, to an object's struct or a resource's field.
    ///
    /// An attribute that holds a `derive(...)` goes on the struct's enums too.
    pub fn attribute(self, path: impl Display, attribute: impl Into<String>) -> Self {
        self.request(path, Setting::Attribute(attribute.into()))
    }

    /// Reads options from a TOML file, whose keys are the names of these methods.
    ///
    /// Calls add to the file, and prevail where both set one thing for one path. A switch is on if
    /// either turns it on. The keys `extend`, `derive` and `attribute` take a string or a list, and
    /// the files that `extend` names are found from the folder of the config file.
    ///
    /// ```toml
    /// heapless = true
    ///
    /// [3]
    /// keep = [0, 4, 11, 16]
    ///
    /// ["3/0"]
    /// capacity = 16
    /// ```
    pub fn config(mut self, file: impl AsRef<Path>) -> Self {
        self.options.configs.push(file.as_ref().to_owned());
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
    /// When an input or an option is at fault (see [`render`](Self::render)), or when the file cannot
    /// be written. The file is then left as it was.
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
    /// an object differently. When an option is invalid, matches nothing or makes names clash.
    pub fn render(&self) -> Result<Generated, Error> {
        self.write_plan(|plan, _| emit(plan))
    }

    /// Describes the same objects, under the same options, for a tool other than Rust. It neither
    /// writes nor prints anything, and needs the `export` feature.
    ///
    /// ```
    /// use lwm2m_codegen::{Builder, ExportFormat};
    ///
    /// let types = Builder::new().objects([3]).export(ExportFormat::TypeScript)?;
    /// assert!(types.source().contains("readonly battery_level?: number | null;"));
    /// # Ok::<(), lwm2m_codegen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// When an input or an option is at fault, as for [`render`](Self::render). For XML, also when a
    /// server would refuse something that cannot be mended.
    #[cfg(feature = "export")]
    pub fn export(&self, format: ExportFormat) -> Result<Generated, Error> {
        match format {
            ExportFormat::JsonSchema => {
                self.write_plan(|plan, found| Ok(describe::json_schema(plan, found)))
            }
            ExportFormat::TypeScript => {
                self.write_plan(|plan, found| Ok(describe::typescript(plan, found)))
            }
            ExportFormat::Markdown => self.write_plan(|plan, _| Ok(describe::markdown(plan))),
            ExportFormat::Xml => self.write(|objects, _, _, diagnostics| {
                Error::check(diagnostics)?;
                let (xml, changes) = lwm2m_definitions::to_server_xml(objects)
                    .map_err(|error| Error::of([diagnostics, error.diagnostics()].concat()))?;
                diagnostics.extend(changes);
                Ok(xml)
            }),
        }
    }

    fn write_plan(
        &self,
        write: impl FnOnce(&[Struct<'_>], &mut Vec<Diagnostic>) -> Result<String, Error>,
    ) -> Result<Generated, Error> {
        self.write(|objects, switches, rules, diagnostics| {
            let plan = plan(objects, switches, rules, diagnostics);
            Error::check(diagnostics)?;
            write(&plan, diagnostics)
        })
    }

    fn write(
        &self,
        write: impl FnOnce(&[Object], Switches, &Rules, &mut Vec<Diagnostic>) -> Result<String, Error>,
    ) -> Result<Generated, Error> {
        let (mut diagnostics, mut of_options) = (Vec::new(), Vec::new());
        let (switches, rules, corrections) = self.options.resolve(&mut of_options);
        let mut loaded = load(&self.inputs, &corrections, &mut diagnostics);
        loaded.paths_read.extend(self.options.configs.clone());
        let is_complete = Error::check(&diagnostics).is_ok();
        diagnostics.extend(of_options);
        // Options for an object that failed to load would all seem to match nothing.
        if is_complete {
            shape(&mut loaded, &rules, &corrections, &mut diagnostics);
        }
        Ok(Generated {
            source: write(&loaded.objects, switches, &rules, &mut diagnostics)?,
            diagnostics,
            paths_read: loaded.paths_read,
        })
    }

    fn request(mut self, path: impl Display, setting: Setting) -> Self {
        self.options.requests.push(Request {
            path: path.to_string(),
            setting,
            place: None,
        });
        self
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
