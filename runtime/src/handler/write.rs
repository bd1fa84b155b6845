//! Write, Write-Composite and the bootstrap server's Write.

use super::behaviour::Event;
use super::exchange::{Exchange, Outcome};
use super::target::Operation;
use super::{Code, Method, Piece, Request};
use crate::decode::{Form, Reader, Rules};
use crate::object::info::ResourceInfo;
use crate::path::{NO_ID, RESOURCE, RESOURCE_INSTANCE};
use crate::set::write::{Batch, Sorted};
use crate::{ContentFormat, Error, ErrorKind, Path, Refusal, Type, Value};

/// A server may set only what is writable, and only within its range.
pub(super) const STRICT: Rules = Rules::RANGES.and(Rules::SKIPS_READ_ONLY);

impl Exchange<'_> {
    pub(super) fn write(&mut self, request: &Request<'_>) -> Outcome {
        let (path, replaces) = (&request.path, request.method == Method::Put);
        if *path != Path::ROOT {
            let resource = self.locate(path, Operation::Write)?;
            let is_map = resource.map(|resource| {
                resource.is(ResourceInfo::MULTIPLE) && path.id(RESOURCE_INSTANCE) == NO_ID
            });
            if path.depth() == 1 || (!replaces && is_map == Some(false)) {
                return Err(Refusal::MethodNotAllowed);
            }
            let format = request
                .content_format
                .and_then(|number| self.state.codec(number));
            if is_map == Some(false)
                && resource.is_some_and(|resource| resource.ty == Type::Opaque)
                && format.is_some_and(|codec| codec.format == ContentFormat::Opaque)
                && self.tell(path, &Event::Streams).is_err()
            {
                return self.write_piece(request);
            }
        }
        let rules = STRICT.and(if replaces {
            Rules::REPLACES_WRITABLE
        } else {
            Rules::KEEPS_INSTANCES
        });
        let start = Reader::new(&self.codec_of(request)?.read, *path, request.payload, rules);
        self.check_names(&start)?;
        self.apply(&start)
    }

    pub(super) fn bootstrap_write(&mut self, request: &Request<'_>) -> Outcome {
        let rules = crate::Mode::Bootstrap.rules();
        let start = Reader::new(
            &self.codec_of(request)?.read,
            request.path,
            request.payload,
            rules,
        );
        if request.path != Path::ROOT && !self.exists(&request.path.truncate(1)) {
            return Err(self.refuse(Error::new(ErrorKind::NotFound, request.path)));
        }
        self.apply(&start)
    }

    fn write_piece(&mut self, request: &Request<'_>) -> Outcome {
        let piece = Piece {
            offset: request.piece_offset,
            bytes: request.payload,
            is_last: !request.has_more_pieces,
        };
        if piece.offset != 0
            && self.state.transfer != Some((self.server, request.path, piece.offset))
        {
            return Err(Refusal::Incomplete);
        }
        let end = piece
            .offset
            .checked_add(piece.bytes.len())
            .ok_or(Refusal::TooLarge)?;
        let taken = self.tell(&request.path, &Event::WritePiece(&piece));
        if taken.is_ok() || piece.offset != 0 {
            self.state.transfer =
                (taken.is_ok() && !piece.is_last).then_some((self.server, request.path, end));
        }
        taken.map(|()| {
            if piece.is_last {
                Code::CHANGED
            } else {
                Code::CONTINUE
            }
        })
    }

    /// Checks what each record names, ahead of any value. Of several faults, the first check's wins.
    fn check_names(&mut self, start: &Reader<'_>) -> Outcome<()> {
        let (mut reader, mut worst) = (*start, None);
        let rank = |refusal| (refusal != Refusal::NotFound, refusal as u8);
        loop {
            match (reader.next(), worst) {
                (Ok(true), _) => {}
                (_, Some(refusal)) => return Err(refusal),
                (Ok(false), _) => return Ok(()),
                (Err(kind), _) => return Err(self.refuse(reader.error(kind))),
            }
            // A resource instance may be new, and a write into an instance skips unknown resources.
            match self.locate(&reader.path.truncate(3), Operation::Write) {
                Ok(_) => {}
                Err(Refusal::NotFound) if start.target != Path::ROOT => {}
                Err(refusal) if worst.is_none_or(|worst| rank(refusal) < rank(worst)) => {
                    worst = Some(refusal)
                }
                Err(_) => {}
            }
        }
    }

    /// Rehearses a write, lets the user's code see it, and only then stores it.
    fn apply(&mut self, start: &Reader<'_>) -> Outcome {
        let sorted =
            Sorted::of(self.set(), start, self.grows).map_err(|error| self.refuse(error))?;
        let batch = Batch::new(start, &sorted);
        self.run(&batch, Rules::REHEARSES)?;
        self.vet(start, true)?;
        self.run(&batch, Rules::STORES)?;
        let mut instance = Path::ROOT;
        while batch.advance(self.set(), &mut instance) == Ok(true) {
            let info = self
                .set()
                .instance(&instance)
                .map(|object| object.lwm2m_info());
            for resource in info.map_or(&[][..], |info| info.resources) {
                let path = instance.with(RESOURCE, resource.id);
                let is_replaced = start.rules.have(Rules::REPLACES_WRITABLE)
                    && resource.is(ResourceInfo::WRITABLE);
                let mut given = batch.reader(&instance, Rules::NONE);
                given.scope = path;
                if start.target.is_under(&path)
                    || (is_replaced && start.target == instance)
                    || given.next() == Ok(true)
                {
                    _ = self.tell(&path, &Event::Written);
                }
            }
        }
        Ok(Code::CHANGED)
    }

    fn run(&mut self, batch: &Batch<'_, '_>, pass: Rules) -> Outcome<()> {
        batch
            .run(self.set_mut(), pass)
            .map_err(|error| self.refuse(error))
    }

    /// Checks where each link points, and then may show each value to the user's code.
    pub(super) fn vet(&mut self, start: &Reader<'_>, asks_user: bool) -> Outcome<()> {
        let is_server = start.rules.have(Rules::SKIPS_READ_ONLY);
        for is_users_turn in [false, true] {
            let mut reader = *start;
            while reader.next() == Ok(true) {
                let found = self
                    .set()
                    .instance(&reader.path)
                    .and_then(|object| object.find(reader.path.id(RESOURCE)));
                let Some((resource, _)) =
                    found.filter(|(resource, _)| !is_server || resource.is(ResourceInfo::WRITABLE))
                else {
                    continue;
                };
                match reader.parse(resource.ty) {
                    _ if reader.form == Form::Container => {}
                    Ok(value) if is_users_turn && asks_user => {
                        self.tell(&reader.path, &Event::BeforeWrite(&value))?
                    }
                    // The bootstrap server may write a link before its target.
                    Ok(Value::ObjectLink(link)) if is_server && !link.is_null() => {
                        let is_there = |target: Path| {
                            self.check_visible(&target).is_ok() && self.exists(&target)
                        };
                        if !link.target().is_some_and(is_there) {
                            return Err(self.refuse(reader.error(ErrorKind::DanglingLink)));
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
