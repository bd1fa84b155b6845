//! Between loading and planning: applies the options that change which resources an object has.

use std::collections::HashSet;

use lwm2m_definitions::{Corrections, Diagnostic, Object};

use crate::load::Loaded;
use crate::options::{Rules, Setting};

pub(crate) fn shape(
    loaded: &mut Loaded,
    rules: &Rules,
    corrections: &Corrections,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut corrections = corrections.clone();
    for rule in rules.iter() {
        if let Setting::Extend(file) = rule.setting() {
            loaded.paths_read.insert(file.clone());
        }
        diagnostics.extend(rule.extend(&mut corrections));
    }
    let whole = Vec::from_iter(loaded.objects.drain(..).map(|it| corrections.apply(it)));
    loaded.objects = whole.iter().map(|object| select(object, rules)).collect();
    diagnostics.extend(corrections.unmatched(&whole));
    diagnostics.extend(rules.misses(&loaded.objects, &whole));
}

/// The object with the resources that are kept, each as mandatory as `required` says.
fn select(object: &Object, rules: &Rules) -> Object {
    let mut kept: Option<HashSet<u16>> = None;
    for rule in rules.of_object(object) {
        if let Setting::Keep(ids) = rule.setting() {
            kept.get_or_insert_default().extend(ids);
        }
    }
    let resources = object
        .resources()
        .iter()
        .filter(|resource| kept.as_ref().is_none_or(|ids| ids.contains(&resource.id())))
        .map(|resource| {
            let rules = rules.of_resource(object, resource.id());
            rules.fold(resource.clone(), |resource, rule| match rule.setting() {
                Setting::Required(required) => resource.with_mandatory(*required),
                _ => resource,
            })
        });
    object.clone().with_resources(resources)
}
