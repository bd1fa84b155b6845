//! The Send operation, and its batch.

use lwm2m_client::{Error, WhenFull};
use lwm2m_runtime::typed::Resources;

use crate::prelude::*;

pub(crate) const SENDING: Config = CONFIG.batch(1024, WhenFull::Refuse);
pub(crate) const SEND: &str = "POST /dp";

fn record(rig: &mut Rig, total: u32) -> Result<(), Error> {
    rig.client.record(&rig.objects, TOTAL, total, rig.now)
}

pub(crate) fn send_total(rig: &mut Rig, total: u32) -> Result<(), Error> {
    record(rig, total)?;
    rig.client.send(&rig.objects, 1)
}

#[test]
fn readings_keep_their_types_and_times() {
    let mut rig = Rig::registered_as(SENDING);
    rig.client
        .record(&rig.objects, Path::resource(3, 0, 0), "Other", 0)
        .unwrap();
    rig.client
        .record(&rig.objects, Path::resource(1, 0, 6), false, 2 * SECOND)
        .unwrap();
    rig.silence(5 * SECOND);
    send_total(&mut rig, 7).unwrap();
    let send = rig.take().is(SEND);
    assert_eq!(
        (send.kind(), send.number(ContentFormat)),
        (Confirmable, Some(SENML_CBOR))
    );
    assert_eq!(
        send.values(),
        r#"/1/0/6=false@-3 /3/0/0="Other"@-5 /33000/0/0=7"#
    );
    assert_eq!(rig.objects, Objects::with_servers(1));
}

#[test]
fn a_handle_records_a_reading() {
    let mut rig = Rig::registered_as(SENDING);
    let total = crate::objects::Meter::RESOURCES.total;
    rig.client
        .record_resource(&rig.objects, total, 7, rig.now)
        .unwrap();
    rig.client.send(&rig.objects, 1).unwrap();
    assert_eq!(rig.take().is(SEND).values(), "/33000/0/0=7");
}

#[test]
fn only_a_readable_resource_of_the_right_type_is_a_reading() {
    let mut rig = Rig::registered_as(SENDING);
    for path in [
        TOTAL,
        Path::resource(0, 1, 0),
        Path::resource(33000, 0, 2),
        Path::resource(16, 0, 0),
        Path::resource(3, 1, 0),
        Path::instance(3, 0),
    ] {
        let refused = rig.client.record(&rig.objects, path, "text", 0);
        assert!(
            matches!(refused, Err(Error::InvalidReading(at, _)) if at == path),
            "{path}"
        );
    }
    assert!(rig.client.sample(&rig.objects, Path::object(0), 0).is_err());
    assert_eq!(rig.client.batch_len(), 0);
    assert_eq!(
        rig.client.send(&rig.objects, 9),
        Err(Error::UnknownServer(9))
    );
    assert_eq!(record(&mut Rig::registered(), 1), Err(Error::NoBatch));
}

#[test]
fn a_full_batch_refuses_or_drops_its_oldest() {
    for (when_full, third, values) in [
        (
            WhenFull::Refuse,
            Err(Error::BatchFull),
            "/33000/0/0=1@-2 /33000/0/0=2@-1",
        ),
        (WhenFull::DropOldest, Ok(()), "/33000/0/0=2@-1 /33000/0/0=3"),
    ] {
        let mut rig = Rig::registered_as(CONFIG.batch(28, when_full));
        for total in [1, 2] {
            record(&mut rig, total).unwrap();
            rig.silence(SECOND);
        }
        assert_eq!(record(&mut rig, 3), third);
        rig.client.send(&rig.objects, 1).unwrap();
        assert_eq!(rig.take().values(), values);
    }
}

