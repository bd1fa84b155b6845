//! The derive macros of `lwm2m-runtime`. Depend on that crate, which re-exports them.

mod actions;
mod app;
mod arguments;
mod errors;
mod object;
mod output;
mod pattern;
mod prose;
mod set;
mod types;
mod value;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

/// Makes a struct one instance of an LwM2M object, which every format can then read and write.
///
#[doc = include_str!("../MANUAL.md")]
#[proc_macro_derive(Lwm2mObject, attributes(lwm2m))]
pub fn derive_object(input: TokenStream) -> TokenStream {
    object::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes an enum or a newtype the value of a resource.
///
/// Its attributes are described [with those of `Lwm2mObject`](derive@Lwm2mObject#values-of-your-own).
#[proc_macro_derive(Lwm2mValue, attributes(lwm2m))]
pub fn derive_value(input: TokenStream) -> TokenStream {
    value::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes a struct a set of different objects, one for each field.
///
/// Its attributes are described [with those of `Lwm2mObject`](derive@Lwm2mObject#sets-of-objects).
#[proc_macro_derive(ObjectSet, attributes(lwm2m))]
pub fn derive_set(input: TokenStream) -> TokenStream {
    set::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Gives a device exactly the optional actions whose methods this impl of an action trait has.
///
/// It is described [with the attributes of `Lwm2mObject`](derive@Lwm2mObject#actions).
#[proc_macro_attribute]
pub fn actions(arguments: TokenStream, item: TokenStream) -> TokenStream {
    actions::expand(arguments.into(), item.into()).into()
}
