//! The way back: from a derived struct to its object definition.

use lwm2m_definitions::{Object, Operations, Resource, Type, Version, to_xml};
use lwm2m_runtime::__private::{ObjectInfo, ResourceInfo, ResourceNotes};
use lwm2m_runtime::{self as runtime, Lwm2mObject};

/// The object XML of a struct with `#[derive(Lwm2mObject)]`, for a server such as Leshan.
///
/// Doc comments become the descriptions. Call this from a test or a tool: only a program that
/// calls it links the struct's names and prose. It needs the `export` feature, which is on by default.
///
/// ```
/// /// A motorized valve.
/// #[derive(lwm2m_runtime::Lwm2mObject)]
/// #[lwm2m(id = 33000)]
/// struct Valve {
///     /// How far it is open.
///     #[lwm2m(id = 0, ops = "RW", units = "%", range = 0..=100)]
///     position: u8,
/// }
///
/// let xml = lwm2m_codegen::export::<Valve>();
/// assert!(xml.contains("<RangeEnumeration>0..100</RangeEnumeration>"));
/// ```
pub fn export<T: Lwm2mObject>() -> String {
    let (info, notes) = (T::INFO, T::NOTES);
    let resources: Vec<_> = notes
        .resources
        .iter()
        .map(|notes| resource(info, notes))
        .collect();
    let needs_1_1 = resources.iter().any(|resource| {
        matches!(
            resource.data_type(),
            Some(Type::UnsignedInteger | Type::Corelnk)
        )
    });
    let version = Version::new(info.version.0.into(), info.version.1.into());
    let object = Object::new(info.id, notes.name)
        .with_version(version)
        .with_lwm2m_version(Version::new(1, needs_1_1.into()))
        .with_urn(if notes.urn.is_empty() {
            urn(info.id, version)
        } else {
            notes.urn.to_owned()
        })
        .with_multiple(info.multiple)
        .with_mandatory(info.mandatory)
        .with_description(notes.description.trim())
        .with_resources(resources);
    to_xml(&[object])
}

/// The ID's range says who assigned it, and version 1.0 is left out.
fn urn(id: u16, version: Version) -> String {
    let authority = match id {
        ..2048 => "oma",
        2048..=10240 => "ext",
        _ => "x",
    };
    match version == Version::new(1, 0) {
        true => format!("urn:oma:lwm2m:{authority}:{id}"),
        false => format!("urn:oma:lwm2m:{authority}:{id}:{version}"),
    }
}

fn resource(object: &ObjectInfo, notes: &ResourceNotes) -> Resource {
    let resource = Resource::new(notes.id, notes.name)
        .with_units(notes.units)
        .with_range(notes.range)
        .with_description(notes.description.trim());
    let Some(info) = object.resources.iter().find(|info| info.id == notes.id) else {
        let mandatory = object
            .actions
            .iter()
            .any(|action| action.id == notes.id && action.mandatory);
        return resource
            .with_operations(Operations::Execute)
            .with_data_type(None)
            .with_mandatory(mandatory);
    };
    resource
        .with_operations(
            match (
                info.is(ResourceInfo::READABLE),
                info.is(ResourceInfo::WRITABLE),
            ) {
                (true, true) => Operations::ReadWrite,
                (true, false) => Operations::Read,
                (false, true) => Operations::Write,
                (false, false) => Operations::None,
            },
        )
        .with_data_type(data_type(info.ty))
        .with_multiple(info.is(ResourceInfo::MULTIPLE))
        .with_mandatory(info.is(ResourceInfo::MANDATORY))
}

/// The runtime spells its types as the XML does.
fn data_type(ty: runtime::Type) -> Option<Type> {
    ty.to_string().parse().ok()
}
