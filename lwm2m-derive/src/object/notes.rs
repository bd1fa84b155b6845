//! Writes `NOTES`, the names and prose from which an object's XML is made.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Attribute;

use super::table::bound;
use super::{Action, Object, Resource};
use crate::output::at;
use crate::pattern::Pattern;
use crate::prose::{comment, in_words};

pub(super) fn notes(object: &Object<'_>) -> TokenStream {
    let values = object.resources.iter().map(|it| (it.id.value, value(it)));
    let actions = object.actions.iter().map(|it| (it.id.value, action(it)));
    let mut rows: Vec<_> = values.chain(actions).collect();
    rows.sort_by_key(|(id, _)| *id);
    let rows = rows.iter().map(|(_, row)| row);
    let Object {
        input,
        name,
        description,
        urn,
        notes,
        ..
    } = object;
    let prose = prose(name, &in_words(&input.ident), description, &input.attrs);
    let version = option(
        &object
            .lwm2m_version
            .map(|(major, minor)| quote!((#major, #minor))),
    );
    quote! {
        __private::ObjectNotes { prose: #prose, urn: #urn, notes: #notes, lwm2m_version: #version, resources: &[#(#rows),*] }
    }
}

fn value(resource: &Resource<'_>) -> TokenStream {
    let Resource {
        ty,
        name,
        description,
        units,
        ..
    } = resource;
    let prose = prose(
        name,
        &in_words(resource.field),
        description,
        resource.attributes,
    );
    let lengths = resource.length.as_ref().map_or(&[][..], |it| &it.value);
    let (intervals, choices) = match resource.range.as_ref().map(|range| &range.value) {
        Some(Pattern::Numbers(intervals)) => (&intervals[..], &[][..]),
        Some(Pattern::Texts(texts)) => (lengths, &texts[..]),
        None => (lengths, &[][..]),
    };
    let spans = intervals.iter().map(|it| {
        let (low, high, includes_high) = (bound(it.low), bound(it.high), it.includes_high);
        quote!((#low, #high, #includes_high))
    });
    let (id, range_text) = (resource.id.value, option(&resource.range_text));
    let domain = quote_spanned!(at(ty)=> __private::domain::<#ty>());
    quote! {
        __private::ResourceNotes {
            id: #id, prose: #prose, units: #units, range_text: #range_text,
            spans: &[#(#spans),*], choices: &[#(#choices),*], domain: #domain,
        }
    }
}

fn action(action: &Action) -> TokenStream {
    let id = action.id.value;
    let identifier = action
        .method
        .as_ref()
        .map_or_else(|| format!("Resource {id}"), in_words);
    let prose = prose(&action.name, &identifier, &action.description, &[]);
    quote! {
        __private::ResourceNotes {
            id: #id, prose: #prose, units: "", range_text: ::core::option::Option::None,
            spans: &[], choices: &[], domain: __private::Domain::Any,
        }
    }
}

fn prose(
    name: &Option<String>,
    identifier: &str,
    description: &Option<String>,
    attributes: &[Attribute],
) -> TokenStream {
    let (name, description, comment) = (option(name), option(description), comment(attributes));
    quote!(__private::Prose { name: #name, identifier: #identifier, description: #description, comment: #comment })
}

fn option(value: &Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}
