//! Discover.

use super::exchange::{Exchange, Outcome};
use super::read::LINK_FORMAT;
use super::target::Operation;
use super::{Request, stored};
use crate::formats::shared::WriteTable;
use crate::link_format::{Details, list};
use crate::object::info::ActionInfo;
use crate::set::members::Members;
use crate::{Attributes, Path, Refusal};

impl Exchange<'_> {
    #[inline(never)]
    pub(super) fn discover(&mut self, request: &Request<'_>, buffer: &mut [u8]) -> Outcome {
        self.locate(&request.path, Operation::Discover)?;
        let levels = match request.query {
            [] => None,
            [item] => match item.as_bytes().split_last() {
                Some((digit @ b'0'..=b'3', name)) if name == b"depth=" => Some(digit - b'0'),
                _ => return Err(Refusal::BadRequest),
            },
            _ => return Err(Refusal::BadRequest),
        };
        let mut writer = self.writer(&WriteTable::NONE, buffer);
        let listed = list(
            &*self,
            &request.path,
            self.state.version,
            levels,
            &mut writer,
        );
        listed.map_err(|_| Refusal::NotFound)?;
        self.label(LINK_FORMAT, &writer)
    }
}

impl Details for Exchange<'_> {
    fn set(&self) -> &dyn Members {
        Exchange::set(self)
    }

    fn inherit(&self, attributes: &mut Attributes, path: &Path) {
        stored::inherit(attributes, self.stored, self.server, path);
    }

    /// A set that has not opted into actions lacks the mandatory ones too.
    fn has_action(&self, _: &ActionInfo, path: &Path) -> bool {
        self.device.has_action(path)
    }
}
