//! The data of a `NOTIFICATION` or `SEND` event of Leshan's demo server.
//!
//! Numbers are strings, Opaque values are hex, a Time is in milliseconds, and a link is a JSON object.

use std::collections::BTreeMap;

use lwm2m_backend::Path;
use serde::Deserialize;
use serde_json::{Map, Value as Json};

#[derive(Deserialize)]
pub struct Event {
    pub ep: String,
    #[serde(flatten)]
    nodes: Nodes,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Nodes {
    Single {
        res: Path,
        val: Node,
    },
    /// A Send or a composite observation, where a path that the device lacks has null.
    ByPath {
        val: BTreeMap<Path, Option<Node>>,
    },
}

/// The `content` of an answer from the REST API has this shape too.
#[derive(Deserialize)]
struct Node {
    #[serde(default)]
    id: u16,
    #[serde(alias = "objects", alias = "instances", alias = "resources")]
    children: Option<Vec<Node>>,
    #[serde(default, rename = "type")]
    ty: String,
    #[serde(default)]
    value: Json,
    values: Option<Map<String, Json>>,
}

impl Event {
    /// Each path with its value, in the form that the backend takes.
    pub fn values(&self) -> Vec<(Path, Json)> {
        match &self.nodes {
            Nodes::Single { res, val } => vec![(*res, val.to_json())],
            Nodes::ByPath { val } => val
                .iter()
                .filter_map(|(path, node)| Some((*path, node.as_ref()?.to_json())))
                .collect(),
        }
    }
}

impl Node {
    fn to_json(&self) -> Json {
        if let Some(children) = &self.children {
            Json::from_iter(children.iter().map(|it| (it.id.to_string(), it.to_json())))
        } else if let Some(values) = &self.values {
            Json::from_iter(values.iter().map(|(id, it)| (id.clone(), self.plain(it))))
        } else {
            self.plain(&self.value)
        }
    }

    fn plain(&self, value: &Json) -> Json {
        match (self.ty.as_str(), value.as_i64()) {
            ("TIME", Some(millis)) => millis.div_euclid(1000).into(),
            ("OBJLNK", _) => format!("{}:{}", value["objectId"], value["objectInstanceId"]).into(),
            _ => value.clone(),
        }
    }
}
