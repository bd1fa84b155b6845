//! The factory reset.

use lwm2m_client::Event;

use crate::bench::{Bench, Broken, CONFIG, Memory};
use crate::objects::Objects;
use crate::parts::*;

fn reset(bench: &mut Bench, defaults: Objects) -> Result<(), Broken> {
    bench.events.clear();
    let outcome = bench
        .client
        .factory_reset(&mut bench.objects, defaults, &mut bench.storage);
    bench.settle();
    outcome
}

#[test]
fn it_leaves_nothing_of_the_servers() {
    let mut bench = Bench::new();
    bench.write("/3/0/14", "+02");
    bench.delete("/201/0");
    bench.set_attributes("/200/0/0?pmin=5");
    assert_eq!(reset(&mut bench, Objects::default()), Ok(()));
    assert_eq!(
        (&bench.objects, &bench.storage.state),
        (&Objects::default(), &None)
    );
    assert_eq!(bench.events, [Event::Registered { server: 1 }]);
    assert_eq!(bench.discover("/200/0/0"), "</200/0/0>");
    let mut fresh = Bench::new();
    for bench in [&mut bench, &mut fresh] {
        bench.write("/3/0/15", "CET");
    }
    assert_eq!(bench.storage.state, fresh.storage.state);
}

#[test]
fn the_last_change_is_saved_when_it_is_made_again() {
    let mut bench = Bench::new();
    bench.write("/1/0/1", "90");
    reset(&mut bench, Objects::default()).unwrap();
    bench.write("/1/0/1", "90");
    assert_eq!(bench.rebooted().objects.servers[&0].lifetime, 90);
}

#[test]
fn it_ends_a_disable() {
    let mut bench = Bench::off(CONFIG, Objects::default(), Memory::default())
        .dated(0)
        .started();
    assert_eq!(bench.ask(POST, "/1/0/4", None), CHANGED);
    reset(&mut bench, Objects::default()).unwrap();
    assert!(bench.is_registered() && bench.storage.state.is_none());
}

#[test]
fn in_a_bootstrap_neither_the_old_nor_the_new_accounts_stay() {
    let defaults = Objects {
        security: Security::defaults(false),
        servers: Server::defaults(false),
        ..Objects::default()
    };
    let mut bench = Bench::new();
    bench.write("/1/0/1", "90");
    bench.begin_bootstrap(7);
    reset(&mut bench, defaults.clone()).unwrap();
    assert_eq!(bench.events, [Event::Bootstrapping]);
    // The new bootstrap fails too, and goes back to what it found.
    bench.now = 300_000;
    bench.settle();
    assert_eq!((bench.objects, bench.storage.state), (defaults, None));
}

#[test]
fn if_the_storage_fails_nothing_changes() {
    let mut bench = Bench::new();
    bench.write("/3/0/14", "+02");
    bench.storage.is_broken = true;
    assert_eq!(reset(&mut bench, Objects::default()), Err(Broken));
    assert_eq!(bench.objects.device.offset, "+02");
    assert!(bench.events.is_empty() && bench.is_registered());
}

#[test]
fn a_save_that_is_asked_for_before_the_next_poll_has_nothing_old() {
    let mut bench = Bench::new();
    bench.set_attributes("/200/0/0?pmin=5");
    (bench.client)
        .factory_reset(&mut bench.objects, Objects::default(), &mut bench.storage)
        .unwrap();
    bench.client.request_save();
    bench.settle();
    assert!(bench.storage.state.is_some());
    assert_eq!(bench.rebooted().discover("/200/0/0"), "</200/0/0>");
}
