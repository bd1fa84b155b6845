//! The requests that carry values, each checked against the definitions.

mod accounts;
pub(crate) mod attributes;
mod checks;
mod error;
mod input;
mod payload;
pub(crate) mod senml;
mod target;

use std::fmt;

use lwm2m_runtime::{ErrorKind, Path, Type, Value};

use crate::view::View;
use input::Given;

pub use error::{Fault, WriteError};
pub use input::Input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Write,
    Create,
    WriteComposite,
    BootstrapWrite,
    BootstrapPack,
}

impl Operation {
    fn is_bootstrap(self) -> bool {
        matches!(self, Self::BootstrapWrite | Self::BootstrapPack)
    }
}

/// A value that has passed its checks.
#[derive(Clone)]
struct Field {
    /// As it was given.
    key: String,
    path: Path,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Value(Given, Type),
    /// A multiple resource with no instances.
    Empty,
    /// A resource instance that is to be deleted.
    Null,
}

impl Field {
    fn value(&self) -> Option<Value<'_>> {
        match &self.content {
            Content::Value(given, ty) => given.value(*ty).ok(),
            Content::Empty | Content::Null => None,
        }
    }
}

/// Values for a device. Each is checked against its resource's type, range and operations, and
/// [`to_request`](Self::to_request) or [`to_vec`](Self::to_vec) gives what was refused.
///
/// ```
/// use lwm2m_backend::{ContentFormat, Path, Store};
///
/// let device = Store::new().device();
/// let lifetime = device.write(Path::resource(1, 0, 1));
/// assert_eq!(lifetime.clone().value(300).to_vec(ContentFormat::Text)?, b"300");
/// assert_eq!(
///     lifetime.value(300.0).to_vec(ContentFormat::Tlv).unwrap_err().to_string(),
///     "/1/0/1 (Lifetime): its type is Integer, but the value is the float 300.0"
/// );
/// # Ok::<(), lwm2m_backend::WriteError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Write<'a> {
    view: View<'a>,
    operation: Operation,
    /// As it was given.
    path: Path,
    is_replace: bool,
    /// Why the operation cannot have this path. Its values are then not looked at.
    wrong_path: Option<WriteError>,
    fields: Vec<Field>,
    refusals: Vec<WriteError>,
}

impl<'a> Write<'a> {
    pub(crate) fn new(view: View<'a>, operation: Operation, path: Path) -> Self {
        let cause = match (operation, path.depth()) {
            (Operation::Write, ..2) => {
                Some("a Write is for an instance, a resource or a resource instance")
            }
            (Operation::Create, 0 | 3..) => Some("a Create is for an object or an instance"),
            (Operation::BootstrapWrite, 0 | 4..) => {
                Some("a Bootstrap-Write is for an object, an instance or a resource")
            }
            _ => None,
        };
        let wrong_path = cause.map(|cause| WriteError::new(ErrorKind::InvalidPath, path, cause));
        Self {
            view,
            operation,
            path,
            is_replace: false,
            wrong_path,
            fields: Vec::new(),
            refusals: Vec::new(),
        }
    }

    /// Gives a resource a value.
    ///
    /// Within an instance, `resource` is a name or an ID: `"Lifetime"`, `"lifetime"` or `1`, and
    /// `"ACL/101"` for a resource instance. A full path works anywhere: a [`Path`], `"/1/0/1"` or
    /// `"/1/0/Lifetime"`.
    ///
    /// In a Write-Composite, JSON's null deletes a resource instance. Within an instance, a resource
    /// that is null is passed over.
    pub fn set(mut self, resource: impl fmt::Display, value: impl Into<Input>) -> Self {
        if self.wrong_path.is_none() {
            let key = resource.to_string();
            let instance = Some(self.scope().truncate(2)).filter(|path| path.depth() == 2);
            let path = target::resolve(&self.view, instance, &key);
            if let Err(error) = path.and_then(|path| self.add(&key, path, value.into().0)) {
                self.refusals.push(error.keyed(key));
            }
        }
        self
    }

    /// Calls [`set`](Self::set) for each pair, such as those of a JSON object.
    pub fn set_all<K: fmt::Display, V: Into<Input>>(
        self,
        pairs: impl IntoIterator<Item = (K, V)>,
    ) -> Self {
        pairs
            .into_iter()
            .fold(self, |write, (resource, value)| write.set(resource, value))
    }

    /// Gives the value of a Write whose own path is a resource or a resource instance.
    pub fn value(self, value: impl Into<Input>) -> Self {
        let path = self.path;
        self.set(path, value)
    }

    /// Has a Write replace its instance or multiple resource: what is not given is removed or reset.
    /// An instance then needs each resource that is mandatory and writable.
    ///
    /// It changes nothing in a Create or a Bootstrap-Write, and a Write-Composite refuses it.
    pub fn replace(self) -> Self {
        Self {
            is_replace: true,
            ..self
        }
    }

