//! Turns the names of a definition into Rust identifiers that are valid and distinct.

pub(crate) use lwm2m_definitions::__private::names::{
    make_distinct, member_with_id, upper_camel_case,
};

/// Strict and reserved keywords of every edition.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while \
    yield";

/// Keywords that have no raw form.
const PATH_KEYWORDS: [&str; 3] = ["crate", "self", "super"];

/// The standard prelude's types, traits and variants, and what else generated code relies on.
const RESERVED_TYPES: &str = "AsMut AsRef AsyncFn AsyncFnMut AsyncFnOnce BTreeMap Box Clone Copy \
    Default DoubleEndedIterator Drop Eq Err ExactSizeIterator Extend Fn FnMut FnOnce From \
    FromIterator Future Into IntoFuture IntoIterator Iterator None Ok Option Ord PartialEq \
    PartialOrd Result Self Send Sized Some String Sync ToOwned ToString TryFrom TryInto Unpin Vec";

/// The `UpperCamelCase` form of an object's name.
pub(crate) fn type_name(name: &str, id: u16) -> String {
    let name = upper_camel_case(name);
    match name.chars().next() {
        None => format!("Object{id}"),
        Some('0'..='9') => format!("Object{name}"),
        Some(_) => name,
    }
}

pub(crate) fn escape_keyword(name: &str) -> String {
    if PATH_KEYWORDS.contains(&name) {
        format!("{name}_")
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name.to_owned()
    }
}

pub(crate) fn is_reserved_type(name: &str) -> bool {
    RESERVED_TYPES.split(' ').any(|reserved| reserved == name)
}

/// Appends an ID to a type's name. `UpperCamelCase` allows an underscore only between digits.
pub(crate) fn type_with_id(name: &str, id: u16) -> String {
    if name.ends_with(|c: char| c.is_ascii_digit()) {
        format!("{name}_{id}")
    } else {
        format!("{name}{id}")
    }
}

#[cfg(test)]
mod tests {
    use lwm2m_definitions::__private::names::member_name;

    use super::*;

    #[test]
    fn any_resource_name_gives_an_identifier() {
        for (name, expected) in [
            ("Battery  Level", "battery_level"),
            ("sysFrameNumber", "sys_frame_number"),
            ("Type", "r#type"),
            ("gen", "r#gen"),
            ("Self", "self_"),
            ("crate", "crate_"),
            ("3-Phase Power", "resource_3_phase_power"),
            ("Température", "temperature"),
            ("Tempe\u{301}rature", "temperature"),
            ("温度", "wen_du"),
            ("Group\u{a0}Address", "group_address"),
            ("%", "resource_7"),
            ("_", "resource_7"),
        ] {
            assert_eq!(escape_keyword(&member_name(name, 7)), expected);
        }
    }

    #[test]
    fn any_object_name_gives_an_identifier() {
        assert_eq!(type_name("Firmware Update", 5), "FirmwareUpdate");
        assert_eq!(type_name("5G cell", 5), "Object5gCell");
        assert_eq!(type_name("?", 5), "Object5");
        assert_eq!(type_with_id("Co2", 5), "Co2_5");
    }

    #[test]
    fn a_suffix_never_takes_a_name_that_is_in_use() {
        let names = [("a", 1), ("a", 2), ("a_1", 3), ("id", 4), ("b", 5)];
        let names = names.map(|(name, id)| (name.to_owned(), id));
        assert_eq!(
            make_distinct(&names, &["id".to_owned()], member_with_id),
            ["a_1_1", "a_2", "a_1", "id_4", "b"]
        );
    }
}
