//! The options that name a path: checked, and looked up by object and resource.

use lwm2m_definitions::__private::Target;
use lwm2m_definitions::{Corrections, Diagnostic, Object, Resource, Type};

use super::{Request, Setting, syntax};

/// The longest value that TLV can carry.
const MAX_CAPACITY: usize = 0xFF_FFFF;
/// Resource instance IDs end at 65534.
const MAX_INSTANCES: usize = 0xFFFF;

pub(crate) struct Rule {
    target: Target,
    request: Request,
}

/// Ordered so that a later rule prevails over an earlier one.
#[derive(Default)]
pub(crate) struct Rules(Vec<Rule>);

impl Rule {
    fn new(mut request: Request) -> Result<Self, Diagnostic> {
        let Some(target) = Target::parse(&request.path) else {
            return Err(request
                .error("this is not a path")
                .with_hint("write `*`, `3`, `3@1.1`, `3/9` or `3@1.1/9`, with no instance ID"));
        };
        match check(target, &mut request.setting) {
            Ok(()) => Ok(Self { target, request }),
            Err(problem) => Err(request.error(problem)),
        }
    }

    pub(crate) fn setting(&self) -> &Setting {
        &self.request.setting
    }

    pub(crate) fn error(&self, problem: impl AsRef<str>) -> Diagnostic {
        self.request.error(problem)
    }

    /// Adds the rule to `corrections` if it is an `extend`, and gives the problems of its file.
    pub(crate) fn extend(&self, corrections: &mut Corrections) -> Vec<Diagnostic> {
        let Setting::Extend(file) = self.setting() else {
            return Vec::new();
        };
        corrections.add_extension(self.target, file, self.request.place.as_ref())
    }

    pub(crate) fn covers(&self, object: &Object) -> bool {
        self.target.covers(object)
    }

    /// Why the rule has no effect on `objects`, which were `whole` before `keep` cut them down.
    fn miss(&self, objects: &[Object], whole: &[Object]) -> Option<String> {
        if !objects.iter().any(|object| self.covers(object)) {
            let problem = "no such object is being generated";
            return self.target.object.map(|_| problem.to_owned());
        }
        let absent = |id| format!("the object has no resource {id}");
        if let Setting::Keep(ids) = self.setting() {
            let unknown = ids.iter().find(|&&id| self.resources(whole, id).is_empty());
            return unknown.copied().map(absent);
        }
        let id = self.target.resource?;
        let resources = self.resources(objects, id);
        if self.resources(whole, id).is_empty() {
            Some(absent(id))
        } else if resources.is_empty() {
            Some(format!("`keep` leaves resource {id} out"))
        } else {
            // It is enough that the option suits one version.
            let misfits = resources
                .iter()
                .map(|resource| misfit(self.setting(), resource));
            Some(misfits.collect::<Option<Vec<_>>>()?[0].to_owned())
        }
    }

    fn resources<'a>(&self, objects: &'a [Object], id: u16) -> Vec<&'a Resource> {
        let covered = objects.iter().filter(|object| self.covers(object));
        covered.filter_map(|object| object.resource(id)).collect()
    }
}

/// Checks what can be known without the objects, and gives Rust text its usual spelling.
fn check(target: Target, setting: &mut Setting) -> Result<(), String> {
    let is_resource = target.resource.is_some();
    let is_object = target.object.is_some() && !is_resource;
    let need = |met: bool, what: &str| met.then_some(()).ok_or(format!("it needs {what}"));
    match setting {
        Setting::Keep(_) | Setting::Extend(_) => need(is_object, "an object, such as `3`")?,
        Setting::Required(_) => need(is_resource, "a resource, such as `3/9`")?,
        Setting::Rename(name) if is_resource => *name = syntax::member_name(name)?,
        Setting::Rename(name) => {
            need(is_object, "an object or a resource, such as `3` or `3/9`")?;
            syntax::check_type_name(name)?;
        }
        Setting::FieldType(text) => {
            need(is_resource, "a resource, such as `3/9`")?;
            syntax::RustType::parse(text)?;
        }
        Setting::Capacity(bytes) => need(
            (1..=MAX_CAPACITY).contains(bytes),
            &format!("a number from 1 to {MAX_CAPACITY}"),
        )?,
        Setting::Instances(count) => need(
            (1..=MAX_INSTANCES).contains(count),
            &format!("a number from 1 to {MAX_INSTANCES}"),
        )?,
        Setting::Derive(path) => {
            need(!is_resource, "`*` or an object, such as `3`")?;
            *path = syntax::derive(path)?;
        }
        Setting::Attribute(text) => *text = syntax::attribute(text)?,
    }
    Ok(())
}

fn misfit(setting: &Setting, resource: &Resource) -> Option<&'static str> {
    let has_length = matches!(
        resource.data_type(),
        None | Some(Type::String | Type::Corelnk | Type::Opaque)
    );
    match setting {
        Setting::Rename(_) | Setting::Required(_) => None,
        _ if resource.operations().is_executable() => {
            Some("the resource is executable, so it has no field")
        }
        Setting::Capacity(_) if !has_length => Some(
            "the resource holds neither text nor bytes; for the number of its values, set `instances`",
        ),
        Setting::Instances(_) if !resource.is_multiple() => Some("the resource is not multiple"),
        _ => None,
    }
}

impl Rules {
    pub(super) fn new(requests: Vec<Request>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut rules = Vec::new();
        for request in requests {
            match Rule::new(request) {
                Ok(rule) => rules.push(rule),
                Err(error) => diagnostics.push(error),
            }
        }
        rules.sort_by_key(|rule| rule.target.precision());
        Self(rules)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Rule> {
        self.0.iter()
    }

    /// The rules for `*` and for the object as a whole.
    pub(crate) fn of_object(&self, object: &Object) -> impl Iterator<Item = &Rule> {
        self.at(object, None)
    }

    /// The rules that name this very resource.
    pub(crate) fn of_resource(&self, object: &Object, id: u16) -> impl Iterator<Item = &Rule> {
        self.at(object, Some(id))
    }

    fn at(&self, object: &Object, resource: Option<u16>) -> impl Iterator<Item = &Rule> {
        self.iter()
            .filter(move |rule| rule.target.resource == resource && rule.covers(object))
    }

    /// An error for each rule that changes nothing in `objects`, which were `whole` before `keep`.
    pub(crate) fn misses(&self, objects: &[Object], whole: &[Object]) -> Vec<Diagnostic> {
        self.iter()
            .filter_map(|rule| Some(rule.error(rule.miss(objects, whole)?)))
            .collect()
    }
}
