//! Reads a struct and its attributes, reporting what is wrong with each on its own.

use proc_macro2::Ident;
use syn::{Data, DeriveInput, Field, Fields, LitInt};

use super::{Action, Object, Resource, WIRE_TYPES, WireType, Written};
use crate::arguments::{Argument, Arguments, Place};
use crate::errors::{Errors, nearest, one_of};
use crate::{pattern, types};

static STRUCT: Place = Place {
    name: "the struct",
    examples: &[
        "id = 33000",
        "version = \"1.1\"",
        "multiple",
        "mandatory",
        "name = \"Water Valve\"",
        "urn = \"urn:oma:lwm2m:x:33000\"",
        "description = \"Shuts the main.\"",
        "notes = \"See the data sheet.\"",
        "lwm2m_version = \"1.1\"",
        "actions = ValveActions",
        "execute(id = 4, method = reboot)",
        "crate = path::to::lwm2m_runtime",
    ],
    neighbour: Some(&FIELD),
};

static FIELD: Place = Place {
    name: "a field",
    examples: &[
        "id = 0",
        "skip",
        "ops = \"RW\"",
        "type = \"Unsigned Integer\"",
        "range = 0..=247 | 255",
        "length = 1..=255",
        "mandatory",
        "name = \"Battery Level\"",
        "units = \"m3\"",
        "description = \"The charge that is left.\"",
        "range_text = \"0-100\"",
    ],
    neighbour: Some(&STRUCT),
};

static EXECUTE: Place = Place {
    name: "`execute`",
    examples: &[
        "id = 4",
        "method = reboot",
        "mandatory",
        "name = \"Reboot\"",
        "description = \"Restarts the device.\"",
    ],
    neighbour: None,
};

pub(super) fn object<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Object<'a> {
    let fields = fields(input, errors);
    let arguments = Arguments::of(&input.attrs, &STRUCT, errors);
    if fields.is_some() && arguments.lacks("id") {
        errors.add(
            &input.ident,
            "the object needs an ID: write `#[lwm2m(id = 33000)]` on the struct",
        );
    }
    let mut object = Object {
        input,
        id: id(&arguments, errors).map_or(0, |id| id.value),
        version: arguments
            .get("version")
            .and_then(|argument| version(argument, errors))
            .unwrap_or((1, 0)),
        multiple: arguments.has("multiple"),
        mandatory: arguments.has("mandatory"),
        name: arguments.text("name", errors),
        description: arguments.text("description", errors),
        notes: arguments.text("notes", errors).unwrap_or_default(),
        lwm2m_version: arguments
            .get("lwm2m_version")
            .and_then(|argument| version(argument, errors)),
        urn: arguments.text("urn", errors).unwrap_or_default(),
        runtime: arguments
            .get("crate")
            .and_then(|argument| argument.path(errors)),
        actions_trait: arguments
            .get("actions")
            .and_then(|argument| argument.path(errors)),
        actions: arguments
            .iter()
            .filter(|argument| argument.key == "execute")
            .filter_map(|execute| action(execute, arguments.has("actions"), errors))
            .collect(),
        resources: Vec::new(),
        skipped: Vec::new(),
    };
    for field in fields.into_iter().flatten() {
        let Some(ident) = &field.ident else { continue };
        let arguments = Arguments::of(&field.attrs, &FIELD, errors);
        if arguments.has("skip") {
            for Argument { key, .. } in arguments.iter().filter(|argument| argument.key != "skip") {
                errors.add(
                    key,
                    format!("a skipped field is not a resource: remove `{key}` or `skip`"),
                );
            }
            object.skipped.push((ident, &field.ty));
        } else if arguments.lacks("id") && arguments.lacks("skip") {
            let advice =
                "write `#[lwm2m(id = 0)]` on it, or `#[lwm2m(skip)]` if it is not a resource";
            errors.add(ident, format!("`{ident}` needs a resource ID: {advice}"));
        } else if arguments.has("id") {
            object
                .resources
                .extend(resource(ident, field, &arguments, errors));
        }
    }
    object
}

fn fields<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Option<&'a Fields> {
    let message = match &input.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => {
            return Some(&data.fields);
        }
        Data::Union(_) => "an object is a struct with named fields: write `struct`",
        _ => {
            "an object is a struct with named fields: for the value of a resource, derive `Lwm2mValue`"
        }
    };
    errors.add(&input.ident, message);
    None
}

