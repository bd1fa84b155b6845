//! The Firmware Update object's states and results.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use lwm2m_client::{CHECKPOINT, Firmware, FirmwareError, Format};
use lwm2m_runtime::{Lwm2mObject, ObjectSet};

use crate::prelude::*;

#[derive(Default, Lwm2mObject)]
#[lwm2m(id = 5, version = "1.2", execute { id = 2, mandatory }, execute { id = 10 })]
pub(crate) struct Update {
    #[lwm2m(id = 0, ops = "W")]
    package: Option<Vec<u8>>,
    #[lwm2m(id = 1, ops = "RW")]
    uri: String,
    #[lwm2m(id = 3)]
    state: u8,
    #[lwm2m(id = 5)]
    result: u8,
    #[lwm2m(id = 9)]
    delivery: u8,
    #[lwm2m(id = 13, ops = "RW")]
    max_defer: Option<u64>,
    #[lwm2m(id = 14, ops = "RW")]
    is_automatic: Option<bool>,
}

#[derive(ObjectSet)]
pub(crate) struct Updatable {
    pub(crate) security: BTreeMap<u16, Security>,
    pub(crate) servers: BTreeMap<u16, Server>,
    access: BTreeMap<u16, AccessControl>,
    pub(crate) update: Update,
}

/// What the slot holds, and the error that each of its steps gives.
#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) image: Vec<u8>,
    pub(crate) installed: Option<Vec<u8>>,
    /// Where it lets a pull go on, if not at a checkpoint.
    pub(crate) resume_at: Option<fn(usize) -> usize>,
    write: Option<FirmwareError>,
    pub(crate) check: Option<FirmwareError>,
    pub(crate) install: Option<FirmwareError>,
}

pub(crate) struct Slot(Rc<RefCell<Contents>>);

impl Firmware for Slot {
    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), FirmwareError> {
        let slot = &mut *self.0.borrow_mut();
        assert!(offset == 0 || offset == slot.image.len());
        slot.image.splice(offset.., bytes.iter().copied());
        slot.write.map_or(Ok(()), Err)
    }

    fn resume_at(&mut self, written: usize) -> usize {
        let slot = &mut *self.0.borrow_mut();
        assert!(written <= slot.image.len());
        let offset = (slot.resume_at).map_or(written - written % CHECKPOINT, |it| it(written));
        slot.image.truncate(offset);
        offset
    }

    fn check(&mut self, len: usize) -> Result<(), FirmwareError> {
        assert_eq!(len, self.0.borrow().image.len());
        self.0.borrow().check.map_or(Ok(()), Err)
    }

    fn install(&mut self, may_defer: bool) -> Result<(), FirmwareError> {
        let slot = &mut *self.0.borrow_mut();
        slot.install
            .filter(|it| may_defer || *it != FirmwareError::Deferred)
            .map_or(Ok(()), Err)?;
        slot.installed = Some(slot.image.clone());
        Ok(())
    }

    fn is_installed(&mut self) -> bool {
        self.0.borrow().installed.is_some()
    }
}

pub(crate) type UpdateRig = Rig<Updatable, (), Slot>;

/// A device that has not been polled yet, with the accounts of these objects.
pub(crate) fn switched_on(objects: Objects, slot: &Rc<RefCell<Contents>>) -> UpdateRig {
    configured(CONFIG.block_size(64), objects, slot)
}

pub(crate) fn configured(
    config: Config<'_>,
    objects: Objects,
    slot: &Rc<RefCell<Contents>>,
) -> UpdateRig {
    let Objects {
        security,
        servers,
        access,
        ..
    } = objects;
    let update = Update {
        delivery: 2,
        ..Update::default()
    };
    let formats = [Format::TEXT, Format::OPAQUE, Format::TLV];
    let client = client(config.request_size(128), &formats);
    let client = client.with_firmware(Slot(Rc::clone(slot))).unwrap();
    Rig::around(
        client,
        Updatable {
            security,
            servers,
            access,
            update,
        },
    )
}

pub(crate) fn start() -> (UpdateRig, Rc<RefCell<Contents>>) {
    let slot = Rc::default();
    let mut rig = switched_on(Objects::with_servers(1), &slot);
    rig.register();
    (rig, slot)
}

pub(crate) fn image(seed: u8) -> Vec<u8> {
    (0..250).map(|index: u8| index.wrapping_mul(seed)).collect()
}

impl UpdateRig {
    /// Takes each server's Register, whose links need blocks.
    #[track_caller]
    pub(crate) fn register(&mut self) {
        loop {
            let request = self.take();
            assert!(request.line().starts_with(REGISTER), "{}", request.line());
            match request.block(Block1) {
                Some((number, true, size)) => self.tell(
                    request
                        .response("2.31")
                        .with_block(Block1, number, true, size),
                ),
                _ => self.tell(request.created()),
            }
            if self.client.registrations().count() == self.objects.servers.len() {
                break;
            }
        }
    }

