//! One of the client's requests, and making its datagram.

use lwm2m_runtime::handler::Code;

use super::header::Header;
use super::numbers::option;
use super::read::Message;
use super::upload::{BLOCK_OPTIONS_LEN, Upload};
use super::write::{self, Options};
use crate::bytes;
use crate::event::{Cause, Operation};
use crate::fields::{Fields, Record};
use crate::uri::Uri;

/// For a path whose MTU is unknown (RFC 7252, 4.6).
const MAX_DATAGRAM: usize = 1152;

/// The header, a token of eight bytes, and the payload marker.
const FRAME_LEN: usize = 13;

/// The segments of a Location-Path, each after its length.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    len: u8,
    bytes: [u8; Self::CAPACITY],
}

impl Location {
    pub(crate) const CAPACITY: usize = 96;

    pub(crate) fn of(response: &Message<'_>) -> Result<Self, Cause> {
        let (mut bytes, mut len) = ([0; Self::CAPACITY], 0);
        for segment in response.values(option::LOCATION_PATH) {
            bytes::copy(&mut bytes, len, &[segment.len() as u8]);
            bytes::copy(&mut bytes, len + 1, segment);
            len += 1 + segment.len();
        }
        match len {
            0 => Err(Cause::Protocol),
            1..=Self::CAPACITY => Ok(Self {
                len: len as u8,
                bytes,
            }),
            _ => Err(Cause::NoRoom),
        }
    }

    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        out.bytes(bytes::head(&self.bytes, self.len.into()));
    }

    pub(crate) fn restore(from: &mut Fields<'_>) -> Option<Self> {
        let (segments, mut bytes) = (from.bytes()?, [0; Self::CAPACITY]);
        let len = segments.len() as u8;
        bytes::copy(&mut bytes, 0, segments).then_some(Self { len, bytes })
    }

    pub(crate) fn segments(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = bytes::head(&self.bytes, self.len.into());
        core::iter::from_fn(move || {
            let len = *rest.split_off_first()?;
            rest.split_off(..len.into())
        })
    }
}

/// Where on its host a request goes.
#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    /// To the URI as it is.
    Itself,
    /// To a segment such as `rd`, after the URI's path and with its query.
    Below(&'static [u8]),
    Location(&'a Location),
}

pub(crate) struct Request<'a> {
    operation: Operation,
    method: Code,
    uri: &'a Uri<'a>,
    target: Target<'a>,
    options: &'a dyn Fn(&mut Options<'_>),
}

/// Writes a body from an offset on, and gives its whole length.
type Write<'a> = &'a mut dyn FnMut(usize, &mut [u8]) -> Result<usize, Cause>;

/// The body of a request.
pub(crate) struct Content<'a> {
    format: u16,
    upload: &'a mut Upload,
    write: Write<'a>,
}

impl<'a> Content<'a> {
    pub(crate) fn new(format: u16, upload: &'a mut Upload, write: Write<'a>) -> Self {
        Self {
            format,
            upload,
            write,
        }
    }
}

/// A datagram that has been made.
pub(super) enum Made {
    Whole(usize),
    Block(usize),
}

impl<'a> Request<'a> {
    /// `options` adds those from Uri-Query to Block2.
    pub(crate) fn new(
        operation: Operation,
        uri: &'a Uri<'a>,
        target: Target<'a>,
        options: &'a dyn Fn(&mut Options<'_>),
    ) -> Self {
        let method = match operation {
            Operation::Deregister => Code::DELETE,
            Operation::BootstrapPack | Operation::Download => Code::GET,
            _ => Code::POST,
        };
        Self {
            operation,
            method,
            uri,
            target,
            options,
        }
    }

    pub(super) fn kind(&self) -> (Operation, Code) {
        (self.operation, self.method)
    }

    /// Makes its datagram, with the next block of its body.
    pub(super) fn make(
        &self,
        buffer: &mut [u8],
        header: &Header,
        content: Option<Content<'_>>,
        request_tag: u8,
    ) -> Result<Made, Cause> {
        let format = content.as_ref().map(|it| it.format);
        let room = |has_host| {
            let options = write::measure(&|out| self.write_options(out, has_host, format));
            let blocks = format.map_or(0, |_| BLOCK_OPTIONS_LEN);
            buffer
                .len()
                .min(MAX_DATAGRAM)
                .saturating_sub(FRAME_LEN + options + blocks)
        };
        // With tiny blocks a long name may not fit, and most servers do without it.
        let has_host = self.uri.has_name() && room(true) >= 16;
        let room = room(has_host);
        let (mut payload, mut upload) = ((buffer.len(), 0), None);
        if let Some(content) = content {
            let (offset, size) = content.upload.fit(room).ok_or(Cause::NoRoom)?;
            let start = buffer.len() - size;
            let total = (content.write)(offset, buffer.get_mut(start..).unwrap_or_default())?;
            payload = (start, content.upload.cut(total, request_tag));
            upload = Some(*content.upload).filter(Upload::is_in_blocks);
        }
        let made = write::assemble(buffer, payload, header, &|out| {
            self.write_options(out, has_host, format);
            if let Some(upload) = &upload {
                upload.write_options(out);
            }
        });
        let len = made.ok_or(Cause::NoRoom)?;
        Ok(if upload.is_some() {
            Made::Block(len)
        } else {
            Made::Whole(len)
        })
    }

    /// RFC 7252, 6.4.
    fn write_options(&self, out: &mut Options<'_>, has_host: bool, format: Option<u16>) {
        if has_host {
            out.host(self.uri.host);
        }
        let (path, mut query) = self.uri.path_and_query();
        match self.target {
            Target::Itself if path == b"/" => {}
            Target::Itself => out.parts(option::URI_PATH, path, b'/'),
            Target::Below(segment) => {
                out.parts(
                    option::URI_PATH,
                    path.strip_suffix(b"/").unwrap_or(path),
                    b'/',
                );
                out.bytes(option::URI_PATH, segment);
            }
            Target::Location(location) => {
                location
                    .segments()
                    .for_each(|it| out.bytes(option::URI_PATH, it));
                query = &[];
            }
        }
        out.number(option::CONTENT_FORMAT, format.map(u32::from));
        if query.len() > 1 {
            out.parts(option::URI_QUERY, query, b'&');
        }
        (self.options)(out);
    }
}
