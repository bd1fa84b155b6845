//! Create.

use crate::codec::{Phase, ReadTable, Rules, Update};
use crate::format::Input;
use crate::handler::application::behaviour::Event;
use crate::handler::checks::access::{ACCESS_CONTROLS, ACL, OBJECT_ID, OWNED};
use crate::handler::checks::target::Operation;
use crate::handler::checks::{access, target};
use crate::handler::exchange::{Exchange, Standing};
use crate::handler::request::Request;
use crate::handler::response::{Code, Outcome};
use crate::handler::steps::{destination, remove};
use crate::model::{INSTANCE, NO_ID, OBJECT, RESOURCE};
use crate::object::info::ResourceInfo;
use crate::{ErrorKind, Path, Refusal, Value};

const RULES: Rules = Rules::RANGES
    .and(Rules::SKIPS_READ_ONLY)
    .and(Rules::REPLACES_WRITABLE)
    .and(Rules::ADDS_INSTANCES);

#[inline(never)]
pub(in crate::handler) fn create(
    exchange: &mut Exchange<'_>,
    request: &Request<'_>,
    buffer: &mut [u8],
) -> Outcome {
    exchange.expect(Code::CREATED);
    let (path, object) = (&request.path, request.path.id(OBJECT));
    target::locate(exchange, path, Operation::Create)?;
    let all = exchange.set().object(path).ok_or(Refusal::NotFound)?;
    let is_single = !all.info().multiple;
    if is_single && all.first_from(0).is_some() {
        return exchange.refuse(ErrorKind::InstanceExists, &path.with(INSTANCE, 0));
    } else if object == access::ACCESS_CONTROL || exchange.population(path).is_none() {
        return Err(Refusal::MethodNotAllowed);
    }
    let table = match (request.content_format, request.payload) {
        (None, []) if !request.is_piece() => &ReadTable::EMPTY,
        (_, payload) => match exchange.codec_of(request)? {
            _ if payload.is_empty() => &ReadTable::EMPTY,
            codec => &codec.read,
        },
    };
    let mut input = exchange.input(request);
    if !names_instance(table, input) {
        (input.target, input.is_unnamed) = (free_instance(exchange, path), true);
        if input.target.id(INSTANCE) == NO_ID {
            return exchange.refuse_target(ErrorKind::TooManyInstances);
        }
    }
    let update = &mut Update::new(table, input, RULES);
    let loaded = update.load(exchange.optional.grows, exchange);
    destination::judge(exchange, update, loaded)?;
    check_new(exchange, update, is_single)?;
    exchange.plan_update(update)?;
    // Every instance is new, so taking them out again undoes all.
    let built = build(exchange, update, buffer);
    let mut instance = Path::ROOT;
    while update.next_instance(exchange, &mut instance) {
        if built.is_ok() {
            // What was left for an earlier instance of this ID gives way.
            (exchange.optional.remove_controls)(exchange, &instance);
            remove::forget(exchange, &instance);
            (exchange.optional.add_control)(exchange, &instance);
            exchange.tell(&instance, Event::Written);
        } else {
            exchange.set_mut().remove(&instance);
        }
    }
    built
}

/// Checks that no ID is in use, and that each instance can have its Access Control instance.
fn check_new(exchange: &mut Exchange<'_>, update: &mut Update<'_>, is_single: bool) -> Outcome {
    let mut instance = Path::ROOT;
    while update.next_instance(exchange, &mut instance) {
        if target::exists(exchange, &instance) || (is_single && instance.id(INSTANCE) != 0) {
            return exchange.refuse(ErrorKind::InstanceExists, &instance);
        } else if exchange.reply.location == Path::ROOT {
            exchange.reply.location = instance;
        }
    }
    (exchange.optional.check_room_for_controls)(exchange, update)
}

pub(in crate::handler) fn check_room_for_controls(
    exchange: &mut Exchange<'_>,
    update: &mut Update<'_>,
) -> Outcome {
    let (mut instance, mut uncontrolled) = (Path::ROOT, 0);
    while update.next_instance(exchange, &mut instance) {
        uncontrolled +=
            usize::from(access::next_control(exchange, &instance, &mut { Path::ROOT }).is_none());
    }
    match has_room_for_controls(exchange, uncontrolled) {
        true => Ok(()),
        false => exchange.refuse(ErrorKind::TooManyInstances, access::ACCESS_CONTROLS),
    }
}

fn build(exchange: &mut Exchange<'_>, update: &mut Update<'_>, buffer: &mut [u8]) -> Outcome {
    let stored = update.walk(exchange, Phase::Store);
    destination::judge(exchange, update, stored)?;
    (exchange.optional.check_links)(exchange, update)?;
    let mut instance = Path::ROOT;
    while update.next_instance(exchange, &mut instance) {
        exchange.ask(&instance, Event::Create)?;
        let object = exchange
            .set()
            .instance(&instance)
            .ok_or(Refusal::NotFound)?;
        for (index, resource) in object.lwm2m_info().resources.iter().enumerate() {
            // The update has seen to the writable ones.
            if resource.is(ResourceInfo::REPORTED)
                && !resource.is(ResourceInfo::WRITABLE)
                && let Some(field) = object.lwm2m_field(index)
                && !field.is_present()
            {
                return exchange.refuse(ErrorKind::Missing, &instance.with(RESOURCE, resource.id));
            }
        }
    }
    (exchange.optional.stream_values)(exchange, update, buffer)
}

/// Whether the payload gives the ID. If it does not, the client picks one.
fn names_instance(table: &'static ReadTable, input: Input<'_>) -> bool {
    let mut first = table.open(input, Rules::NONE);
    match first.next() {
        Ok(true) => table.abilities.names_paths || first.record.path.id(RESOURCE) == NO_ID,
        // A format that must name an instance may say 65535.
        Err(kind) => kind != ErrorKind::ReservedId,
        Ok(false) => false,
    }
}

/// The lowest instance that an object lacks, or the object itself if it has all.
#[inline(never)]
fn free_instance(exchange: &Exchange<'_>, object: &Path) -> Path {
    let mut path = object.with(INSTANCE, 0);
    while exchange.set().instance(&path).is_some() {
        path.set(INSTANCE, path.id(INSTANCE) + 1);
    }
    path
}

/// Whether `count` new instances can each have the Access Control instance that they need.
fn has_room_for_controls(exchange: &mut Exchange<'_>, count: usize) -> bool {
    let id = free_instance(exchange, ACCESS_CONTROLS).id(INSTANCE);
    count == 0
        || exchange.standing == Standing::Alone
        || exchange
            .population(ACCESS_CONTROLS)
            .is_some_and(|all| all.has_room(id, count))
}

/// Gives a new instance to the caller, which has created it, if there is room for its Access Control instance.
pub(in crate::handler) fn add_control(exchange: &mut Exchange<'_>, instance: &Path) {
    let control = &free_instance(exchange, ACCESS_CONTROLS);
    if exchange.set_mut().add(control, 1).is_err() {
        return;
    }
    let numbers = [
        instance.id(OBJECT),
        instance.id(INSTANCE),
        OWNED.into(),
        exchange.server,
    ];
    for (resource, &number) in (OBJECT_ID..).zip(&numbers) {
        let id = if resource == ACL {
            exchange.server
        } else {
            NO_ID
        };
        // The owner has its rights even where the struct leaves the list out.
        if let Some(field) = exchange
            .set_mut()
            .field_mut(&control.with(RESOURCE, resource))
        {
            _ = field.store(id, &Value::Integer(number.into()));
        }
    }
    exchange.tell(control, Event::Written);
}
