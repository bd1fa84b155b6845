//! What a server asks of a definition beyond OMA's schema, for the writer and the strict check.
//!
//! The rules are those of Leshan's `DefaultObjectModelValidator`.

use crate::{Diagnostic, Type, Version};

/// The last version of LwM2M that OMA has a schema for.
pub(crate) const V1_1: Version = Version::new(1, 1);

/// The file name of OMA's schema for LwM2M 1.0, or else of the one for 1.1.
pub(crate) fn schema(lwm2m_version: Version) -> &'static str {
    if lwm2m_version == Version::V1_0 {
        "LWM2M.xsd"
    } else {
        "LWM2M-v1_1.xsd"
    }
}

/// The attributes of `<LWM2M>` that name the [`schema`].
pub(crate) fn schema_attributes(lwm2m_version: Version) -> String {
    format!(
        r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://www.openmobilealliance.org/tech/profiles/{}""#,
        schema(lwm2m_version)
    )
}

pub(crate) fn is_new_in_1_1(data_type: Type) -> bool {
    matches!(data_type, Type::UnsignedInteger | Type::Corelnk)
}

/// Who gives out the ID, as a URN says it. A reserved ID has no owner.
fn owner(id: u16) -> Option<&'static str> {
    match id {
        0..=1023 => Some("oma"),
        2048..=10240 => Some("ext"),
        10241..=42800 => Some("x"),
        _ => None,
    }
}

pub(crate) fn object_id_fault(id: u16) -> Option<Diagnostic> {
    owner(id).is_none().then(|| {
        let range = if id < 2048 {
            "1024 to 2047"
        } else {
            "42801 to 65535"
        };
        Diagnostic::error(format!("object ID {id} is in the reserved range {range}"))
            .with_hint("choose a vendor's ID, from 10241 to 42800")
    })
}

pub(crate) fn resource_id_fault(id: u16) -> Option<Diagnostic> {
    (id > 32768).then(|| {
        Diagnostic::error(format!(
            "resource ID {id} is in the reserved range above 32768"
        ))
        .with_hint("choose an ID up to 2047, or a private one from 26241 to 32768")
    })
}

pub(crate) fn version_fault(version: Version) -> Option<Diagnostic> {
    (version.major().max(version.minor()) > 32767).then(|| {
        Diagnostic::error(format!(
            "the object version {version} is too high for a server"
        ))
        .with_hint("keep both numbers below 32768")
    })
}

/// The URN to write, if a server refuses `written`. No URN suits a reserved ID.
pub(crate) fn mended_urn(written: &str, id: u16, version: Version) -> Option<String> {
    let short = format!("urn:oma:lwm2m:{}:{id}", owner(id)?);
    let full = format!("{short}:{version}");
    let usual = if version == Version::V1_0 {
        &short
    } else {
        &full
    };
    let written = written.trim_end_matches(':');
    (written != usual && written != full).then(|| usual.clone())
}
