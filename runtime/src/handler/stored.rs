//! Write-Attributes, and the attributes that it has stored.

use super::exchange::{Exchange, Outcome};
use super::target::Operation;
use super::{Code, Request};
use crate::attributes::{EDGE, EPMAX, EPMIN, GT, LT, ST};
use crate::object::info::ResourceInfo;
use crate::{Attributes, Path, Refusal, Type};

/// One server's attributes at one path.
#[derive(Clone, Copy)]
pub(super) struct Stored {
    pub(super) server: u16,
    pub(super) path: Path,
    pub(super) attributes: Attributes,
}

fn position(table: &[Option<Stored>], server: u16, path: &Path) -> Option<usize> {
    table.iter().position(|row| {
        row.as_ref()
            .is_some_and(|row| row.server == server && row.path == *path)
    })
}

pub(super) fn at(table: &[Option<Stored>], server: u16, path: &Path) -> Attributes {
    let row = position(table, server, path).and_then(|index| table.get(index)?.as_ref());
    row.map_or(Attributes::NONE, |row| row.attributes)
}

/// Applies a query, and checks the result for a target that is `resource`, or lies above any.
pub(super) fn merge(
    mut attributes: Attributes,
    query: &[&str],
    resource: Option<&ResourceInfo>,
) -> Outcome<Attributes> {
    attributes
        .apply(&mut query.iter().map(|item| item.as_bytes()))
        .ok_or(Refusal::BadRequest)?;
    let (ty, get) = (resource.map(|resource| resource.ty), |key| {
        attributes.get(key)
    });
    let is_number = matches!(
        ty,
        Some(Type::Integer | Type::Unsigned | Type::Float | Type::Time)
    );
    let step = get(ST).unwrap_or(0);
    let is_faulty = (!is_number && get(GT).or(get(LT)).or(get(ST)).is_some())
        || (ty != Some(Type::Boolean) && get(EDGE).is_some())
        || get(LT)
            .zip(get(GT))
            .is_some_and(|(lt, gt)| lt.saturating_add(step).saturating_add(step) >= gt)
        || get(EPMIN)
            .zip(get(EPMAX))
            .is_some_and(|(least, most)| least >= most);
    if is_faulty {
        Err(Refusal::BadRequest)
    } else {
        Ok(attributes)
    }
}

impl Exchange<'_> {
    pub(super) fn write_attributes(&mut self, request: &Request<'_>) -> Outcome {
        let (server, path) = (self.server, request.path);
        let resource = self.locate(&path, Operation::Read)?;
        if !request.payload.is_empty() || request.is_piece() {
            return Err(Refusal::BadRequest);
        }
        let attributes = merge(at(self.stored, server, &path), request.query, resource)?;
        let row = (!attributes.is_none()).then_some(Stored {
            server,
            path,
            attributes,
        });
        // No server can clear the attributes of what a Write or the application has removed.
        let is_gone = |old: &Stored| self.locate(&old.path, Operation::Discover).is_err();
        let index = position(self.stored, server, &path)
            .or_else(|| self.stored.iter().position(Option::is_none))
            .or_else(|| row.and(self.stored.iter().flatten().position(is_gone)));
        match index.and_then(|index| self.stored.get_mut(index)) {
            Some(slot) => *slot = row,
            None if row.is_some() => return Err(Refusal::Internal),
            None => {}
        }
        Ok(Code::CHANGED)
    }

    /// Drops the attributes and the transfer of what is gone, which the next of its ID must not get.
    pub(super) fn forget(&mut self, path: &Path) {
        let transfer = &mut self.state.transfer;
        transfer.take_if(|(_, target, _)| target.is_under(path));
        for slot in self.stored.iter_mut() {
            slot.take_if(|row| row.path.is_under(path));
        }
    }
}
