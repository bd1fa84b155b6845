//! Writes `NOTES`, the names and prose from which an object's XML is made.

use heck::ToTitleCase;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Expr, ExprLit, Lit, Meta};

use super::{Object, Resource};
use crate::pattern::{Interval, Number, Pattern};
use crate::types::Family;

pub(super) fn notes(object: &Object<'_>) -> TokenStream {
    let values = object.resources.iter().map(|resource| {
        let name = resource
            .name
            .clone()
            .unwrap_or_else(|| in_words(resource.field));
        row(
            resource.id.value,
            &name,
            &resource.units,
            &range(resource),
            &description(resource.attributes),
        )
    });
    let actions = object.actions.iter().map(|action| {
        let name = action
            .name
            .clone()
            .or_else(|| action.method.as_ref().map(in_words));
        let name = name.unwrap_or_else(|| format!("Resource {}", action.id.value));
        row(
            action.id.value,
            &name,
            "",
            "",
            &action.description.to_token_stream(),
        )
    });
    let mut rows: Vec<_> = values.chain(actions).collect();
    rows.sort_by_key(|(id, _)| *id);
    let rows = rows.iter().map(|(_, row)| row);
    let name = object
        .name
        .clone()
        .unwrap_or_else(|| in_words(&object.input.ident));
    let (urn, description) = (&object.urn, description(&object.input.attrs));
    quote!(__private::ObjectNotes { name: #name, urn: #urn, description: #description, resources: &[#(#rows),*] })
}

fn row(
    id: u16,
    name: &str,
    units: &str,
    range: &str,
    description: &TokenStream,
) -> (u16, TokenStream) {
    (
        id,
        quote!(__private::ResourceNotes { id: #id, name: #name, units: #units, range: #range, description: #description }),
    )
}

fn in_words(ident: &Ident) -> String {
    ident.unraw().to_string().to_title_case()
}

/// The doc comment. A line such as `#[doc = include_str!(..)]` is left for the compiler to expand.
fn description(attributes: &[Attribute]) -> TokenStream {
    let lines = attributes
        .iter()
        .filter_map(|attribute| match &attribute.meta {
            Meta::NameValue(doc) if doc.path.is_ident("doc") => Some(&doc.value),
            _ => None,
        });
    let (mut earlier, mut text) = (TokenStream::new(), String::new());
    for (index, line) in lines.enumerate() {
        if index > 0 {
            text.push('\n');
        }
        if let Expr::Lit(ExprLit {
            lit: Lit::Str(line),
            ..
        }) = line
        {
            let line = line.value();
            text.push_str(line.strip_prefix(' ').unwrap_or(&line));
        } else {
            earlier.extend(quote!(#text, #line,));
            text.clear();
        }
    }
    if earlier.is_empty() {
        quote!(#text)
    } else {
        quote!(::core::concat!(#earlier #text))
    }
}

/// The limit as `RangeEnumeration` spells it.
fn range(resource: &Resource<'_>) -> String {
    let number = |interval: &Interval| {
        let is_float = resource.family == Some(Family::Float)
            || interval.ends().any(|end| matches!(end, Number::Float(_)));
        let interval = if is_float {
            *interval
        } else {
            interval.closed()
        };
        match interval.low {
            Some(only) if interval.low == interval.high => only.to_string(),
            _ => interval.spelled(),
        }
    };
    // A lone number of bytes would mean a maximum, so both ends are always written.
    let bytes = |interval: &Interval| {
        Interval {
            low: interval.low.or(Some(Number::Integer(0))),
            ..interval.closed()
        }
        .spelled()
    };
    match (
        resource.range.as_ref().map(|range| &range.value),
        &resource.length,
    ) {
        (Some(Pattern::Texts(texts)), _) => texts.join(";"),
        (Some(Pattern::Numbers(intervals)), _) => {
            intervals.iter().map(number).collect::<Vec<_>>().join(", ")
        }
        (None, Some(length)) => {
            length
                .value
                .iter()
                .map(bytes)
                .collect::<Vec<_>>()
                .join(", ")
                + " bytes"
        }
        (None, None) => String::new(),
    }
}
