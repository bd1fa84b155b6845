//! Suspending a client, and resuming it in a new one.

use lwm2m_client::{Output, Storage, SuspendError, Suspension};
use lwm2m_runtime::Timestamp;

use crate::prelude::*;
use crate::send::{SEND, SENDING, send_total};
use crate::senml;

const QUEUED: Config = CONFIG.queue_mode(20);
const QUEUED_REGISTER: &str = "POST /rd?ep=meter&lt=86400&lwm2m=1.1&b=U&Q";
const MINUTE: u64 = 60 * SECOND;

type Place = Suspension<Memory>;

fn place() -> Place {
    Suspension::new(Memory::default(), "1.0")
}

impl Rig {
    fn try_suspend(&mut self, place: &mut Place, room: usize) -> Result<(), SuspendError<()>> {
        let buffer = &mut vec![0; room];
        (self.client).suspend(&mut self.objects, &mut self.board, place, buffer, self.now)
    }

    #[track_caller]
    fn suspend(&mut self, place: &mut Place) {
        self.poll();
        self.try_suspend(place, 1024).unwrap();
    }

    /// Starts a new client on the same objects, and does not poll it.
    fn boot(&mut self, config: Config<'_>, place: &mut Place, after: u64) -> bool {
        self.client = client(config, FORMATS);
        self.now += after;
        self.events.clear();
        let buffer = &mut [0; 1024];
        (self.client).resume(&mut self.objects, &mut self.board, place, buffer, self.now)
    }

    /// Switches the RAM off for a time. The suspension is spent at once, since the rig does not do that.
    #[track_caller]
    fn power_cycle(&mut self, config: Config<'_>, time: u64) {
        let place = &mut place();
        self.suspend(place);
        assert!(self.boot(config, place, time));
        self.client.spend_suspension(place);
    }

    /// What the next polls give, up to the first that is no event.
    fn outputs(&mut self) -> Vec<String> {
        let mut all = Vec::new();
        loop {
            match self
                .client
                .poll(&mut self.objects, &mut self.board, self.now)
            {
                Output::Event(event) => all.push(format!("{event:?}")),
                Output::Idle { .. } => return all,
                other => return [all, vec![format!("{other:?}")]].concat(),
            }
        }
    }

    /// One that is asleep, and whose server waits for a total of over 100.
    fn watched() -> Self {
        let mut rig = Self::registered_as(QUEUED);
        rig.ask(message("PUT /33000/0/0?gt=100")).is("2.04");
        rig.observe(read("/33000/0/0", TEXT), "t");
        rig.silence(20 * SECOND);
        rig
    }

    /// As `watched`, but the Observe has the threshold, so that no saved state is needed.
    fn suspended(place: &mut Place) -> Self {
        let mut rig = Self::registered_as(QUEUED);
        rig.observe(read("/33000/0/0?gt=100", TEXT), "t");
        rig.silence(20 * SECOND);
        rig.suspend(place);
        rig
    }

    #[track_caller]
    fn registers_anew(&mut self, place: &mut Place, cause: Cause) {
        self.client.spend_suspension(place);
        self.answer(QUEUED_REGISTER, "2.01");
        assert!(
            matches!(self.events[..2], [Event::NotResumed { cause: it, .. }, Event::Wake] if it == cause),
            "{:?}",
            self.events
        );
        assert_eq!(place.storage().state, None);
        self.objects.meter.total = 200;
        self.silence(MINUTE);
    }
}

#[test]
fn an_alarm_follows_an_update_and_no_register() {
    let place = &mut place();
    let mut rig = Rig::registered_as(QUEUED);
    let first = rig.observe(read("/33000/0/0?gt=100", TEXT), "t");
    rig.client.update();
    let last_update = rig.answer(UPDATE, "2.04");
    rig.silence(20 * SECOND);
    rig.suspend(place);
    let lookups = rig.lookups;

    rig.objects.meter.total = 101;
    assert!(rig.boot(QUEUED, place, 3600 * SECOND));
    assert_eq!(rig.outputs(), ["Resumed", "Wake", "SpendSuspension"]);
    assert_eq!(rig.outputs(), ["SpendSuspension"]);
    rig.client.spend_suspension(place);
    let update = rig.answer(UPDATE, "2.04");
    let alarm = rig.notification();
    assert_eq!((alarm.token(), &*alarm.text()), (&b"t"[..], "101"));
    assert!(alarm.number(Observe) > first.number(Observe));
    assert_eq!((update.id(), rig.lookups), (last_update.id() + 1, lookups));
}

