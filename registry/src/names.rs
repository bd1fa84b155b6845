//! The names of a generated struct's fields and variants. They are the words of its JSON, so the
//! backend must know them too.

use std::collections::{HashMap, HashSet};

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::{Label, Resource};

const MAX_VARIANT_LENGTH: usize = 40;

/// A distinct name for each resource of a struct. Any may be a keyword.
pub fn field_names<'a>(resources: impl Iterator<Item = &'a Resource>) -> Vec<String> {
    let wanted = Vec::from_iter(resources.map(|it| (member_name(it.name(), it.id()), it.id())));
    make_distinct(&wanted, &[], member_with_id)
}

/// A distinct name for each label of an enum.
pub fn variant_names(labels: &[Label]) -> Vec<String> {
    let wanted: Vec<String> = labels.iter().map(variant_name).collect();
    let mut uses = HashMap::from([("Other", 1), ("Self", 1)]);
    for name in &wanted {
        *uses.entry(name).or_default() += 1;
    }
    let mut made = HashSet::new();
    let distinct = |(wanted, label): (&String, &Label)| {
        let mut name = wanted.clone();
        if uses[wanted.as_str()] > 1 {
            while uses.contains_key(name.as_str()) || !made.insert(name.clone()) {
                name = with_value(&name, label.value());
            }
        }
        name
    };
    wanted.iter().zip(labels).map(distinct).collect()
}

/// Any words, as the name of a type.
pub fn upper_camel_case(words: &str) -> String {
    to_ascii(words).to_upper_camel_case()
}

/// The `snake_case` form of a resource's name. It may be a keyword.
pub fn member_name(name: &str, id: u16) -> String {
    let name = to_ascii(name).to_snake_case();
    match name.chars().next() {
        None => format!("resource_{id}"),
        Some('0'..='9') => format!("resource_{name}"),
        Some(_) => name,
    }
}

/// Appends an ID to a field's name.
pub fn member_with_id(name: &str, id: u16) -> String {
    format!("{name}_{id}")
}

/// Makes `names` distinct from each other and from `taken`.
///
/// Every party to a clash gets its ID appended, so none is favoured for coming first, and a name
/// that clashes with nothing never changes.
pub fn make_distinct(
    names: &[(String, u16)],
    taken: &[String],
    with_id: fn(&str, u16) -> String,
) -> Vec<String> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for name in names.iter().map(|(name, _)| name).chain(taken) {
        *uses.entry(name).or_default() += 1;
    }
    let mut made = HashSet::new();
    let mut distinct = Vec::with_capacity(names.len());
    for (name, id) in names {
        let mut name = name.clone();
        if uses[name.as_str()] > 1 {
            while uses.contains_key(name.as_str()) || !made.insert(name.clone()) {
                name = with_id(&name, *id);
            }
        }
        distinct.push(name);
    }
    distinct
}

/// Transliterates letters and digits. Any other character outside ASCII separates words.
fn to_ascii(name: &str) -> String {
    let mut ascii = String::with_capacity(name.len());
    for c in name.chars() {
        match c {
            _ if c.is_ascii() => ascii.push(c),
            // Combining accents: "é" gives the same name whether it is one character or two.
            '\u{300}'..='\u{36f}' => {}
            _ if c.is_alphanumeric() => ascii.push_str(deunicode::deunicode_char(c).unwrap_or(" ")),
            _ => ascii.push(' '),
        }
    }
    ascii
}

fn variant_name(label: &Label) -> String {
    let short = label.name();
    let words = short.split_inclusive(|c: char| !c.is_alphanumeric());
    let mut name = upper_camel_case(&words.map(fold_acronym).collect::<String>());
    name.truncate(MAX_VARIANT_LENGTH);
    match name.chars().next() {
        None => with_value("Value", label.value()),
        Some('0'..='9') => format!("Value{name}"),
        Some(_) => name,
    }
}

/// `CoAP` and `IPv4` are one word each, while `BestEffort` is two.
fn fold_acronym(word: &str) -> String {
    let count = |is: fn(char) -> bool| word.matches(is).count();
    if count(char::is_uppercase) > count(char::is_lowercase) {
        word.to_lowercase()
    } else {
        word.to_owned()
    }
}

fn with_value(name: &str, value: i128) -> String {
    let joint = match value {
        ..0 => "Minus",
        _ if name.ends_with(|c: char| c.is_ascii_digit()) => "_",
        _ => "",
    };
    format!("{name}{joint}{}", value.unsigned_abs())
}
