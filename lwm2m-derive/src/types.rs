//! What a type's spelling tells. Whatever it does not is left to the runtime's traits.

use std::ops::RangeInclusive;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Error, GenericArgument, Generics, Lifetime, PathArguments, Type};

/// The wire types that one Rust type can stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    Integer,
    Float,
    Boolean,
    Text,
    Bytes,
    Link,
}

impl Family {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Integer => "an integer",
            Self::Float => "a float",
            Self::Boolean => "a boolean",
            Self::Text => "text",
            Self::Bytes => "bytes",
            Self::Link => "an object link",
        }
    }
}

const MAP: &str = "`BTreeMap<u16, T>` or `FixedMap<T, N>`";

/// The family of a field's values, if their type is known by name.
pub(crate) fn field_family(ty: &Type) -> syn::Result<Option<Family>> {
    let ty = match named(ty) {
        Some((name, arguments)) if name == "Option" && arguments.len() == 1 => arguments[0],
        _ => ty,
    };
    let Some((name, arguments)) = named(ty) else {
        return value_family(ty);
    };
    match (name.as_str(), arguments.as_slice()) {
        ("Option", [_]) => Err(Error::new_spanned(
            ty,
            "a resource is optional once: write `Option<T>`",
        )),
        ("BTreeMap", [key, _]) if !is_named(key, "u16") && is_known(key) => Err(
            Error::new_spanned(key, "the keys are resource instance IDs: write `u16`"),
        ),
        ("BTreeMap", [_, value]) | ("FixedMap", [value, ..]) => value_family(value),
        _ => value_family(ty),
    }
}

/// The family of a single value, if its type is known by name.
pub(crate) fn value_family(ty: &Type) -> syn::Result<Option<Family>> {
    let unsupported = |advice: &str| {
        Err(Error::new_spanned(
            ty,
            format!("unsupported type: {advice}"),
        ))
    };
    let sequence = || {
        unsupported(&format!(
            "a multiple resource keeps its instance IDs, so write {MAP}"
        ))
    };
    match bare(ty) {
        Type::Reference(reference) => {
            return match bare(&reference.elem) {
                _ if reference.mutability.is_some() => {
                    unsupported("only `&str` and `&[u8]` can be borrowed")
                }
                text if is_named(text, "str") => Ok(Some(Family::Text)),
                Type::Slice(slice) if is_named(&slice.elem, "u8") => Ok(Some(Family::Bytes)),
                Type::Slice(slice) if is_known(&slice.elem) => sequence(),
                other if is_known(other) => unsupported("only `&str` and `&[u8]` can be borrowed"),
                _ => Ok(None),
            };
        }
        Type::Array(array) if is_named(&array.elem, "u8") => {
            return unsupported("write `FixedBytes<N>`, `Vec<u8>` or `&[u8]`");
        }
        Type::Array(_) => return sequence(),
        Type::Tuple(_) | Type::Ptr(_) | Type::FnPtr(_) => {
            return unsupported(
                "wrap it in a type that implements `ResourceValue`, or write `#[lwm2m(skip)]` on the field",
            );
        }
        _ => {}
    }
    let Some((name, arguments)) = named(ty) else {
        return Ok(None);
    };
    Ok(Some(match (name.as_str(), arguments.as_slice()) {
        _ if integer_bounds(ty).is_some() => Family::Integer,
        ("f32" | "f64", []) => Family::Float,
        ("bool", []) => Family::Boolean,
        ("String", []) | ("FixedString", _) => Family::Text,
        ("FixedBytes", _) => Family::Bytes,
        ("ObjectLink", []) => Family::Link,
        ("Vec", [item]) if is_named(item, "u8") => Family::Bytes,
        ("Vec", [item]) if is_known(item) => return sequence(),
        ("HashMap", [_, _, ..]) => {
            return unsupported(&format!(
                "instances are sent in order of ID, so write {MAP}"
            ));
        }
        ("VecDeque" | "HashSet" | "BTreeSet", [_, ..]) => return sequence(),
        ("i128" | "u128", []) => {
            return unsupported("LwM2M integers have at most 64 bits, so write `i64` or `u64`");
        }
        ("isize" | "usize", []) => {
            return unsupported(
                "its width depends on the target, so write `i32`, `u32`, `i64` or `u64`",
            );
        }
        ("char", []) => return unsupported("write `String`, `FixedString<N>` or `&str`"),
        ("Option" | "BTreeMap" | "FixedMap", [_, ..]) => {
            return unsupported("this must be one value, so write the type of the value alone");
        }
        _ => return Ok(None),
    }))
}

