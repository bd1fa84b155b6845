//! What a Register or an Update tells a server (Core 1.2, "Client Registration Interface").

use lwm2m_runtime::__private::{Engine, Members, is_hidden};
use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Code;
use lwm2m_runtime::link_format::Lwm2mVersion;

use crate::account::{self, server};
use crate::bytes::{self, Digest};
use crate::coap::{Options, format, option};
use crate::event::Cause;
use crate::fields::{Fields, Record};
use crate::party::Party;
use crate::settings::Settings;
use crate::time::{Duration, Instant};

/// In seconds, where no Server instance has one.
const DEFAULT_LIFETIME: u32 = 86_400;

/// The parameters of a registration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Terms {
    lifetime: u32,
    /// Its letters, and then zeros.
    binding: [u8; 8],
    /// A digest of the instances.
    objects: u32,
    is_queued: bool,
}

/// Which of the terms a request states.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    lifetime: bool,
    binding: bool,
    objects: bool,
}

impl Stated {
    pub(super) const ALL: Self = Self {
        lifetime: true,
        binding: true,
        objects: true,
    };

    pub(super) fn has_objects(self) -> bool {
        self.objects
    }
}

impl Terms {
    /// As they are now. A `lifetime` takes the place of the Server object's.
    pub(super) fn of(
        set: &dyn Members,
        id: u16,
        settings: &Settings,
        lifetime: Option<u32>,
        version: Lwm2mVersion,
    ) -> Self {
        let instance = account::find(set, server::OBJECT, Party::Server(id)).map(|(_, it)| it);
        let written = instance.map_or(&[][..], |it| account::bytes(it, server::BINDING));
        let is_queued = settings.awake.is_some() || written.contains(&b'Q');
        let has_transport = written.iter().any(|&letter| letter != b'Q');
        let (mut binding, mut len) = ([0; 8], 0);
        for &letter in if has_transport { written } else { b"U" } {
            // Only LwM2M 1.0 spells queue mode in the binding.
            let has_q = letter == b'U' && is_queued && version == Lwm2mVersion::V1_0;
            let letters = [letter, b'Q'];
            let spelled = bytes::head(&letters, usize::from(letter != b'Q') + usize::from(has_q));
            bytes::copy(&mut binding, len, spelled);
            len += spelled.len();
        }
        Self {
            lifetime: lifetime
                .or(account::setting(set, id, server::LIFETIME))
                .unwrap_or(DEFAULT_LIFETIME),
            binding,
            objects: digest_of_instances(set),
            is_queued,
        }
    }

    pub(super) fn is_queued(&self) -> bool {
        self.is_queued
    }

    /// What an Update must state, for a server that has been `told` other terms.
    pub(super) fn changes_from(&self, told: &Self, has_new_list: bool) -> Stated {
        Stated {
            lifetime: self.lifetime != told.lifetime,
            binding: self.binding != told.binding,
            objects: self.objects != told.objects || has_new_list,
        }
    }

    /// Takes today's instances, and says whether they are others.
    pub(super) fn refresh_objects(&mut self, set: &dyn Members) -> bool {
        let objects = digest_of_instances(set);
        core::mem::replace(&mut self.objects, objects) != objects
    }

    /// When terms that are sent `now` must be renewed. That Update has time for its retransmissions.
    pub(super) fn renewal(&self, now: Instant, settings: &Settings) -> Instant {
        match self.lifetime {
            0 => Instant::NEVER,
            seconds => now + Duration::from_seconds(seconds).less(self.margin(settings)),
        }
    }

    /// The time from their renewal to their end.
    pub(super) fn margin(&self, settings: &Settings) -> Duration {
        let half = Duration::from_seconds(self.lifetime).half();
        settings.coap.max_transmit_wait().min(half)
    }

    /// Makes it unknown what the server has of the terms that an Update has stated.
    pub(super) fn retract(&mut self, stated: Stated) {
        if stated.lifetime {
            self.lifetime = !self.lifetime;
        }
        if stated.binding {
            self.binding = [0; 8];
        }
        if stated.objects {
            self.objects = !self.objects;
        }
    }

    pub(super) fn suspend(&self, out: &mut Record<'_>) {
        out.number(self.lifetime.into());
        out.number(u64::from_le_bytes(self.binding));
        out.number(self.objects.into());
        out.flag(self.is_queued);
    }

    pub(super) fn restore(from: &mut Fields<'_>) -> Option<Self> {
        Some(Self {
            lifetime: from.number()?,
            binding: from.number::<u64>()?.to_le_bytes(),
            objects: from.number()?,
            is_queued: from.flag()?,
        })
    }

