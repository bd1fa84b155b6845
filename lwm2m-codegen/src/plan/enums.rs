//! Names the enums of labelled values, and their variants.

use super::{Struct, Value};
use crate::ident::{is_reserved_type, make_distinct, type_with_id, upper_camel_case};
use crate::options::Integer;
use lwm2m_definitions::__private::names::variant_names;
use lwm2m_definitions::Label;

pub(crate) struct Enum {
    /// Empty until [`name_all`] has seen the whole file.
    pub(crate) name: String,
    pub(crate) variants: Vec<(String, Label)>,
    /// What `Other` holds.
    pub(crate) integer: Integer,
    /// The value of `Default`, which may have no variant.
    pub(crate) default: i128,
}

impl Enum {
    pub(super) fn new(labels: Vec<Label>, integer: Integer, default: i128) -> Self {
        Self {
            name: String::new(),
            variants: variant_names(&labels).into_iter().zip(labels).collect(),
            integer,
            default,
        }
    }

    pub(crate) fn has_default_variant(&self) -> bool {
        self.variants
            .iter()
            .any(|(_, label)| label.value() == self.default)
    }
}

/// An enum is named after its struct and field, and gives way to structs and traits.
pub(super) fn name_all(plan: &mut [Struct<'_>]) {
    let taken: Vec<String> = plan
        .iter()
        .flat_map(|item| item.actions_trait.iter().chain([&item.name]).cloned())
        .collect();
    let (mut wanted, mut slots) = (Vec::new(), Vec::new());
    for item in plan {
        for member in &mut item.members {
            if let Some(field) = &mut member.field
                && let Value::Enum(enumeration) = &mut field.ty.value
            {
                let field_name = upper_camel_case(member.name.trim_start_matches("r#"));
                // Firmware Update's "Firmware Update Delivery Method" says it once.
                let own_part = field_name
                    .strip_prefix(&item.name)
                    .filter(|rest| rest.starts_with(char::is_uppercase))
                    .unwrap_or(&field_name);
                let (mut name, id) = (format!("{}{own_part}", item.name), member.resource.id());
                if is_reserved_type(&name) {
                    name = type_with_id(&name, id);
                }
                wanted.push((name, id));
                slots.push(&mut enumeration.name);
            }
        }
    }
    for (slot, name) in slots
        .into_iter()
        .zip(make_distinct(&wanted, &taken, type_with_id))
    {
        *slot = name;
    }
}
