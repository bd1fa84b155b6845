//! The text that an export takes from identifiers and doc comments.

use heck::ToTitleCase;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Attribute, Expr, ExprLit, Lit, Meta};

pub(crate) fn in_words(ident: &Ident) -> String {
    ident.unraw().to_string().to_title_case()
}

/// The doc comment. A line such as `#[doc = include_str!(..)]` is left for the compiler to expand.
pub(crate) fn comment(attributes: &[Attribute]) -> TokenStream {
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
