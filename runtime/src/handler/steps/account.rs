//! A server's account: its Security instance, and all that goes when that does.

use super::remove;
use crate::api::link_format;
use crate::handler::application::behaviour::{Change, Event};
use crate::handler::checks::access;
use crate::handler::checks::access::{
    ACCESS_CONTROL, ACCESS_CONTROLS, ACL, DEFAULT_ENTRY, DELETE, INSTANCE_ID, OBJECT_ID, OWNER,
    SERVERS, WRITE,
};
use crate::handler::checks::settings;
use crate::handler::checks::settings::{SERVER, server_of};
use crate::handler::exchange::Exchange;
use crate::handler::response::Outcome;
use crate::handler::tables::observations::Observation;
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::object::security::SECURITY;
use crate::object::{Erased, security};
use crate::set::members::Members;
use crate::set::{OSCORE, is_hidden};
use crate::tuning::Output;
use crate::{Path, Value};

pub(in crate::handler) const SECURITY_INSTANCES: &Path = &Path::object(SECURITY);

/// The OSCORE instance of a Security instance.
pub(in crate::handler) fn oscore_of(account: &dyn Erased) -> Option<Path> {
    match account.value(security::OSCORE_LINK, NO_ID)? {
        Value::ObjectLink(link) => link.target(),
        _ => None,
    }
}

/// Whether it is the bootstrap server's Security instance, or the OSCORE instance of that.
pub(in crate::handler) fn is_bootstrap_account(set: &dyn Members, instance: &Path) -> bool {
    let mut path = Path::ROOT;
    while let Some(account) = set.next_instance(&mut path, SECURITY_INSTANCES) {
        let is_meant = path == *instance || oscore_of(account) == Some(*instance);
        if is_meant && security::is_bootstrap_account(account) {
            return true;
        }
    }
    false
}

/// Removes what belongs to the server of a Security instance that is about to be deleted, so
/// that the next account with its ID gets none of it.
pub(in crate::handler) fn close_account(
    exchange: &mut Exchange<'_>,
    account: &Path,
    rows: &mut [Observation],
) {
    let server = exchange.set().instance(account).and_then(server_of);
    let (Some(server), SECURITY) = (server, account.id(OBJECT)) else {
        return;
    };
    let mut path = Path::ROOT;
    while let Some(other) = exchange.set().next_instance(&mut path, SECURITY_INSTANCES) {
        if path != *account && server_of(other) == Some(server) {
            return;
        }
    }
    remove::forget_server(exchange, server, rows);
    while let Some(instance) = exchange.set().next_instance(&mut path, SERVERS) {
        if settings::short_server_id(instance) == Some(server) {
            remove::remove_instance(exchange, &path, rows);
        }
    }
    (exchange.optional.withdraw_rights)(exchange, server, rows);
}

/// Takes a server out of every Access Control instance.
pub(in crate::handler) fn withdraw_rights(
    exchange: &mut Exchange<'_>,
    server: u16,
    rows: &mut [Observation],
) {
    let mut path = Path::ROOT;
    while exchange
        .set()
        .next_instance(&mut path, ACCESS_CONTROLS)
        .is_some()
    {
        withdraw_from(exchange, &path, server, rows);
    }
}

/// Tells a host of the instances that will go with the accounts at or below `accounts`.
pub(in crate::handler) fn plan_closing(exchange: &mut Exchange<'_>, accounts: &Path) -> Outcome {
    let mut path = Path::ROOT;
    while let Some(control) = exchange.set().next_instance(&mut path, ACCESS_CONTROLS) {
        let is_leaving = |server| {
            let mut cursor = Path::ROOT;
            let mut all =
                core::iter::from_fn(|| exchange.set().next_instance(&mut cursor, accounts));
            all.any(|account| server_of(account) == Some(server))
        };
        if let Some(orphan) =
            orphan(control, &is_leaving).filter(|it| may_go_with_account(exchange, it))
        {
            exchange.ask(&orphan, Event::Plan(&Change::Deletion))?;
        }
    }
    Ok(())
}