#[test]
fn attributes_come_back_with_the_saved_state() {
    let mut rig = Rig::new(QUEUED, Objects::with_servers(1));
    rig.load(&Memory::default());
    rig.answer(QUEUED_REGISTER, "2.01");
    rig.ask(message("PUT /33000/0/0?gt=100")).is("2.04");
    rig.observe(read("/33000/0/0", TEXT), "t");
    rig.silence(20 * SECOND);
    for total in [50, 101] {
        let (place, saved) = (&mut place(), rig.memory.clone());
        rig.suspend(place);
        rig.client = client(QUEUED, FORMATS);
        rig.load(&saved);
        let (objects, board) = (&mut rig.objects, &mut rig.board);
        assert!(
            rig.client
                .resume(objects, board, place, &mut [0; 1024], rig.now)
        );
        rig.client.spend_suspension(place);
        rig.silence(MINUTE);
        rig.objects.meter.total = total;
    }
    rig.answer(UPDATE, "2.04");
    assert_eq!(rig.notification().text(), "101");
}

#[test]
fn a_wake_that_sends_nothing_writes_nothing() {
    let place = &mut place();
    let mut rig = Rig::suspended(place);
    let sleep = format!("Sleep {{ until: Some({}) }}", DAY - 93 * SECOND);
    for total in 1..100 {
        rig.objects.meter.total = total;
        assert!(rig.boot(QUEUED, place, MINUTE));
        assert_eq!(rig.outputs(), ["Resumed", &sleep]);
        rig.suspend(place);
    }
    assert_eq!(place.storage().saves, 1);
}

#[test]
fn a_suspension_is_used_once() {
    let place = &mut place();
    let mut rig = Rig::suspended(place);
    assert!(rig.boot(QUEUED, place, MINUTE));
    rig.client.update();
    assert_eq!(rig.outputs(), ["Resumed", "Wake", "SpendSuspension"]);
    rig.client.spend_suspension(place);
    rig.answer(UPDATE, "2.04");

    assert!(!rig.boot(QUEUED, place, MINUTE));
    rig.answer(QUEUED_REGISTER, "2.01");
    assert_eq!(rig.events, [Event::Wake, Event::Registered { server: 1 }]);
}

#[test]
fn one_that_cannot_be_marked_as_used_is_given_up() {
    struct Stuck(Memory);

    impl Storage for Stuck {
        type Error = ();

        fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, ()> {
            self.0.load(buffer)
        }

        fn save(&mut self, _: &[u8]) -> Result<(), ()> {
            Err(())
        }

        fn erase(&mut self) -> Result<(), ()> {
            Err(())
        }
    }

    let place = &mut place();
    let mut rig = Rig::suspended(place);
    assert!(rig.boot(QUEUED, place, MINUTE));
    rig.client.update();
    rig.outputs();
    let stuck = &mut Suspension::new(Stuck(place.storage().clone()), "1.0");
    rig.client.spend_suspension(stuck);
    rig.answer(QUEUED_REGISTER, "2.01");
    assert!(matches!(
        rig.events[0],
        Event::NotResumed {
            cause: Cause::Storage,
            ..
        }
    ));
}

#[test]
fn any_damage_gives_an_event_and_a_register() {
    let whole = &mut place();
    Rig::suspended(whole);
    let whole = whole.storage().state.clone().unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        for damaged in [flipped, whole[..at].into()] {
            let place = &mut place();
            place.storage().state = Some(damaged);
            let mut rig = Rig::new(QUEUED, Objects::with_servers(1));
            assert!(!rig.boot(QUEUED, place, MINUTE));
            rig.registers_anew(place, Cause::Damaged);
        }
    }
}

