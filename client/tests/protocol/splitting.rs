//! A request that is too large for its server: 4.13 (RFC 7959, 2.9.3).

use std::ops::Range;

use lwm2m_client::WhenFull;
use lwm2m_runtime::Timestamp;

use crate::prelude::*;
use crate::senml;

const SENDING: Config = CONFIG.batch(16 << 10, WhenFull::Refuse);
const DATE: u32 = 1_700_000_000;

/// A server that takes bodies up to a length.
#[derive(Default)]
struct Limited {
    limit: usize,
    hides_limit: bool,
    body: Vec<u8>,
    /// The readings of each Send that it has taken.
    sends: Vec<String>,
    refusals: usize,
}

impl Limited {
    fn to(limit: usize) -> Self {
        Self {
            limit,
            ..Self::default()
        }
    }

    fn serve(&mut self, rig: &mut Rig, time: u64) -> Vec<Message> {
        rig.run(time, |rig, request| match request.is_send() {
            true => rig.tell(self.answer(request)),
            false => rig.agree(request),
        })
    }

    fn answer(&mut self, request: &Message) -> Message {
        let (number, has_more, size) = request.block(Block1).unwrap_or((0, false, 0));
        if number == 0 {
            self.body.clear();
        }
        assert_eq!(self.body.len(), number * size);
        self.body.extend(request.payload());
        if self.body.len() > self.limit {
            self.refusals += 1;
            return match self.hides_limit {
                true => request.response("4.13"),
                false => request.response("4.13").with(Size1, self.limit as u32),
            };
        }
        if !has_more {
            self.sends.push(senml::from_cbor(&self.body));
        }
        request.success()
    }
}

fn dated(config: Config<'_>) -> Rig {
    let mut rig = Rig::registered_as(config);
    rig.client.set_date(Timestamp::unix(DATE.into()), 0);
    rig.silence(1000 * SECOND);
    rig
}

/// Records each total at the second of that number, and gives them as a server reads them.
fn record(rig: &mut Rig, totals: Range<u32>) -> String {
    let reading = |total| {
        let at = u64::from(total) * SECOND;
        rig.client.record(&rig.objects, TOTAL, total, at).unwrap();
        format!("/33000/0/0={total}@{}", DATE + total)
    };
    totals.map(reading).collect::<Vec<_>>().join(" ")
}

fn send(rig: &mut Rig, totals: Range<u32>) -> String {
    let readings = record(rig, totals);
    rig.client.send(&rig.objects, 1).unwrap();
    readings
}

#[test]
fn a_send_is_split_into_sends_that_fit() {
    for (block_size, count, limit) in [
        (256, 300, 1000),
        (1024, 300, 2048),
        (64, 40, 100),
        (1024, 40, 200),
    ] {
        for hides_limit in [false, true] {
            let mut rig = dated(SENDING.block_size(block_size));
            let mut server = Limited {
                hides_limit,
                ..Limited::to(limit)
            };
            let readings = send(&mut rig, 0..count);
            server.serve(&mut rig, 10 * SECOND);
            let case = format!("{count} readings, {limit} bytes, hidden: {hides_limit}");
            assert!(
                server.sends.join(" ") == readings,
                "{case}: {:?}",
                server.sends
            );
            assert!(server.refusals <= if hides_limit { 6 } else { 2 }, "{case}");
            // A reading has under 25 bytes, and each Send should be at least half full.
            assert!(
                server.sends.len() <= count as usize * 25 * 2 / limit + 1,
                "{case}"
            );

            let taken = server.sends.iter().map(|it| Event::Sent {
                server: 1,
                readings: it.split(' ').count(),
            });
            let said = rig
                .events
                .iter()
                .filter(|it| matches!(it, Event::Sent { .. }));
            assert!(said.copied().eq(taken), "{case}: {:?}", rig.events);
            assert_eq!((rig.client.batch_len(), rig.dropped()), (0, 0));
        }
    }
}

