//! The hints for release assistance.

use coap_lite::Packet;
use lwm2m_client::Output;
use lwm2m_client::ReleaseHint::{self, Last, OneResponse, Ongoing};

use crate::prelude::*;
use crate::send::SENDING;

const HINTING: Config = SENDING.queue_mode(20).release_hints();

impl Rig {
    /// The hints of all that it sends now, after any `request`, to a server that takes everything.
    fn hints(&mut self, request: Option<Message>) -> Vec<Option<ReleaseHint>> {
        let (mut hints, mut incoming) = (Vec::new(), request.map(|it| self.numbered(it)));
        let (objects, board) = (&mut self.objects, &mut self.board);
        loop {
            if let Some(message) = incoming.take() {
                let datagram = message.packet.to_bytes().unwrap();
                (self.client).handle_datagram(objects, board, message.peer, &datagram, self.now);
            }
            match self.client.poll(objects, board, self.now) {
                Output::Transmit {
                    to,
                    datagram,
                    release,
                    ..
                } => {
                    let packet = Packet::from_bytes(datagram).unwrap();
                    let sent = Message {
                        packet,
                        peer: to,
                        at: self.now,
                    };
                    hints.push(release);
                    incoming = (sent.kind() == Confirmable).then(|| match sent.block(Block1) {
                        Some((number, true, size)) => {
                            sent.response("2.31").with_block(Block1, number, true, size)
                        }
                        _ => sent.success(),
                    });
                }
                Output::Idle { .. } => return hints,
                _ => {}
            }
        }
    }
}

#[test]
fn a_lone_update_awaits_one_response_and_an_answer_is_the_last() {
    let mut rig = Rig::registered_as(HINTING);
    rig.client.update();
    assert_eq!(rig.hints(None), [Some(OneResponse)]);
    assert_eq!(rig.hints(Some(read("/3/0/0", TEXT))), [Some(Last)]);
}

#[test]
fn only_the_last_block_of_the_last_send_of_a_wake_lets_the_radio_go() {
    let mut rig = Rig::registered_as(HINTING.block_size(64));
    rig.silence(20 * SECOND);
    for at in 0..20 {
        rig.client
            .record(&rig.objects, TOTAL, 70_000, at * SECOND)
            .unwrap();
        if at % 10 == 9 {
            rig.client.send(&rig.objects, 1).unwrap();
        }
    }
    let hints = rig.hints(None);
    let (last, others) = hints.split_last().unwrap();
    assert!(
        others.len() >= 4 && others.iter().all(|it| *it == Some(Ongoing)),
        "{hints:?}"
    );
    assert_eq!(*last, Some(OneResponse));
}

#[test]
fn an_update_keeps_the_radio_for_the_notification_that_has_woken_it() {
    for (query, last) in [("", OneResponse), ("?con=0", Last)] {
        let mut rig = Rig::registered_as(HINTING.version(V1_2));
        rig.observe(read(&format!("/33000/0/0{query}"), TEXT), "t");
        rig.silence(20 * SECOND);
        rig.objects.meter.total = 1;
        assert_eq!(rig.hints(None), [Some(Ongoing), Some(last)]);
    }
}

#[test]
fn an_answer_keeps_the_radio_for_what_its_request_causes() {
    let mut rig = Rig::registered_as(HINTING.block_size(16));
    let first_block = rig.hints(Some(read("/3/0", SENML_JSON)));
    assert_eq!(first_block, [Some(Ongoing)]);
    for request in [write("/1/0/1", TEXT, "600"), message("POST /1/0/8")] {
        assert_eq!(rig.hints(Some(request)), [Some(Ongoing), Some(OneResponse)]);
    }
}

#[test]
fn a_client_that_has_not_asked_gets_none() {
    let mut rig = Rig::registered();
    assert_eq!(rig.hints(Some(read("/3/0/0", TEXT))), [None]);
}
