//! What the user's own `#[serde(..)]` attributes do to the JSON.

use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Lit, Meta, Token};

/// Those of one struct or one field.
#[derive(Default)]
pub(super) struct SerdeOptions {
    pub(super) name: Option<String>,
    pub(super) is_skipped: bool,
    pub(super) may_be_absent: bool,
    pub(super) is_closed: bool,
    /// The names of those whose effect is not known.
    pub(super) unknown: Vec<String>,
    case: Option<String>,
}

impl SerdeOptions {
    /// Each attribute is spelled `#[..]`.
    pub(super) fn of(attributes: &[String]) -> Self {
        let mut options = Self::default();
        for argument in attributes.iter().filter_map(|it| arguments(it)).flatten() {
            let name = argument.path().get_ident().map(ToString::to_string);
            match (name.as_deref().unwrap_or_default(), text(&argument)) {
                ("rename", name @ Some(_)) => options.name = name,
                ("rename_all", case @ Some(_)) => options.case = case,
                ("skip", _) => options.is_skipped = true,
                ("default" | "skip_serializing" | "skip_serializing_if", _) => {
                    options.may_be_absent = true
                }
                ("deny_unknown_fields", _) => options.is_closed = true,
                ("alias" | "borrow" | "bound" | "expecting", _) => {}
                (name, _) => options.unknown.push(name.into()),
            }
        }
        options
    }

    /// The key of a field in a struct with these options. Serde has its own rules for each case.
    pub(super) fn key(&self, field: &str) -> String {
        let pascal =
            || String::from_iter(field.split('_').map(|it| with_first(it, str::to_uppercase)));
        match self.case.as_deref() {
            Some("UPPERCASE" | "SCREAMING_SNAKE_CASE") => field.to_uppercase(),
            Some("kebab-case") => field.replace('_', "-"),
            Some("SCREAMING-KEBAB-CASE") => field.to_uppercase().replace('_', "-"),
            Some("PascalCase") => pascal(),
            Some("camelCase") => with_first(&pascal(), str::to_lowercase),
            _ => field.into(),
        }
    }
}

fn with_first(word: &str, change: fn(&str) -> String) -> String {
    let (first, rest) = word.split_at_checked(1).unwrap_or(("", word));
    change(first) + rest
}

fn arguments(attribute: &str) -> Option<Punctuated<Meta, Token![,]>> {
    let inner = attribute.strip_prefix("#[")?.strip_suffix(']')?;
    match syn::parse_str(inner).ok()? {
        Meta::List(list) if list.path.is_ident("serde") => {
            list.parse_args_with(Punctuated::parse_terminated).ok()
        }
        _ => None,
    }
}

fn text(argument: &Meta) -> Option<String> {
    match &argument.require_name_value().ok()?.value {
        Expr::Lit(ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    }
}
