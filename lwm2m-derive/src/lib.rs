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
///
/// # Special cases
///
/// - Fields may come in any order, and may have any type that implements `ResourceValue`. The struct
///   may have type, const and lifetime parameters.
/// - A field borrows from the payload only if its type spells out the lifetime. It cannot borrow if
///   an alias or a type parameter hides the lifetime.
/// - A struct with a `&'static str` decodes only from a `'static` payload. A struct with a skipped
///   field that has no `Default` does not decode at all. Both can still be encoded and written to.
/// - An `execute` needs a `method` if the struct has `actions`. Without a `method`, write braces, as
///   in `execute { id = 4 }`, or clippy takes a second one for a duplicate.
/// - A handle that is not used takes no flash. If the struct has a `RESOURCES` of its own, the handles
///   are `<Valve as Resources>::RESOURCES`.
/// - The path in `crate = path` may stand in quotes.
///
/// A limit that does not suit its field is a compile error, even behind an alias. In a struct with
/// type or const parameters, if the derive does not know the field's type by name, that error waits
/// for a build that uses the struct.
///
/// ```rust,compile_fail,E0080
/// type Flag = bool;
///
/// #[derive(lwm2m_runtime::Lwm2mObject)]
/// #[lwm2m(id = 33003)]
/// struct Switch {
///     #[lwm2m(id = 0, range = 0..=1)] // a boolean has no range
///     on: Flag,
/// }
/// ```
#[proc_macro_derive(Lwm2mObject, attributes(lwm2m))]
pub fn derive_object(input: TokenStream) -> TokenStream {
    object::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes an enum or a newtype the value of a resource.
///
/// Its attributes are described [with those of `Lwm2mObject`](derive@Lwm2mObject#values-of-your-own).
///
/// It implements `ResourceValue` and `DecodeValue`. The type needs a `Default` for a decoder to
/// overwrite, but a decoder never reports that default for a missing value.
///
/// An enum with no `other` variant converts into `i64`, and decoding an unlisted number fails with
/// `ErrorKind::InvalidValue`. One variant may be `#[lwm2m(other)]` and hold an integer of up to
/// 64 bits. The enum then has that integer's wire type, and converts to and from that integer.
#[proc_macro_derive(Lwm2mValue, attributes(lwm2m))]
pub fn derive_value(input: TokenStream) -> TokenStream {
    value::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes a struct a set of different objects, one for each field.
///
/// Its attributes are described [with those of `Lwm2mObject`](derive@Lwm2mObject#sets-of-objects).
///
/// A field with several instances is a `BTreeMap<u16, T>` or a `FixedMap<T, N>`.
///
/// # The application type
///
/// With `#[lwm2m(app = Board)]`, the request handler takes no other type than `Board`, which must be
/// defined in the set's crate. Actions and hooks that the handler would never call are compile errors:
///
/// | What you left out | Where the error is | What it says |
/// |---|---|---|
/// | `hooks` on the field | at the field | conflicting implementations of `add_lwm2m_hooks_to_the_field_…` |
/// | `actions` on the field | at the field | conflicting implementations of `add_lwm2m_actions_to_the_field_…` |
/// | `#[lwm2m_runtime::actions]` on the impl | at the call of the handler | the actions need that attribute |
/// | the impl, for a marked field | at the call of the handler | the trait is not implemented |
///
/// A set with no `app` takes any type, and gives only the last of these errors.
///
/// For a generic type, write a lifetime as `'_`, and declare other parameters after `for`, with the
/// bounds that the type itself needs: `app = for<B: Bus, const N: usize> Board<'_, B, N>`. The set's
/// own parameters are in scope. An impl counts if it holds for any choice of the parameters. A field
/// whose object is a bare type parameter could always have behaviour, so it needs both marks.
#[proc_macro_derive(ObjectSet, attributes(lwm2m))]
pub fn derive_set(input: TokenStream) -> TokenStream {
    set::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Gives a device exactly the optional actions whose methods this impl of an action trait has.
///
/// It is described [with the attributes of `Lwm2mObject`](derive@Lwm2mObject#actions).
///
/// It fills in the trait's `SUPPORTED` from the impl's methods, and follows their `#[cfg]`. The impl
/// needs at least one action, and may hold neither a macro call nor a `SUPPORTED` of its own. Write
/// an object's lifetime out, as in `&mut Device<'_>`. If the runtime is renamed, write
/// `#[rt::actions(crate = rt)]`.
#[proc_macro_attribute]
pub fn actions(arguments: TokenStream, item: TokenStream) -> TokenStream {
    actions::expand(arguments.into(), item.into()).into()
}
