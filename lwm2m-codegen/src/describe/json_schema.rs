//! The structs' JSON as a JSON Schema of draft 2020-12.
//!
//! It has only the standard's keywords, since strict validators such as Ajv refuse any other. So the
//! units stand in the descriptions.

use lwm2m_definitions::Operations;

use super::form::{Form, Property, Span, Values};
use super::json::{Json, Members};
use super::words;
use crate::plan::Multiplicity;

const DRAFT: &str = "https://json-schema.org/draft/2020-12/schema";
const INSTANCE_ID: &str = "^[0-9]{1,5}$";
const LINK: &str = "^[0-9]{1,5}:[0-9]{1,5}$";

pub(super) fn write(forms: &[Form<'_>]) -> String {
    let only = match forms {
        [only] => Some(format!("#/$defs/{}", only.name)),
        _ => None,
    };
    let all = (forms.iter()).fold(new(), |all, form| all.with(form.name, object(form)));
    let document = new()
        .with("$schema", DRAFT)
        .with("$comment", words::NOTICE)
        .with_some("$ref", only)
        .with("$defs", all);
    Json::from(document).to_text() + "\n"
}

fn new() -> Members {
    Members::default()
}

fn object(form: &Form<'_>) -> Members {
    let about = [
        vec![words::title(form.object) + "."],
        words::lines(form.object.description()),
    ];
    let properties =
        (form.properties.iter()).fold(new(), |all, it| all.with(&it.key, property(it)));
    let required = form.properties.iter().filter(|it| it.is_required);
    new()
        .with("title", form.object.name())
        .with("description", about.concat().join("\n"))
        .with("type", "object")
        .with("properties", properties)
        .with(
            "required",
            Vec::from_iter(required.map(|it| Json::from(&*it.key))),
        )
        .with_some("additionalProperties", form.is_closed.then_some(false))
}

fn property(property: &Property<'_>) -> Members {
    let Property {
        resource,
        values,
        is_nullable,
        ..
    } = property;
    let is = |operations| (resource.operations() == operations).then_some(true);
    let annotations = new()
        .with("title", resource.name())
        .with("description", words::about(resource, values).join("\n"))
        .with_some("readOnly", is(Operations::Read))
        .with_some("writeOnly", is(Operations::Write));
    let capacity = match property.multiplicity {
        Multiplicity::Single => return annotations.and(value(values, *is_nullable)),
        Multiplicity::Map => None,
        Multiplicity::FixedMap(capacity) => Some(capacity),
    };
    annotations
        .and(of_type("object", *is_nullable))
        .with("propertyNames", new().with("pattern", INSTANCE_ID))
        .with("additionalProperties", value(values, false))
        .with_some("maxProperties", capacity)
}

fn value(values: &Values<'_>, is_nullable: bool) -> Members {
    let typed = |name| of_type(name, is_nullable);
    match values {
        Values::Integers(spans) | Values::Time(spans) => typed("integer").and(within(spans)),
        Values::Floats(spans) => typed("number").and(within(spans)),
        Values::Boolean => typed("boolean"),
        Values::Link => typed("string").with("pattern", LINK),
        Values::Text(bytes) => typed("string").and(text_length(bytes)),
        Values::Choices(choices) => {
            let choices = choices.iter().map(|it| Json::from(&**it));
            typed("string").with(
                "enum",
                Vec::from_iter(choices.chain(is_nullable.then_some(Json::Null))),
            )
        }
        Values::Bytes(length) => {
            let byte = Span {
                min: Some(0_i128),
                max: Some(255),
            };
            typed("array")
                .with("items", of_type("integer", false).and(within(&[byte])))
                .with_some("minItems", length.min)
                .with_some("maxItems", length.max)
        }
        Values::Variants(enumeration, spans) => {
            let allowed = (enumeration.variants.iter())
                .filter(|(_, label)| spans.iter().any(|it| it.contains(label.value())));
            let named = allowed.map(|(name, label)| {
                let title = format!("{}: {}", label.value(), words::one_line(label.text()));
                new().with("const", &**name).with("title", title)
            });
            let other = of_type("object", false)
                .with(
                    "properties",
                    new().with("Other", of_type("integer", false).and(within(spans))),
                )
                .with("required", vec!["Other".into()])
                .with("additionalProperties", false);
            let null = is_nullable.then(|| of_type("null", false));
            new().with(
                "anyOf",
                Vec::from_iter(named.chain([other]).chain(null).map(Json::from)),
            )
        }
        Values::Unknown => new(),
    }
}

fn of_type(name: &str, is_nullable: bool) -> Members {
    match is_nullable {
        true => new().with("type", vec![name.into(), "null".into()]),
        false => new().with("type", name),
    }
}

/// The outer ends stand at the top, where a form looks for them.
fn within<T: Copy + Into<Json>>(spans: &[Span<T>]) -> Members {
    let ends =
        |min: Option<T>, max: Option<T>| new().with_some("minimum", min).with_some("maximum", max);
    let each = spans.iter().map(|it| Json::from(ends(it.min, it.max)));
    ends(
        spans.first().and_then(|it| it.min),
        spans.last().and_then(|it| it.max),
    )
    .with_some("anyOf", (spans.len() > 1).then(|| Vec::from_iter(each)))
}

/// A schema counts characters, and LwM2M bytes. This is exact for ASCII, and refuses no valid text.
fn text_length(bytes: &Span<usize>) -> Members {
    let unless_ascii = bytes.min.filter(|&min| min > 1).map(|min| {
        let others = new().with("pattern", r"[^\u0000-\u007f]");
        vec![new().with("minLength", min).into(), others.into()]
    });
    new()
        .with_some("minLength", bytes.min.map(|it| it.div_ceil(4)))
        .with_some("maxLength", bytes.max)
        .with_some("anyOf", unless_ascii)
}
