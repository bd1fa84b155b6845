//! `#[derive(Lwm2mObject)]`: parse the attributes, check them against each other, expand.

mod check;
mod expand;
mod handles;
mod notes;
mod parse;
mod table;

use proc_macro2::{Ident, TokenStream};
use syn::{Attribute, DeriveInput, Lifetime, Path, Type};

use crate::errors::Errors;
use crate::output;
use crate::pattern::{Interval, Pattern};
use crate::types::Family;

pub(crate) fn derive(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let mut object = parse::object(input, &mut errors);
    check::object(&mut object, &mut errors);
    let items = expand::object(&object, errors.count() == 0);
    output::scope(object.runtime.as_ref(), &items, &errors)
}

struct Object<'a> {
    input: &'a DeriveInput,
    id: u16,
    version: (u8, u8),
    multiple: bool,
    mandatory: bool,
    name: Option<String>,
    description: Option<String>,
    notes: String,
    lwm2m_version: Option<(u8, u8)>,
    urn: String,
    runtime: Option<Path>,
    actions_trait: Option<Path>,
    /// By ascending ID, once checked.
    actions: Vec<Action>,
    /// By ascending ID, once checked.
    resources: Vec<Resource<'a>>,
    skipped: Vec<(&'a Ident, &'a Type)>,
}

struct Action {
    id: Written<u16>,
    method: Option<Ident>,
    name: Option<String>,
    description: Option<String>,
    mandatory: bool,
}

struct Resource<'a> {
    field: &'a Ident,
    ty: &'a Type,
    attributes: &'a [Attribute],
    /// Whether only the compiler can tell if the type is supported.
    is_foreign: bool,
    /// Known from the type's name, or once checked from the `type` attribute.
    family: Option<Family>,
    /// The lifetimes in its type: it borrows if there are any.
    lifetimes: Vec<Lifetime>,
    id: Written<u16>,
    readable: bool,
    writable: bool,
    mandatory: bool,
    declared: Option<Written<&'static WireType>>,
    range: Option<Written<Pattern>>,
    length: Option<Written<Vec<Interval>>>,
    name: Option<String>,
    description: Option<String>,
    range_text: Option<String>,
    units: String,
}

/// A value, and the tokens at which an error about it points.
struct Written<T> {
    value: T,
    tokens: TokenStream,
}

struct WireType {
    xml_name: &'static str,
    /// Its variant of the runtime's `Type`.
    variant: &'static str,
    family: Family,
}

static WIRE_TYPES: [WireType; 9] = {
    const fn wire(xml_name: &'static str, variant: &'static str, family: Family) -> WireType {
        WireType {
            xml_name,
            variant,
            family,
        }
    }
    [
        wire("String", "String", Family::Text),
        wire("Integer", "Integer", Family::Integer),
        wire("Unsigned Integer", "Unsigned", Family::Integer),
        wire("Float", "Float", Family::Float),
        wire("Boolean", "Boolean", Family::Boolean),
        wire("Opaque", "Opaque", Family::Bytes),
        wire("Time", "Time", Family::Integer),
        wire("Objlnk", "ObjectLink", Family::Link),
        wire("Corelnk", "CoreLink", Family::Text),
    ]
};
