//! Delete, and the bootstrap server's Delete.

use crate::handler::application::behaviour::{Change, Event};
use crate::handler::checks::target::Operation;
use crate::handler::checks::{access, target};
use crate::handler::exchange::Exchange;
use crate::handler::response::{Code, Outcome};
use crate::handler::steps::remove;
use crate::handler::tables::observations::Observation;
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE, RESOURCE_INSTANCE};
use crate::object::security::SECURITY;
use crate::{ErrorKind, Path, Refusal};

pub(in crate::handler) fn delete(
    exchange: &mut Exchange<'_>,
    path: &Path,
    rows: &mut [Observation],
) -> Outcome {
    exchange.expect(Code::DELETED);
    target::locate(exchange, path, Operation::Delete)?;
    if path.id(INSTANCE) == NO_ID {
        return exchange.refuse_target(ErrorKind::NotDeletable);
    } else if path.has_depth(4) {
        exchange.plan(&path.truncate(3), Change::Resource)?;
        exchange.ask(path, Event::BeforeDelete)?;
        if let Some(field) = exchange.set_mut().field_mut(path) {
            field.remove(path.id(RESOURCE_INSTANCE));
        }
        remove::forget(exchange, path);
        exchange.tell(&path.truncate(3), Event::Written);
    } else if path.id(RESOURCE) == NO_ID
        && path.id(OBJECT) != access::ACCESS_CONTROL
        && remove::is_removable(exchange, path)
    {
        exchange.plan(path, Change::Deletion)?;
        exchange.ask(path, Event::BeforeDelete)?;
        remove::remove_instance(exchange, path, rows);
    } else {
        return Err(Refusal::MethodNotAllowed);
    }
    Ok(())
}

/// Deletes all that it can at and below `path`. Only an instance that it names must go.
pub(in crate::handler) fn bootstrap_delete(
    exchange: &mut Exchange<'_>,
    path: &Path,
    rows: &mut [Observation],
) -> Outcome {
    exchange.expect(Code::DELETED);
    if path.id(RESOURCE) != NO_ID {
        return exchange.refuse_target(ErrorKind::NotDeletable);
    }
    if let Some(plans) = exchange.optional.plans {
        let mut instance = Path::ROOT;
        while exchange.set().next_instance(&mut instance, path).is_some() {
            if remove::is_removable(exchange, &instance) {
                (plans.change)(exchange, &instance, Change::Deletion)?;
            }
        }
        if path.id(OBJECT) == SECURITY {
            (exchange.optional.plan_closing)(exchange, path)?;
        }
        (plans.change)(exchange, path, Change::End)?;
    }
    let mut instance = Path::ROOT;
    while exchange.set().next_instance(&mut instance, path).is_some() {
        if remove::is_removable(exchange, &instance)
            && !(exchange.optional.is_bootstrap_account)(exchange.set(), &instance)
        {
            (exchange.optional.close_account)(exchange, &instance, rows);
            remove::remove_instance(exchange, &instance, rows);
        } else if path.id(INSTANCE) != NO_ID {
            return exchange.refuse_target(ErrorKind::NotDeletable);
        }
    }
    Ok(())
}
