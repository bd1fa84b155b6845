//! The reply to a Discover, as rows.

use lwm2m_runtime::Path;
use lwm2m_runtime::link_format::{self, Parameter};
use serde::ser::{Serialize, SerializeStruct, Serializer};
use serde_json::{Map, Value as Json};

use crate::device::Device;
use crate::note::Note;
use crate::registration::mended;

/// The attributes whose values are numbers. A version such as `1.10` is not one.
const NUMERIC: [&str; 12] = [
    "dim", "ssid", "pmin", "pmax", "gt", "lt", "st", "epmin", "epmax", "edge", "con", "hqmax",
];

/// The reply to a Discover, from [`Device::discovered`].
#[derive(Clone, Debug, PartialEq)]
pub struct Discovery {
    rows: Vec<Discovered>,
    notes: Vec<Note>,
}

/// One link of a Discover's reply. It serializes with the keys `path`, `object`, `resource` and `attributes`.
#[derive(Clone, Debug, PartialEq)]
pub struct Discovered {
    path: Path,
    object: Option<String>,
    resource: Option<String>,
    attributes: Map<String, Json>,
}

impl Device {
    /// Reads the reply to a Discover or a Bootstrap-Discover.
    ///
    /// It never fails: what cannot be read is in the [`notes`](Discovery::notes), and the rest is kept.
    pub fn discovered(&self, payload: impl AsRef<[u8]>) -> Discovery {
        let (view, payload) = (self.view(), payload.as_ref());
        // In LwM2M 1.0, a Bootstrap-Discover's reply starts with a parameter that has no link.
        let root: &[u8] = if payload.starts_with(b"lwm2m=") {
            b"</>;"
        } else {
            b""
        };
        let (mut rows, mut notes) = (Vec::new(), Vec::new());
        let text = mended(&[root, payload].concat(), &mut notes);
        for link in link_format::from_slice(text.as_bytes())
            .into_iter()
            .flatten()
        {
            let path = match view.registration.path_of(&link) {
                Ok(path) => path,
                Err(note) => {
                    notes.push(note);
                    continue;
                }
            };
            let mut attributes = Map::new();
            for parameter in link.parameters() {
                (attributes.entry(parameter.name())).or_insert_with(|| value(parameter));
            }
            let definition = path.object_id().and_then(|id| view.definition(id).ok());
            rows.push(Discovered {
                path,
                object: definition.map(|it| it.object.name().into()),
                resource: view.resource(path).map(|it| it.resource.name().into()),
                attributes,
            });
        }
        Discovery { rows, notes }
    }
}

fn value(parameter: Parameter<'_>) -> Json {
    let Some(text) = parameter.value().map(|text| text.to_string()) else {
        return Json::Bool(true);
    };
    let whole = || (text.parse::<i64>().map(Json::from)).or(text.parse::<u64>().map(Json::from));
    let number = || whole().or(text.parse::<f64>().map(Json::from)).ok();
    let number = NUMERIC.contains(&parameter.name()).then(number).flatten();
    number.filter(Json::is_number).unwrap_or(Json::String(text))
}

impl Discovery {
    /// A row for each link, in the reply's order.
    pub fn rows(&self) -> &[Discovered] {
        &self.rows
    }

    /// The links that were malformed.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl Discovered {
    /// Its path, without any alternate path.
    pub fn path(&self) -> Path {
        self.path
    }

    /// Its object's name, if that has a definition.
    pub fn object(&self) -> Option<&str> {
        self.object.as_deref()
    }

    /// Its resource's name, if it is in one that has a definition.
    pub fn resource(&self) -> Option<&str> {
        self.resource.as_deref()
    }

    /// Its attributes by name. `dim`, `ssid` and those of notifications are numbers, one with no
    /// value is `true`, and any other is text.
    pub fn attributes(&self) -> &Map<String, Json> {
        &self.attributes
    }
}

impl Serialize for Discovered {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut row = serializer.serialize_struct("Discovered", 4)?;
        row.serialize_field("path", &self.path)?;
        row.serialize_field("object", &self.object)?;
        row.serialize_field("resource", &self.resource)?;
        row.serialize_field("attributes", &self.attributes)?;
        row.end()
    }
}
