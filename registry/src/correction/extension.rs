//! Resources that a file of the user's adds to an object.

use std::path::{Path, PathBuf};

use crate::target::Target;
use crate::{Corrections, Diagnostic, Location, Object, Resource};

/// What one `extend` adds.
#[derive(Clone, Debug)]
pub(super) struct Extension {
    pub(super) target: Target,
    file: PathBuf,
    /// Where it stands in a config file, unless it came from a call.
    location: Option<Location>,
    pub(super) resources: Vec<Resource>,
}

impl Extension {
    fn error(&self, problem: &str) -> Diagnostic {
        let (target, file) = (self.target, self.file.display());
        Diagnostic::error(format!("`extend` for `{target}`: {file} {problem}"))
            .with_location(self.location.as_ref())
    }
}

impl Corrections {
    /// Has the resources that `file` defines added to the object that `target` names. It gives the
    /// file's errors and warnings.
    #[doc(hidden)]
    pub fn add_extension(
        &mut self,
        target: Target,
        file: &Path,
        location: Option<&Location>,
    ) -> Vec<Diagnostic> {
        let mut extension = Extension {
            target,
            file: file.to_owned(),
            location: location.cloned(),
            resources: Vec::new(),
        };
        let (Some(id), None) = (target.object, target.resource) else {
            let error = format!("`extend` for `{target}`: it needs an object, such as `3`");
            return vec![Diagnostic::error(error).with_location(location)];
        };
        let definitions = match self.without_extensions().read_file(file) {
            Ok(definitions) => definitions,
            Err(error) => return error.diagnostics().to_vec(),
        };
        let mut diagnostics = definitions.diagnostics().to_vec();
        let own = Vec::from_iter(definitions.objects().iter().filter(|it| it.id() == id));
        if own.is_empty() {
            diagnostics.push(extension.error(&format!("does not define object {id}")));
        }
        extension.resources = own.iter().flat_map(|it| it.resources()).cloned().collect();
        self.push_extension(extension);
        diagnostics
    }

    pub(super) fn push_extension(&mut self, extension: Extension) {
        self.extensions.push(extension);
        self.extensions.sort_by_key(|it| it.target.precision());
    }

    /// Those that only mend what a file says.
    #[doc(hidden)]
    #[must_use]
    pub fn without_extensions(&self) -> Self {
        Self {
            renames: Vec::new(),
            all: self.all.clone(),
            extensions: Vec::new(),
        }
    }

    /// An error for each resource that an extension redefines in an object that has been
    /// [corrected](Self::apply).
    #[doc(hidden)]
    pub fn clashes(&self, object: &Object) -> Vec<Diagnostic> {
        let clash = |extension: &Extension, added: &Resource| {
            let old = object.resource(added.id())?;
            (*old != self.corrected(object, added)).then(|| {
                let problem = format!(
                    "defines resource {}, which {}@{} already has as {:?}",
                    old.id(),
                    object.id(),
                    object.version(),
                    old.name()
                );
                let hint =
                    "to change a standard resource, correct it, or use a whole file of your own";
                extension.error(&problem).with_hint(hint)
            })
        };
        let own = self.extensions.iter().filter(|it| it.target.covers(object));
        own.flat_map(|it| {
            it.resources
                .iter()
                .filter_map(move |added| clash(it, added))
        })
        .collect()
    }
}
