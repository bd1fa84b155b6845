//! `#[derive(Lwm2mValue)]`, for enums of numbers and for newtypes.

mod enumeration;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Field, Fields};

use crate::arguments::{Arguments, Place};
use crate::errors::Errors;
use crate::output::{self, impl_header};
use crate::types;

static TYPE: Place = Place {
    name: "the type",
    examples: &["crate = path::to::lwm2m_runtime"],
    neighbour: None,
};

pub(crate) fn derive(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let arguments = Arguments::of(&input.attrs, &TYPE, &mut errors);
    let runtime = arguments
        .get("crate")
        .and_then(|argument| argument.path(&mut errors));
    let items = match &input.data {
        Data::Enum(data) => enumeration::derive(input, data, &mut errors),
        Data::Struct(syn::DataStruct {
            fields: Fields::Unnamed(fields),
            ..
        }) if fields.unnamed.len() == 1 => newtype(input, &fields.unnamed[0], &mut errors),
        _ => {
            let advice = "for a struct of resources, derive `Lwm2mObject`";
            errors.add(
                &input.ident,
                format!("a value is an enum or a tuple struct of one field: {advice}"),
            );
            None
        }
    };
    output::scope(
        runtime.as_ref(),
        &items.unwrap_or_else(|| placeholder(input)),
        &errors,
    )
}

fn newtype(input: &DeriveInput, field: &Field, errors: &mut Errors) -> Option<TokenStream> {
    reject_attributes(field, errors);
    let ty = &field.ty;
    errors.keep(types::value_family(ty))?;
    let mut bounds = default_bound(input);
    if types::mentions_type_parameter(ty, &input.generics) {
        bounds.push(quote!(#ty: __lwm2m::ResourceValue));
    }
    let inner = quote!(<#ty as __lwm2m::ResourceValue>);
    let value = resource_value(
        input,
        &bounds,
        [
            quote!(#inner::TYPE),
            quote!(#inner::LWM2M_DOMAIN),
            quote!(#inner::to_value(&self.0)),
            quote!(#inner::from_value(__value).map(Self)),
        ],
    );
    bounds.push(quote!(#ty: __lwm2m::DecodeValue<'__de>));
    let decode = decode_header(input, &bounds);
    Some(quote! {
        #value
        #decode {
            #[inline]
            fn decode(__value: __lwm2m::Value<'__de>) -> ::core::result::Result<Self, __lwm2m::ErrorKind> {
                <#ty as __lwm2m::DecodeValue<'__de>>::decode(__value).map(Self)
            }
        }
    })
}

fn reject_attributes(field: &Field, errors: &mut Errors) {
    for attribute in field
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("lwm2m"))
    {
        errors.add(
            attribute,
            "a value's field takes no attributes: move this to the object's field",
        );
    }
}

/// Stands in after an error, so that the structs which hold the type report nothing more.
fn placeholder(input: &DeriveInput) -> TokenStream {
    let bounds = [quote!(for<'__any> Self: ::core::default::Default)];
    let never = quote!(::core::unreachable!());
    let value = resource_value(
        input,
        &bounds,
        [
            quote!(__lwm2m::Type::Integer),
            quote!(__lwm2m::__private::Domain::Any),
            never.clone(),
            never,
        ],
    );
    let decode = decode_header(input, &bounds);
    quote!(#value #decode {})
}

/// `#[derive(Default)]` bounds a generic type's parameters, so the value's impls must follow it.
fn default_bound(input: &DeriveInput) -> Vec<TokenStream> {
    let is_generic = !input.generics.params.is_empty();
    is_generic
        .then(|| quote!(Self: ::core::default::Default))
        .into_iter()
        .collect()
}

fn resource_value(
    input: &DeriveInput,
    bounds: &[TokenStream],
    [wire_type, domain, to_value, from_value]: [TokenStream; 4],
) -> TokenStream {
    let header = impl_header(input, None, &quote!(__lwm2m::ResourceValue), bounds);
    quote! {
        #header {
            const TYPE: __lwm2m::Type = #wire_type;
            const LWM2M_DOMAIN: __lwm2m::__private::Domain = #domain;

            #[inline]
            fn to_value(&self) -> __lwm2m::Value<'_> {
                #to_value
            }

            #[inline]
            fn from_value(__value: __lwm2m::Value<'_>) -> ::core::result::Result<Self, __lwm2m::ErrorKind> {
                #from_value
            }
        }
    }
}

fn decode_header(input: &DeriveInput, bounds: &[TokenStream]) -> TokenStream {
    impl_header(
        input,
        Some(quote!('__de)),
        &quote!(__lwm2m::DecodeValue<'__de>),
        bounds,
    )
}
