//! The way back: from a derived struct to its object definition.

mod labels;
mod range;

use lwm2m_definitions::__private::best_server_xml;
use lwm2m_definitions::{Object, Operations, Resource, Type, Version};
use lwm2m_runtime::__private::{ObjectInfo, ObjectNotes, Prose, ResourceInfo, ResourceNotes};
use lwm2m_runtime::{self as runtime, Lwm2mObject};

use crate::emit::recovery::Recovered;
use crate::emit::verbatim::implied_lwm2m_version;

/// The object XML of a struct with `#[derive(Lwm2mObject)]`, for a server such as Leshan.
///
/// Doc comments become the descriptions, and the fields' types add their labels, ranges and lengths.
/// Call this from a test or a tool: only a program that
/// calls it links the struct's names and prose. It needs the `export` feature, which is on by default.
///
/// The XML says what each field takes. A `u8` with `range = 1..=3600` has `1..255`, a `FixedString<8>`
/// has `0..8 bytes`, and an enum's variants become labels such as `0: Idle`. A `range_text` is written
/// instead, unless it would state another range. The XML leaves out a `FixedMap`'s capacity, the width
/// of a float, and that a float's bound is exclusive.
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
    best_server_xml(&[definition::<T>()]).0
}

/// The definition of a struct with `#[derive(Lwm2mObject)]`: what [`export`] writes as XML.
///
/// Compare it, write it to a file, or pass it to [`lwm2m_definitions::to_server_xml`], which names
/// what a server would refuse and `export` cannot mend, such as an ID in a reserved range.
///
/// ```
/// #[derive(lwm2m_runtime::Lwm2mObject)]
/// #[lwm2m(id = 33000)]
/// struct Valve {
///     #[lwm2m(id = 0)]
///     position: u8,
/// }
///
/// let valve = lwm2m_codegen::definition::<Valve>();
/// assert_eq!(valve.resources()[0].range(), "0..255");
/// ```
pub fn definition<T: Lwm2mObject>() -> Object {
    object(T::INFO, T::NOTES)
}

fn object(info: &ObjectInfo, notes: &ObjectNotes) -> Object {
    let resources: Vec<_> = notes
        .resources
        .iter()
        .map(|notes| resource(info, notes))
        .collect();
    let version = |(major, minor): (u8, u8)| Version::new(major.into(), minor.into());
    let text = text(
        &notes.prose,
        Recovered::object(notes.prose.comment, info.id),
    );
    Object::new(info.id, text.name)
        .with_version(version(info.version))
        .with_lwm2m_version(
            notes
                .lwm2m_version
                .map_or_else(|| implied_lwm2m_version(&resources), version),
        )
        .with_urn(match notes.urn {
            "" => urn(info.id, version(info.version)),
            urn => urn.to_owned(),
        })
        .with_multiple(info.multiple)
        .with_mandatory(info.mandatory)
        .with_description(text.description)
        .with_notes(notes.notes)
        .with_resources(resources)
}

/// An attribute prevails over a generated comment, and that over the identifier and a plain comment.
fn text(prose: &Prose, generated: Option<Recovered>) -> Recovered {
    let found = generated.unwrap_or_else(|| Recovered {
        name: prose.identifier.to_owned(),
        range: String::new(),
        description: prose.comment.trim().to_owned(),
    });
    Recovered {
        name: prose.name.map_or(found.name, str::to_owned),
        range: found.range,
        description: prose
            .description
            .map_or(found.description, |it| it.trim().to_owned()),
    }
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
    let text = text(
        &notes.prose,
        Recovered::resource(notes.prose.comment, notes.id),
    );
    let resource = Resource::new(notes.id, text.name)
        .with_units(notes.units)
        .with_range(notes.range_text.unwrap_or(&text.range))
        .with_description(text.description);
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
    let resource = resource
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
        .with_mandatory(info.is(ResourceInfo::MANDATORY));
    labels::added(range::enforced(resource, notes), notes.domain)
}

/// The runtime spells its types as the XML does.
fn data_type(ty: runtime::Type) -> Option<Type> {
    ty.to_string().parse().ok()
}
