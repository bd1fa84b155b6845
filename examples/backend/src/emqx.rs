//! What EMQX's LwM2M gateway publishes over MQTT. Opaque values are base64.

use lwm2m_backend::Path;
use serde::Deserialize;
use serde_json::Value as Json;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Message {
    msg_type: String,
    #[serde(default)]
    data: Json,
}

#[derive(Deserialize)]
pub struct Item {
    pub path: Path,
    pub value: Json,
}

impl Message {
    /// The values in it. Most kinds of message have none, and a request that failed is an error.
    pub fn items(self) -> Result<Vec<Item>, String> {
        let Self { msg_type, data } = self;
        match (msg_type.as_str(), data.get("content")) {
            ("read" | "observe" | "notify" | "cancel-observe", Some(content)) => {
                Vec::deserialize(content).map_err(|error| error.to_string())
            }
            _ => match data["code"].as_str() {
                Some(code) if !code.starts_with('2') => {
                    Err(format!("{msg_type} of {} gave {code}", data["reqPath"]))
                }
                _ => Ok(Vec::new()),
            },
        }
    }
}
