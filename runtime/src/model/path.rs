//! Addresses in the object tree.

use core::fmt;
use core::ops::Deref;
use core::str::FromStr;

use super::{ErrorKind, Name};

/// The ID that the protocol reserves at every level. Here it stands for "no ID".
pub(crate) const NO_ID: u16 = u16::MAX;

/// `/`, `/object`, `/object/instance`, `/object/instance/resource` or a resource's instance.
///
/// ID 65535 is reserved. A path built with it is never mistaken for a shorter one: using it is
/// [`ErrorKind::ReservedId`].
///
/// ```
/// use lwm2m_runtime::Path;
///
/// assert_eq!("/3/0/9".parse(), Ok(Path::resource(3, 0, 9)));
/// ```
///
/// Paths sort in tree order: a parent comes before what it holds.
// Each ID plus one takes 16 bits, the object's highest, so that no ID is zero and the order is the number's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(u64);

/// How many bits lie below a level.
#[inline]
const fn shift(level: usize) -> usize {
    48 - 16 * (level % 4)
}

impl Path {
    /// `/`, above every object.
    pub const ROOT: Self = Self(0);

    /// `/object`
    pub const fn object(object: u16) -> Self {
        Self::ROOT.child(object)
    }

    /// `/object/instance`
    pub const fn instance(object: u16, instance: u16) -> Self {
        Self::object(object).child(instance)
    }

    /// `/object/instance/resource`
    pub const fn resource(object: u16, instance: u16, resource: u16) -> Self {
        Self::instance(object, instance).child(resource)
    }

    /// `/object/instance/resource/id`
    pub const fn resource_instance(object: u16, instance: u16, resource: u16, id: u16) -> Self {
        Self::resource(object, instance, resource).child(id)
    }

    /// What a path becomes when given a reserved ID: as deep as can be, and under no object.
    const RESERVED: Self = Self(0x0001_0001_0001);

    #[inline]
    pub(crate) const fn child(self, id: u16) -> Self {
        match self.depth() {
            depth @ ..4 if id != NO_ID => self.with(depth, id),
            _ => Self::RESERVED,
        }
    }

    /// How many IDs it has, from 0 to 4.
    #[inline]
    pub const fn depth(self) -> usize {
        4 - self.0.trailing_zeros() as usize / 16
    }

    /// Its IDs as a slice, the object's first: `match *path.ids() { [3, 0, resource] => .. }`.
    #[inline]
    pub fn ids(self) -> impl Deref<Target = [u16]> {
        Ids(core::array::from_fn(|level| self.id(level)), self.depth())
    }

    /// The first ID.
    #[inline]
    pub const fn object_id(self) -> Option<u16> {
        self.get(OBJECT)
    }

    /// The second ID.
    #[inline]
    pub const fn instance_id(self) -> Option<u16> {
        self.get(INSTANCE)
    }

    /// The third ID.
    #[inline]
    pub const fn resource_id(self) -> Option<u16> {
        self.get(RESOURCE)
    }

    /// The fourth ID.
    #[inline]
    pub const fn resource_instance_id(self) -> Option<u16> {
        self.get(RESOURCE_INSTANCE)
    }

    /// Whether this is `prefix` or lies below it.
    #[inline]
    pub fn starts_with(self, prefix: Self) -> bool {
        self.is_within(prefix, prefix.span())
    }

    /// Whether this is `prefix` or lies below it, given the prefix's `span`.
    #[inline]
    pub(crate) const fn is_within(self, prefix: Self, span: u64) -> bool {
        self.0 ^ prefix.0 <= span
    }

    /// The bits in which the paths below it differ.
    #[inline]
    pub(crate) const fn span(self) -> u64 {
        match self.0 {
            ids if ids as u16 != 0 => 0,
            ids if ids as u32 != 0 => 0xFFFF,
            ids if (ids >> 32) as u16 != 0 => 0xFFFF_FFFF,
            0 => u64::MAX,
            _ => 0xFFFF_FFFF_FFFF,
        }
    }

