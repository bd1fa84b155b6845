//! Create.

use super::behaviour::Event;
use super::exchange::{Exchange, Outcome};
use super::target::Operation;
use super::write::STRICT;
use super::{Code, Request, access};
use crate::decode::{Reader, Rules};
use crate::formats::shared::ReadTable;
use crate::object::info::ResourceInfo;
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::set::write::{Batch, Sorted};
use crate::{Error, ErrorKind, Path, Refusal};

impl Exchange<'_> {
    pub(super) fn create(&mut self, request: &Request<'_>) -> Outcome {
        let object = request.path.id(OBJECT);
        self.locate(&request.path, Operation::Create)?;
        let (_, all) = self.set().object(object).ok_or(Refusal::NotFound)?;
        let is_single = !all.info().multiple;
        if is_single && all.first_from(0).is_some() {
            return Err(Refusal::BadRequest);
        } else if object == access::ACCESS_CONTROL || self.set_mut().population(object).is_none() {
            return Err(Refusal::MethodNotAllowed);
        }
        let start = self.open(request)?;
        let sorted =
            Sorted::of(self.set(), &start, self.grows).map_err(|error| self.refuse(error))?;
        let batch = Batch::new(&start, &sorted);

        let mut instance = Path::ROOT;
        while batch
            .advance(self.set(), &mut instance)
            .map_err(|error| self.refuse(error))?
        {
            if self.exists(&instance) || (is_single && instance.id(INSTANCE) != 0) {
                return Err(self.refuse(Error::new(ErrorKind::InstanceExists, instance)));
            }
            self.reply.location.get_or_insert(instance);
        }
        // Every instance is new, so taking them out again undoes all.
        let built = self.build(&start, &batch);
        let mut instance = Path::ROOT;
        while batch.advance(self.set(), &mut instance) == Ok(true) {
            if built.is_ok() {
                // What was left for an earlier instance of this ID gives way.
                self.remove_guards(&instance);
                self.forget(&instance);
                if let Some(guard) = access::add_guard(self.device, self.server, &instance) {
                    _ = self.tell(&guard, &Event::Written);
                }
                _ = self.tell(&instance, &Event::Written);
            } else if let Some(all) = self.set_mut().population(object) {
                all.remove(instance.id(INSTANCE));
            }
        }
        built.map(|()| Code::CREATED)
    }

    /// A reader whose target is the object, or the instance that the client picks if the payload names none.
    fn open<'a>(&self, request: &Request<'a>) -> Outcome<Reader<'a>> {
        let table = match (request.content_format, request.payload) {
            (None, []) if !request.is_piece() => &ReadTable::EMPTY,
            (_, []) => self.codec_of(request).map(|_| &ReadTable::EMPTY)?,
            _ => &self.codec_of(request)?.read,
        };
        let reader = |target| {
            Reader::new(
                table,
                target,
                request.payload,
                STRICT.and(Rules::REPLACES_WRITABLE),
            )
        };
        let mut first = reader(request.path);
        let names_instance = match first.next() {
            Ok(true) => table.names_paths || first.path.id(RESOURCE) == NO_ID,
            result => result.is_err(),
        };
        match access::free_id(self.set(), request.path.id(OBJECT)) {
            _ if names_instance => Ok(reader(request.path)),
            NO_ID => Err(Refusal::TooLarge),
            id => Ok(reader(request.path.with(INSTANCE, id))),
        }
    }

    fn build(&mut self, start: &Reader<'_>, batch: &Batch<'_, '_>) -> Outcome<()> {
        let (mut instance, mut unguarded) = (Path::ROOT, 0);
        while batch.advance(self.set(), &mut instance) == Ok(true) {
            unguarded += usize::from(access::guard(self.set(), &instance).is_none());
            let has_guard_room = access::can_guard(self.device, self.server, unguarded);
            match self.set_mut().population(instance.id(OBJECT)) {
                Some(all) if has_guard_room && all.has_room(instance.id(INSTANCE), 1) => {
                    all.add(instance.id(INSTANCE))
                }
                _ => return Err(self.refuse(Error::new(ErrorKind::TooManyInstances, instance))),
            }
            batch
                .fill(self.set_mut(), &instance, Rules::STORES)
                .map_err(|error| self.refuse(error))?;
        }
        self.vet(start, false)?;
        let mut instance = Path::ROOT;
        while batch.advance(self.set(), &mut instance) == Ok(true) {
            self.tell(&instance, &Event::Create)?;
            let object = self.set().instance(&instance).ok_or(Refusal::Internal)?;
            let is_missing = |(index, resource): &(usize, &ResourceInfo)| {
                resource.is(ResourceInfo::REPORTED)
                    && object
                        .lwm2m_field(*index)
                        .is_some_and(|field| !field.is_present())
            };
            if let Some((_, resource)) = object
                .lwm2m_info()
                .resources
                .iter()
                .enumerate()
                .find(is_missing)
            {
                return Err(self.refuse(Error::new(
                    ErrorKind::Missing,
                    instance.with(RESOURCE, resource.id),
                )));
            }
        }
        Ok(())
    }
}