    /// State and Update Result, as a server reads them.
    #[track_caller]
    pub(crate) fn status(&mut self) -> [u8; 2] {
        ["/5/0/3", "/5/0/5"].map(|path| self.ask(read(path, TEXT)).text().parse().unwrap())
    }

    pub(crate) fn push_block(&mut self, format: u32, body: &[u8], number: usize) -> Message {
        let (piece, has_more) = (
            body.chunks(64).nth(number).unwrap(),
            (number + 1) * 64 < body.len(),
        );
        self.ask(write("/5/0/0", format, piece).with_block(Block1, number, has_more, 64))
    }

    #[track_caller]
    fn push(&mut self, format: u32, body: &[u8]) {
        for number in 0..4 {
            self.push_block(format, body, number)
                .is(if number < 3 { "2.31" } else { "2.04" });
        }
    }

    #[track_caller]
    pub(crate) fn set_uri(&mut self, uri: &str) {
        self.ask(write("/5/0/1", TEXT, uri)).is("2.04");
    }

    /// The next request must be for this block, of the image whose ETag is its seed.
    #[track_caller]
    fn serve(&mut self, seed: u8, number: usize) -> Message {
        let request = self.next().is("GET /fw?v=2");
        assert_eq!(request.block(Block2), Some((number, false, 64)));
        let response = request.response("2.05").with(ETag, seed.into());
        let piece = image(seed).chunks(64).nth(number).unwrap().to_vec();
        self.tell(
            response
                .with_block(Block2, number, number < 3, 64)
                .body(OPAQUE, piece),
        );
        request
    }
}

#[test]
fn a_push_is_installed_after_its_execute_is_answered() {
    let tlv = [&[0xC8, 0, 250][..], &image(3)].concat();
    for (format, body) in [(OPAQUE, image(3)), (TLV, tlv)] {
        let (mut rig, slot) = start();
        rig.ask(message("POST /5/0/2")).is("4.05");
        rig.push_block(format, &body, 0).is("2.31");
        assert_eq!(rig.status(), [1, 0]);
        rig.ask(message("POST /5/0/2")).is("4.05");
        rig.push(format, &body);
        assert_eq!(rig.status(), [2, 0]);
        assert_eq!(
            rig.objects.update.package.as_deref().unwrap_or_default(),
            b""
        );

        rig.ask(message("POST /5/0/2")).is("2.04");
        assert_eq!((rig.status(), &slot.borrow().installed), ([3, 0], &None));
        rig.ask(message("POST /5/0/10")).is("4.05");
        rig.ask(write("/5/0/0", OPAQUE, [0])).is("4.05");
        rig.ask(write("/5/0/1", TEXT, "")).is("4.05");
        rig.wait(SECOND);
        rig.register();
        assert_eq!(
            (rig.status(), &slot.borrow().installed),
            ([0, 1], &Some(image(3)))
        );
    }
}

#[test]
fn a_pull_comes_from_its_own_host_or_the_server() {
    for host in [1, 2] {
        let (mut rig, slot) = start();
        rig.set_uri(&format!("coap://{host}.example/fw?v=2"));
        for number in 0..4 {
            assert_eq!(rig.serve(3, number).peer, address(host));
        }
        assert_eq!((rig.status(), &slot.borrow().image), ([2, 0], &image(3)));
        rig.ask(write("/5/0/1", TEXT, "coap://2.example/other"))
            .is("4.00");
        rig.silence(DAY / 2);
    }
}

#[test]
fn a_file_server_cannot_manage_the_device() {
    let (mut rig, _) = start();
    rig.set_uri("coap://2.example/fw?v=2");
    rig.take();
    let request = rig.numbered(write("/1/0/1", TEXT, "7").by(2));
    rig.tell(request);
    assert!(rig.sent.iter().all(|it| !it.line().starts_with('2')));
    assert_eq!(rig.objects.servers[&0].lifetime, 86_400);
}

#[test]
fn a_pull_goes_on_after_an_outage_and_starts_again_for_a_new_etag() {
    let (mut rig, slot) = start();
    rig.set_uri("coap://2.example/fw?v=2");
    rig.serve(3, 0);
    let lost = rig.take();
    rig.ignore(&lost);
    assert_eq!(rig.status(), [1, 0]);
    rig.serve(3, 1);
    rig.serve(5, 2);
    for number in 0..4 {
        rig.serve(5, number);
    }
    assert_eq!((rig.status(), &slot.borrow().image), ([2, 0], &image(5)));
}

#[test]
fn each_bad_uri_has_its_result() {
    for (uri, result) in [
        ("nonsense", 7),
        ("coap://nowhere/fw", 7),
        ("https://2.example/fw", 9),
        ("coaps://2.example/fw", 9),
    ] {
        let (mut rig, _) = start();
        rig.set_uri(uri);
        rig.silence(DAY / 2);
        assert_eq!(rig.status(), [0, result], "{uri}");
    }
    let (mut rig, _) = start();
    rig.set_uri("coap://2.example/fw");
    rig.answer("GET /fw", "4.04");
    assert_eq!(rig.status(), [0, 7]);
}

