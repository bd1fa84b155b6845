//! From a write's values to its payload and its request, with the checks of the whole.

use std::collections::BTreeSet;

use lwm2m_runtime::link_format::Lwm2mVersion::{V1_1, V1_2};
use lwm2m_runtime::untyped::Entry;
use lwm2m_runtime::{ContentFormat, ErrorKind, Path, Value};

use super::{Content, Field, Operation, Write, WriteError, senml, target};
use crate::request::{Method, Request};

const COMPOSITE_FORMATS: [ContentFormat; 3] = [
    ContentFormat::SenmlJson,
    ContentFormat::SenmlCbor,
    ContentFormat::Lwm2mCbor,
];

/// Security, Server and Access Control, whose read-only resources come from the bootstrap server too.
const LAST_ACCOUNT_OBJECT: u16 = 2;

impl Write<'_> {
    /// The payload alone.
    ///
    /// # Errors
    /// The first value that was refused. Or there is no value, one is given twice, a mandatory
    /// resource is lacking, or the format cannot carry the request. [`WriteError::faults`] has them all.
    pub fn to_vec(&self, format: ContentFormat) -> Result<Vec<u8>, WriteError> {
        let nulls = self.nulls().map(|field| {
            let cause = "the value is null, which deletes only in SenML-ETCH: use `to_request`";
            self.refuse_field(ErrorKind::WrongType, field, cause)
        });
        WriteError::gather(self.faults(format).into_iter().chain(nulls))?;
        self.encode(format, self.base())
    }

    /// The whole request.
    ///
    /// A Write changes only what is given, unless it is to [`replace`](Self::replace). That of a
    /// multiple resource then goes to its instance, since some devices take any POST to a resource
    /// for an Execute. A Write-Composite with a null is in the SenML-ETCH form of `format`.
    ///
    /// # Errors
    /// If a value is refused or given twice, there is none, a mandatory resource is lacking, or the
    /// format cannot carry the request. It also fails if the device's version of LwM2M lacks the
    /// operation or the format. A Bootstrap-Pack is a response, so it has only `to_vec`.
    pub fn to_request(&self, format: ContentFormat) -> Result<Request, WriteError> {
        let mut faults = self.faults(format);
        faults.extend(self.check_protocol(format).err());
        faults.extend((self.nulls()).filter_map(|field| self.check_null(field, format).err()));
        WriteError::gather(faults)?;

        let (method, path) = self.method_and_path();
        let base = match self.operation {
            Operation::Write => path,
            _ => self.base(),
        };
        let (mut number, mut payload) = (format.number(), self.encode(format, base)?);
        let nulls = Vec::from_iter(self.nulls().map(|field| field.path));
        if let Some(etch) = senml::etch_number(format).filter(|_| !nulls.is_empty()) {
            (number, payload) = (
                etch,
                senml::with_nulls(format, self.root(), &nulls, &payload),
            );
        }
        Ok(Request::new(method, self.root(), path).with_body(number, payload))
    }

    fn method_and_path(&self) -> (Method, Path) {
        let is_multiple = (self.view.resource(self.path)).is_some_and(|it| it.is_multiple);
        match (self.operation, self.path.depth()) {
            (Operation::Create, _) => (Method::Post, self.path()),
            (Operation::WriteComposite, _) => (Method::IPatch, self.path),
            (Operation::Write, depth)
                if !self.is_replace && (depth == 2 || depth == 3 && is_multiple) =>
            {
                (Method::Post, self.path.truncate(2))
            }
            _ => (Method::Put, self.path),
        }
    }

    /// Bootstrap paths and names never carry the alternate path.
    fn root(&self) -> &str {
        match self.operation.is_bootstrap() {
            true => "",
            false => &self.view.registration.root,
        }
    }

    /// The path that the payload is written for.
    fn base(&self) -> Path {
        match (self.operation, self.path.depth()) {
            (Operation::Create, 2) => self.path(),
            _ => self.scope(),
        }
    }

    fn nulls(&self) -> impl Iterator<Item = &Field> {
        (self.fields.iter()).filter(|field| matches!(field.content, Content::Null))
    }

    fn encode(&self, format: ContentFormat, base: Path) -> Result<Vec<u8>, WriteError> {
        let mut entries =
            Vec::from_iter(self.fields.iter().filter_map(|field| match field.content {
                Content::Empty => Some(Entry::container(field.path)),
                _ => Some(Entry::value(field.path, field.value()?)),
            }));
        if self.operation == Operation::Create && self.path.depth() == 2 {
            entries.push(Entry::container(self.path));
        }
        let root = senml::escaped(format, self.root());
        Entry::__to_vec_under(&root, format, base, &mut entries).map_err(|error| {
            let (kind, path) = (error.kind(), error.path());
            match self.fields.iter().find(|field| field.path == path) {
                Some(field) => self.refuse_field(kind, field, kind),
                None => self.refuse(kind, path, kind),
            }
        })
    }

    fn refuse_field(&self, kind: ErrorKind, field: &Field, cause: impl ToString) -> WriteError {
        self.refuse(kind, field.path, cause).keyed(&field.key)
    }

    fn faults(&self, format: ContentFormat) -> Vec<WriteError> {
        if let Some(refusal) = &self.wrong_path {
            return vec![refusal.clone()];
        }
        let mut faults = self.refusals.clone();
        if self.operation == Operation::Create && faults.is_empty() {
            faults.extend(self.view.check_instance(self.scope()).err());
        }
        faults.extend(self.missing());
        faults.extend(self.check_whole(format).err());
        // A refused value would make its account look incomplete.
        if self.operation == Operation::BootstrapPack && faults.is_empty() {
            faults.extend(self.account_faults());
        }
        let fields = self.fields.iter();
        faults.extend(fields.filter_map(|field| self.check_carried(field, format).err()));
        let mut by_path = Vec::from_iter(&self.fields);
        by_path.sort_by_key(|field| field.path);
        for pair in by_path.windows(2) {
            if pair[0].path == pair[1].path {
                faults.push(self.refuse_field(ErrorKind::Duplicate, pair[1], ErrorKind::Duplicate));
            }
        }
        faults
    }

    fn check_carried(&self, field: &Field, format: ContentFormat) -> Result<(), WriteError> {
        let is_finite = match field.value() {
            Some(Value::Float(number)) => number.is_finite(),
            Some(Value::Float32(number)) => number.is_finite(),
            _ => true,
        };
        if matches!(field.content, Content::Empty) && !format.shows_empty() {
            let cause = format!("it has no instances, which {format} cannot show: use tlv");
            Err(self.refuse_field(ErrorKind::UnsupportedFormat, field, cause))
        } else if !is_finite && !format.is_binary() {
            Err(self.refuse_field(ErrorKind::NotFinite, field, ErrorKind::NotFinite))
        } else {
            Ok(())
        }
    }

    fn check_whole(&self, format: ContentFormat) -> Result<(), WriteError> {
        let refuse = |kind, cause: &str| Err(self.refuse(kind, self.path, cause));
        let is_empty = self.fields.is_empty() && self.refusals.is_empty();
        match self.operation {
            Operation::WriteComposite if !COMPOSITE_FORMATS.contains(&format) => refuse(
                ErrorKind::UnsupportedFormat,
                "a Write-Composite is in senml-json, senml-cbor or lwm2m-cbor",
            ),
            Operation::WriteComposite if self.is_replace => refuse(
                ErrorKind::NotAllowed,
                "a Write-Composite changes only what is given, and cannot replace",
            ),
            Operation::BootstrapPack if !COMPOSITE_FORMATS.contains(&format) => refuse(
                ErrorKind::UnsupportedFormat,
                "a Bootstrap-Pack is in senml-json, senml-cbor or lwm2m-cbor",
            ),
            Operation::Create
                if format != ContentFormat::Tlv && (self.path.depth() != 2 || is_empty) =>
            {
                refuse(
                    ErrorKind::UnsupportedFormat,
                    "only tlv can carry a Create with no instance ID, or with no value",
                )
            }
            Operation::Create => Ok(()),
            _ if is_empty => refuse(ErrorKind::NoValue, "no value was given"),
            Operation::BootstrapPack => self.view.check_since(V1_2, self.path, "a Bootstrap-Pack"),
            _ => Ok(()),
        }
    }

    /// The mandatory resources that are lacking in the instances which must be whole. The device
    /// itself supplies those that this server does not set.
    fn missing(&self) -> Vec<WriteError> {
        let refused = self.refusals.iter().flat_map(WriteError::faults);
        let paths = (self.fields.iter().map(|field| field.path)).chain(refused.map(|it| it.path()));
        let given = BTreeSet::from_iter(paths.map(|path| path.truncate(3)));
        let (instances, request) = match self.operation {
            Operation::Create => (BTreeSet::from([self.scope()]), "Create"),
            Operation::Write if self.is_replace => (BTreeSet::from([self.path]), "replacing Write"),
            Operation::BootstrapPack => {
                let instances = self.fields.iter().map(|field| field.path.truncate(2));
                (instances.collect(), "Bootstrap-Pack")
            }
            _ => return Vec::new(),
        };
        let mut missing = Vec::new();
        for instance in instances {
            let [object, instance] = *instance.ids() else {
                continue;
            };
            let Ok(definition) = target::definition(&self.view, object) else {
                continue;
            };
            for resource in definition.object.resources() {
                let path = Path::resource(object, instance, resource.id());
                let operations = resource.operations();
                let is_set_here = operations.is_writable()
                    || self.operation.is_bootstrap()
                        && !operations.is_executable()
                        && (object <= LAST_ACCOUNT_OBJECT || !operations.is_readable());
                if resource.is_mandatory() && is_set_here && !given.contains(&path) {
                    let cause = format!("mandatory, but the {request} gives it no value");
                    missing.push(self.refuse(ErrorKind::Missing, path, cause));
                }
            }
        }
        missing
    }

    fn check_protocol(&self, format: ContentFormat) -> Result<(), WriteError> {
        let view = &self.view;
        match self.operation {
            Operation::BootstrapPack => {
                let cause = "a Bootstrap-Pack answers the device's request: use `to_vec`";
                return Err(self.refuse(ErrorKind::NotAllowed, self.path, cause));
            }
            Operation::WriteComposite => view.check_since(V1_1, self.path, "a Write-Composite")?,
            Operation::Write if self.path.depth() == 4 => {
                view.check_since(V1_1, self.path, "the path of a resource instance")?;
            }
            _ => {}
        }
        if !self.operation.is_bootstrap() {
            view.check_visible(self.path)?;
            WriteError::gather(self.fields.iter().filter_map(|field| {
                Some(view.check_visible(field.path).err()?.keyed(&field.key))
            }))?;
        }
        view.check_format(format, self.path)
    }

    fn check_null(&self, field: &Field, format: ContentFormat) -> Result<(), WriteError> {
        let in_time = self.view.check_since(V1_2, field.path, "deleting by null");
        in_time.map_err(|error| error.keyed(&field.key))?;
        senml::etch_number(format).map(drop).ok_or_else(|| {
            let cause = "null deletes only in senml-json and senml-cbor";
            self.refuse_field(ErrorKind::UnsupportedFormat, field, cause)
        })
    }
}