    /// The path to send the request to. For a Create, that is the object's.
    pub fn path(&self) -> Path {
        match self.operation {
            Operation::Create => self.path.truncate(1),
            _ => self.path,
        }
    }

    /// Where the values must lie. A Create with no ID is built as instance 0, which TLV does not show.
    fn scope(&self) -> Path {
        match *self.path.ids() {
            [object] if !self.operation.is_bootstrap() => Path::instance(object, 0),
            _ => self.path,
        }
    }

    fn refuse(&self, kind: ErrorKind, path: Path, cause: impl ToString) -> WriteError {
        self.view.refuse(kind, path, cause)
    }

    fn add(&mut self, key: &str, path: Path, given: Given) -> Result<(), WriteError> {
        // A struct prints null for each resource that it lacks.
        let is_in_instance = self.path != Path::ROOT && self.path.depth() <= 2 && path.depth() == 3;
        if matches!(given, Given::Null) && is_in_instance && path.starts_with(self.scope()) {
            return self.view.known_resource(path).map(drop);
        }
        let (ty, takes_list) = self.check_target(path)?;
        let content = match (given, takes_list) {
            (Given::Instances(_), true)
                if self.fields.iter().any(|it| it.path.starts_with(path)) =>
            {
                return Err(self.refuse(ErrorKind::Duplicate, path, ErrorKind::Duplicate));
            }
            (Given::Instances(instances), true) if instances.is_empty() => Content::Empty,
            (Given::Instances(instances), true) => {
                let instances = instances.into_iter();
                return WriteError::gather(
                    instances
                        .filter_map(|(id, given)| self.add_instance(key, path, &id, given).err()),
                );
            }
            (_, true) => {
                return Err(self.refuse(ErrorKind::IsMultiple, path, ErrorKind::IsMultiple));
            }
            (Given::Null, false)
                if self.operation == Operation::WriteComposite && path.depth() == 4 =>
            {
                Content::Null
            }
            (given, false) => Content::Value(self.check_value(path, given, ty)?, ty),
        };
        let key = key.into();
        self.fields.push(Field { key, path, content });
        Ok(())
    }

    fn add_instance(
        &mut self,
        key: &str,
        resource: Path,
        id: &str,
        given: Given,
    ) -> Result<(), WriteError> {
        match target::id(id).and_then(|id| format!("{resource}/{id}").parse().ok()) {
            Some(path) => self.add(key, path, given),
            None => {
                let cause = format!("{id:?} is no instance ID");
                Err(self.refuse(ErrorKind::InvalidPath, resource, cause))
            }
        }
    }

    /// The type of a path that may be written, and whether it is a whole multiple resource.
    fn check_target(&self, path: Path) -> Result<(Type, bool), WriteError> {
        if !path.starts_with(self.scope()) {
            return Err(self.refuse(
                ErrorKind::OutsidePath,
                path,
                format!("it lies outside {}", self.path),
            ));
        }
        self.view.check_instance(path)?;
        let prepared = self.view.known_resource(path)?;
        let is_writable =
            prepared.resource.operations().is_writable() || self.operation.is_bootstrap();
        match prepared.ty.filter(|_| is_writable) {
            None => {
                Err(self
                    .view
                    .lacks_operation(ErrorKind::NotWritable, path, prepared, "writable"))
            }
            Some(_) if !prepared.is_multiple && path.depth() == 4 => {
                Err(self.refuse(ErrorKind::IsSingle, path, ErrorKind::IsSingle))
            }
            Some(ty) => Ok((ty, prepared.is_multiple && path.depth() == 3)),
        }
    }

    fn check_value(&self, path: Path, given: Given, ty: Type) -> Result<Given, WriteError> {
        let given = match self.view.resource(path) {
            Some(it) => given.read_as(&it.resource, ty),
            None => Ok(given),
        };
        let given = given.map_err(|(kind, cause)| self.refuse(kind, path, cause))?;
        let value = given.value(ty).map_err(|kind| {
            let cause = match kind {
                ErrorKind::Overflow => format!("its type, {ty}, cannot hold {given}"),
                _ => format!("its type is {ty}, but the value is {given}"),
            };
            self.refuse(kind, path, cause)
        })?;
        match self.view.resource(path).and_then(|it| it.breach(&value)) {
            Some(note) => Err(self.refuse(ErrorKind::OutOfRange, path, format!("{note}: {given}"))),
            None => Ok(given),
        }
    }
}

impl fmt::Debug for Write<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Write")
            .field("operation", &self.operation)
            .field("path", &self.path)
            .field("wrong_path", &self.wrong_path)
            .field("refusals", &self.refusals)
            .finish_non_exhaustive()
    }
}
