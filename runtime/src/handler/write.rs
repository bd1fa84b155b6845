//! Write, Write-Composite and the bootstrap server's Write.

use super::behaviour::Event;
use super::exchange::{Exchange, NO_SERVER, Outcome};
use super::target::{Operation, check_visible};
use super::{Method, Request};
use crate::decode::{Form, Reader, Rules};
use crate::object::info::ResourceInfo;
use crate::path::{INSTANCE, NO_ID, RESOURCE};
use crate::{ErrorKind, Mode, Path, Refusal, Value};

pub(super) type Batch<'de> = crate::set::write::Batch<'de, true>;

/// A server may set only what is writable, and only within its range.
pub(super) const STRICT: Rules = Rules::RANGES.and(Rules::SKIPS_READ_ONLY);

impl Exchange<'_> {
    /// Rehearses a write, lets the user's code see it, and only then stores it.
    #[inline(never)]
    pub(super) fn write(&mut self, request: &Request<'_>) -> Outcome {
        let (path, replaces) = (&request.path, request.method == Method::Put);
        let (is_bootstrap, is_root) = (self.server == NO_SERVER, *path == Path::ROOT);
        if !is_bootstrap && !is_root {
            self.check_target(request)?;
            if let Some(outcome) = (self.optional.stream)(self, request) {
                return outcome;
            }
        }
        let rules = match replaces {
            _ if is_bootstrap => Mode::Bootstrap.rules(),
            true => STRICT.and(Rules::REPLACES_WRITABLE),
            false => STRICT.and(Rules::KEEPS_INSTANCES),
        };
        let batch = &mut Batch::new(&self.codec_of(request)?.read, *path, request.payload, rules);
        if !is_bootstrap {
            self.check_names(batch)?;
        } else if !is_root && self.set().object(path).is_none() {
            return self.refuse(ErrorKind::NotFound, path);
        }
        self.prepare(batch)?;
        self.run(batch, Rules::REHEARSES)?;
        (self.optional.check_links)(self, batch)?;
        (self.optional.before_write)(self, batch)?;
        self.run(batch, Rules::STORES)?;
        (self.optional.written)(self, batch);
        Ok(())
    }

    /// Only an instance or a multiple resource takes a partial update.
    fn check_target(&self, request: &Request<'_>) -> Outcome {
        let path = &request.path;
        self.locate(path, Operation::Write)?;
        let is_single =
            |resource: &ResourceInfo| !resource.is(ResourceInfo::MULTIPLE) || path.has_depth(4);
        let is_partial = request.method != Method::Put;
        if path.id(INSTANCE) == NO_ID || (is_partial && self.resource(path).is_some_and(is_single))
        {
            return Err(Refusal::MethodNotAllowed);
        }
        Ok(())
    }

    /// Checks what each record names, ahead of any value. Of several faults, the first check's wins.
    #[inline(never)] // Its reader then leaves the stack before the passes start.
    fn check_names(&self, batch: &Batch<'_>) -> Outcome {
        let (mut reader, mut worst) = (batch.whole(), Ok(()));
        while reader.step() {
            // A resource instance may be new, and a write into an instance skips unknown resources.
            match self.locate(&reader.path.truncate(3), Operation::Write) {
                Ok(()) => {}
                Err(Refusal::NotFound) if self.target != Path::ROOT => {}
                Err(Refusal::NotFound) => return Err(Refusal::NotFound),
                _ if worst == Err(Refusal::Unauthorized) => {}
                refusal => worst = refusal,
            }
        }
        worst
    }

    #[inline(never)]
    pub(super) fn prepare(&mut self, batch: &mut Batch<'_>) -> Outcome {
        let result = batch.prepare(self.set(), self.optional.grows);
        self.judge(batch, result)
    }

    #[inline(never)]
    fn run(&mut self, batch: &mut Batch<'_>, pass: Rules) -> Outcome {
        let result = batch.run(self.set_mut(), pass);
        self.judge(batch, result)
    }

    /// Answers any fault that a step of the batch has met.
    #[inline(never)]
    pub(super) fn judge(&mut self, batch: &Batch<'_>, result: Result<(), ErrorKind>) -> Outcome {
        crate::by_reference(batch);
        result.or_else(|kind| self.fault(&batch.error(kind)))
    }

    /// Moves to the next value that the write would store.
    fn next_value<'de>(&self, reader: &mut Reader<'de>) -> Option<Value<'de>> {
        while reader.step() {
            if let Some(resource) = self.resource(&reader.path)
                && (self.server == NO_SERVER || resource.is(ResourceInfo::WRITABLE))
                && reader.form == Form::Value
                && let Ok(value) = reader.parse(resource.ty)
            {
                return Some(value);
            }
        }
        None
    }

    /// Checks where each link points. The bootstrap server may write a link before its target.
    pub(super) fn check_links(&mut self, batch: &Batch<'_>) -> Outcome {
        let mut reader = batch.whole();
        while self.server != NO_SERVER
            && let Some(value) = self.next_value(&mut reader)
        {
            let is_there = |target: Path| check_visible(&target).is_ok() && self.exists(&target);
            if let Value::ObjectLink(link) = value
                && !(link.is_null() || link.target().is_some_and(is_there))
            {
                return self.fault(&reader.error(ErrorKind::DanglingLink));
            }
        }
        Ok(())
    }

    /// Shows each value to the user's code.
    pub(super) fn before_write(&mut self, batch: &Batch<'_>) -> Outcome {
        let mut reader = batch.whole();
        while let Some(value) = &self.next_value(&mut reader) {
            self.tell(&reader.path, Event::BeforeWrite(value))?;
        }
        Ok(())
    }

    /// Tells the user's code of each resource that has been set or cleared.
    pub(super) fn written(&mut self, batch: &mut Batch<'_>) {
        while batch.advance() {
            let Some(object) = self.set().instance(&batch.instance) else {
                continue;
            };
            for resource in object.lwm2m_info().resources {
                let path = batch.instance.with(RESOURCE, resource.id);
                let mut given = batch.reader(Rules::NONE);
                given.scope = path;
                let is_replaced = given.rules.have(Rules::REPLACES_WRITABLE)
                    && resource.is(ResourceInfo::WRITABLE);
                if self.target.is_under(&path)
                    || (is_replaced && self.target == batch.instance)
                    || given.step()
                {
                    _ = self.tell(&path, Event::Written);
                }
            }
        }
    }
}
