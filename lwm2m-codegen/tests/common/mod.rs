//! Definitions for the tests.

use std::fs;
use std::path::{Path, PathBuf};

/// Writes a definition whose resources are given as (name, operations, type, range).
pub(crate) fn write_object(
    path: &Path,
    id: u16,
    name: &str,
    resources: &[(&str, &str, &str, &str)],
) -> PathBuf {
    let mut xml = format!(
        "<LWM2M><Object ObjectType=\"MODefinition\"><Name>{name}</Name><Description1/>\
         <ObjectID>{id}</ObjectID><ObjectURN>urn:oma:lwm2m:x:{id}</ObjectURN>\
         <MultipleInstances>Single</MultipleInstances><Mandatory>Optional</Mandatory><Resources>\n"
    );
    for (id, (name, operations, ty, range)) in resources.iter().enumerate() {
        xml += &format!(
            "<Item ID=\"{id}\"><Name>{name}</Name><Operations>{operations}</Operations>\
             <MultipleInstances>Single</MultipleInstances><Mandatory>Mandatory</Mandatory>\
             <Type>{ty}</Type><RangeEnumeration>{range}</RangeEnumeration><Units/><Description/></Item>\n"
        );
    }
    xml += "</Resources><Description2/></Object></LWM2M>";
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, xml).unwrap();
    path.to_owned()
}
