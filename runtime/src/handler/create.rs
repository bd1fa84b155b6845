//! Create.

use super::behaviour::Event;
use super::exchange::{Exchange, Outcome};
use super::target::Operation;
use super::write::{Batch, STRICT};
use super::{Code, Request, access};
use crate::decode::Rules;
use crate::formats::shared::ReadTable;
use crate::object::info::ResourceInfo;
use crate::path::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::{ErrorKind, Path, Refusal};

impl Exchange<'_> {
    #[inline(never)]
    pub(super) fn create(&mut self, request: &Request<'_>) -> Outcome {
        self.expect(Code::CREATED);
        let (path, object) = (&request.path, request.path.id(OBJECT));
        self.locate(path, Operation::Create)?;
        let all = self.set().object(path).ok_or(Refusal::NotFound)?;
        let is_single = !all.info().multiple;
        if is_single && all.first_from(0).is_some() {
            return Err(Refusal::BadRequest);
        } else if object == access::ACCESS_CONTROL || self.population(path).is_none() {
            return Err(Refusal::MethodNotAllowed);
        }
        let table = match (request.content_format, request.payload) {
            (None, []) if !request.is_piece() => &ReadTable::EMPTY,
            (_, payload) => match self.codec_of(request)? {
                _ if payload.is_empty() => &ReadTable::EMPTY,
                codec => &codec.read,
            },
        };
        let rules = STRICT.and(Rules::REPLACES_WRITABLE);
        let batch = &mut Batch::new(table, *path, request.payload, rules);
        if !names_instance(batch) {
            batch.target = self.free_instance(path);
            if batch.target.id(INSTANCE) == NO_ID {
                return Err(Refusal::TooLarge);
            }
        }
        self.prepare(batch)?;
        while batch.advance() {
            let instance = &batch.instance;
            if self.exists(instance) || (is_single && instance.id(INSTANCE) != 0) {
                return self.refuse(ErrorKind::InstanceExists, instance);
            } else if self.reply.location == Path::ROOT {
                self.reply.location = *instance;
            }
        }
        // Every instance is new, so taking them out again undoes all.
        let built = self.build(batch);
        batch.instance = Path::ROOT;
        while batch.advance() {
            let instance = &batch.instance;
            if built.is_ok() {
                // What was left for an earlier instance of this ID gives way.
                self.remove_guards(instance);
                self.forget(instance);
                self.add_guard(instance);
                _ = self.tell(instance, Event::Written);
            } else {
                self.set_mut().remove(instance);
            }
        }
        built
    }

    fn build(&mut self, batch: &mut Batch<'_>) -> Outcome {
        let mut unguarded = 0;
        while batch.advance() {
            let instance = &batch.instance;
            unguarded += usize::from(self.guard(instance, &mut { Path::ROOT }).is_none());
            if !self.can_guard(unguarded) || self.set_mut().add(instance, 1).is_err() {
                return self.refuse(ErrorKind::TooManyInstances, instance);
            }
            let result = batch.fill(self.set_mut(), Rules::STORES);
            self.judge(batch, result)?;
        }
        (self.optional.check_links)(self, batch)?;
        while batch.advance() {
            let instance = &batch.instance;
            self.tell(instance, Event::Create)?;
            let object = self.set().instance(instance).ok_or(Refusal::Internal)?;
            for (index, resource) in object.lwm2m_info().resources.iter().enumerate() {
                if resource.is(ResourceInfo::REPORTED)
                    && let Some(field) = object.lwm2m_field(index)
                    && !field.is_present()
                {
                    return self.refuse(ErrorKind::Missing, &instance.with(RESOURCE, resource.id));
                }
            }
        }
        Ok(())
    }
}

/// Whether the payload gives the ID. If it does not, the client picks one.
fn names_instance(batch: &Batch<'_>) -> bool {
    let mut first = batch.whole();
    match first.next() {
        Ok(true) => first.table.names_paths || first.path.id(RESOURCE) == NO_ID,
        result => result.is_err(),
    }
}
