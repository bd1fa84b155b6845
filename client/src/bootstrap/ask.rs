//! The two ways to ask for accounts: Bootstrap-Request, and Bootstrap-Pack-Request.

use lwm2m_runtime::__private::Engine;
use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Request as Write;
use lwm2m_runtime::link_format::Lwm2mVersion;

use crate::bytes;
use crate::coap::{Block, ChannelMut, Message, Options, Request, Target, Token, format, option};
use crate::event::{Cause, Operation};
use crate::party::Party;
use crate::settings::Env;

const PACK_FORMATS: &[u16] = &[format::SENML_CBOR, format::SENML_JSON, format::LWM2M_CBOR];
const PREFERRED_FORMATS: &[u16] = &[format::TLV, format::SENML_CBOR, format::SENML_JSON];

/// How often a Pack in blocks may start again.
const MOST_RESTARTS: u8 = 3;

#[derive(Clone, Copy)]
pub(super) enum Ask {
    /// It may name the format that the client prefers.
    Request {
        names_format: bool,
    },
    Pack(Download),
}

/// How far a Pack has come. Its bytes are in the request buffer.
#[derive(Clone, Copy)]
pub(super) struct Download {
    format: u16,
    next: Block,
    etag: Option<Token>,
    restarts: u8,
}

impl Ask {
    /// A Pack, if the version and the formats allow for one.
    pub(super) fn first(env: &Env<'_>, engine: &Engine<'_>) -> Self {
        let format = format::first_of(engine, PACK_FORMATS)
            .filter(|_| env.settings.version >= Lwm2mVersion::V1_2);
        let next = Block::first(env.settings.coap.block_size);
        format.map_or(Self::request(env), |format| {
            Self::Pack(Download {
                format,
                next,
                etag: None,
                restarts: 0,
            })
        })
    }

    pub(super) fn request(env: &Env<'_>) -> Self {
        Self::Request {
            names_format: env.settings.version > Lwm2mVersion::V1_0,
        }
    }

    pub(super) fn send(
        &self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
    ) -> Result<(), Cause> {
        let options = |out: &mut Options<'_>| {
            out.joined(option::URI_QUERY, b"ep=", env.accounts.endpoint);
            match *self {
                Self::Request { names_format } => {
                    if let Some(format) =
                        format::first_of(engine, PREFERRED_FORMATS).filter(|_| names_format)
                    {
                        out.decimal(option::URI_QUERY, b"pct=", format.into());
                    }
                }
                Self::Pack(Download { format, next, .. }) => {
                    out.number(option::ACCEPT, Some(format.into()));
                    // A first block that is smaller than the default must be asked for (RFC 7959, 2.4).
                    out.number(
                        option::BLOCK2,
                        (next != Block::first(1024)).then(|| next.to_option()),
                    );
                }
            }
        };
        let (operation, segment) = match self {
            Self::Request { .. } => (Operation::Bootstrap, &b"bs"[..]),
            Self::Pack(_) => (Operation::BootstrapPack, &b"bspack"[..]),
        };
        let uri = env.accounts.uri(engine.set(), Party::Bootstrap)?;
        channel.request(
            &Request::new(operation, &uri, Target::Below(segment), &options),
            None,
        )
    }
}

impl Download {
    /// Takes a block. Once that was the last, it gives the Pack's format and its bytes.
    pub(super) fn take<'b>(
        &mut self,
        response: &Message<'b>,
        buffer: &'b mut [u8],
    ) -> Result<Option<(u16, &'b [u8])>, Cause> {
        let format = response
            .content_format()
            .filter(|it| PACK_FORMATS.contains(it));
        let (format, payload) = (format.ok_or(Cause::Protocol)?, response.payload);
        let Some(block) = response
            .block(option::BLOCK2)
            .filter(|it| it.has_more || it.offset != 0)
        else {
            return Ok(Some((format, payload)));
        };
        let etag = response.tag(option::ETAG);
        let has_changed =
            block.offset != 0 && etag.zip(self.etag).is_some_and(|(new, old)| new != old);
        if has_changed || block.offset != self.next.offset {
            self.restarts += 1;
            self.next.offset = 0;
            return if self.restarts <= MOST_RESTARTS {
                Ok(None)
            } else {
                Err(Cause::Protocol)
            };
        } else if block.has_more && payload.len() != block.size {
            return Err(Cause::Protocol);
        } else if !bytes::copy(buffer, block.offset, payload) {
            return Err(Cause::NoRoom);
        }
        self.etag = if block.offset == 0 {
            etag
        } else {
            self.etag.or(etag)
        };
        self.next = Block {
            offset: block.offset + payload.len(),
            ..Block::first(block.size)
        };
        Ok((!block.has_more).then(|| (format, bytes::head(buffer, self.next.offset))))
    }
}

/// The lowest object after `previous` that a Pack holds. A Pack replaces all instances of each.
pub(crate) fn replaced_objects(
    engine: &Engine<'_>,
    pack: &Write<'_>,
    previous: Path,
) -> Option<Path> {
    let mut lowest = None;
    engine.records(pack, &mut |path, _| {
        let object = path.truncate(1);
        if object > previous && lowest.is_none_or(|it| object < it) {
            lowest = Some(object);
        }
    });
    lowest
}
