//! A large value that comes in pieces.

use super::behaviour::Event;
use super::exchange::{Exchange, NO_SERVER, Outcome};
use super::{Code, Piece, Request};
use crate::object::info::ResourceInfo;
use crate::{ContentFormat, Path, Refusal, Type};

/// The piece that may come next.
#[derive(PartialEq, Eq)]
pub(super) struct Transfer {
    pub(super) server: u16,
    pub(super) path: Path,
    offset: usize,
}

impl Transfer {
    pub(super) const NONE: Self = Self {
        server: NO_SERVER,
        path: Path::ROOT,
        offset: 0,
    };
}

impl Exchange<'_> {
    /// Answers a Write, if it is of a value that streams.
    pub(super) fn stream(&mut self, request: &Request<'_>) -> Option<Outcome> {
        let (path, codec) = (&request.path, self.codec(request.content_format?)?);
        let resource = self.resource(path)?;
        let streams = resource.is(ResourceInfo::MULTIPLE) == path.has_depth(4)
            && resource.ty == Type::Opaque
            && codec.format == ContentFormat::Opaque
            && self.tell(path, Event::Streams).is_err();
        streams.then(|| self.write_piece(request))
    }

    fn write_piece(&mut self, request: &Request<'_>) -> Outcome {
        let piece = Piece {
            offset: request.piece_offset,
            bytes: request.payload,
            is_last: !request.has_more_pieces,
        };
        let mut transfer = Transfer {
            server: self.server,
            path: request.path,
            offset: piece.offset,
        };
        if piece.offset != 0 && self.state.transfer != transfer {
            return Err(Refusal::Incomplete);
        }
        let end = piece.offset.checked_add(piece.bytes.len());
        transfer.offset = end.ok_or(Refusal::TooLarge)?;
        let taken = self.tell(&request.path, Event::WritePiece(&piece));
        if taken.is_ok() && !piece.is_last {
            self.expect(Code::CONTINUE);
        } else {
            transfer.server = NO_SERVER;
        }
        if taken.is_ok() || piece.offset != 0 {
            self.state.transfer = transfer;
        }
        taken
    }
}
