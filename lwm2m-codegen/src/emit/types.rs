//! Spells types as the generated file sees them.

use std::collections::HashSet;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::plan::{FieldType, Multiplicity, Struct, Value};

/// The names that the file declares, which hide those of the runtime's prelude.
pub(super) struct Scope<'a> {
    declared: HashSet<&'a str>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(plan: &'a [Struct<'_>]) -> Self {
        Self {
            declared: plan.iter().map(|item| item.name.as_str()).collect(),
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
        let value = self.value(ty.value);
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

    fn value(&self, value: Value) -> TokenStream {
        let fixed = |name, capacity| {
            let (name, capacity) = (self.runtime(name), Literal::usize_unsuffixed(capacity));
            quote!(#name<#capacity>)
        };
        match value {
            Value::I64 => quote!(i64),
            Value::U64 => quote!(u64),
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