fn action(execute: &Argument, needs_method: bool, errors: &mut Errors) -> Option<Action> {
    let arguments = Arguments::nested(execute, &EXECUTE, errors);
    if arguments.lacks("id") {
        errors.add(
            &execute.key,
            "`execute` needs a resource ID, as in `execute(id = 4)`",
        );
    }
    if needs_method && arguments.lacks("method") {
        errors.add(
            &execute.key,
            "with `actions`, `execute` names the trait's method: add `method = reboot`",
        );
    }
    let id = id(&arguments, errors);
    let method = arguments
        .get("method")
        .and_then(|method| method.parse("a method's name", errors));
    let name = arguments.text("name", errors);
    let description = arguments.text("description", errors);
    Some(Action {
        id: id?,
        method,
        name,
        description,
        mandatory: arguments.has("mandatory"),
    })
}

fn resource<'a>(
    ident: &'a Ident,
    field: &'a Field,
    arguments: &Arguments,
    errors: &mut Errors,
) -> Option<Resource<'a>> {
    let id = id(arguments, errors);
    let (readable, writable) = match arguments.get("ops").and_then(|ops| ops.text(errors)) {
        None => (true, false),
        Some(ops) => match ops.value().as_str() {
            "R" => (true, false),
            "W" => (false, true),
            "RW" => (true, true),
            "" => (false, false),
            "E" => {
                let id = id.map_or(4, |id| id.value);
                let advice =
                    format!("write `#[lwm2m(execute(id = {id}, method = {ident}))]` on the struct");
                errors.add(
                    ops,
                    format!("an executable resource has no field: {advice}"),
                );
                return None;
            }
            _ => {
                errors.add(
                    ops,
                    r#"unknown operations: write "R", "W", "RW", or "" for bootstrap only"#,
                );
                (true, false)
            }
        },
    };
    let declared = written(arguments, "type", |argument| wire_type(argument, errors));
    let range = written(arguments, "range", |range| {
        range.parse("a pattern of literal numbers or of strings", errors)
    });
    let length = written(arguments, "length", |length| {
        length.parse_with(
            pattern::alternatives,
            "a pattern of literal numbers",
            errors,
        )
    });
    let name = arguments.text("name", errors);
    let units = arguments.text("units", errors).unwrap_or_default();
    let description = arguments.text("description", errors);
    let range_text = arguments.text("range_text", errors);
    let family = errors.keep(types::field_family(&field.ty));
    Some(Resource {
        field: ident,
        ty: &field.ty,
        attributes: &field.attrs,
        is_foreign: family?.is_none(),
        family: family?,
        lifetimes: types::lifetimes(&field.ty),
        id: id?,
        readable,
        writable,
        mandatory: arguments.has("mandatory"),
        declared,
        range,
        length,
        name,
        description,
        range_text,
        units,
    })
}

fn written<T>(
    arguments: &Arguments,
    key: &str,
    parse: impl FnOnce(&Argument) -> Option<T>,
) -> Option<Written<T>> {
    let argument = arguments.get(key)?;
    Some(Written {
        value: parse(argument)?,
        tokens: argument.value.clone(),
    })
}

fn id(arguments: &Arguments, errors: &mut Errors) -> Option<Written<u16>> {
    written(arguments, "id", |argument| {
        let problem = match argument
            .parse::<LitInt>("a literal number", errors)?
            .base10_parse()
        {
            Ok(u16::MAX) => "ID 65535 is reserved",
            Ok(id) => return Some(id),
            Err(_) => "this ID is out of range",
        };
        errors.add(
            &argument.value,
            format!("{problem}: write a number from 0 to 65534"),
        );
        None
    })
}

fn version(argument: &Argument, errors: &mut Errors) -> Option<(u8, u8)> {
    let text = argument.text(errors)?.value();
    let number = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
    let version = text
        .split_once('.')
        .and_then(|(major, minor)| number(major).zip(number(minor)));
    if version.is_none() {
        errors.add(
            &argument.value,
            r#"a version is two numbers up to 255, as in `version = "1.1"`"#,
        );
    }
    version
}

fn wire_type(argument: &Argument, errors: &mut Errors) -> Option<&'static WireType> {
    let name = argument.text(errors)?.value();
    let found = WIRE_TYPES.iter().find(|ty| ty.xml_name == name);
    if found.is_none() {
        let names = || WIRE_TYPES.iter().map(|ty| ty.xml_name);
        let advice = match nearest(&name, names()) {
            Some(meant) => format!("did you mean {meant:?}?"),
            None => format!("write {}", one_of(names())),
        };
        errors.add(&argument.value, format!("unknown type {name:?}: {advice}"));
    }
    found
}
