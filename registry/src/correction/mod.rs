//! Mending a definition without touching its file.

mod extension;

use std::collections::HashSet;

use self::extension::Extension;
use crate::target::Target;
use crate::{Diagnostic, Location, Object, Operations, Resource, Type, Version};

/// What a resource's definition should have said.
///
/// It is applied before the definition is checked, so it also mends what would be an error.
///
/// ```
/// use lwm2m_definitions::{Correction, Type};
///
/// let correction = Correction::new(33000, 5).data_type(Type::Float).units("Cel");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Correction {
    pub(crate) target: Target,
    pub(crate) data_type: Option<Type>,
    pub(crate) operations: Option<Operations>,
    pub(crate) multiple: Option<bool>,
    range: Option<String>,
    units: Option<String>,
    pub(crate) location: Option<Location>,
}

impl Correction {
    /// A correction that changes nothing yet, for a resource in every version of an object.
    pub fn new(object: u16, resource: u16) -> Self {
        Self::of(Target {
            object: Some(object),
            version: None,
            resource: Some(resource),
        })
    }

    pub(crate) fn of(target: Target) -> Self {
        Self {
            target,
            data_type: None,
            operations: None,
            multiple: None,
            range: None,
            units: None,
            location: None,
        }
    }

    /// Limits the correction to one version of the object. It then prevails over one for every version.
    pub fn version(mut self, version: Version) -> Self {
        self.target.version = Some(version);
        self
    }

    /// Replaces `<Type>`.
    pub fn data_type(mut self, data_type: Type) -> Self {
        self.data_type = Some(data_type);
        self
    }

    /// Replaces `<Operations>`.
    pub fn operations(mut self, operations: Operations) -> Self {
        self.operations = Some(operations);
        self
    }

    /// Replaces `<MultipleInstances>`.
    pub fn multiple(mut self, multiple: bool) -> Self {
        self.multiple = Some(multiple);
        self
    }

    /// Replaces `<RangeEnumeration>`. With empty text there is none.
    pub fn range(mut self, range: impl Into<String>) -> Self {
        self.range = Some(range.into());
        self
    }

    /// Replaces `<Units>`.
    pub fn units(mut self, units: impl Into<String>) -> Self {
        self.units = Some(units.into());
        self
    }

    fn apply(&self, old: Resource) -> Resource {
        let or_old = |new: &Option<String>, old: &str| new.clone().unwrap_or_else(|| old.into());
        old.clone()
            .with_data_type(self.data_type.or(old.data_type()))
            .with_operations(self.operations.unwrap_or(old.operations()))
            .with_multiple(self.multiple.unwrap_or(old.is_multiple()))
            .with_range(or_old(&self.range, old.range()))
            .with_units(or_old(&self.units, old.units()))
    }

    fn error(&self, problem: &str) -> Diagnostic {
        Diagnostic::error(format!("the correction for `{}`: {problem}", self.target))
            .with_location(self.location.as_ref())
    }
}

/// Corrections, and the reading of definitions under them. Of two for one thing, the later prevails.
#[derive(Clone, Debug, Default)]
pub struct Corrections {
    /// Those for one version come last.
    all: Vec<Correction>,
    /// What a config's `extend` adds. Those for one version come last.
    extensions: Vec<Extension>,
    /// What a config's `rename` calls a field.
    renames: Vec<(Target, String)>,
}

impl Corrections {
    /// An empty list of corrections.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a correction.
    pub fn push(&mut self, correction: Correction) {
        self.all.push(correction);
        self.all.sort_by_key(|it| it.target.precision());
    }

    /// Adds all the corrections of another list.
    pub fn append(&mut self, others: Self) {
        others.all.into_iter().for_each(|it| self.push(it));
        for extension in others.extensions {
            self.push_extension(extension);
        }
        self.renames.extend(others.renames);
    }

    /// The object, extended and corrected. Doing it twice changes nothing more.
    ///
    /// An extension never replaces a resource: [`misses`](Self::misses) tells of one that tries.
    pub fn apply(&self, object: Object) -> Object {
        if !self.targets().any(|it| it.covers(&object)) {
            return object;
        }
        let mut ids = HashSet::<_>::from_iter(object.resources().iter().map(Resource::id));
        let own = self
            .extensions
            .iter()
            .filter(|it| it.target.covers(&object));
        let added = own
            .flat_map(|it| &it.resources)
            .filter(|it| ids.insert(it.id()));
        let resources = object.resources().iter().chain(added);
        let resources = Vec::from_iter(resources.map(|it| self.corrected(&object, it)));
        object.with_resources(resources)
    }

    /// An error for each correction whose object is among these, but lacks its resource in every
    /// version, and for each resource of theirs that an extension redefines. The objects are those
    /// that were read under these corrections.
    pub fn misses(&self, objects: &[Object]) -> Vec<Diagnostic> {
        let clashes = objects.iter().flat_map(|object| self.clashes(object));
        self.lacking(objects).into_iter().chain(clashes).collect()
    }

    /// The first half of [`misses`](Self::misses), for those who judge [`clashes`](Self::clashes)
    /// one version at a time.
    #[doc(hidden)]
    pub fn lacking(&self, objects: &[Object]) -> Vec<Diagnostic> {
        let miss = |it: &Correction| {
            let (id, mut covered) = (it.target.resource?, it.target.among(objects).peekable());
            covered.peek()?;
            let is_lacking = covered.all(|object| object.resource(id).is_none());
            is_lacking.then(|| it.error(&format!("the object has no resource {id}")))
        };
        self.all.iter().filter_map(miss).collect()
    }

    /// The resource of this object whose field a config has given this name.
    #[doc(hidden)]
    pub fn renamed(&self, object: &Object, name: &str) -> Option<u16> {
        let own = self
            .renames
            .iter()
            .filter(|(target, it)| it == name && target.covers(object));
        own.max_by_key(|(target, _)| target.precision())?.0.resource
    }

    pub(crate) fn push_rename(&mut self, target: Target, name: &str) {
        self.renames
            .push((target, name.trim_start_matches("r#").into()));
    }

    /// The IDs of the objects that they name.
    #[doc(hidden)]
    pub fn object_ids(&self) -> impl Iterator<Item = u16> {
        self.targets().filter_map(|it| it.object)
    }

    /// The generator's stricter rule: each must match a resource of these objects.
    #[doc(hidden)]
    pub fn unmatched(&self, objects: &[Object]) -> Vec<Diagnostic> {
        let absent = self
            .all
            .iter()
            .filter(|it| it.target.among(objects).next().is_none());
        let absent = absent.map(|it| it.error("no such object is being generated"));
        absent.chain(self.misses(objects)).collect()
    }

    fn targets(&self) -> impl Iterator<Item = Target> {
        let extended = self.extensions.iter().map(|it| it.target);
        self.all.iter().map(|it| it.target).chain(extended)
    }

    fn corrected(&self, object: &Object, resource: &Resource) -> Resource {
        let own = self.of_resource(object, resource.id());
        own.fold(resource.clone(), |resource, it| it.apply(resource))
    }

    pub(crate) fn of_resource(
        &self,
        object: &Object,
        id: u16,
    ) -> impl Iterator<Item = &Correction> + Clone {
        let is_own =
            move |it: &&Correction| it.target.resource == Some(id) && it.target.covers(object);
        self.all.iter().filter(is_own)
    }
}
