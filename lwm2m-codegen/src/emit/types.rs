//! Spells types as the generated file sees them.

use std::collections::HashSet;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use crate::options::{Family, RustType};
use crate::plan::{FieldType, Multiplicity, Struct, Value};

/// The names that the file declares, which hide those of the runtime's prelude.
pub(super) struct Scope<'a> {
    declared: HashSet<&'a str>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(plan: &'a [Struct<'_>]) -> Self {
        Self {
            declared: plan
                .iter()
                .flat_map(|item| {
                    let enums = item
                        .enums()
                        .map(|(_, enumeration)| enumeration.name.as_str());
                    enums.chain([item.name.as_str()])
                })
                .collect(),
        }
    }

    pub(super) fn runtime(&self, name: &str) -> TokenStream {
        let ident = format_ident!("{name}");
        if self.declared.contains(name) {
            quote!(lwm2m_runtime::#ident)
        } else {
            quote!(#ident)
        }
    }

    pub(super) fn field(&self, ty: &FieldType) -> TokenStream {
        let value = self.value(&ty.value);
        let values = match ty.multiplicity {
            Multiplicity::Single => value,
            Multiplicity::Map => quote!(BTreeMap<u16, #value>),
            Multiplicity::FixedMap(capacity) => {
                let (map, capacity) = (
                    self.runtime("FixedMap"),
                    Literal::usize_unsuffixed(capacity),
                );
                quote!(#map<#value, #capacity>)
            }
        };
        if ty.optional {
            quote!(Option<#values>)
        } else {
            values
        }
    }

    /// `Time` means the runtime's, even in a file that has a struct of that name.
    fn chosen(&self, ty: &RustType) -> TokenStream {
        let tokens = &ty.tokens;
        let first = tokens
            .clone()
            .into_iter()
            .next()
            .map(|token| token.to_string());
        match first {
            Some(name) if ty.family != Family::Unknown && self.declared.contains(name.as_str()) => {
                quote!(lwm2m_runtime::#tokens)
            }
            _ => tokens.clone(),
        }
    }

    fn value(&self, value: &Value) -> TokenStream {
        let fixed = |name, &capacity| {
            let (name, capacity) = (self.runtime(name), Literal::usize_unsuffixed(capacity));
            quote!(#name<#capacity>)
        };
        match value {
            Value::Integer(integer) => format_ident!("{}", integer.name).into_token_stream(),
            Value::Enum(enumeration) => format_ident!("{}", enumeration.name).into_token_stream(),
            Value::Chosen(ty) => self.chosen(ty),
            Value::BorrowedString => quote!(&'a str),
            Value::BorrowedBytes => quote!(&'a [u8]),
            Value::F32 => quote!(f32),
            Value::F64 => quote!(f64),
            Value::Bool => quote!(bool),
            Value::Time => self.runtime("Time"),
            Value::ObjectLink => self.runtime("ObjectLink"),
            Value::String => quote!(String),
            Value::Bytes => quote!(Vec<u8>),
            Value::FixedString(capacity) => fixed("FixedString", capacity),
            Value::FixedBytes(capacity) => fixed("FixedBytes", capacity),
        }
    }
}
