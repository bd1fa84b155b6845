//! A pull from a file host that is odd, faulty or fast.

use std::collections::HashMap;
use std::rc::Rc;

use crate::firmware::{image, start, switched_on};
use crate::prelude::*;

pub(crate) const URI: &str = "coap://2.example/fw";

pub(crate) fn asked(request: &Message) -> usize {
    request.block(Block2).map_or(0, |(number, ..)| number)
}

pub(crate) fn numbered_block(
    request: &Message,
    file: &[u8],
    number: usize,
    size: usize,
) -> Message {
    let has_more = (number + 1) * size < file.len();
    (request.response("2.05"))
        .with_block(Block2, number, has_more, size)
        .body(OPAQUE, file.chunks(size).nth(number).unwrap())
}

/// The block that was asked for, with no ETag.
pub(crate) fn block(request: &Message, file: &[u8]) -> Message {
    numbered_block(request, file, asked(request), 64)
}

#[test]
fn a_pull_that_never_gets_further_ends_with_a_result() {
    // Each is given the request, and how many have come.
    type Host = fn(&Message, u32) -> Message;
    let hosts: [(&str, Host); 5] = [
        ("more after the last block", |request, _| {
            match asked(request) {
                0..4 => block(request, &[7; 300]),
                _ => request.response("4.02"),
            }
        }),
        ("a new ETag each time", |request, count| {
            block(request, &image(3)).with(ETag, count)
        }),
        ("a new ETag for the last block", |request, count| {
            let tag = if asked(request) == 3 { count } else { 1 };
            block(request, &image(3)).with(ETag, tag)
        }),
        ("always the first block", |request, _| {
            numbered_block(request, &image(3), 0, 64)
        }),
        ("an error at the third block", |request, _| {
            match asked(request) {
                2 => request.response("5.00"),
                _ => block(request, &image(3)),
            }
        }),
    ];
    for (name, host) in hosts {
        let mut rig = switched_on(Objects::with_servers(1), &Rc::default());
        rig.load(&Memory::default());
        rig.register();
        rig.set_uri(URI);
        let mut count = 0;
        let requests = rig.run(DAY / 2, |rig, request| {
            count += 1;
            rig.tell(host(request, count));
        });
        let [state, result] = rig.status();
        assert!(state == 0 && result > 1, "{name}: {state} and {result}");
        let starts = requests.iter().filter(|it| asked(it) == 0).count();
        assert!(
            starts <= 6 && requests.len() <= 30,
            "{name}: {count} requests"
        );
        assert!(rig.memory.saves <= 15, "{name}: {} saves", rig.memory.saves);
        assert!(rig.has_failed(Operation::Download), "{name}");
    }
}

#[test]
fn a_pull_that_gets_further_has_all_its_attempts_again() {
    let (mut rig, slot) = start();
    rig.set_uri(URI);
    let mut count = 0;
    rig.run(DAY / 2, |rig, request| {
        count += 1;
        match count % 4 {
            0 => rig.tell(block(request, &image(3))),
            _ => rig.tell(request.response("5.03")),
        }
    });
    assert_eq!((rig.status(), &slot.borrow().image), ([2, 0], &image(3)));
    assert_eq!(count, 16);
}

#[test]
fn a_missing_etag_is_no_change() {
    for tagged in [&[0][..], &[0, 3], &[1, 2, 3], &[2], &[]] {
        let (mut rig, slot) = start();
        rig.set_uri(URI);
        let requests = rig.run(DAY / 2, |rig, request| {
            let response = block(request, &image(3));
            match tagged.contains(&asked(request)) {
                true => rig.tell(response.with(ETag, 3)),
                false => rig.tell(response),
            }
        });
        assert!(requests.iter().map(asked).eq(0..4), "{tagged:?}");
        assert_eq!((rig.status(), &slot.borrow().image), ([2, 0], &image(3)));
    }
}

#[test]
fn another_etag_is_a_change_even_after_a_block_with_none() {
    let (mut rig, slot) = start();
    rig.set_uri(URI);
    let mut count = 0;
    let requests = rig.run(DAY / 2, |rig, request| {
        count += 1;
        rig.tell(match count {
            1 => block(request, &image(3)).with(ETag, 3),
            2 => block(request, &image(3)),
            _ => block(request, &image(5)).with(ETag, 5),
        });
    });
    let numbers: Vec<_> = requests.iter().map(asked).collect();
    assert_eq!(numbers, [0, 1, 2, 0, 1, 2, 3]);
    assert_eq!((rig.status(), &slot.borrow().image), ([2, 0], &image(5)));
}

/// Pulls 66,000 blocks, one in a millisecond, while the server needs an Update in every 30 s.
fn pull_quickly(host: u8) {
    let file: Vec<_> = (0..66_000_u128).flat_map(u128::to_be_bytes).collect();
    let (mut rig, slot) = start();
    rig.ask(write("/1/0/1", TEXT, "30")).is("2.04");
    rig.answer("POST /rd/5a3f?lt=30", "2.04");
    rig.set_uri(&format!("coap://{host}.example/fw"));
    let mut used = HashMap::new();
    let mut updated_at = 0;
    while slot.borrow().image.len() < file.len() {
        let request = rig.sent.pop_front().unwrap_or_else(|| rig.next());
        if let Some(before) = used.insert((request.peer, request.id()), request.at) {
            assert!(
                request.at - before >= 247 * SECOND,
                "an ID of {before} ms is back at {}",
                request.at
            );
        }
        assert!(
            request.at - updated_at <= 16 * SECOND,
            "no Update since {updated_at} ms"
        );
        assert!(request.at < 1000 * SECOND, "the pull has stalled");
        rig.now += 1;
        if request.peer == address(1) && request.is_update() {
            updated_at = request.at;
            rig.agree(&request);
        } else {
            rig.tell(numbered_block(&request, &file, asked(&request), 16));
        }
    }
    assert!(slot.borrow().image == file);
    rig.has_said(Event::Firmware {
        state: 2,
        result: 0,
    });
}

/// RFC 7252, 4.4.
#[test]
fn no_message_id_comes_again_too_soon_in_a_long_pull_from_a_file_host() {
    pull_quickly(2);
}

#[test]
fn no_message_id_comes_again_too_soon_in_a_long_pull_from_the_server() {
    pull_quickly(1);
}
