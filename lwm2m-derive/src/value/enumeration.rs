//! Enums whose variants stand for numbers.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use syn::{DataEnum, DeriveInput, Fields, LitInt, Type, Variant, parse_quote};

use super::{decode_header, default_bound, reject_attributes, resource_value};
use crate::arguments::{Arguments, Place};
use crate::errors::Errors;
use crate::{prose, types};

static VARIANT: Place = Place {
    name: "a variant",
    examples: &["value = 0", "other"],
    neighbour: Some(&super::TYPE),
};

struct Enumeration<'a> {
    listed: Vec<(&'a Variant, LitInt)>,
    /// The variant that holds every number not listed.
    other: Option<&'a Ident>,
    integer: Type,
}

pub(super) fn derive(
    input: &DeriveInput,
    data: &DataEnum,
    errors: &mut Errors,
) -> Option<TokenStream> {
    if data.variants.is_empty() {
        errors.add(
            &input.ident,
            "a value needs a variant: add one, as in `Idle = 0`",
        );
    }
    let enumeration = parse(data, errors);
    let numbers = check(&enumeration, errors);
    (errors.count() == 0).then(|| expand(input, &enumeration, &numbers))
}

fn parse<'a>(data: &'a DataEnum, errors: &mut Errors) -> Enumeration<'a> {
    let mut enumeration = Enumeration {
        listed: Vec::new(),
        other: None,
        integer: parse_quote!(::core::primitive::i64),
    };
    for variant in &data.variants {
        let arguments = Arguments::of(&variant.attrs, &VARIANT, errors);
        for field in &variant.fields {
            reject_attributes(field, errors);
        }
        let Some(other) = arguments.get("other") else {
            enumeration
                .listed
                .extend(number(variant, &arguments, errors).map(|number| (variant, number)));
            continue;
        };
        if let Some(value) = arguments.get("value") {
            errors.add(
                &value.key,
                "the `other` variant holds every unlisted number: remove `value`",
            );
        }
        match (&variant.fields, enumeration.other) {
            (_, Some(first)) => errors.add(
                &other.key,
                format!("`{first}` is already the `other` variant: remove one"),
            ),
            (Fields::Unnamed(fields), _) if fields.unnamed.len() == 1 => {
                let ty = &fields.unnamed[0].ty;
                if types::integer_bounds(ty).is_some() {
                    (enumeration.other, enumeration.integer) = (Some(&variant.ident), ty.clone());
                } else {
                    errors.add(
                        ty,
                        "expected an integer type of up to 64 bits, such as `i64` or `u8`",
                    );
                }
            }
            _ => errors.add(
                &variant.ident,
                format!(
                    "the `other` variant holds the number: write `{}(i64)`",
                    variant.ident
                ),
            ),
        }
    }
    enumeration
}

fn number(variant: &Variant, arguments: &Arguments, errors: &mut Errors) -> Option<LitInt> {
    let ident = &variant.ident;
    if !arguments.lacks("other") {
        return None;
    }
    if !matches!(variant.fields, Fields::Unit) {
        errors.add(
            &variant.fields,
            "only one variant can hold a number: mark it `#[lwm2m(other)]`, or remove the fields",
        );
        return None;
    }
    if !arguments.lacks("value") {
        return arguments
            .get("value")?
            .parse("a literal whole number", errors);
    }
    let Some((_, discriminant)) = &variant.discriminant else {
        errors.add(
            ident,
            format!(
                "`{ident}` needs a number: write `#[lwm2m(value = 0)]` on it, or `{ident} = 0`"
            ),
        );
        return None;
    };
    let literal = syn::parse2(discriminant.to_token_stream()).ok();
    if literal.is_none() {
        errors.add(
            discriminant,
            "a derive cannot evaluate this: write a literal, or add `#[lwm2m(value = 0)]`",
        );
    }
    literal
}

