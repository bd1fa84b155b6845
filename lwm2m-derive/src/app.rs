//! A set's `app = Type`, which makes behaviour that the handler would never call a compile error.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::{DeriveInput, Generics, Path, Token, Type};

use crate::output::at;

/// `Board`, or `for<B: Bus> Board<'_, B>`.
pub(crate) struct App {
    generics: Generics,
    ty: Path,
}

impl Parse for App {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let generics = match input.parse::<Option<Token![for]>>()? {
            Some(_) => input.parse()?,
            None => Generics::default(),
        };
        let ty = input.parse()?;
        Ok(Self { generics, ty })
    }
}

impl App {
    /// Ties the set to this type, so that no unchecked one can be passed to the handler.
    pub(crate) fn named_by(&self, set: &DeriveInput) -> TokenStream {
        self.implementation(set, &quote!(__private::Names), at(&self.ty))
    }

    /// Two impls that conflict if the application, as `__App`, can meet `bound`.
    ///
    /// The compiler words that error itself, so the trait's name says to add `flag` to `field`.
    pub(crate) fn forbid(
        &self,
        set: &DeriveInput,
        bound: &TokenStream,
        flag: &str,
        field: &Ident,
    ) -> TokenStream {
        let span = at(field);
        let advice = format_ident!("add_lwm2m_{flag}_to_the_field_{}", field, span = span);
        self.conflict(set, bound, &advice)
    }

    /// Two impls that conflict if neither the application nor the field's type is this crate's.
    ///
    /// Their own crate could then add any behaviour, so the impls of `forbid` conflict too, with the
    /// wrong advice. These come first.
    pub(crate) fn require_local(&self, set: &DeriveInput, field_type: &Type) -> TokenStream {
        let advice = "define_the_app_type_in_this_crate_or_remove_lwm2m_app";
        let bound = quote!(__App: __private::Foreign<#field_type>);
        self.conflict(set, &bound, &Ident::new(advice, at(&self.ty)))
    }

    fn conflict(&self, set: &DeriveInput, bound: &TokenStream, advice: &Ident) -> TokenStream {
        let span = advice.span();
        let mut any = set.generics.clone();
        any.params.push(syn::parse_quote!(__App));
        let bounded = empty_impl(set, &any, &quote!(#advice<__App>), Some(bound), span);
        let named = self.implementation(set, &quote!(#advice), span);
        quote!(const _: () = { trait #advice<__App> {} #bounded #named };)
    }

    fn implementation(&self, set: &DeriveInput, name: &TokenStream, span: Span) -> TokenStream {
        let mut generics = set.generics.clone();
        generics.params.extend(self.generics.params.iter().cloned());
        let ty = &self.ty;
        empty_impl(set, &generics, &quote!(#name<#ty>), None, span)
    }
}

/// An impl for the set, which errors show at `span`.
fn empty_impl(
    set: &DeriveInput,
    generics: &Generics,
    name: &TokenStream,
    bound: Option<&TokenStream>,
    span: Span,
) -> TokenStream {
    let (parameters, _, clause) = generics.split_for_impl();
    let (_, arguments, _) = set.generics.split_for_impl();
    let predicates = clause.into_iter().flat_map(|clause| &clause.predicates);
    let ident = &set.ident;
    quote_spanned! {span=>
        impl #parameters #name for #ident #arguments where #(#predicates,)* #bound {}
    }
}
