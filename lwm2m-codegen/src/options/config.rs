//! The options of a config file. Its keys are the builder's methods, and its tables are paths.

use lwm2m_definitions::__private::config::{Entry, Expected};

use super::{Request, Setting, Switches};

pub(super) fn take(
    entry: &Entry<'_>,
    switches: &mut Switches,
    requests: &mut Vec<Request>,
) -> Result<(), Expected> {
    if let Some(switch) = switch(switches, entry.key) {
        *switch |= entry.boolean()?;
        return Ok(());
    }
    let each = |setting: &dyn Fn(String) -> Setting| {
        Ok::<_, Expected>(entry.strings()?.into_iter().map(setting).collect())
    };
    let settings = match entry.key {
        "keep" => vec![Setting::Keep(entry.ids()?)],
        "extend" => entry.files()?.into_iter().map(Setting::Extend).collect(),
        "required" => vec![Setting::Required(entry.boolean()?)],
        "rename" => vec![Setting::Rename(entry.string()?)],
        "field_type" => vec![Setting::FieldType(entry.string()?)],
        "capacity" => vec![Setting::Capacity(entry.count()?)],
        "instances" => vec![Setting::Instances(entry.count()?)],
        "derive" => each(&Setting::Derive)?,
        "attribute" => each(&Setting::Attribute)?,
        other => unreachable!("`{other}` is no option"),
    };
    requests.extend(settings.into_iter().map(|setting| Request {
        path: entry.path.unwrap_or("*").to_owned(),
        setting,
        place: Some(entry.location.clone()),
    }));
    Ok(())
}

fn switch<'a>(switches: &'a mut Switches, key: &str) -> Option<&'a mut bool> {
    Some(match key {
        "heapless" => &mut switches.heapless,
        "borrowed" => &mut switches.borrowed,
        "all_optional" => &mut switches.all_optional,
        "narrow_integers" => &mut switches.narrow_integers,
        "f32" => &mut switches.f32,
        "enums" => &mut switches.enums,
        "serde" => &mut switches.serde,
        "defmt" => &mut switches.defmt,
        _ => return None,
    })
}
