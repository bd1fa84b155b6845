//! A Bootstrap-Pack whose blocks do not add up.

use crate::bootstrap::{REQUEST, pack};
use crate::prelude::*;

/// A block of the Pack for server 2, which has two.
fn block(request: &Message, number: usize) -> Message {
    (request.response("2.05"))
        .with_block(Block2, number, number == 0, 128)
        .body(
            SENML_JSON,
            pack(2).as_bytes().chunks(128).nth(number).unwrap(),
        )
}

/// Answers each request for a Pack, given its block's number and how many starts there have been.
/// It gives the count of starts, and the first other request.
fn serve(host: impl Fn(&Message, usize, u32) -> Message) -> (Rig, u32, Message) {
    let config = CONFIG.version(V1_2).block_size(128);
    let mut rig = Rig::new(config, Objects::with_servers(0).and_bootstrap());
    let mut starts = 0;
    for _ in 0..20 {
        let request = rig.next();
        if !request.line().starts_with("GET /bspack") {
            return (rig, starts, request);
        }
        let (number, ..) = request.block(Block2).unwrap();
        starts += u32::from(number == 0);
        rig.tell(host(&request, number, starts));
    }
    panic!("the requests for a Pack do not end");
}

#[test]
fn the_wrong_block_each_time_is_a_failure_and_a_request_follows() {
    for given in [0, 1] {
        let (rig, starts, next) = serve(|request, _, _| block(request, given));
        next.is(REQUEST);
        assert!(
            starts <= 4 && rig.has_failed(Operation::BootstrapPack),
            "{starts} starts"
        );
    }
}

#[test]
fn a_pack_may_start_again_three_times() {
    for changes in [3, 4, 100] {
        let (rig, starts, next) = serve(|request, number, starts| {
            let has_changed = number == 1 && starts <= changes;
            block(request, number).with(ETag, starts + u32::from(has_changed))
        });
        assert_eq!(starts, 4);
        assert_eq!(rig.has_failed(Operation::BootstrapPack), changes > 3);
        match changes {
            3 => assert!(next.is_register()),
            _ => assert_eq!(next.line(), REQUEST),
        }
    }
}

#[test]
fn a_missing_etag_is_no_change() {
    for tagged in [0, 1] {
        let (_, starts, next) = serve(|request, number, _| match number == tagged {
            true => block(request, number).with(ETag, 7),
            false => block(request, number),
        });
        assert!(
            starts == 1 && next.is_register(),
            "block {tagged}: {starts} starts"
        );
    }
}
