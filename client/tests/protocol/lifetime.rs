//! The lifetime that is registered is the one in `/1/x/1`, whoever has set it.

use crate::bootstrap::{REQUEST, finish, provision};
use crate::prelude::*;

fn booted(config: Config<'_>, memory: &Memory) -> Rig {
    let mut rig = Rig::new(config, Objects::with_servers(1).and_bootstrap());
    rig.load(memory);
    rig
}

/// The next request must tell this lifetime, and the server must read the same.
#[track_caller]
fn tells(rig: &mut Rig, lifetime: u32) {
    let request = rig.take();
    let query = request.joined(UriQuery, "&");
    assert!(
        query.split('&').any(|it| it == format!("lt={lifetime}")),
        "{query}"
    );
    rig.agree(&request);
    assert_eq!(rig.ask(read("/1/0/1", TEXT)).text(), lifetime.to_string());
}

fn server_writes(rig: &mut Rig, lifetime: u32) {
    rig.ask(write("/1/0/1", TEXT, lifetime.to_string()))
        .is("2.04");
}

#[test]
fn a_servers_write_counts_after_the_configured_lifetime() {
    // The second is what the object had to begin with.
    for written in [900, 86_400] {
        let mut rig = Rig::new(CONFIG.lifetime(500), Objects::with_servers(1));
        tells(&mut rig, 500);
        server_writes(&mut rig, written);
        tells(&mut rig, written);
        let update = rig.next().is(UPDATE);
        assert_eq!(update.at, u64::from(written - 93) * SECOND);
        rig.tell(update.response("4.04"));
        tells(&mut rig, written);
        rig.client.restart();
        tells(&mut rig, written);
    }
}

#[test]
fn the_later_of_set_lifetime_and_a_write_counts() {
    let mut rig = Rig::registered();
    for _ in 0..2 {
        rig.client.set_lifetime(700);
        tells(&mut rig, 700);
        server_writes(&mut rig, 900);
        tells(&mut rig, 900);
    }
}

#[test]
fn a_servers_write_counts_after_each_restart_with_saved_state() {
    for written in [900, 86_400] {
        let mut rig = booted(CONFIG.lifetime(500), &Memory::default());
        tells(&mut rig, 500);
        server_writes(&mut rig, written);
        for note in ["one", "two"] {
            rig = booted(CONFIG.lifetime(500), &rig.memory);
            tells(&mut rig, written);
            rig.ask(write("/33000/0/1", TEXT, note)).is("2.04");
        }
        rig.client.set_lifetime(700);
        tells(&mut rig, 700);
    }
}

#[test]
fn a_new_firmwares_lifetime_counts_where_no_server_has_written_one() {
    let mut rig = booted(CONFIG.lifetime(500), &Memory::default());
    tells(&mut rig, 500);
    rig.ask(write("/1/0/2", TEXT, "5")).is("2.04");
    tells(&mut booted(CONFIG.lifetime(600), &rig.memory), 600);
}

#[test]
fn a_bootstrap_brings_the_configured_lifetime_back() {
    let mut rig = booted(CONFIG.lifetime(500), &Memory::default());
    tells(&mut rig, 500);
    server_writes(&mut rig, 900);
    tells(&mut rig, 900);
    rig.client.bootstrap();
    rig.answer(REQUEST, "2.04");
    provision(&mut rig, 1);
    finish(&mut rig).is("2.04");
    tells(&mut rig, 500);
    tells(&mut booted(CONFIG.lifetime(500), &rig.memory), 500);
}

#[test]
fn one_servers_write_leaves_the_others_lifetime() {
    let mut objects = Objects::with_servers(2);
    objects.grant([1, 0], 1, &[]);
    let mut rig = Rig::registered_with(CONFIG.lifetime(500), objects);
    server_writes(&mut rig, 900);
    tells(&mut rig, 900);
    rig.silence(100 * SECOND);
    assert_eq!([1, 2].map(|id| rig.objects.server(id).lifetime), [900, 500]);
}

#[test]
fn it_holds_for_an_account_in_code_too() {
    let config = Config::with_server("meter", "coap://1.example").lifetime(500);
    let mut rig = Rig::new(config, Objects::with_servers(1));
    tells(&mut rig, 500);
    server_writes(&mut rig, 900);
    tells(&mut rig, 900);
}
