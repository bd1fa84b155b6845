//! What a device has said of itself.

use coap_lite::CoapOption::UriQuery;
use lwm2m_runtime::ContentFormat;

use crate::message::Message;

/// A device's registration, as of its last Register or Update.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Registration {
    /// Its endpoint name.
    pub endpoint: String,
    /// Its lifetime, in seconds.
    pub lifetime: u32,
    /// Whether it is in queue mode.
    pub is_queued: bool,
    /// Its objects and instances, in link format.
    pub links: String,
    renewed_at: u64,
}

impl Registration {
    pub(super) fn new(register: &Message, now: u64) -> Self {
        let mut registration = Self {
            endpoint: String::new(),
            lifetime: 86_400,
            is_queued: false,
            links: String::new(),
            renewed_at: now,
        };
        registration.update(register, now);
        registration
    }

    pub(super) fn update(&mut self, request: &Message, now: u64) {
        self.renewed_at = now;
        let parameters = request.packet.get_option(UriQuery).into_iter().flatten();
        let parameters: Vec<_> = parameters.map(|it| String::from_utf8_lossy(it)).collect();
        for parameter in &parameters {
            match parameter.split_once('=') {
                Some(("ep", name)) => self.endpoint = name.into(),
                Some(("lt", seconds)) => self.lifetime = seconds.parse().unwrap_or(self.lifetime),
                // LwM2M 1.0 has queue mode in the binding, and later versions in a parameter.
                Some(("b", binding)) => self.is_queued = binding.contains('Q'),
                _ => {}
            }
        }
        self.is_queued |= parameters.iter().any(|it| it == "Q");
        if !request.payload().is_empty() {
            self.links = request.text();
        }
    }

    /// A lifetime of 0 has no end (LwM2M 1.2 Core, E.2).
    pub(super) fn has_ended(&self, now: u64) -> bool {
        self.lifetime != 0 && now.saturating_sub(self.renewed_at) > u64::from(self.lifetime) * 1000
    }

    /// Those of the `ct` attribute. LwM2M 1.0 leaves out TLV, which all its devices have.
    pub(super) fn formats(&self) -> Vec<ContentFormat> {
        let Some((_, rest)) = self.links.split_once(";ct=") else {
            return vec![ContentFormat::Tlv];
        };
        let list = rest.split([',', ';']).next().unwrap_or_default();
        let numbers = list.trim_matches('"').split(' ');
        numbers
            .filter_map(|it| ContentFormat::from_number(it.parse().ok()?))
            .collect()
    }
}
