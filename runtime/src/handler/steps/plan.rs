//! Telling a host what a request is about to change, so that it can refuse what it cannot keep.

use crate::codec::{Rules, Update};
use crate::handler::application::behaviour::{Change, Event};
use crate::handler::checks::target;
use crate::handler::exchange::Exchange;
use crate::handler::response::Outcome;
use crate::model::RESOURCE;
use crate::object::info::ResourceInfo;
use crate::{Attributes, Path, tuning::Output};

/// Only a handler with a host links these.
pub(in crate::handler) const PLANS: &crate::handler::exchange::Plans =
    &crate::handler::exchange::Plans {
        update,
        attributes,
        change,
    };

fn change(exchange: &mut Exchange<'_>, path: &Path, change: Change<'_>) -> Outcome {
    exchange.ask(path, Event::Plan(&change))
}

/// A Write or a Create.
fn update(exchange: &mut Exchange<'_>, update: &mut Update<'_>) -> Outcome {
    let keeps_instances = update.rules.have(Rules::KEEPS_INSTANCES) || update.target.has_depth(4);
    let mut instance = Path::ROOT;
    while update.next_instance(exchange, &mut instance) {
        if !target::exists(exchange, &instance) {
            change(exchange, &instance, Change::Instance)?;
        }
        let resources = exchange.set().info(&instance).map(|info| info.resources);
        for resource in resources.unwrap_or_default() {
            let path = instance.with(RESOURCE, resource.id);
            let is_given = update.skip_resource(exchange, &path);
            if is_given || update.replaces(resource) {
                change(exchange, &path, Change::Resource)?;
                if !is_given || (resource.is(ResourceInfo::MULTIPLE) && !keeps_instances) {
                    change(exchange, &path, Change::Clearing)?;
                }
            }
        }
    }
    update.rewind();
    while let Some((path, value, streams)) = &update.next_value(exchange) {
        if !streams {
            let replaces = keeps_instances;
            change(exchange, path, Change::Value { value, replaces })?;
        }
    }
    change(exchange, &{ exchange.target }, Change::End)
}

fn attributes(exchange: &mut Exchange<'_>, old: &Attributes, new: &Attributes) -> Outcome {
    let [before, after] = [old, new].map(|attributes| {
        let mut counter = Output::new(&mut []);
        attributes.write(&mut counter);
        counter.len()
    });
    let (path, is_same) = (exchange.target, old == new);
    let planned = Change::Attributes {
        before,
        after,
        is_same,
    };
    change(exchange, &path, planned)?;
    change(exchange, &path, Change::End)
}
