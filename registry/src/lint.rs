//! What is legal in a definition, but probably not what its author meant.

use std::collections::HashMap;

use crate::escape::quoted;
use crate::{Diagnostic, Object, Resource, Severity, Type, Version};

impl Object {
    /// Warnings about what is legal but suspect, and a note for each range that stays prose.
    ///
    /// It warns about:
    ///
    /// - a URN that is missing, malformed, or disagrees with the ID or version;
    /// - an object with no resources, or two resources with one name;
    /// - a resource that holds a value but has no type;
    /// - an executable resource with a type or with multiple instances;
    /// - `Unsigned Integer` or `Corelnk` in an object for LwM2M 1.0;
    /// - a range that is not enforced because its description contradicts it.
    pub fn lints(&self) -> Vec<Diagnostic> {
        let mut of_object = Vec::from_iter(urn(self));
        if self.resources().is_empty() {
            let empty = Diagnostic::warning(format!("object {} has no resources", self.id()));
            of_object.push(empty.with_hint("OMA's schema asks for at least one `<Item>`"));
        }
        let mut lints: Vec<_> = of_object
            .into_iter()
            .map(|lint| lint.with_location(self.location()))
            .collect();
        let mut names = HashMap::new();
        for resource in self.resources() {
            let mut found = suspicions(resource, self);
            let first = *names.entry(resource.name()).or_insert(resource.id());
            if first != resource.id() && !resource.name().is_empty() {
                let problem = format!("has the same name as resource {first}");
                found.push((
                    Severity::Warning,
                    problem,
                    "give each a name of its own".into(),
                ));
            }
            lints.extend(found.into_iter().map(|(severity, problem, hint)| {
                let path = format!("/{}/{}", self.id(), resource.id());
                Diagnostic::new(severity, format!("resource {path} {problem}"))
                    .with_hint(hint)
                    .with_location(resource.location())
            }));
        }
        lints
    }
}

fn urn(object: &Object) -> Option<Diagnostic> {
    let (id, version, urn) = (object.id(), object.version(), object.urn());
    let problem = match urn_parts(urn) {
        None if urn.is_empty() => format!("object {id} has no URN"),
        None => format!("{} is not the URN of an object", quoted(urn)),
        Some((named, _)) if named != id => {
            format!(
                "the URN {} disagrees with the object's ID, {id}",
                quoted(urn)
            )
        }
        Some((_, named)) if named != version => {
            format!(
                "the URN {} disagrees with the object's version, {version}",
                quoted(urn)
            )
        }
        Some(_) => return None,
    };
    let owner = match id {
        0..=1023 => "oma",
        1024..=10240 => "ext",
        _ => "x",
    };
    let suffix = if version == Version::V1_0 {
        String::new()
    } else {
        format!(":{version}")
    };
    Some(
        Diagnostic::warning(problem)
            .with_hint(format!("write `urn:oma:lwm2m:{owner}:{id}{suffix}`")),
    )
}

/// The ID and version in `urn:oma:lwm2m:oma:3:1.1`. No version means 1.0.
fn urn_parts(urn: &str) -> Option<(u16, Version)> {
    let urn = urn.to_ascii_lowercase();
    let (owner, rest) = urn.strip_prefix("urn:oma:lwm2m:")?.split_once(':')?;
    let (id, version) = rest.split_once(':').unwrap_or((rest, "1.0"));
    let parts = (id.parse().ok()?, version.parse().ok()?);
    matches!(owner, "oma" | "ext" | "x").then_some(parts)
}

/// Each is a severity, the end of a sentence about the resource, and a hint.
fn suspicions(resource: &Resource, object: &Object) -> Vec<(Severity, String, String)> {
    let protocol = object.lwm2m_version();
    let mut found = Vec::new();
    let mut warn = |problem: &str, hint: &str| {
        found.push((Severity::Warning, problem.to_owned(), hint.to_owned()))
    };
    let operations = resource.operations();
    match resource.data_type() {
        Some(_) if operations.is_executable() => warn(
            "is executable but has a type",
            "an action holds no value: leave `<Type>` empty",
        ),
        None if !operations.is_executable() => warn(
            if operations.is_readable() {
                "is readable but has no type"
            } else {
                "holds a value but has no type"
            },
            "give it a `<Type>`, or the operation `E` if it is an action",
        ),
        Some(new @ (Type::UnsignedInteger | Type::Corelnk)) if protocol == Version::V1_0 => warn(
            &format!("has the type {new}, which LwM2M 1.0 lacks"),
            "set the object's `<LWM2MVersion>` to 1.1",
        ),
        _ => {}
    }
    if operations.is_executable() && resource.is_multiple() {
        warn(
            "is executable but has multiple instances",
            "an Execute cannot name an instance: write `Single`",
        );
    }
    if !resource.range().is_empty() && resource.limit().is_none() {
        let range = quoted(resource.range());
        if resource.clone().with_description("").limit().is_some() {
            warn(
                &format!(
                    "has a description that contradicts its range {range}, which is not enforced"
                ),
                &resource.how_to_enforce(object),
            );
        } else {
            found.push((
                Severity::Note,
                format!("has the range {range}, which stays prose and is not enforced"),
                "numbers take `0..100` or `1, 2, 5`; strings take `0..255 bytes` or `ON;OFF`"
                    .into(),
            ));
        }
    }
    found
}
