//! An ordinary server's requests that write no value.

use std::fmt;

use lwm2m_runtime::link_format::Lwm2mVersion::{V1_1, V1_2};
use lwm2m_runtime::{Call, ContentFormat, ErrorKind, Path};

use crate::device::Device;
use crate::request::{Method, Request};
use crate::write::{Input, WriteError, attributes, senml};

/// Each request is refused if the definitions lack its target, if the target is in an object that
/// holds keys, or if the device's version of LwM2M lacks what it uses. An object with no definition
/// is taken on trust if the device registered it.
impl Device {
    /// A Read. With no format to `accept`, the device chooses one.
    ///
    /// # Errors
    /// If the target is unknown or not readable, or the format cannot carry it.
    pub fn read(&self, path: Path, accept: Option<ContentFormat>) -> Result<Request, WriteError> {
        let view = self.view();
        view.check_depth(path, &[1, 2, 3, 4], "only a composite operation reads /")?;
        view.locate_readable(path)?;
        view.check_accept(accept, path)?;
        Ok(self.request(Method::Get, path).accepting(accept))
    }

    /// An Observe. [`Request::cancellation`] gives the request that ends it.
    ///
    /// # Errors
    /// If the target is unknown or not readable, or the format cannot carry it.
    pub fn observe(
        &self,
        path: Path,
        accept: Option<ContentFormat>,
    ) -> Result<Request, WriteError> {
        self.read(path, accept).map(Request::observing)
    }

    /// A Read-Composite, whose reply is to be in `format`: SenML, or LwM2M CBOR. The list of paths
    /// is in SenML JSON if the reply is, and otherwise in SenML CBOR.
    ///
    /// # Errors
    /// Each path that is unknown or not readable. It also fails with no path, or in LwM2M 1.0.
    pub fn read_composite(
        &self,
        paths: &[Path],
        format: ContentFormat,
    ) -> Result<Request, WriteError> {
        let view = self.view();
        view.check_since(V1_1, Path::ROOT, "a composite operation")?;
        let list_format = match format {
            ContentFormat::SenmlJson => format,
            ContentFormat::SenmlCbor | ContentFormat::Lwm2mCbor => ContentFormat::SenmlCbor,
            _ => {
                let cause = "a composite reply is in senml-json, senml-cbor or lwm2m-cbor";
                return Err(view.refuse(ErrorKind::UnsupportedFormat, Path::ROOT, cause));
            }
        };
        view.check_format(format, Path::ROOT)?;
        if paths.is_empty() {
            return Err(view.refuse(ErrorKind::NoValue, Path::ROOT, "no path was given"));
        }
        WriteError::gather(paths.iter().filter_map(|&path| {
            let found = view
                .check_path(path)
                .and_then(|()| view.locate_readable(path));
            Some(found.err()?.keyed(path))
        }))?;
        let list = senml::path_list(list_format, &view.registration.root, paths);
        let request = self.request(Method::Fetch, Path::ROOT);
        Ok((request.with_body(list_format.number(), list)).accepting(Some(format)))
    }

    /// An Observe-Composite. [`Request::cancellation`] gives the request that ends it.
    ///
    /// # Errors
    /// Each path that is unknown or not readable. It also fails with no path, or in LwM2M 1.0.
    pub fn observe_composite(
        &self,
        paths: &[Path],
        format: ContentFormat,
    ) -> Result<Request, WriteError> {
        self.read_composite(paths, format).map(Request::observing)
    }

    /// A Discover of an object, an instance or a resource. From LwM2M 1.2 on, `depth` says how many
    /// levels below it are listed. [`discovered`](Self::discovered) reads the reply.
    ///
    /// # Errors
    /// If the target is unknown, or the depth is above 3.
    pub fn discover(&self, path: Path, depth: Option<u8>) -> Result<Request, WriteError> {
        let view = self.view();
        let rule = "a Discover is for an object, an instance or a resource";
        view.check_depth(path, &[1, 2, 3], rule)?;
        view.locate(path)?;
        if let Some(depth) = depth {
            view.check_since(V1_2, path, "a Discover's depth")?;
            if depth > 3 {
                let cause = "a Discover's depth is from 0 to 3";
                return Err(view.refuse(ErrorKind::InvalidDiscoverQuery, path, cause));
            }
        }
        let query = Vec::from_iter(depth.map(|depth| format!("depth={depth}")));
        let request = self.request(Method::Get, path).with_query(query);
        Ok(request.accepting(Some(ContentFormat::LinkFormat)))
    }