#[test]
fn silence_ends_a_download_as_a_lost_connection() {
    let (mut rig, _) = start();
    rig.push_block(OPAQUE, &image(3), 0).is("2.31");
    rig.silence(248 * SECOND);
    assert_eq!(rig.status(), [0, 4]);

    rig.set_uri("coap://2.example/fw");
    rig.wait(DAY / 2);
    rig.sent.clear();
    assert_eq!(rig.status(), [0, 4]);
}

#[test]
fn each_error_of_the_slot_has_its_result() {
    use FirmwareError::*;

    for (error, result) in [(NoFlash, 2), (NoRam, 3)] {
        let (mut rig, slot) = start();
        slot.borrow_mut().write = Some(error);
        rig.push_block(OPAQUE, &image(3), 0).is("4.13");
        assert_eq!(rig.status(), [0, result]);
        rig.set_uri("coap://2.example/fw?v=2");
        rig.serve(3, 0);
        assert_eq!(rig.status(), [0, result]);
    }
    for (error, result) in [(Integrity, 5), (UnsupportedPackage, 6)] {
        let (mut rig, slot) = start();
        slot.borrow_mut().check = Some(error);
        rig.push(OPAQUE, &image(3));
        assert_eq!(rig.status(), [0, result]);
        rig.ask(message("POST /5/0/2")).is("4.05");
    }
    for (error, status) in [(Failed, [2, 8]), (Integrity, [0, 5]), (Deferred, [2, 11])] {
        let (mut rig, slot) = start();
        slot.borrow_mut().install = Some(error);
        rig.push(OPAQUE, &image(3));
        rig.ask(message("POST /5/0/2")).is("2.04");
        rig.silence(DAY / 2);
        assert_eq!(rig.status(), status);
    }
}

#[test]
fn a_cancel_or_a_reset_stops_the_download() {
    for (request, result) in [
        (message("POST /5/0/10"), 10),
        (write("/5/0/1", TEXT, ""), 0),
        (write("/5/0/0", OPAQUE, [0]), 0),
        (write("/5/0/0", OPAQUE, []), 0),
    ] {
        let (mut rig, slot) = start();
        rig.set_uri("coap://2.example/fw?v=2");
        let first = rig.take();
        rig.ask(request.clone()).is("2.04");
        rig.tell(first.response("2.05").body(OPAQUE, "late"));
        rig.silence(DAY / 2);
        assert_eq!((rig.status(), slot.borrow().image.len()), ([0, result], 0));

        rig.push(OPAQUE, &image(3));
        rig.ask(request).is("2.04");
        assert_eq!(rig.status(), [0, result]);
        rig.ask(message("POST /5/0/2")).is("4.05");
    }
}

#[test]
fn a_deferred_image_is_installed_when_the_time_is_up_or_the_user_agrees() {
    for agrees in [false, true] {
        let (mut rig, slot) = start();
        (
            rig.objects.update.max_defer,
            rig.objects.update.is_automatic,
        ) = (Some(600), Some(true));
        slot.borrow_mut().install = Some(FirmwareError::Deferred);
        rig.push(OPAQUE, &image(3));
        rig.silence(100 * SECOND);
        assert_eq!(rig.status(), [2, 11]);
        if agrees {
            slot.borrow_mut().install = None;
            rig.client.install_firmware();
        }
        assert_eq!(
            rig.next().is(REGISTER).at / SECOND,
            if agrees { 101 } else { 602 }
        );
        assert_eq!(slot.borrow().installed, Some(image(3)));
    }
}

#[test]
fn the_delivery_method_is_obeyed_and_an_observer_sees_each_state() {
    let (mut rig, _) = start();
    rig.objects.update.delivery = 0;
    rig.push_block(OPAQUE, &image(3), 0).is("4.05");
    rig.objects.update.delivery = 1;
    rig.ask(write("/5/0/1", TEXT, "coap://2.example/fw"))
        .is("4.05");

    rig.observe(read("/5/0/3", TEXT), "state");
    for number in 0..4 {
        rig.push_block(OPAQUE, &image(3), number);
        if number == 0 {
            assert_eq!(rig.notification().text(), "1");
        }
    }
    assert_eq!(rig.notification().text(), "2");
    rig.ask(message("POST /5/0/2")).is("2.04");
    assert_eq!(rig.notification().text(), "3");
}

#[test]
fn a_pull_does_not_follow_its_server_to_another_host() {
    let (mut rig, _) = start();
    rig.set_uri("coap://1.example/fw?v=2");
    rig.serve(3, 0);
    rig.objects.security.values_mut().next().unwrap().uri = "coap://2.example".into();
    let messages = rig.run(SECOND, |rig, message| {
        if message.peer == address(2) {
            rig.agree(message);
        }
    });
    let pulls = messages.iter().filter(|it| it.block(Block2).is_some());
    let hosts: Vec<_> = pulls.map(|it| it.peer).collect();
    assert!(
        !hosts.is_empty() && hosts.iter().all(|it| *it == address(1)),
        "{hosts:?}"
    );
}