#[test]
fn other_firmware_registers() {
    let old = &mut place();
    let mut rig = Rig::suspended(old);
    let new = &mut Suspension::new(old.storage().clone(), "1.1");
    assert!(!rig.boot(QUEUED, new, MINUTE));
    rig.registers_anew(new, Cause::OtherFirmware);

    let renamed = Config::new("other").queue_mode(20);
    assert!(!rig.boot(renamed, old, MINUTE));
}

#[test]
fn a_lapsed_registration_a_changed_account_and_a_clock_set_back_are_stale() {
    let changes: [fn(&mut Rig); 3] = [
        |rig| rig.now = DAY + 1,
        |rig| rig.objects.account(1).uri = "coap://2.example".into(),
        |rig| rig.now -= 1,
    ];
    for change in changes {
        let place = &mut place();
        let mut rig = Rig::suspended(place);
        change(&mut rig);
        assert!(!rig.boot(QUEUED, place, 0));
        rig.registers_anew(place, Cause::Stale);
    }
}

#[test]
fn a_registration_that_has_not_quite_lapsed_gets_its_update() {
    let mut rig = Rig::watched();
    rig.power_cycle(QUEUED, DAY - rig.now);
    rig.answer(UPDATE, "2.04");
}

#[test]
fn each_server_keeps_its_own_observations_when_the_accounts_come_in_another_order() {
    let mut rig = Rig::registered_with(QUEUED, Objects::with_servers(2));
    rig.objects.grant([33000, 0], 2, &[]);
    let update = rig.run(0, Rig::agree);
    assert_eq!(update.len(), 2);
    rig.observe(read("/33000/0/0", TEXT).by(2), "t");
    rig.silence(20 * SECOND);
    let place = &mut place();
    rig.suspend(place);
    rig.objects.server(1).id = 3;
    rig.objects.server(2).id = 1;
    rig.objects.server(3).id = 2;
    assert!(rig.boot(QUEUED, place, MINUTE));
    rig.client.spend_suspension(place);
    rig.objects.meter.total = 5;
    assert_eq!(rig.answer(UPDATE, "2.04").peer, address(2));
    assert_eq!(rig.notification().peer, address(2));
}

#[test]
fn the_waits_between_registers_grow_as_with_the_ram_on() {
    let mut rig = Rig::new(QUEUED, Objects::with_servers(1));
    let mut times = Vec::new();
    while rig.now < 2000 * SECOND {
        for register in rig.run(0, |rig, it| rig.tell(it.response("5.03"))) {
            times.push(register.at / SECOND);
        }
        rig.power_cycle(QUEUED, 10 * SECOND);
    }
    assert_eq!(gaps(&times), [60, 120, 240, 480]);
}

#[test]
fn the_batch_and_the_date_outlast_it() {
    let config = SENDING.queue_mode(20);
    let mut rig = Rig::registered_as(config);
    rig.client.set_date(Timestamp::unix(1_800_000_000), 0);
    rig.silence(20 * SECOND);
    rig.client.record(&rig.objects, TOTAL, 7, rig.now).unwrap();
    rig.power_cycle(config, MINUTE);
    send_total(&mut rig, 8).unwrap();
    rig.answer(UPDATE, "2.04");
    let send = rig.answer(SEND, "2.04");
    assert_eq!(
        senml::from_cbor(send.payload()),
        "/33000/0/0=7@1800000020 /33000/0/0=8@1800000080"
    );
    rig.has_said(Event::Sent {
        server: 1,
        readings: 2,
    });
}

#[test]
fn stored_notifications_outlast_it() {
    let config = QUEUED.wake_to_notify(false).history(512);
    let mut rig = Rig::registered_as(config);
    rig.observe(read("/33000/0/0", TEXT), "t");
    rig.silence(20 * SECOND);
    for total in [1, 2] {
        rig.count(total);
        rig.power_cycle(config, MINUTE);
    }
    rig.client.update();
    rig.answer(UPDATE, "2.04");
    assert_eq!([(); 2].map(|()| rig.notification().text()), ["1", "2"]);
}

