//! When the state cannot be saved or read.

use lwm2m_client::{Cause, Event, Operation, StateError};

use crate::bench::{Bench, Broken, CONFIG};
use crate::objects::Objects;
use crate::parts::*;

#[test]
fn a_change_that_is_not_saved_is_answered_with_5_00() {
    let mut bench = Bench::new();
    bench.storage.is_broken = true;
    assert_eq!(bench.try_write("/3/0/14", "+02"), INTERNAL);
    let first = bench.last.clone();
    assert_eq!(bench.try_create(5, 50), INTERNAL);
    assert_eq!(bench.ask(DELETE, "/201/0", None), INTERNAL);
    assert_eq!(bench.ask(PUT, "/3/0?pmin=1", None), INTERNAL);
    assert_eq!(bench.ask(GET, "/3/0", None), CONTENT);
    assert_eq!(bench.errors, vec![StateError::Storage(Broken); 4]);
    assert!(!bench.events.contains(&Event::Saved));
    bench.receive(SERVER, &first);
    assert_eq!(
        code(&bench.settle().unwrap()),
        INTERNAL,
        "a copy gets the same"
    );
}

#[test]
fn the_same_write_is_saved_once_the_storage_works() {
    let mut bench = Bench::new();
    bench.storage.is_broken = true;
    assert_eq!(bench.try_write("/3/0/14", "+02"), INTERNAL);
    bench.storage.is_broken = false;
    bench.write("/3/0/14", "+02");
    assert_eq!(bench.rebooted().objects.device.offset, "+02");
}

#[test]
fn a_bootstrap_that_is_not_saved_fails_and_leaves_the_old_accounts() {
    let mut bench = Bench::new();
    bench.begin_bootstrap(7);
    bench.storage.is_broken = true;
    assert_eq!(bench.finish_bootstrap(), INTERNAL);
    assert!(bench.events.contains(&Event::Failed {
        server: 0,
        operation: Operation::Bootstrap,
        cause: Cause::Storage
    }));
    assert_eq!(bench.objects, Objects::default());
    assert!(bench.is_registered());
}

#[test]
fn after_a_failed_load_even_a_write_of_the_default_is_saved() {
    let mut old = Bench::new();
    old.write("/1/0/1", "90");
    let mut new = old.flashed(Objects::default());
    new.storage.is_broken = true;
    assert_eq!(new.load(), Err(StateError::Storage(Broken)));
    new.storage.is_broken = false;
    new.settle();
    new.write("/1/0/1", "300");
    assert_eq!(new.rebooted().objects.servers[&0].lifetime, 300);
}

#[test]
fn a_buffer_that_is_too_small_is_told_its_size() {
    let mut bench = Bench::new();
    bench.write("/3/0/14", "+02");
    let len = bench.storage.state.as_ref().unwrap().len();
    bench.write("/3/0/14", "+03");
    bench.buffer.truncate(len);
    assert_eq!(bench.try_write("/3/0/14", "+03:00"), INTERNAL);
    assert_eq!(bench.errors, [StateError::BufferTooSmall(len + 3)]);
    let mut new = bench.flashed(Objects::default());
    new.buffer.truncate(len - 1);
    assert_eq!(new.load(), Err(StateError::BufferTooSmall(len)));
    assert_eq!(bench.rebooted().objects.device.offset, "+03");
}

/// Writes resources until one is refused, and gives that one.
fn fill_the_table(bench: &mut Bench) -> &'static str {
    let paths = [
        "/200/0/0", "/200/0/1", "/200/0/2", "/200/0/3", "/200/0/4", "/200/0/5",
    ];
    paths
        .into_iter()
        .find(|path| bench.try_write(path, "1") == INTERNAL)
        .unwrap()
}

#[test]
fn a_path_too_many_is_refused_and_the_others_are_still_saved() {
    let mut bench = Bench::with(CONFIG.saved_paths(2));
    let refused = fill_the_table(&mut bench);
    assert_eq!(bench.try_write(refused, "1"), INTERNAL);
    assert_eq!((bench.errors.len(), bench.objects.values.flag), (0, false));
    bench.write("/200/0/0", "2");
    let values = bench.rebooted().objects.values;
    assert_eq!(
        (values.integer, values.unsigned, values.double),
        (2, 1, 0.0)
    );
}

#[test]
fn a_created_instance_takes_one_path_and_gives_it_back() {
    let mut bench = Bench::with(CONFIG.saved_paths(1));
    for id in 5..9 {
        bench.create(id, 1);
        bench.write(&format!("/201/{id}/0"), "2");
        bench.write(&format!("/201/{id}/2"), "3");
        bench = bench.rebooted();
        assert_eq!(bench.objects.valves.get(&id.into()).unwrap().limit, Some(3));
        bench.delete(&format!("/201/{id}"));
    }
}

#[test]
fn a_state_with_too_many_paths_leaves_the_defaults() {
    let mut old = Bench::new();
    for path in ["/200/0/0", "/200/0/1", "/200/0/2"] {
        old.write(path, "1");
    }
    old.config = CONFIG.saved_paths(1);
    let mut new = old.flashed(Objects::default());
    assert_eq!(new.load(), Err(StateError::TooManyPaths));
    assert_eq!(new.objects, Objects::default());
}

#[test]
fn the_same_attributes_are_saved_before_they_are_acknowledged() {
    let mut bench = Bench::new();
    bench.storage.is_broken = true;
    assert_eq!(bench.ask(PUT, "/200/0/0?pmin=5", None), INTERNAL);
    assert_eq!(bench.ask(PUT, "/200/0/0?pmin=5", None), INTERNAL);
    bench.storage.is_broken = false;
    bench.set_attributes("/200/0/0?pmin=5");
    assert_eq!(bench.rebooted().discover("/200/0/0"), "</200/0/0>;pmin=5");
}
