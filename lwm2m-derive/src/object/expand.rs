//! Writes the impls.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;

use super::{Object, Resource, handles, notes, table};
use crate::output::{at, evaluation, impl_header};
use crate::types;

/// Unless `is_complete`, errors were reported and the object may lack some of the struct's fields.
pub(super) fn object(object: &Object<'_>, is_complete: bool) -> TokenStream {
    let input = object.input;
    let generic_types = object
        .resources
        .iter()
        .map(|resource| resource.ty)
        .filter(|ty| types::mentions_type_parameter(ty, &input.generics));
    let bounds: Vec<_> = generic_types
        .map(|ty| quote!(#ty: __private::FieldType))
        .collect();
    let erased = erased(object, &bounds);
    let fields = fields(object, &bounds);
    let public = impl_header(input, None, &quote!(__lwm2m::Lwm2mObject), &bounds);
    let handles = handles::handles(object, &bounds);
    let decode = decode(object, bounds, is_complete);
    let actions = actions(object);
    let evaluation = evaluation(input, &quote!(__private::Fields));
    quote! {
        use __lwm2m::__private;
        #erased
        #fields
        #public {}
        #decode
        #actions
        #handles
        #evaluation
    }
}

/// Opens each body with the same use of every foreign type, so that an unsupported one is one error.
///
/// The compiler shows identical errors once, and drops a body's later errors about the same tokens.
/// For that, the other uses of a field must name its type too.
fn probes(object: &Object<'_>) -> TokenStream {
    let foreign = object
        .resources
        .iter()
        .filter(|resource| resource.is_foreign);
    let types = foreign.map(|resource| resource.ty);
    quote!(#(let _ = __private::wire_type::<#types>;)*)
}

fn erased(object: &Object<'_>, bounds: &[TokenStream]) -> TokenStream {
    let probes = probes(object);
    let header = impl_header(object.input, None, &quote!(__private::Erased), bounds);
    let lookup = |borrow: TokenStream| {
        let arms = object
            .resources
            .iter()
            .enumerate()
            .map(|(index, resource)| {
                let Resource { field, ty, .. } = resource;
                if resource.is_foreign {
                    quote!(#index => __erase::<#ty>(#borrow self.#field),)
                } else {
                    quote!(#index => ::core::option::Option::Some(#borrow self.#field),)
                }
            });
        let erase = (!probes.is_empty()).then(|| {
            quote! {
                #[inline(always)]
                fn __erase<__F: __private::Field>(__field: #borrow __F) -> ::core::option::Option<#borrow dyn __private::Field> {
                    ::core::option::Option::Some(__field)
                }
            }
        });
        quote!(#erase #probes match __index { #(#arms)* _ => ::core::option::Option::None })
    };
    let (shared, exclusive) = (lookup(quote!(&)), lookup(quote!(&mut)));
    quote! {
        #header {
            fn lwm2m_info(&self) -> &'static __private::ObjectInfo {
                <Self as __private::Fields>::INFO
            }

            fn lwm2m_field(&self, __index: ::core::primitive::usize) -> ::core::option::Option<&dyn __private::Field> {
                #shared
            }

            fn lwm2m_field_mut(&mut self, __index: ::core::primitive::usize) -> ::core::option::Option<&mut dyn __private::Field> {
                #exclusive
            }
        }
    }
}

fn fields(object: &Object<'_>, bounds: &[TokenStream]) -> TokenStream {
    let header = impl_header(object.input, None, &quote!(__private::Fields), bounds);
    let (info, notes) = (table::info(object), notes::notes(object));
    let probes = probes(object);
    let words = object.resources.len().div_ceil(32);
    let resources = || object.resources.iter().enumerate();
    let visits = resources().map(|(index, Resource { field, ty, .. })| {
        quote!(__Visitor::visit::<#ty>(__visitor, &__rows[#index], &self.#field);)
    });
    let arms = resources().map(|(index, Resource { field, ty, id, .. })| {
        let id = id.value;
        quote!(#id => ::core::option::Option::Some(__Visitor::visit::<#ty>(__visitor, #index, &__rows[#index], &mut self.#field)),)
    });
    quote! {
        #header {
            const INFO: &'static __private::ObjectInfo = { #probes &#info };
            const NOTES: &'static __private::ObjectNotes = { #probes &#notes };
            type Marks = [::core::primitive::u32; #words];

            #[inline(always)]
            fn lwm2m_visit_all<__Visitor: __private::FieldVisitor>(&self, __visitor: &mut __Visitor) {
                #probes
                let __rows = <Self as __private::Fields>::INFO.resources;
                #(#visits)*
            }

            #[inline(always)]
            fn lwm2m_visit_id<__Visitor: __private::FieldVisitorMut>(
                &mut self,
                __id: ::core::primitive::u16,
                __visitor: __Visitor,
            ) -> ::core::option::Option<__Visitor::Output> {
                #probes
                let __rows = <Self as __private::Fields>::INFO.resources;
                match __id { #(#arms)* _ => ::core::option::Option::None }
            }
        }
    }
}

fn decode(object: &Object<'_>, mut bounds: Vec<TokenStream>, is_complete: bool) -> TokenStream {
    let mut arms = Vec::new();
    for (
        index,
        Resource {
            field,
            ty,
            lifetimes,
            ..
        },
    ) in object.resources.iter().enumerate()
    {
        if lifetimes.is_empty() {
            continue;
        }
        // Bounds that differ only in a lifetime are ambiguous, so the type is bounded only if it must be.
        bounds.push(
            if types::mentions_type_parameter(ty, &object.input.generics) {
                quote!(#ty: __lwm2m::DecodeField<'__de>)
            } else {
                quote!('__de: #(#lifetimes)+*)
            },
        );
        arms.push(quote!(#index => <#ty as __lwm2m::DecodeField<'__de>>::store_borrowed(&mut self.#field, __id, __value),));
    }
    // The binder makes a false bound disable the impl, where it would otherwise be an error.
    let skipped_types = object
        .skipped
        .iter()
        .map(|(_, ty)| ty)
        .filter(|ty| !types::always_has_default(ty));
    bounds.extend(
        skipped_types.map(|ty| quote_spanned!(at(ty)=> for<'__any> #ty: ::core::default::Default)),
    );

    let header = impl_header(
        object.input,
        Some(quote!('__de)),
        &quote!(__lwm2m::Decode<'__de>),
        &bounds,
    );
    let blank = if is_complete {
        let probes = probes(object);
        let resources = object
            .resources
            .iter()
            .map(|resource| (resource.field, resource.ty));
        let fields = resources.chain(object.skipped.iter().copied());
        let fields =
            fields.map(|(field, ty)| quote!(#field: <#ty as ::core::default::Default>::default()));
        quote!(#probes Self { #(#fields),* })
    } else {
        quote!(::core::unreachable!())
    };
    let store_borrowed = (!arms.is_empty()).then(|| {
        quote! {
            fn store_borrowed(
                &mut self,
                __index: ::core::primitive::usize,
                __id: ::core::primitive::u16,
                __value: __lwm2m::Value<'__de>,
            ) -> ::core::result::Result<::core::primitive::bool, __lwm2m::ErrorKind> {
                match __index { #(#arms)* _ => ::core::result::Result::Err(__lwm2m::ErrorKind::CannotBorrow) }
            }
        }
    });
    quote! {
        #header {
            #[inline]
            fn blank() -> Self {
                #blank
            }

            #store_borrowed
        }
    }
}

fn actions(object: &Object<'_>) -> Option<TokenStream> {
    let path = object.actions_trait.as_ref()?;
    let header = impl_header(
        object.input,
        Some(quote!(__App: #path)),
        &quote!(__private::Actions<__App>),
        &[],
    );
    let arms = object.actions.iter().filter_map(|action| {
        let (id, method) = (action.id.value, action.method.as_ref()?);
        Some(quote_spanned!(at(method)=> #id => <__App as #path>::#method(__app, self, __call),))
    });
    let supported = quote_spanned!(at(path)=> <__App as #path>::SUPPORTED);
    let lookup = lookup_by_method(object);
    Some(quote! {
        #lookup

        #header {
            const SUPPORTED: &'static [::core::primitive::u16] = #supported;

            fn execute(
                &mut self,
                __app: &mut __App,
                __id: ::core::primitive::u16,
                __call: &__lwm2m::Call<'_>,
            ) -> ::core::result::Result<(), __lwm2m::Refusal> {
                match __id { #(#arms)* _ => ::core::result::Result::Err(__lwm2m::Refusal::NotFound) }
            }
        }
    })
}

/// Lets `#[actions]`, which sees only the names of methods, find their IDs.
fn lookup_by_method(object: &Object<'_>) -> TokenStream {
    let optional = object.actions.iter().filter(|action| !action.mandatory);
    let rows: Vec<_> = optional
        .filter_map(|action| {
            let (id, method) = (action.id.value, action.method.as_ref()?.unraw().to_string());
            Some(quote!((#method, #id)))
        })
        .collect();
    let (ident, count) = (&object.input.ident, rows.len());
    let (parameters, arguments, clause) = object.input.generics.split_for_impl();
    quote! {
        impl #parameters #ident #arguments #clause {
            #[doc(hidden)]
            pub const fn __lwm2m_supported(__methods: &[&::core::primitive::str]) -> __private::Supported<#count> {
                __private::Supported::of(&[#(#rows),*], __methods)
            }
        }
    }
}
