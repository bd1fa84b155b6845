//! An enum's variants as the labels of its resource.

use lwm2m_definitions::{Label, Limit, Resource, Type};
use lwm2m_runtime::__private::{Domain, Variant};

/// Adds a line such as `0: Idle` for each variant in range, unless the text already has them.
pub(super) fn added(resource: Resource, domain: Domain) -> Resource {
    let Domain::Variants(variants, _) = domain else {
        return resource;
    };
    let bare = resource.clone().with_description("");
    let limit = resource.limit().or_else(|| bare.limit());
    let variants = Vec::from_iter(variants.iter().filter(|variant| match &limit {
        Some(Limit::Integers(ranges)) => ranges.iter().any(|it| it.contains(&variant.value)),
        _ => true,
    }));
    let found_in = |resource: &Resource| {
        let labels = resource.labels();
        let is_found = |variant: &&&Variant| labels.iter().any(|label| names(label, variant));
        variants.iter().filter(is_found).count()
    };
    let found = found_in(&resource);
    if found == variants.len() {
        return resource;
    }
    let lines = variants
        .iter()
        .map(|it| format!("{}: {}", it.value, it.name));
    let lines = Vec::from_iter(lines).join("\n");
    let description = format!("{}\n\n{lines}", resource.description());
    let described = resource.clone().with_description(description.trim_start());
    // A description that labels a number otherwise would void the list. The range is read first.
    let numbers = match resource.range() {
        "" if resource.data_type() == Some(Type::UnsignedInteger) => "0..".to_owned(),
        "" => format!("{}..", i64::MIN),
        range => range.to_owned(),
    };
    let ranged = resource.with_range(format!("{numbers}\n{lines}"));
    if found_in(&ranged) > found_in(&described) {
        ranged
    } else {
        described
    }
}

/// A generated variant may have another name than its label, but has the label as its comment.
fn names(label: &Label, variant: &Variant) -> bool {
    let letters = |text: &str| {
        text.to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    label.value() == variant.value
        && (letters(&label.name()) == letters(variant.name)
            || letters(label.text()) == letters(variant.name)
            || letters(label.text()) == letters(variant.description))
}