    /// A Write-Attributes, from pairs of a name and a value, such as those of a JSON object. A value
    /// may be text that holds a number. JSON's null clears the attribute.
    ///
    /// ```
    /// let device = lwm2m_backend::Store::new().register("1.1", "</3/0>");
    /// let form = serde_json::json!({ "gt": null, "lt": 20, "pmin": "60" });
    /// let request = device.write_attributes("/3/0/9".parse()?, form.as_object().unwrap())?;
    /// assert_eq!(request.to_string(), "PUT /3/0/9?gt&lt=20&pmin=60");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Each attribute that is unknown, has a wrong value, does not suit the target, or conflicts
    /// with another of this request. The device also holds them against those that it has stored.
    pub fn write_attributes<K: fmt::Display, V: Into<Input>>(
        &self,
        path: Path,
        pairs: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Request, WriteError> {
        let view = self.view();
        view.check_depth(path, &[1, 2, 3, 4], "/ takes no attributes")?;
        let ty = view.locate_readable(path)?.and_then(|it| it.ty);
        let pairs = (pairs.into_iter()).map(|(name, value)| (name.to_string(), value.into()));
        let query = attributes::query(&view, path, ty, pairs)?;
        Ok(self.request(Method::Put, path).with_query(query))
    }

    /// An Execute. Each argument is a digit, with or without a value: `&[(0, None), (2, Some("on"))]`.
    ///
    /// # Errors
    /// If the resource is not executable. Or each argument whose digit is repeated or above 9, or
    /// whose value holds a space, a quote, a backslash or anything but printable ASCII.
    pub fn execute(
        &self,
        path: Path,
        arguments: &[(u8, Option<&str>)],
    ) -> Result<Request, WriteError> {
        let view = self.view();
        view.check_depth(path, &[3], "an Execute is for a resource")?;
        if let Some(it) = view.locate(path)?
            && !it.resource.operations().is_executable()
        {
            return Err(view.lacks_operation(ErrorKind::NotAllowed, path, it, "executable"));
        }
        let (mut items, mut faults) = (Vec::new(), Vec::new());
        for (index, &(digit, value)) in arguments.iter().enumerate() {
            let item = value.map_or(digit.to_string(), |value| format!("{digit}='{value}'"));
            // A quote in the value could make it read as several arguments.
            let is_one =
                Call::new(path, item.as_bytes()).is_ok_and(|it| it.arguments().count() == 1);
            let cause = if digit > 9 {
                "is no digit"
            } else if arguments[..index].iter().any(|it| it.0 == digit) {
                "is given twice"
            } else if !is_one {
                "may hold only printable ASCII, with no space, quote or backslash"
            } else {
                items.push(item);
                continue;
            };
            let cause = format!("argument {digit} {cause}");
            faults.push((view.refuse(ErrorKind::InvalidArguments, path, cause)).keyed(digit));
        }
        WriteError::gather(faults)?;
        let request = self.request(Method::Post, path);
        Ok(match items.is_empty() {
            true => request,
            false => request.with_body(ContentFormat::Text.number(), items.join(",").into()),
        })
    }

    /// A Delete of an instance, or from LwM2M 1.2 on of a resource instance.
    ///
    /// # Errors
    /// If the target is unknown, is the Device object's instance, or is in a resource that is not writable.
    pub fn delete(&self, path: Path) -> Result<Request, WriteError> {
        let view = self.view();
        let rule = "a Delete is for an instance or a resource instance";
        view.check_depth(path, &[2, 4], rule)?;
        if path.depth() == 4 {
            view.check_since(V1_2, path, "a Delete of a resource instance")?;
        }
        view.check_deletable(path)?;
        match view.locate(path)? {
            Some(it) if !it.resource.operations().is_writable() => {
                Err(view.lacks_operation(ErrorKind::NotWritable, path, it, "writable"))
            }
            _ => Ok(self.request(Method::Delete, path)),
        }
    }

    fn request(&self, method: Method, path: Path) -> Request {
        Request::new(method, self.alternate_path().unwrap_or_default(), path)
    }
}
