//! The bootstrap server's requests.

use lwm2m_runtime::link_format::Lwm2mVersion::V1_1;
use lwm2m_runtime::{ContentFormat, ErrorKind, Path};

use crate::device::Device;
use crate::request::{Method, Request};
use crate::write::{Operation, Write, WriteError};

/// A device as its bootstrap server addresses it, from [`Device::bootstrap`].
///
/// It may set any resource that holds a value, keys included. Its paths never have the alternate path.
#[derive(Clone, Copy, Debug)]
pub struct Bootstrap<'a>(&'a Device);

impl Device {
    /// The requests of its bootstrap server. For a device that has not registered yet, start from
    /// `store.register("1.1", "")`, with the version of LwM2M that it speaks.
    pub fn bootstrap(&self) -> Bootstrap<'_> {
        Bootstrap(self)
    }
}

impl<'a> Bootstrap<'a> {
    /// Starts a Bootstrap-Write of an object, an instance or a resource. In an object, each value
    /// has its full path. An instance may come in several writes, so none need be whole.
    pub fn write(self, path: Path) -> Write<'a> {
        Write::new(self.0.view(), Operation::BootstrapWrite, path)
    }

    /// Starts a Bootstrap-Pack, whose values have full paths. [`Write::to_vec`] gives the payload of
    /// the 2.05 that answers the device's `GET /bspack`.
    ///
    /// Each instance needs its mandatory resources. Where it has both objects, each Security instance
    /// but the bootstrap server's needs the Server instance with its Short Server ID, and the reverse.
    pub fn pack(self) -> Write<'a> {
        Write::new(self.0.view(), Operation::BootstrapPack, Path::ROOT)
    }

    /// A Bootstrap-Read. With no format to `accept`, the device chooses one.
    ///
    /// # Errors
    /// Unless the target is object 1 or 2 or an instance of them, and the device speaks LwM2M 1.1 or later.
    pub fn read(self, path: Path, accept: Option<ContentFormat>) -> Result<Request, WriteError> {
        let view = self.0.view();
        view.check_since(V1_1, path, "a Bootstrap-Read")?;
        if !matches!(*path.ids(), [1 | 2] | [1 | 2, _]) {
            let cause = "a Bootstrap-Read is for object 1 or 2, or an instance of them";
            return Err(view.refuse(ErrorKind::NotBootstrapRead, path, cause));
        }
        view.check_accept(accept, path)?;
        Ok(Request::new(Method::Get, "", path).accepting(accept))
    }

    /// A Bootstrap-Discover. [`Device::discovered`] reads the reply.
    ///
    /// # Errors
    /// Unless the target is `/` or an object.
    pub fn discover(self, path: Path) -> Result<Request, WriteError> {
        let rule = "a Bootstrap-Discover is for / or an object";
        self.0.view().check_depth(path, &[0, 1], rule)?;
        Ok(Request::new(Method::Get, "", path).accepting(Some(ContentFormat::LinkFormat)))
    }

    /// A Bootstrap-Delete. The device spares `/3/0` and the bootstrap server's own account.
    ///
    /// # Errors
    /// Unless the target is `/`, an object, or an instance other than `/3/0`.
    pub fn delete(self, path: Path) -> Result<Request, WriteError> {
        let view = self.0.view();
        let rule = "a Bootstrap-Delete is for /, an object or an instance";
        view.check_depth(path, &[0, 1, 2], rule)?;
        view.check_deletable(path)?;
        Ok(Request::new(Method::Delete, "", path))
    }

    /// A Bootstrap-Finish.
    pub fn finish(self) -> Request {
        Request::new(Method::Post, "bs", Path::ROOT)
    }
}