/// The instance of an Access Control instance, if only servers that are leaving can reach it.
fn orphan(control: &dyn Erased, is_leaving: &dyn Fn(u16) -> bool) -> Option<Path> {
    let owner = settings::server_id(control, OWNER);
    let (mut has_leaver, mut cursor) = (owner.is_some_and(is_leaving), 0);
    (owner.is_none() || has_leaver).then_some(())?;
    let list = control.find(ACL).map(|(_, list)| list);
    while let Some((id, _)) = list.and_then(|list| list.next_value(&mut cursor)) {
        has_leaver |= is_leaving(id);
        (is_leaving(id) || access::entry(control, id) == Some(0)).then_some(())?;
    }
    let object = Path::object(settings::number(control, OBJECT_ID)? as u16);
    let controlled = object.with(INSTANCE, settings::number(control, INSTANCE_ID)? as u16);
    (has_leaver && controlled.has_depth(2)).then_some(controlled)
}

/// Other accounts are the bootstrap server's to delete, whoever could reach them.
fn may_go_with_account(exchange: &mut Exchange<'_>, instance: &Path) -> bool {
    let object = instance.id(OBJECT);
    !(matches!(object, SERVER | ACCESS_CONTROL) || is_hidden(object))
        && exchange.set().instance(instance).is_some()
        && remove::is_removable(exchange, instance)
}

/// Takes a server out of one Access Control instance.
fn withdraw_from(
    exchange: &mut Exchange<'_>,
    path: &Path,
    server: u16,
    rows: &mut [Observation],
) -> Option<()> {
    let control = exchange.set().instance(path)?;
    let orphan = orphan(control, &|id| id == server);
    let is_owner = settings::server_id(control, OWNER) == Some(server);
    let mut is_listed = false;
    // The server with the most of Write and Delete, or else the bootstrap server.
    let (mut heir, mut cursor) = ((0, NO_ID), 0);
    let list = control.find(ACL).map(|(_, list)| list);
    while let Some((id, _)) = list.and_then(|list| list.next_value(&mut cursor)) {
        let rights = access::entry(control, id).unwrap_or(0);
        let rank = 1 + u8::from(rights & WRITE != 0) + u8::from(rights & DELETE != 0);
        if id == server {
            is_listed = true;
        } else if rights != 0 && id != DEFAULT_ENTRY && rank > heir.0 {
            heir = (rank, id);
        }
    }
    if let Some(orphan) = &orphan {
        if may_go_with_account(exchange, orphan) {
            remove::remove_instance(exchange, orphan, rows);
        }
        if remove::is_removable(exchange, path) {
            remove::remove_instance(exchange, path, rows);
            return None;
        }
    }
    let (list, owner) = (path.with(RESOURCE, ACL), path.with(RESOURCE, OWNER));
    if is_listed {
        exchange.set_mut().field_mut(&list)?.remove(server);
        exchange.tell(&list, Event::Written);
    }
    if is_owner {
        let heir = Value::Integer(heir.1.into());
        exchange
            .set_mut()
            .field_mut(&owner)?
            .store(NO_ID, &heir)
            .ok()?;
        exchange.tell(&owner, Event::Written);
    }
    None
}

/// Adds the Short Server ID and the URI of a Security or OSCORE instance to its link.
pub(in crate::handler) fn describe_account(out: &mut Output<'_>, set: &dyn Members, path: &Path) {
    let Some(instance) = set.instance(path) else {
        return;
    };
    let server = match path.id(OBJECT) {
        SECURITY => server_of(instance),
        OSCORE => {
            let mut cursor = Path::ROOT;
            let mut all =
                core::iter::from_fn(|| set.next_instance(&mut cursor, SECURITY_INSTANCES));
            all.find(|it| oscore_of(*it) == Some(*path))
                .and_then(server_of)
        }
        _ => None,
    };
    let Some(server) = server else {
        return;
    };
    link_format::parameter(out, b";ssid=", server.into());
    if let (SECURITY, Some(Value::String(uri))) =
        (path.id(OBJECT), instance.value(security::SERVER_URI, NO_ID))
    {
        out.put(b";uri=\"");
        for &byte in uri.as_bytes().undecoded() {
            if matches!(byte, b'"' | b'\\') {
                out.byte(b'\\');
            }
            out.byte(byte);
        }
        out.byte(b'"');
    }
}
