//! A new firmware finds room for what it still has, and never loses its accounts.

use lwm2m_client::StateError;
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::prelude::*;

use crate::bench::{Bench, CONFIG, Memory};
use crate::objects::Objects;
use crate::parts::*;

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 201, multiple)]
struct WideValve {
    #[lwm2m(id = 0, ops = "RW")]
    setting: u8,
    #[lwm2m(id = 1, ops = "RW")]
    least: u8,
    #[lwm2m(id = 2, ops = "RW")]
    most: u8,
    #[lwm2m(id = 3, ops = "RW")]
    step: u8,
    #[lwm2m(id = 4, ops = "RW")]
    delay: u8,
}

#[derive(ObjectSet)]
struct Wide {
    security: BTreeMap<u16, Security>,
    servers: BTreeMap<u16, Server>,
    valves: BTreeMap<u16, WideValve>,
}

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 201, multiple)]
struct NarrowValve {
    #[lwm2m(id = 0, ops = "RW")]
    setting: u8,
}

#[derive(ObjectSet)]
struct Narrow {
    security: BTreeMap<u16, Security>,
    servers: BTreeMap<u16, Server>,
    valves: BTreeMap<u16, NarrowValve>,
}

fn narrow() -> Narrow {
    Narrow {
        security: Security::defaults(true),
        servers: Server::defaults(true),
        valves: BTreeMap::new(),
    }
}

#[test]
fn resources_that_created_instances_have_lost_take_no_room() {
    let wide = Wide {
        security: Security::defaults(true),
        servers: Server::defaults(true),
        valves: BTreeMap::new(),
    };
    let mut old = Bench::off(CONFIG.saved_paths(7), wide, Memory::default()).started();
    old.write("/1/0/1", "90");
    for valve in 0..6 {
        let resources = (0..5).flat_map(|id| [0xC1, id, 50 + valve]);
        let body: Vec<_> = [0x08, valve, 15].into_iter().chain(resources).collect();
        assert_eq!(old.ask(POST, "/201", Some((TLV, &body))), CREATED);
    }

    let mut new = Bench::off(old.config, narrow(), old.storage).started();
    assert!(new.objects.valves.values().map(|it| it.setting).eq(50..56));
    assert_eq!(new.objects.servers[&0].lifetime, 90);
    new.create(6, 56);
    let again = Bench::off(new.config, narrow(), new.storage).started();
    assert!(
        again
            .objects
            .valves
            .values()
            .map(|it| it.setting)
            .eq(50..57)
    );
}

#[test]
fn objects_that_are_gone_take_no_room() {
    let mut old = Bench::new();
    for path in ["/3/0/14", "/200/0/0", "/200/0/1", "/200/0/2"] {
        old.write(path, "1");
    }
    old.create(5, 50);
    old.config = CONFIG.saved_paths(2);
    let mut new = old.flashed(narrow()).started();
    assert_eq!(new.objects.valves[&5].setting, 50);
    new.create(6, 60);
}

#[test]
fn the_accounts_are_restored_though_the_table_overflows() {
    let mut old = Bench::new();
    old.begin_bootstrap(7);
    assert_eq!(old.finish_bootstrap(), CHANGED);
    for path in ["/200/0/0", "/200/0/1", "/200/0/2"] {
        old.write(path, "1");
    }
    old.config = CONFIG.saved_paths(1);
    let unprovisioned = || Objects {
        security: Security::defaults(false),
        servers: Server::defaults(false),
        ..Objects::default()
    };
    let mut new = old.flashed(unprovisioned());
    assert_eq!(new.load(), Err(StateError::TooManyPaths));
    assert_eq!(new.objects.security, old.objects.security);
    assert_eq!(new.objects.servers, old.objects.servers);
    new.settle();
    assert!(new.is_registered());

    new.write("/1/0/5", "45");
    assert_eq!(
        new.flashed(unprovisioned()).started().objects.security,
        old.objects.security
    );
}