#[test]
fn a_late_copy_of_an_execute_is_not_carried_out_again() {
    let config = CONFIG.queue_mode(2);
    let mut rig = Rig::registered_as(config);
    let reboot = rig.numbered(message("POST /3/0/4"));
    rig.tell(reboot.clone());
    rig.take().is("2.04");
    rig.silence(2 * SECOND);
    rig.power_cycle(config, SECOND);
    rig.client.update();
    rig.answer(UPDATE, "2.04");
    rig.tell(reboot);
    rig.take().is("2.04");
    assert_eq!(rig.board.reboots, 1);
}

#[test]
fn an_update_that_an_outage_has_cut_short_is_made_again() {
    let mut rig = Rig::watched();
    rig.objects.server(1).lifetime = 7200;
    rig.take().is("POST /rd/5a3f?lt=7200");
    rig.client.set_online(false);
    rig.power_cycle(QUEUED, MINUTE);
    rig.answer("POST /rd/5a3f?lt=7200", "2.04");
}

#[test]
fn a_notification_that_an_outage_has_cut_short_leads_to_a_register() {
    let mut rig = Rig::watched();
    rig.objects.meter.total = 101;
    rig.answer(UPDATE, "2.04");
    rig.take().is("2.05");
    rig.client.set_online(false);
    rig.power_cycle(QUEUED, MINUTE);
    rig.answer(QUEUED_REGISTER, "2.01");
}

#[test]
fn a_client_that_is_awake_or_short_of_room_refuses_and_goes_on() {
    let place = &mut place();
    let mut rig = Rig::registered_as(QUEUED);
    assert_eq!(rig.try_suspend(place, 1024), Err(SuspendError::Busy));
    rig.silence(20 * SECOND);
    for room in [0, 30, 60] {
        assert_eq!(rig.try_suspend(place, room), Err(SuspendError::NoRoom));
    }
    assert_eq!(place.storage().state, None);
    rig.client.update();
    rig.answer(UPDATE, "2.04");
}

#[test]
fn a_change_that_could_not_be_saved_holds_it_up() {
    let mut rig = Rig::new(QUEUED, Objects::with_servers(1));
    rig.load(&Memory::default());
    rig.answer(QUEUED_REGISTER, "2.01");
    rig.memory.is_broken = true;
    rig.ask(write("/33000/0/1", TEXT, "new")).is("5.00");
    rig.silence(20 * SECOND);
    assert_eq!(rig.try_suspend(&mut place(), 1024), Err(SuspendError::Busy));
}

#[test]
fn a_new_date_is_worth_a_write_and_the_jitter_of_a_clock_is_not() {
    let place = &mut place();
    let mut rig = Rig::suspended(place);
    for (offset, saves) in [(0, 2), (1, 2), (-1, 2), (3600, 3)] {
        assert!(rig.boot(QUEUED, place, MINUTE));
        let date = 1_800_000_000 + (rig.now / SECOND) as i64 + offset;
        rig.client.set_date(Timestamp::unix(date), rig.now);
        rig.suspend(place);
        assert_eq!(place.storage().saves, saves);
    }
}

#[test]
fn a_client_whose_ram_stays_on_spends_its_suspension_first() {
    let mut rig = Rig::suspended(&mut place());
    rig.client.update();
    assert_eq!(rig.outputs(), ["Wake", "SpendSuspension"]);
}

/// The first release with suspensions wrote it, for `Rig::suspended`.
#[test]
fn version_1_is_resumed() {
    let place = &mut place();
    place.storage().state = Some(include_bytes!("suspension-1.bin").into());
    let mut rig = Rig::new(QUEUED, Objects::with_servers(1));
    assert!(rig.boot(QUEUED, place, MINUTE));
    rig.client.spend_suspension(place);
    rig.objects.meter.total = 100;
    rig.silence(MINUTE);
    rig.objects.meter.total = 101;
    assert_eq!(rig.answer(UPDATE, "2.04").peer, address(1));
    assert_eq!(rig.notification().token(), b"t");
}
