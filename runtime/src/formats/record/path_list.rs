//! The list of paths in a Read-Composite or an Observe-Composite.

use core::fmt;

use crate::decode::{Form, Reader, Rules};
use crate::formats::shared::ReadTable;
use crate::{Error, ErrorKind, Path};

/// An iterator over the paths of a composite request, all of which have been checked.
#[derive(Clone)]
pub struct Paths<'de>(Option<Reader<'de>>);

impl<'de> Paths<'de> {
    pub(crate) fn new(table: &'static ReadTable, payload: &'de [u8]) -> Result<Self, Error> {
        let start = Reader::new(table, Path::ROOT, payload, Rules::NAMES_ONLY);
        let mut reader = start;
        while reader.next().map_err(|kind| reader.error(kind))? {
            if reader.form == Form::Value {
                return Err(reader.error(ErrorKind::UnexpectedValue));
            }
        }
        Ok(Self(Some(start)))
    }
}

impl Iterator for Paths<'_> {
    type Item = Path;

    fn next(&mut self) -> Option<Path> {
        let reader = self.0.as_mut()?;
        if reader.next() == Ok(true) {
            return Some(reader.path);
        }
        self.0 = None;
        None
    }
}

impl fmt::Debug for Paths<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
