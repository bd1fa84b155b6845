//! Addresses in the object tree.

use core::cmp::Ordering;
use core::fmt;
use core::str::FromStr;

use crate::encode::Writer;
use crate::syntax::decimal;
use crate::syntax::name::Name;
use crate::{Bytes, ErrorKind};

/// The ID that the protocol reserves at every level. Here it stands for "no ID".
pub(crate) const NO_ID: u16 = u16::MAX;
const MAX_ID: u16 = NO_ID - 1;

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
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(align(4))] // Copied and compared as words.
pub struct Path([u16; 4]);

impl Path {
    /// `/`, above every object.
    pub const ROOT: Self = Self([NO_ID; 4]);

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
    const RESERVED: Self = Self([NO_ID, 0, 0, 0]);

    #[inline]
    pub(crate) const fn child(self, id: u16) -> Self {
        match self.0 {
            _ if id == NO_ID => Self::RESERVED,
            [_, _, _, 0..=MAX_ID] => Self::RESERVED,
            [_, _, 0..=MAX_ID, _] => self.with(RESOURCE_INSTANCE, id),
            [_, 0..=MAX_ID, _, _] => self.with(RESOURCE, id),
            [0..=MAX_ID, _, _, _] => self.with(INSTANCE, id),
            _ => self.with(OBJECT, id),
        }
    }

    /// How many IDs it has, from 0 to 4.
    #[inline]
    pub const fn depth(self) -> usize {
        match self.0 {
            [_, _, _, 0..=MAX_ID] => 4,
            [_, _, 0..=MAX_ID, _] => 3,
            [_, 0..=MAX_ID, _, _] => 2,
            [0..=MAX_ID, _, _, _] => 1,
            _ => 0,
        }
    }

    /// Its IDs, the object's first.
    #[inline]
    pub fn ids(&self) -> &[u16] {
        &self.0[..self.depth()]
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
        self.is_under(&prefix) && (self == prefix || !prefix.is_reserved())
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn is_under(&self, prefix: &Self) -> bool {
        let fits = |level| prefix.id(level) == NO_ID || prefix.id(level) == self.id(level);
        fits(OBJECT) && fits(INSTANCE) && fits(RESOURCE) && fits(RESOURCE_INSTANCE)
    }

    /// The path cut to at most `depth` IDs.
    #[inline]
    #[must_use]
    pub fn truncate(self, depth: usize) -> Self {
        Self(core::array::from_fn(|level| {
            if level < depth { self.0[level] } else { NO_ID }
        }))
    }

    #[inline(always)]
    const fn get(self, level: usize) -> Option<u16> {
        match self.id(level) {
            NO_ID => None,
            id => Some(id),
        }
    }

    /// The ID at a level, or `NO_ID`.
    #[inline(always)]
    pub(crate) const fn id(self, level: usize) -> u16 {
        self.0[level % 4]
    }

    /// Sets one level, unchecked.
    #[inline(always)]
    pub(crate) const fn with(mut self, level: usize, id: u16) -> Self {
        self.0[level % 4] = id;
        self
    }

    #[inline(always)]
    pub(crate) const fn set(&mut self, level: usize, id: u16) {
        self.0[level % 4] = id;
    }

    /// From four IDs of 16 bits, the object's highest.
    #[inline(always)]
    pub(crate) const fn from_bits(bits: u64) -> Self {
        Self([
            (bits >> 48) as u16,
            (bits >> 32) as u16,
            (bits >> 16) as u16,
            bits as u16,
        ])
    }

    /// The deepest ID of a path that has one.
    #[inline(always)]
    pub(crate) const fn last(self) -> u16 {
        match self.0 {
            [_, _, _, id @ 0..=MAX_ID]
            | [_, _, id @ 0..=MAX_ID, _]
            | [_, id @ 0..=MAX_ID, _, _]
            | [id, ..] => id,
        }
    }

    #[inline]
    pub(crate) const fn is_reserved(self) -> bool {
        self.0[OBJECT] == NO_ID && self.0[INSTANCE] != NO_ID
    }

    #[inline]
    pub(crate) const fn checked(self) -> Result<Self, ErrorKind> {
        match self.is_reserved() {
            true => Err(ErrorKind::ReservedId),
            false => Ok(self),
        }
    }

    /// Whether either lies under the other.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.is_under(other) || other.is_under(self)
    }

    /// A number in tree order: 65535, for no ID, wraps to come first.
    #[inline]
    pub(crate) fn rank(&self) -> u64 {
        let append = |rank, id: &u16| rank << 16 | u64::from(id.wrapping_add(1));
        self.0.iter().fold(0, append)
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) {
        if *self == Self::ROOT {
            writer.byte(b'/');
        }
        for &id in self.ids() {
            writer.byte(b'/');
            decimal::write(writer, id.into());
        }
    }
}

/// The levels of a path.
pub(crate) const OBJECT: usize = 0;
pub(crate) const INSTANCE: usize = 1;
pub(crate) const RESOURCE: usize = 2;
pub(crate) const RESOURCE_INSTANCE: usize = 3;

/// Tree order: a parent comes before what it holds.
impl Ord for Path {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Path {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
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
        Name::of(&Bytes::new(text.as_bytes())).below(Self::ROOT)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ids() {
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
