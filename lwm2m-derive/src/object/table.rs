//! Writes `INFO`, the constant table that the codecs read.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::{Action, Object, Resource};
use crate::output::at;
use crate::pattern::{Interval, Number, Pattern};

pub(super) fn info(object: &Object<'_>) -> TokenStream {
    let Object {
        id,
        version: (major, minor),
        multiple,
        mandatory,
        ..
    } = object;
    let resources = object.resources.iter().map(row);
    let actions = object.actions.iter().map(|Action { id, mandatory, .. }| {
        let id = id.value;
        quote!(__private::ActionInfo { id: #id, mandatory: #mandatory })
    });
    quote! {
        __private::ObjectInfo {
            id: #id,
            version: (#major, #minor),
            multiple: #multiple,
            mandatory: #mandatory,
            resources: &[#(#resources),*],
            actions: &[#(#actions),*],
        }
    }
}

fn row(resource: &Resource<'_>) -> TokenStream {
    let (ty, id) = (resource.ty, resource.id.value);
    let wire_type = wire_type(resource);
    let flags = flags(resource);
    let limit = limit(resource, &wire_type);
    quote_spanned!(at(ty)=> __private::ResourceInfo::new::<#ty>(#id, #wire_type, #flags, #limit))
}

fn wire_type(resource: &Resource<'_>) -> TokenStream {
    let ty = resource.ty;
    let Some(declared) = &resource.declared else {
        return quote!(<#ty as __private::FieldType>::TYPE);
    };
    let variant = Ident::new(declared.value.variant, Span::call_site());
    quote_spanned! {at(&declared.tokens)=>
        __private::wire_type::<#ty>(::core::option::Option::Some(__lwm2m::Type::#variant))
    }
}

fn flags(resource: &Resource<'_>) -> TokenStream {
    let flags = [
        ("READABLE", resource.readable),
        ("WRITABLE", resource.writable),
        ("MANDATORY", resource.mandatory),
        ("BORROWS", !resource.lifetimes.is_empty()),
    ];
    let set = flags.iter().filter(|(_, is_set)| *is_set);
    let names: Vec<Ident> = set
        .map(|(name, _)| Ident::new(name, Span::call_site()))
        .collect();
    if names.is_empty() {
        quote!(0)
    } else {
        quote!(#(__private::ResourceInfo::#names)|*)
    }
}

fn limit(resource: &Resource<'_>, wire_type: &TokenStream) -> TokenStream {
    let (mut spans, mut choices) = (Vec::new(), Vec::new());
    let mut add_spans = |constructor: &str, intervals: &[Interval], span: Span| {
        let constructor = Ident::new(constructor, span);
        spans.extend(intervals.iter().map(|interval| {
            let (low, high, includes_high) = (bound(interval.low), bound(interval.high), interval.includes_high);
            quote_spanned!(span=> __private::Span::#constructor(#wire_type, #low, #high, #includes_high))
        }));
    };
    if let Some(range) = &resource.range {
        let span = at(&range.tokens);
        match &range.value {
            Pattern::Numbers(intervals) => add_spans("range", intervals, span),
            Pattern::Texts(texts) => {
                choices.extend(
                    texts.iter().map(
                        |text| quote_spanned!(span=> __private::Span::choice(#wire_type, #text)),
                    ),
                );
            }
        }
    }
    if let Some(length) = &resource.length {
        add_spans("length", &length.value, at(&length.tokens));
    }
    if spans.is_empty() && choices.is_empty() {
        return quote!(::core::option::Option::None);
    }
    quote! {
        ::core::option::Option::Some(const { &__private::Limit::new(#wire_type, const { &[#(#spans),*] }, const { &[#(#choices),*] }) })
    }
}

pub(super) fn bound(end: Option<Number>) -> TokenStream {
    match end {
        None => quote!(__private::Bound::Open),
        Some(Number::Integer(number)) => quote!(__private::Bound::Integer(#number)),
        Some(Number::Float(number)) => {
            // In bits, because clippy takes a literal such as 3.14 for a sloppy constant.
            let bits = Literal::u64_suffixed(number.to_bits());
            quote!(__private::Bound::Float(::core::primitive::f64::from_bits(#bits)))
        }
    }
}