#[test]
fn the_limit_is_kept_until_the_next_register() {
    let mut rig = dated(SENDING.block_size(256));
    send(&mut rig, 0..200);
    Limited::to(1000).serve(&mut rig, SECOND);

    let mut server = Limited::to(1000);
    rig.client.update();
    let readings = send(&mut rig, 200..400);
    server.serve(&mut rig, SECOND);
    assert_eq!(server.refusals, 0);
    assert_eq!(server.sends.join(" "), readings);

    let mut server = Limited::to(100_000);
    rig.client.restart();
    server.serve(&mut rig, SECOND);
    let readings = send(&mut rig, 400..600);
    server.serve(&mut rig, SECOND);
    assert_eq!(server.sends, [readings]);
}

#[test]
fn one_servers_limit_is_not_anothers() {
    let mut objects = Objects::with_servers(2);
    objects.grant([33000, 0], 1, &[(2, 1)]);
    let mut rig = Rig::registered_with(SENDING.block_size(256), objects);
    rig.client.set_date(Timestamp::unix(DATE.into()), 0);
    rig.silence(1000 * SECOND);
    let readings = send(&mut rig, 0..200);
    rig.client.send(&rig.objects, 2).unwrap();
    let mut servers = [Limited::to(500), Limited::to(100_000)];
    rig.run(SECOND, |rig, request| match request.is_send() {
        true => rig.tell(servers[usize::from(request.peer == address(2))].answer(request)),
        false => rig.agree(request),
    });
    assert_eq!(servers[0].sends.join(" "), readings);
    assert_eq!(servers[1].sends, [readings]);
    assert_eq!(rig.client.batch_len(), 0);
}

#[test]
fn a_reading_that_can_never_fit_is_counted_and_the_others_arrive() {
    for (block_size, limit) in [(64, 64), (64, 200), (1024, 200)] {
        let mut rig = dated(SENDING.block_size(block_size));
        let before = record(&mut rig, 0..3);
        let note = Path::resource(33000, 0, 1);
        rig.client
            .record(&rig.objects, note, &*"n".repeat(300), 3 * SECOND)
            .unwrap();
        let after = send(&mut rig, 4..7);
        let mut server = Limited::to(limit);
        server.serve(&mut rig, 10 * SECOND);
        let later = send(&mut rig, 7..9);
        server.serve(&mut rig, 10 * SECOND);
        assert_eq!(server.sends.join(" "), [before, after, later].join(" "));
        assert_eq!((rig.client.batch_len(), rig.dropped()), (0, 1));
    }
}

#[test]
fn a_server_for_which_everything_is_too_large_costs_no_reading_and_few_datagrams() {
    for (limit, hides_limit) in [(0, false), (10, false), (0, true)] {
        let mut rig = dated(SENDING.block_size(64));
        let readings = send(&mut rig, 0..20);
        let day = Limited {
            hides_limit,
            ..Limited::to(limit)
        }
        .serve(&mut rig, DAY);
        assert!(day.len() <= 500, "{} datagrams", day.len());
        assert_eq!((rig.client.batch_len(), rig.dropped()), (20, 0));

        let mut server = Limited::to(100_000);
        rig.client.restart();
        server.serve(&mut rig, DAY);
        assert_eq!(server.sends.join(" "), readings);
    }
}

#[test]
fn a_request_that_was_whole_goes_again_in_blocks_of_at_most_size1() {
    let starts: [fn() -> Rig; 3] = [
        || Rig::new(CONFIG, Objects::with_servers(1)),
        || {
            let mut rig = Rig::registered();
            rig.objects.portfolios.insert(1, portfolio(&["c"]));
            rig
        },
        || {
            let mut rig = dated(SENDING);
            send(&mut rig, 0..20);
            rig
        },
    ];
    for start in starts {
        for (size1, size) in [(16, 16), (63, 32), (64, 64)] {
            let mut rig = start();
            let whole = rig.take();
            assert!(whole.block(Block1).is_none() && whole.payload().len() > 64);
            rig.tell(whole.response("4.13").with(Size1, size1));
            let blocks = rig.run(0, Rig::agree);
            let mut body = Vec::<u8>::new();
            for block in blocks {
                assert_eq!(block.line(), whole.line());
                assert_eq!(block.block(Block1).map(|it| it.2), Some(size));
                body.extend(block.payload());
            }
            assert_eq!(body, whole.payload(), "{}", whole.line());
            assert!(matches!(
                rig.events.last(),
                Some(Event::Registered { .. } | Event::Updated { .. } | Event::Sent { .. })
            ));
        }
    }
}
