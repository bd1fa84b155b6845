//! The definitions built into the crate.

use crate::{Object, Version, read_bytes};

/// A file of `objects/`, with what it defines, so that only a wanted one is parsed.
pub(crate) struct Bundled {
    pub(crate) id: u16,
    pub(crate) version: Version,
    xml: &'static str,
}

macro_rules! bundle {
    ($($id:literal: $(($major:literal, $minor:literal))+,)+) => {
        &[$($(Bundled {
            id: $id,
            version: Version::new($major, $minor),
            xml: include_str!(concat!("../objects/", $id, "-", $major, "_", $minor, ".xml")),
        },)+)+]
    };
}

pub(crate) static BUNDLED: &[Bundled] = bundle! {
    0: (1, 0) (1, 1) (1, 2),
    1: (1, 0) (1, 1) (1, 2),
    2: (1, 0) (1, 1),
    3: (1, 0) (1, 1) (1, 2),
    4: (1, 0) (1, 1) (1, 2) (1, 3),
    5: (1, 0) (1, 1) (1, 2),
    6: (1, 0),
    7: (1, 0),
    19: (1, 0),
    3303: (1, 0) (1, 1),
    3304: (1, 0) (1, 1),
    3311: (1, 0),
    3323: (1, 0) (1, 1),
};

/// Diagnostics have this in place of a file.
const NAME_START: &str = "<bundled ";

impl Bundled {
    pub(crate) fn object(&self) -> Object {
        let name = format!("{NAME_START}{}@{}>", self.id, self.version);
        let definitions = read_bytes(name, self.xml.as_bytes());
        definitions
            .expect("the tests read every bundled file")
            .into_objects()
            .remove(0)
    }
}

/// Every bundled definition, ordered by ID and version.
pub fn bundled() -> Vec<Object> {
    BUNDLED.iter().map(Bundled::object).collect()
}

/// Whether an object was read from one of the bundled definitions.
pub fn is_bundled(object: &Object) -> bool {
    let file = object.location().and_then(|it| it.file().to_str());
    file.is_some_and(|it| it.starts_with(NAME_START))
}