    /// A Register has the endpoint's name and the version too.
    pub(super) fn write_query(
        &self,
        out: &mut Options<'_>,
        stated: Stated,
        register: Option<(&[u8], Lwm2mVersion)>,
    ) {
        if let Some((endpoint, _)) = register {
            out.joined(option::URI_QUERY, b"ep=", endpoint);
        }
        if stated.lifetime {
            out.decimal(option::URI_QUERY, b"lt=", self.lifetime);
        }
        if let Some((_, version)) = register {
            out.joined(option::URI_QUERY, b"lwm2m=", version.as_str().as_bytes());
        }
        if stated.binding {
            let len = self
                .binding
                .iter()
                .take_while(|&&letter| letter != 0)
                .count();
            out.joined(option::URI_QUERY, b"b=", bytes::head(&self.binding, len));
        }
        if self.is_queued && register.is_some_and(|(_, version)| version > Lwm2mVersion::V1_0) {
            out.bytes(option::URI_QUERY, b"Q");
        }
    }
}

fn digest_of_instances(set: &dyn Members) -> u32 {
    let mut digest = Digest::new();
    for (path, instance) in account::instances(set, Path::ROOT) {
        if !is_hidden(instance.lwm2m_info().id) {
            digest.add_path(&path);
        }
    }
    digest.finish()
}

const VERSIONS: [Lwm2mVersion; 3] = [Lwm2mVersion::V1_0, Lwm2mVersion::V1_1, Lwm2mVersion::V1_2];

/// Which formats the root link's `ct` names. Some servers refuse a list.
#[derive(Clone, Copy)]
enum NamedFormats {
    All,
    OneSenml,
    None,
}

/// The version and the formats that a server is offered.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    version: Lwm2mVersion,
    formats: NamedFormats,
}

impl Dialect {
    pub(super) fn fullest(settings: &Settings) -> Self {
        Self {
            version: settings.version,
            formats: NamedFormats::All,
        }
    }

    pub(super) fn version(self) -> Lwm2mVersion {
        self.version
    }

    pub(super) fn suspend(self, out: &mut Record<'_>) {
        let minor = VERSIONS.iter().position(|it| *it == self.version);
        out.number(minor.unwrap_or(0) as u64);
        out.number(self.formats as u64);
    }

    pub(super) fn restore(from: &mut Fields<'_>) -> Option<Self> {
        let formats = [
            NamedFormats::All,
            NamedFormats::OneSenml,
            NamedFormats::None,
        ];
        Some(Self {
            version: from.one_of(&VERSIONS)?,
            formats: from.one_of(&formats)?,
        })
    }

    /// Offers less after a refusal, and says whether there was less to offer.
    pub(super) fn fall_back(&mut self, engine: &Engine<'_>, cause: &Cause) -> bool {
        match (cause.code(), self.version) {
            (Some(Code::PRECONDITION_FAILED), Lwm2mVersion::V1_2) => {
                self.version = Lwm2mVersion::V1_1
            }
            (Some(Code::PRECONDITION_FAILED), Lwm2mVersion::V1_1) => {
                self.version = Lwm2mVersion::V1_0
            }
            (Some(Code::BAD_REQUEST), _) => match self.formats(engine, &mut [0; 8]) {
                [] => return false,
                [_] => self.formats = NamedFormats::None,
                _ => self.formats = NamedFormats::OneSenml,
            },
            _ => return false,
        }
        true
    }

    /// Writes the list of objects from `offset` on, and gives its whole length.
    pub(super) fn write_objects(
        self,
        engine: &Engine<'_>,
        offset: usize,
        buffer: &mut [u8],
    ) -> Result<usize, Cause> {
        let mut numbers = [0; 8];
        let formats = self.formats(engine, &mut numbers);
        engine
            .object_list(self.version, formats, offset, buffer)
            .map_err(Cause::Data)
    }

    fn formats<'b>(self, engine: &Engine<'_>, numbers: &'b mut [u16; 8]) -> &'b [u16] {
        let senml = format::first_of(engine, &[format::SENML_CBOR, format::SENML_JSON]);
        let is_named = |&number: &u16| match (self.formats, self.version) {
            (NamedFormats::All, Lwm2mVersion::V1_0) => number == format::JSON,
            (NamedFormats::All, _) => !matches!(number, format::TEXT | format::OPAQUE),
            (NamedFormats::OneSenml, version) => {
                Some(number) == senml && version > Lwm2mVersion::V1_0
            }
            (NamedFormats::None, _) => false,
        };
        let named = engine
            .formats()
            .map(|format| format.number())
            .filter(is_named);
        let len = numbers
            .iter_mut()
            .zip(named)
            .map(|(slot, number)| *slot = number)
            .count();
        numbers.get(..len).unwrap_or_default()
    }
}
