//! What every kind of request is held to: the device's version of LwM2M, and its definitions.

use std::fmt::Display;

use lwm2m_runtime::link_format::Lwm2mVersion::{self, V1_0, V1_1, V1_2};
use lwm2m_runtime::{ContentFormat, ErrorKind, Path, Type};

use super::error::WriteError;
use super::target;
use crate::definition::Prepared;
use crate::view::View;

/// Security, OSCORE and COSE, which hold keys.
const HIDDEN_OBJECTS: [u16; 3] = [0, 21, 23];
const DEVICE: Path = Path::instance(3, 0);

impl View<'_> {
    pub(crate) fn refuse(&self, kind: ErrorKind, path: Path, cause: impl ToString) -> WriteError {
        WriteError::new(kind, path, cause).named(self.resource(path).map(|it| it.resource.name()))
    }

    /// Refuses `what` if the device is older than `since`.
    pub(crate) fn check_since(
        &self,
        since: Lwm2mVersion,
        path: Path,
        what: impl Display,
    ) -> Result<(), WriteError> {
        self.check_version(since, ErrorKind::NotAllowed, path, what)
    }

    /// Refuses a format that came after the device's version.
    pub(crate) fn check_format(&self, format: ContentFormat, path: Path) -> Result<(), WriteError> {
        let since = match format {
            ContentFormat::Cbor | ContentFormat::SenmlJson | ContentFormat::SenmlCbor => V1_1,
            ContentFormat::Lwm2mCbor => V1_2,
            _ => V1_0,
        };
        self.check_version(since, ErrorKind::UnsupportedFormat, path, format)
    }

    fn check_version(
        &self,
        since: Lwm2mVersion,
        kind: ErrorKind,
        path: Path,
        what: impl Display,
    ) -> Result<(), WriteError> {
        let spoken = self.registration.versions.protocol;
        if spoken >= since {
            return Ok(());
        }
        let (since, spoken) = (since.as_str(), spoken.as_str());
        let cause = format!("{what} needs LwM2M {since}, but the device speaks {spoken}");
        Err(self.refuse(kind, path, cause))
    }

    pub(crate) fn check_path(&self, path: Path) -> Result<(), WriteError> {
        match path != Path::ROOT && path.object_id().is_none() {
            true => Err(self.refuse(ErrorKind::ReservedId, path, ErrorKind::ReservedId)),
            false => Ok(()),
        }
    }

    /// `rule` says in words which depths the operation takes.
    pub(crate) fn check_depth(
        &self,
        path: Path,
        depths: &[usize],
        rule: &str,
    ) -> Result<(), WriteError> {
        self.check_path(path)?;
        match depths.contains(&path.depth()) {
            true => Ok(()),
            false => Err(self.refuse(ErrorKind::InvalidPath, path, rule)),
        }
    }

    pub(crate) fn check_deletable(&self, path: Path) -> Result<(), WriteError> {
        match path == DEVICE {
            true => Err(self.refuse(ErrorKind::NotDeletable, path, ErrorKind::NotDeletable)),
            false => Ok(()),
        }
    }

    pub(super) fn check_visible(&self, path: Path) -> Result<(), WriteError> {
        match path.object_id() {
            Some(id) if HIDDEN_OBJECTS.contains(&id) => {
                let cause = "the object holds keys, so only a bootstrap server reaches it";
                Err(self.refuse(ErrorKind::HiddenObject, path, cause))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn check_instance(&self, path: Path) -> Result<(), WriteError> {
        let [object, instance, ..] = *path.ids() else {
            return Ok(());
        };
        let definition = target::definition(self, object)?;
        if instance != 0 && !definition.object.is_multiple() {
            let cause = format!("{} has only instance 0", definition.object.name());
            return Err(self.refuse(ErrorKind::NotFound, path.truncate(2), cause));
        }
        Ok(())
    }

    pub(crate) fn known_resource(&self, path: Path) -> Result<&Prepared, WriteError> {
        self.resource(path).ok_or_else(|| {
            let why = self.why_untyped(path).map(|note| note.to_string());
            self.refuse(ErrorKind::NotFound, path, why.unwrap_or_default())
        })
    }

    /// Checks that an ordinary server can address `path`, and gives its resource. An object that the
    /// device registered passes with no definition, since its values can still be read.
    pub(crate) fn locate(&self, path: Path) -> Result<Option<&Prepared>, WriteError> {
        let Some(object) = path.object_id() else {
            return Ok(None);
        };
        self.check_visible(path)?;
        if path.depth() == 4 {
            self.check_since(V1_1, path, "the path of a resource instance")?;
        }
        if let Err(unknown) = target::definition(self, object) {
            let mut registered = self.registration.paths.iter();
            let is_registered = registered.any(|it| it.object_id() == Some(object));
            return is_registered.then_some(None).ok_or(unknown);
        }
        self.check_instance(path)?;
        if path.depth() < 3 {
            return Ok(None);
        }
        let resource = self.known_resource(path)?;
        if path.depth() == 4 && !resource.is_multiple {
            return Err(self.refuse(ErrorKind::IsSingle, path, ErrorKind::IsSingle));
        }
        Ok(Some(resource))
    }

    /// As `locate`, for a path that is to be read or observed.
    pub(crate) fn locate_readable(&self, path: Path) -> Result<Option<&Prepared>, WriteError> {
        match self.locate(path)? {
            Some(it) if !it.resource.operations().is_readable() => {
                Err(self.lacks_operation(ErrorKind::NotReadable, path, it, "readable"))
            }
            found => Ok(found),
        }
    }

    pub(crate) fn lacks_operation(
        &self,
        kind: ErrorKind,
        path: Path,
        prepared: &Prepared,
        able: &str,
    ) -> WriteError {
        let cause = match prepared.resource.operations().as_str() {
            "" => format!("not {able}: only a bootstrap server sets it"),
            letters => format!("not {able}: its operations are {letters}"),
        };
        self.refuse(kind, path, cause)
    }

    /// Checks that the device could answer a Read of `path` in this format.
    pub(crate) fn check_accept(
        &self,
        accept: Option<ContentFormat>,
        path: Path,
    ) -> Result<(), WriteError> {
        let Some(format) = accept else {
            return Ok(());
        };
        self.check_format(format, path)?;
        let resource = self.resource(path);
        let is_several =
            path.depth() < 3 || path.depth() == 3 && resource.is_some_and(|it| it.is_multiple);
        let refuse = |kind| Err(self.refuse(kind, path, kind));
        match format {
            ContentFormat::LinkFormat => refuse(ErrorKind::OnlyLinks),
            ContentFormat::Text | ContentFormat::Opaque | ContentFormat::Cbor if is_several => {
                refuse(ErrorKind::NotOneValue)
            }
            ContentFormat::Opaque if resource.is_some_and(|it| it.ty != Some(Type::Opaque)) => {
                let cause = "the format opaque carries only a resource of that type";
                Err(self.refuse(ErrorKind::UnsupportedFormat, path, cause))
            }
            _ => Ok(()),
        }
    }
}