/// The listed numbers, in order, if each is unique and fits.
fn check(enumeration: &Enumeration<'_>, errors: &mut Errors) -> Vec<Literal> {
    let bounds = types::integer_bounds(&enumeration.integer).unwrap_or(0..=0);
    let mut seen: Vec<(i128, &Ident)> = Vec::new();
    for (Variant { ident, .. }, literal) in &enumeration.listed {
        let Some(number) = literal
            .base10_parse()
            .ok()
            .filter(|number| bounds.contains(number))
        else {
            let (least, most) = (bounds.start(), bounds.end());
            let advice = "or give an `other` variant a type that holds it";
            errors.add(
                literal,
                format!("this does not fit: write a number from {least} to {most}, {advice}"),
            );
            continue;
        };
        match seen.iter().find(|(taken, _)| *taken == number) {
            Some((_, first)) => errors.add(
                literal,
                format!("{number} already belongs to `{first}`: give each variant its own"),
            ),
            None => seen.push((number, ident)),
        }
    }
    seen.iter()
        .map(|(number, _)| Literal::i128_unsuffixed(*number))
        .collect()
}

fn domain(enumeration: &Enumeration<'_>, numbers: &[Literal]) -> TokenStream {
    let variants = enumeration.listed.iter().zip(numbers).map(|((variant, _), number)| {
        let (name, comment) = (prose::in_words(&variant.ident), prose::comment(&variant.attrs));
        quote!(__lwm2m::__private::Variant { value: #number, name: #name, description: #comment })
    });
    let integer = &enumeration.integer;
    let other = match enumeration.other {
        Some(_) => quote!(Some(&<#integer as __lwm2m::ResourceValue>::LWM2M_DOMAIN)),
        None => quote!(None),
    };
    quote!(__lwm2m::__private::Domain::Variants(&[#(#variants),*], ::core::option::Option::#other))
}

fn expand(input: &DeriveInput, enumeration: &Enumeration<'_>, numbers: &[Literal]) -> TokenStream {
    let Enumeration {
        listed,
        other,
        integer,
    } = enumeration;
    let ident = &input.ident;
    let (parameters, arguments, clause) = input.generics.split_for_impl();
    let variants: Vec<_> = listed.iter().map(|(variant, _)| &variant.ident).collect();
    let other_arm = other.map(|other| quote!(#ident::#other(__number) => __number,));
    let to_number = quote!({ #(#ident::#variants => #numbers,)* #other_arm });
    let read = quote!(<#integer as __lwm2m::ResourceValue>::from_value(__value));
    let from_value = match other {
        Some(_) => quote!(#read.map(<Self as ::core::convert::From<#integer>>::from)),
        None => quote! {
            match #read {
                #(::core::result::Result::Ok(#numbers) => ::core::result::Result::Ok(#ident::#variants),)*
                ::core::result::Result::Ok(_) | ::core::result::Result::Err(__lwm2m::ErrorKind::Overflow) => {
                    ::core::result::Result::Err(__lwm2m::ErrorKind::InvalidValue)
                }
                ::core::result::Result::Err(__error) => ::core::result::Result::Err(__error),
            }
        },
    };
    let from_number = other.map(|other| {
        quote! {
            #[automatically_derived]
            impl #parameters ::core::convert::From<#integer> for #ident #arguments #clause {
                #[inline]
                fn from(__number: #integer) -> Self {
                    match __number { #(#numbers => #ident::#variants,)* _ => #ident::#other(__number) }
                }
            }
        }
    });
    let wire = if types::is_named(integer, "u64") {
        quote!(Unsigned)
    } else {
        quote!(Integer)
    };
    let to_value = quote! {
        let __number: #integer = match *self #to_number;
        __lwm2m::Value::#wire(::core::convert::From::from(__number))
    };
    let value = resource_value(
        input,
        &default_bound(input),
        [
            quote!(__lwm2m::Type::#wire),
            domain(enumeration, numbers),
            to_value,
            from_value,
        ],
    );
    let decode = decode_header(input, &[quote!(for<'__any> Self: __lwm2m::ResourceValue)]);
    quote! {
        #value
        #decode {}
        #from_number

        #[automatically_derived]
        impl #parameters ::core::convert::From<#ident #arguments> for #integer #clause {
            #[inline]
            fn from(__value: #ident #arguments) -> Self {
                match __value #to_number
            }
        }
    }
}