#[test]
fn a_body_in_blocks_is_frozen() {
    let mut rig = Rig::registered_as(SENDING.block_size(16));
    rig.client.sample(&rig.objects, Path::object(3), 0).unwrap();
    rig.silence(SECOND);
    rig.client.send(&rig.objects, 1).unwrap();
    let (mut body, mut block) = (Vec::new(), rig.take());
    while let Some((number, true, 16)) = block.block(Block1) {
        body.extend(block.payload());
        rig.silence(SECOND);
        send_total(&mut rig, number as u32).unwrap();
        rig.tell(block.response("2.31").with_block(Block1, number, true, 16));
        block = rig.take().is(SEND);
    }
    body.extend(block.payload());
    assert_eq!(
        crate::senml::from_cbor(&body),
        r#"/3/0/0="Acme"@-1 /3/0/9=80@-1 /3/0/11/0=0@-1 /3/0/16="U"@-1"#
    );
}

#[test]
fn an_absent_mute_resource_mutes_and_the_error_names_it() {
    let mut rig = Rig::registered_as(SENDING);
    rig.objects.server(1).is_muted = None;
    assert!(
        send_total(&mut rig, 1)
            .unwrap_err()
            .to_string()
            .contains("/1/0/23")
    );
    rig.silence(100 * SECOND);
}

#[test]
fn a_1_0_server_gets_none() {
    let mut rig = Rig::registered_as(SENDING.version(V1_0));
    send_total(&mut rig, 1).unwrap();
    rig.silence(100 * SECOND);
    assert_eq!(rig.events, [failed(1, Operation::Send, Cause::Muted)]);
}

#[test]
fn a_new_instance_is_registered_first_and_one_that_is_gone_is_left_out() {
    let mut rig = Rig::registered_as(SENDING);
    rig.objects.portfolios.insert(1, portfolio(&["c"]));
    rig.client
        .sample(&rig.objects, Path::object(16), 0)
        .unwrap();
    rig.objects.portfolios.remove(&0);
    rig.client.send(&rig.objects, 1).unwrap();
    assert!(rig.answer(UPDATE, "2.04").text().contains("</16/1>"));
    assert_eq!(rig.take().values(), r#"/16/1/0/0="c""#);
    rig.has_said(Event::Dropped {
        count: 2,
        cause: Cause::NotReadable,
    });
}

#[test]
fn a_refused_send_waits_for_the_next() {
    let mut rig = Rig::registered_as(SENDING);
    send_total(&mut rig, 1).unwrap();
    rig.answer(SEND, "4.00");
    rig.answer(UPDATE, "2.04");
    rig.silence(100 * SECOND);
    send_total(&mut rig, 2).unwrap();
    assert_eq!(
        [(); 2].map(|()| rig.answer(SEND, "2.04").values()),
        ["/33000/0/0=1@-100", "/33000/0/0=2"]
    );
}

#[test]
fn an_unanswered_send_goes_again_after_an_update() {
    let mut rig = Rig::registered_as(SENDING);
    send_total(&mut rig, 1).unwrap();
    let send = rig.take();
    rig.ignore(&send);
    rig.answer(UPDATE, "2.04");
    assert!(
        rig.answer(SEND, "2.04")
            .values()
            .starts_with("/33000/0/0=1@-")
    );
}

#[test]
fn each_server_gets_what_it_may_read_and_a_reading_waits_for_both() {
    let mut objects = Objects::with_servers(2);
    objects.grant([33000, 0], 1, &[(2, 1)]);
    objects.grant([3, 0], 1, &[]);
    let mut rig = Rig::registered_with(SENDING, objects);
    rig.client
        .sample(&rig.objects, Path::resource(3, 0, 9), 0)
        .unwrap();
    send_total(&mut rig, 1).unwrap();
    rig.client.send(&rig.objects, 2).unwrap();
    assert_eq!(rig.answer(SEND, "2.04").values(), "/3/0/9=80 /33000/0/0=1");
    assert_eq!(rig.client.batch_len(), 2);
    let second = rig.answer(SEND, "2.04");
    assert_eq!(
        (second.peer, &*second.values(), rig.client.batch_len()),
        (address(2), "/33000/0/0=1", 0)
    );
}
