//! Several timed values of one resource, as a notification can carry them.

use core::fmt;
use core::marker::PhantomData;

use crate::codec::{ByTable, Cursor, Rules, Target, decode};
use crate::format::{Form, Input, Listed, Walk, Writer, Written};
use crate::model::RESOURCE_INSTANCE;
use crate::model::{TypeSet, types};
use crate::object::info::ResourceInfo;
use crate::{
    DecodeValue, Error, ErrorKind, Lwm2mObject, Path, ResourceValue, Timestamp, Type, Value,
};

/// Timed values of one resource of object `T`, to encode in LwM2M JSON or SenML.
///
/// `history_from_slice` reads them back. Every other decode keeps the newest value, wherever it is
/// listed, and two values that tie for newest are a duplicate. A server's Write takes no history.
///
/// ```
/// use lwm2m_runtime::{History, Lwm2mObject, Path, Timestamp, senml_json};
///
/// #[derive(Lwm2mObject)]
/// #[lwm2m(id = 33000)]
/// struct Tank {
///     #[lwm2m(id = 0)]
///     level: u8,
/// }
///
/// let path = Path::resource(33000, 0, 0);
/// let series = [(Timestamp::unix(1_700_000_000), 80), (Timestamp::unix(1_700_000_060), 75)];
/// let payload = senml_json::to_vec(&History::of::<Tank>(path, &series))?;
/// assert_eq!(
///     payload,
///     br#"[{"bn":"/33000/0/","bt":1700000000,"n":"0","v":80},{"n":"0","v":75,"t":60}]"#
/// );
///
/// let read = senml_json::history_from_slice::<Tank, u8>(path, &payload);
/// assert_eq!(read.collect::<Result<Vec<_>, _>>()?, series);
/// assert_eq!(senml_json::from_slice::<Tank>(&payload)?.level, 75);
/// # Ok::<(), lwm2m_runtime::Error>(())
/// ```
#[must_use]
pub struct History<I, T = ()> {
    path: Path,
    samples: I,
    object: PhantomData<fn(T)>,
}

impl<I: IntoIterator<Item: Sample> + Clone> History<I> {
    /// The values of the resource or resource instance at `path`, written in the order given.
    ///
    /// `samples` is a slice or any iterator that can be cloned, of `(time, value)` pairs.
    pub fn of<T: Lwm2mObject>(path: Path, samples: I) -> History<I, T> {
        History {
            path,
            samples,
            object: PhantomData,
        }
    }
}

impl<I: fmt::Debug, T> fmt::Debug for History<I, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("History")
            .field(&self.path)
            .field(&self.samples)
            .finish()
    }
}

/// A pair of a [`Timestamp`] or [`Time`](crate::Time) and a [`ResourceValue`], or a reference to one.
///
/// Sealed: it only serves as a bound.
pub trait Sample: Pair {}

impl<P: Pair> Sample for P {}

#[allow(unreachable_pub)] // Seals `Sample`.
pub trait Pair {
    fn split(&self) -> (Timestamp, Value<'_>);
}

impl<W: Into<Timestamp> + Copy, V: ResourceValue> Pair for (W, V) {
    fn split(&self) -> (Timestamp, Value<'_>) {
        (self.0.into(), self.1.to_value())
    }
}

impl<P: Pair> Pair for &P {
    fn split(&self) -> (Timestamp, Value<'_>) {
        P::split(self)
    }
}

impl<I: IntoIterator<Item: Sample> + Clone, T: Lwm2mObject> Target for History<I, T> {
    const TYPES: TypeSet = T::INFO.types() | types::TIMED;

    fn request_path(&self) -> Path {
        self.path
    }

    fn to_walk(&self) -> impl Walk {
        |writer: &mut Writer<'_>| self.write(writer)
    }
}

impl<I: IntoIterator<Item: Sample> + Clone, T: Lwm2mObject> History<I, T> {
    fn write(&self, writer: &mut Writer<'_>) -> Written {
        writer.path = self.path;
        let resource = T::INFO.resource_at(self.path, false)?;
        if !resource.is(ResourceInfo::READABLE) {
            return Err(ErrorKind::NotReadable);
        } else if !writer.carries_times() {
            // It would write an empty series as an empty value.
            return Err(ErrorKind::NoTimes);
        }
        self.samples.clone().into_iter().try_for_each(|sample| {
            let (time, mut value) = sample.split();
            resource.to_wire(self.path.id(RESOURCE_INSTANCE), &mut value)?;
            match (value.ty(), resource.ty) {
                (Type::String, Type::CoreLink) => {}
                (given, declared) if given != declared => return Err(ErrorKind::WrongType),
                _ => {}
            }
            writer.timed(time, &value)
        })
    }
}

/// An iterator over one resource's timed values in a payload. It ends after an error.
///
/// It needs no memory, so it does not check for two values with the same time.
#[must_use]
pub struct Samples<'de, V> {
    state: Option<Result<(Type, Cursor<'de, ByTable>), Error>>,
    path: Path,
    value: PhantomData<fn() -> V>,
}

impl<'de, V> Samples<'de, V> {
    pub(crate) fn new<F: Listed, T: Lwm2mObject>(path: Path, payload: &'de [u8]) -> Self {
        let cursor =
            decode::table::<F, T>().open(Input::new(path, payload).with_times(), Rules::REPORT);
        match T::INFO.resource_at(path, false) {
            Ok(resource) => Self {
                state: Some(Ok((resource.ty, cursor))),
                path,
                value: PhantomData,
            },
            Err(kind) => Self::failed(Error::new(kind, path)),
        }
    }

    pub(crate) fn failed(error: Error) -> Self {
        Self {
            state: Some(Err(error)),
            path: error.path(),
            value: PhantomData,
        }
    }

    /// Picks the resource out of the answer to a wider request, such as an observed instance or,
    /// with [`Path::ROOT`], a Send.
    pub fn within(mut self, request: Path) -> Self {
        if let Some(Ok((_, cursor))) = &mut self.state {
            if !self.path.starts_with(request) || request.is_reserved() {
                return Self::failed(Error::new(ErrorKind::OutsidePath, self.path));
            }
            cursor.input.target = request;
            *cursor = cursor.restarted();
        }
        self
    }
}

impl<'de, V: DecodeValue<'de>> Iterator for Samples<'de, V> {
    type Item = Result<(Timestamp, V), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (ty, mut cursor) = match self.state.take()? {
            Ok(state) => state,
            Err(error) => return Some(Err(error)),
        };
        let value = loop {
            break match (cursor.next(), &cursor.record) {
                (Ok(false), _) => return None,
                (Err(kind), _) => Err(kind),
                (_, record) if !record.path.starts_with(self.path) => continue,
                (_, record) if record.form == Form::Container || record.path != self.path => {
                    Err(ErrorKind::IsSingle)
                }
                _ => cursor.value(ty).and_then(V::decode),
            };
        };
        let sample = value.map(|value| (cursor.record.time, value));
        let sample = sample.map_err(|kind| cursor.error(kind));
        self.state = sample.is_ok().then_some(Ok((ty, cursor)));
        Some(sample)
    }
}

impl<V> fmt::Debug for Samples<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples").finish_non_exhaustive()
    }
}
