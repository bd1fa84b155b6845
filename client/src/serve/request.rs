//! From a message's options to the handler's request.

use lwm2m_runtime::__private::{Origin, Transfer};
use lwm2m_runtime::Path;
use lwm2m_runtime::handler::{Caller, Code, Method, Request};
use lwm2m_runtime::link_format::Lwm2mVersion;

use crate::coap::{Block, Message, format, option};
use crate::event::Cause;
use crate::party::Party;

/// Who has sent a request.
#[derive(Clone, Copy)]
pub(crate) struct Asker {
    caller: Caller,
    place: u8,
    version: Lwm2mVersion,
}

impl Asker {
    /// The party on the channel in this place, which speaks this version.
    pub(crate) fn new(party: Party, place: usize, version: Lwm2mVersion) -> Self {
        let caller = match party {
            Party::Bootstrap => Caller::Bootstrap,
            other => Caller::Server(other.number()),
        };
        Self {
            caller,
            place: place as u8,
            version,
        }
    }

    pub(crate) fn place(&self) -> usize {
        self.place.into()
    }

    pub(super) fn is_bootstrap(&self) -> bool {
        self.caller == Caller::Bootstrap
    }

    /// What the handler is to know of its request, whose response needs no ETag.
    pub(super) fn origin<'t>(
        &self,
        is_etch: bool,
        transfer: &'t mut Option<Transfer>,
    ) -> Origin<'t> {
        Origin {
            channel: self.place,
            version: self.version,
            is_etch,
            longest_untagged: usize::MAX,
            transfer,
        }
    }
}

/// What a request asks for, less its body.
pub(crate) struct Asked<'a> {
    pub(crate) method: Method,
    pub(crate) path: Path,
    pub(super) block1: Option<Block>,
    pub(super) block2: Option<Block>,
    pub(super) asker: Asker,
    /// Whether it is a read that has waited, and whose values the hooks have just refreshed.
    pub(super) is_resumed: bool,
    /// There are ten attributes.
    query: [&'a str; 10],
    query_len: usize,
    accept: [u16; 8],
    accept_len: usize,
    /// Whether `accept` is the client's choice, for a server that has made none.
    is_accept_implied: bool,
}

impl<'a> Asked<'a> {
    /// The error is the code and the cause of a refusal. `root` is the alternate path.
    pub(crate) fn of(
        message: &Message<'a>,
        asker: Asker,
        root: &[u8],
    ) -> Result<Self, (Code, Cause)> {
        let refusal = |code| (code, Cause::Protocol);
        let method = Method::from_code(message.header.code.into())
            .ok_or_else(|| refusal(Code::METHOD_NOT_ALLOWED))?;
        // A bootstrap's paths never have it (Transport 1.2, "Alternate Path").
        let root = if asker.is_bootstrap() { &[] } else { root };
        let mut segments = message.values(option::URI_PATH);
        if !(root.split(|&byte| byte == b'/'))
            .all(|own| own.is_empty() || segments.next() == Some(own))
        {
            return Err((Code::NOT_FOUND, Cause::NotReadable));
        }
        let block = |number| {
            message
                .number(number)
                .map(|it| Block::from_option(it).ok_or_else(|| refusal(Code::BAD_REQUEST)))
                .transpose()
        };
        let mut asked = Self {
            method,
            path: Request::from_segments(asker.caller, method, segments).target(),
            block1: block(option::BLOCK1)?,
            block2: block(option::BLOCK2)?,
            asker,
            is_resumed: false,
            query: [""; 10],
            query_len: 0,
            accept: [0; 8],
            accept_len: 0,
            is_accept_implied: false,
        };
        for item in message.values(option::URI_QUERY) {
            let both = asked
                .query
                .get_mut(asked.query_len)
                .zip(str::from_utf8(item).ok());
            let (slot, item) = both.ok_or_else(|| refusal(Code::BAD_REQUEST))?;
            *slot = item;
            asked.query_len += 1;
        }
        for (slot, number) in asked.accept.iter_mut().zip(message.accepted()) {
            *slot = number;
            asked.accept_len += 1;
        }
        if asked.accept_len == 0 && asker.version == Lwm2mVersion::V1_0 && method == Method::Get {
            asked.accept = [
                format::OPAQUE,
                format::TEXT,
                format::TLV,
                format::JSON,
                0,
                0,
                0,
                0,
            ];
            asked.accept_len = 4;
            asked.is_accept_implied = true;
        }
        Ok(asked)
    }

    /// It as a read that has waited for its values, and whose message has its whole body.
    pub(crate) fn resumed(self) -> Self {
        Self {
            block1: None,
            is_resumed: true,
            ..self
        }
    }

    pub(crate) fn is_read(&self) -> bool {
        matches!(self.method, Method::Get | Method::Fetch)
    }

    pub(super) fn query(&self) -> &[&'a str] {
        self.query.get(..self.query_len).unwrap_or_default()
    }

    fn accept(&self) -> &[u16] {
        self.accept.get(..self.accept_len).unwrap_or_default()
    }

    /// The format that the server prefers.
    pub(super) fn preference(&self) -> Option<u16> {
        self.accept()
            .first()
            .copied()
            .filter(|_| !self.is_accept_implied)
    }

    /// SenML-ETCH is SenML with a few rules more, and only the composite operations take it (RFC 8790).
    pub(super) fn is_etch(&self, format: Option<u16>) -> bool {
        matches!(self.method, Method::Fetch | Method::IPatch)
            && matches!(format, Some(format::ETCH_JSON | format::ETCH_CBOR))
    }

    /// The handler's request, with this body.
    pub(super) fn request<'r>(&'r self, format: Option<u16>, payload: &'r [u8]) -> Request<'r> {
        let request = Request::new(self.asker.caller, self.method, self.path)
            .query(self.query())
            .accept(self.accept());
        match format {
            Some(etch) if self.is_etch(format) => {
                request.body(etch - (format::ETCH_JSON - format::SENML_JSON), payload)
            }
            Some(format) => request.body(format, payload),
            None => request.payload(payload),
        }
    }
}
