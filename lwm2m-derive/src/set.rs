//! `#[derive(ObjectSet)]`, for a struct whose fields are different objects.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Data, DeriveInput, Fields, Type};

use crate::arguments::{Arguments, Place};
use crate::errors::Errors;
use crate::output::{self, at, impl_header};

static STRUCT: Place = Place {
    name: "the struct",
    examples: &["crate = path::to::lwm2m_runtime"],
    neighbour: Some(&FIELD),
};

static FIELD: Place = Place {
    name: "a field",
    examples: &["fixed", "skip"],
    neighbour: Some(&STRUCT),
};

struct Member<'a> {
    field: &'a Ident,
    ty: &'a Type,
    is_fixed: bool,
}

pub(crate) fn derive(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let arguments = Arguments::of(&input.attrs, &STRUCT, &mut errors);
    let runtime = arguments
        .get("crate")
        .and_then(|argument| argument.path(&mut errors));
    let members = members(input, &mut errors);
    output::scope(runtime.as_ref(), &expand(input, &members), &errors)
}

fn members<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Vec<Member<'a>> {
    let Data::Struct(syn::DataStruct {
        fields: Fields::Named(fields),
        ..
    }) = &input.data
    else {
        errors.add(
            &input.ident,
            "a set is a struct with named fields, one for each object",
        );
        return Vec::new();
    };
    let member = |field: &'a syn::Field| {
        let arguments = Arguments::of(&field.attrs, &FIELD, errors);
        arguments.lacks("skip").then_some(Member {
            field: field.ident.as_ref()?,
            ty: &field.ty,
            is_fixed: !arguments.lacks("fixed"),
        })
    };
    fields.named.iter().filter_map(member).collect()
}

fn expand(input: &DeriveInput, members: &[Member<'_>]) -> TokenStream {
    let lookup = |arm: fn(&Member<'_>) -> Option<TokenStream>| {
        let arms = members
            .iter()
            .enumerate()
            .filter_map(|(index, member)| arm(member).map(|arm| quote!(#index => #arm,)));
        quote!(match __index { #(#arms)* _ => ::core::option::Option::None })
    };
    let shared = lookup(|Member { field, ty, .. }| {
        Some(
            quote_spanned!(at(ty)=> ::core::option::Option::Some(<#ty as __private::Member>::erased(&self.#field))),
        )
    });
    let exclusive = lookup(|Member { field, ty, .. }| {
        Some(
            quote_spanned!(at(ty)=> ::core::option::Option::Some(<#ty as __private::Member>::erased_mut(&mut self.#field))),
        )
    });
    let population = lookup(
        |Member {
             field,
             ty,
             is_fixed,
         }| {
            (!is_fixed).then(|| quote_spanned!(at(ty)=> <#ty as __private::Changeable>::population(&mut self.#field)))
        },
    );
    let infos = members
        .iter()
        .map(|Member { ty, .. }| quote_spanned!(at(ty)=> <#ty as __private::Member>::INFO));
    let hidden = impl_header(input, None, &quote!(__private::Members), &[]);
    let public = impl_header(input, None, &quote!(__lwm2m::ObjectSet), &[]);
    let evaluation = output::evaluation(input, &quote!(__lwm2m::ObjectSet));
    quote! {
        use __lwm2m::__private;

        #hidden {
            fn lwm2m_member(&self, __index: ::core::primitive::usize) -> ::core::option::Option<&dyn __private::Instances> {
                #shared
            }

            fn lwm2m_member_mut(&mut self, __index: ::core::primitive::usize) -> ::core::option::Option<&mut dyn __private::Instances> {
                #exclusive
            }

            fn lwm2m_population(&mut self, __index: ::core::primitive::usize) -> ::core::option::Option<&mut dyn __private::Population> {
                #population
            }
        }

        #public {
            const INFO: __private::SetInfo = __private::SetInfo::of(&[#(#infos),*]);
        }

        #evaluation
    }
}
