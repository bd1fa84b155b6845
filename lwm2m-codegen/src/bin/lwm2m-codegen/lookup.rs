//! Where a command finds definitions, and how it corrects them.

use std::env;
use std::path::{Path, PathBuf};

use lwm2m_backend::Store;
use lwm2m_definitions::{
    Corrections, Diagnostic, Error, Object, ObjectRef, Registry, read_file, read_folder,
};

use crate::console::{self, Failure};

/// The `--config` option.
#[derive(clap::Args)]
pub(crate) struct Configs {
    /// Correct and extend the definitions as this TOML file says
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
}

impl Configs {
    pub(crate) fn read(&self) -> Result<Corrections, Failure> {
        let mut corrections = Corrections::new();
        console::report(&corrections.add_configs(&self.config)?);
        Ok(corrections)
    }
}

/// The `--registry` and `--config` options.
#[derive(clap::Args)]
pub(crate) struct Places {
    /// Look IDs up in this folder, to any depth, ahead of the bundled definitions. For an ID that
    /// is found nowhere else, the variable LWM2M_REGISTRY may name one more
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    registry: Vec<PathBuf>,

    #[command(flatten)]
    configs: Configs,
}

impl Places {
    pub(crate) fn open(&self) -> Result<Lookup, Failure> {
        let corrections = self.configs.read()?;
        let registry = Registry::new().with_corrections(corrections.clone());
        let registry = self.registry.iter().fold(registry, Registry::with_folder);
        let registry = fallback_folder()
            .into_iter()
            .fold(registry, Registry::with_fallback);
        Ok(Lookup {
            registry,
            corrections,
        })
    }
}

pub(crate) fn fallback_folder() -> Option<PathBuf> {
    env::var_os("LWM2M_REGISTRY")
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from)
}

pub(crate) struct Lookup {
    pub(crate) registry: Registry,
    corrections: Corrections,
}

impl Lookup {
    /// As [`named`](Self::named), with no corrections and in silence. It is `None` if that fails,
    /// or if there are no corrections to leave out.
    pub(crate) fn uncorrected(&self, input: &Path) -> Option<Vec<Object>> {
        self.corrections.object_ids().next()?;
        match as_reference(input) {
            Some(reference) => {
                let mut registry = self.registry.clone().with_corrections(Corrections::new());
                Some(vec![
                    registry
                        .resolve(reference.parse::<ObjectRef>().ok()?)
                        .ok()?,
                ])
            }
            None if input.is_dir() => Some(read_folder(input).ok()?.into_objects()),
            None => Some(read_file(input).ok()?.into_objects()),
        }
    }

    /// The object that an argument names, or all those in the file that it names.
    pub(crate) fn named(&mut self, input: &Path) -> Result<Vec<Object>, Failure> {
        let Some(reference) = as_reference(input) else {
            let definitions = self.corrections.read_file(input)?;
            console::report(definitions.diagnostics());
            return self.without_clash(definitions.into_objects());
        };
        let reference = reference.parse::<ObjectRef>();
        let reference = reference.map_err(|error| Diagnostic::error(error.to_string()))?;
        let object = self.registry.resolve(reference)?;
        self.without_clash(vec![object])
    }

    fn without_clash(&self, objects: Vec<Object>) -> Result<Vec<Object>, Failure> {
        let clashes = objects.iter().flat_map(|it| self.corrections.clashes(it));
        Error::check(clashes.collect())?;
        Ok(objects)
    }

    /// As [`named`](Self::named), or the objects of the XML files directly in a folder.
    pub(crate) fn named_or_in_folder(&mut self, input: &Path) -> Result<Vec<Object>, Failure> {
        if !is_folder(input) {
            return self.named(input);
        }
        let definitions = self.corrections.read_folder(input)?;
        console::report(definitions.diagnostics());
        if definitions.objects().is_empty() {
            return Err(Diagnostic::error("the folder holds no object definition")
                .with_file(input)
                .with_hint("only the XML files directly in a folder are read")
                .into());
        }
        self.without_clash(definitions.into_objects())
    }

    /// Reports the registry's warnings, and fails if a correction is for one of these objects but
    /// names a resource that none of its versions has.
    pub(crate) fn finish(mut self, objects: &[Object]) -> Result<(), Failure> {
        console::report(self.registry.diagnostics());
        if self.corrections.lacking(objects).is_empty() {
            return Ok(());
        }
        let mut family = objects.to_vec();
        for id in objects.iter().map(Object::id) {
            for version in self.registry.versions(id).unwrap_or_default() {
                family.extend(self.registry.resolve(ObjectRef::new(id, version)));
            }
        }
        Error::check(self.corrections.lacking(&family))?;
        Ok(())
    }

    pub(crate) fn into_store(self) -> Store {
        Store::__with_registry(self.registry, self.corrections)
    }
}

/// `3` is an object whatever the current folder holds; a file of that name is `./3`.
pub(crate) fn as_reference(input: &Path) -> Option<&str> {
    let text = input.to_str()?;
    let id = text.split_once('@').map_or(text, |(id, _)| id);
    let is_number = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
    let is_file =
        text.contains(std::path::is_separator) || text.to_ascii_lowercase().ends_with(".xml");
    (is_number && !is_file).then_some(text)
}

pub(crate) fn is_folder(input: &Path) -> bool {
    as_reference(input).is_none() && input.is_dir()
}

/// Such as `3@1.1`.
pub(crate) fn reference(object: &Object) -> ObjectRef {
    ObjectRef::new(object.id(), object.version())
}