/// The values of an integer type that a resource can have.
pub(crate) fn integer_bounds(ty: &Type) -> Option<RangeInclusive<i128>> {
    Some(match named(ty)?.0.as_str() {
        "i8" => i8::MIN.into()..=i8::MAX.into(),
        "i16" => i16::MIN.into()..=i16::MAX.into(),
        "i32" => i32::MIN.into()..=i32::MAX.into(),
        "i64" => i64::MIN.into()..=i64::MAX.into(),
        "u8" => 0..=u8::MAX.into(),
        "u16" => 0..=u16::MAX.into(),
        "u32" => 0..=u32::MAX.into(),
        "u64" => 0..=u64::MAX.into(),
        _ => return None,
    })
}

/// Whether it has a `Default` whatever its parameters are.
pub(crate) fn always_has_default(ty: &Type) -> bool {
    match bare(ty) {
        Type::Reference(reference) => {
            matches!(*reference.elem, Type::Slice(_)) || is_named(&reference.elem, "str")
        }
        _ => is_named(ty, "Option") || is_named(ty, "PhantomData"),
    }
}

pub(crate) fn is_named(ty: &Type, name: &str) -> bool {
    named(ty).is_some_and(|(found, _)| found == name)
}

pub(crate) fn lifetimes(ty: &Type) -> Vec<Lifetime> {
    let tokens = flatten(ty.to_token_stream());
    let lifetime = |pair: &[TokenTree]| match pair {
        [TokenTree::Punct(tick), TokenTree::Ident(ident)] if tick.as_char() == '\'' => {
            Some(Lifetime {
                apostrophe: Span::call_site(),
                ident: ident.clone(),
            })
        }
        _ => None,
    };
    tokens.windows(2).filter_map(lifetime).collect()
}

pub(crate) fn mentions_type_parameter(ty: &Type, generics: &Generics) -> bool {
    generics.type_params().any(|parameter| {
        let is_parameter = |token: &TokenTree| matches!(token, TokenTree::Ident(ident) if *ident == parameter.ident);
        flatten(ty.to_token_stream()).iter().any(is_parameter)
    })
}

/// Whether it is surely not an alias or a type of the user's.
fn is_known(ty: &Type) -> bool {
    !matches!(value_family(ty), Ok(None))
}

fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        ty => ty,
    }
}

/// The name and type arguments of a type, unless its path leads into the user's own modules.
fn named(ty: &Type) -> Option<(String, Vec<&Type>)> {
    let Type::Path(ty) = bare(ty) else {
        return None;
    };
    let (first, last) = (ty.path.segments.first()?, ty.path.segments.last()?);
    let is_library = ["std", "core", "alloc", "lwm2m_runtime"]
        .iter()
        .any(|name| first.ident == name);
    if ty.qself.is_some() || ty.path.segments.len() > 1 && !is_library {
        return None;
    }
    let mut arguments = Vec::new();
    if let PathArguments::AngleBracketed(list) = &last.arguments {
        for argument in &list.args {
            if let GenericArgument::Type(argument) = argument {
                arguments.push(argument);
            }
        }
    }
    Some((last.ident.to_string(), arguments))
}

fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) => flatten(group.stream()),
        token => vec![token],
    };
    tokens.into_iter().flat_map(open).collect()
}
