//! Clients that leave out a part of the protocol.

use crate::prelude::*;

#[test]
fn a_client_without_the_composite_operations_refuses_them() {
    let payload = r#"[{"n":"/1/0/1","v":77}]"#;
    let write_composite = || message("iPATCH /").body(SENML_JSON, payload);
    let mut whole = Rig::registered();
    whole.ask(read_composite("/3/0/0")).is("2.05");
    whole.ask(write_composite()).is("2.04");

    let mut rig = Rig::registered_as(CONFIG.without_composite());
    rig.ask(read_composite("/3/0/0")).is("4.05");
    rig.ask(read_composite("/3/0/0").with(Observe, 0))
        .is("4.05");
    rig.ask(write_composite()).is("4.05");
    assert_eq!(rig.ask(read("/1/0/1", TEXT)).text(), "86400");
    rig.ask(read("/3/0", SENML_JSON)).is("2.05");
}

#[test]
fn a_client_without_bootstrap_registers_and_refuses_the_trigger() {
    let objects = Objects::with_servers(1).and_bootstrap();
    let mut rig = Rig::new(Config::without_bootstrap("meter"), objects);
    rig.answer(REGISTER, "2.01");
    rig.ask(message("POST /1/0/9")).is("4.05");
    rig.silence(100 * SECOND);
}
