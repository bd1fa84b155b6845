//! A line of the file: what a server or a message broker would hand over.

use lwm2m_backend::{ContentFormat, Path};
use serde::Deserialize;

use crate::{emqx, leshan};

#[derive(Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
pub enum Event {
    Definition {
        file: String,
    },
    Register(Register),
    Payload(Payload),
    Leshan {
        data: leshan::Event,
    },
    Emqx {
        endpoint: String,
        message: emqx::Message,
    },
}

#[derive(Deserialize)]
pub struct Register {
    pub endpoint: String,
    pub lwm2m: String,
    pub links: String,
}

#[derive(Deserialize)]
pub struct Payload {
    pub endpoint: String,
    pub path: Path,
    pub format: ContentFormat,
    pub hex: String,
}