    /// The path cut to at most `depth` IDs.
    #[inline]
    #[must_use]
    pub const fn truncate(self, depth: usize) -> Self {
        match depth {
            ..4 => Self(self.0 & !(u64::MAX >> (16 * depth))),
            _ => self,
        }
    }

    #[inline]
    const fn get(self, level: usize) -> Option<u16> {
        match self.id(level) {
            NO_ID => None,
            id => Some(id),
        }
    }

    /// The ID at a level, or `NO_ID`.
    #[inline]
    pub(crate) const fn id(self, level: usize) -> u16 {
        ((self.0 >> shift(level)) as u16).wrapping_sub(1)
    }

    /// Sets one level, unchecked.
    #[inline]
    pub(crate) const fn with(self, level: usize, id: u16) -> Self {
        Self(self.0 & !(0xFFFF << shift(level)) | (id.wrapping_add(1) as u64) << shift(level))
    }

    #[inline]
    pub(crate) const fn set(&mut self, level: usize, id: u16) {
        *self = self.with(level, id);
    }

    /// Adds the ID at `level` to a path that has just the levels above.
    #[inline]
    pub(crate) const fn extended(self, level: usize, id: u16) -> Self {
        Self(self.0 | (id as u64 + 1) << shift(level))
    }

    /// Adds `count` IDs that fit, each plus one in 16 bits, the last lowest.
    #[inline]
    pub(crate) const fn join(self, ids: u64, count: usize) -> Self {
        Self(self.0 | ids << shift((self.depth() + count).wrapping_sub(1)))
    }

    /// The deepest ID of a path that has one.
    #[inline]
    pub(crate) const fn last(self) -> u16 {
        self.id(self.depth().wrapping_sub(1))
    }

    #[inline]
    pub(crate) const fn is_reserved(self) -> bool {
        self.id(OBJECT) == NO_ID && self.id(INSTANCE) != NO_ID
    }

    #[inline]
    pub(crate) const fn checked(self) -> Result<Self, ErrorKind> {
        match self.is_reserved() {
            true => Err(ErrorKind::ReservedId),
            false => Ok(self),
        }
    }

    /// Whether it has from 1 to 4 IDs, as given. For a constant that takes less flash than `depth`.
    #[inline]
    pub(crate) const fn has_depth(&self, depth: usize) -> bool {
        self.id(depth - 1) != NO_ID && (depth == 4 || self.id(depth) == NO_ID)
    }

    /// It without its last ID.
    pub(crate) fn parent(self) -> Self {
        self.truncate(self.depth().saturating_sub(1))
    }

    /// Whether either lies under the other.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.starts_with(*other) || other.starts_with(*self)
    }

    /// A number that no other path has.
    #[inline]
    pub(crate) fn to_bits(self) -> u64 {
        self.0
    }
}

/// The levels of a path.
pub(crate) const OBJECT: usize = 0;
pub(crate) const INSTANCE: usize = 1;
pub(crate) const RESOURCE: usize = 2;
pub(crate) const RESOURCE_INSTANCE: usize = 3;

struct Ids([u16; 4], usize);

impl Deref for Ids {
    type Target = [u16];

    fn deref(&self) -> &[u16] {
        self.0.get(..self.1).unwrap_or_default()
    }
}

/// From up to four IDs, such as a CoAP request's path segments.
impl TryFrom<&[u16]> for Path {
    type Error = ErrorKind;

    fn try_from(ids: &[u16]) -> Result<Self, ErrorKind> {
        if ids.len() > 4 {
            return Err(ErrorKind::InvalidPath);
        }
        let path = ids.iter().fold(Self::ROOT, |path, &id| path.child(id));
        path.checked()
    }
}

/// The leading slash is optional.
impl FromStr for Path {
    type Err = ErrorKind;

    fn from_str(text: &str) -> Result<Self, ErrorKind> {
        Name::default().below(text.as_bytes(), Self::ROOT)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.ids() {
            [] => f.write_str("/"),
            _ if self.is_reserved() => f.write_str("/65535"),
            ids => ids.iter().try_for_each(|id| write!(f, "/{id}")),
        }
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
