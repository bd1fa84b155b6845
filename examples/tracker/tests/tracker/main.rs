//! The tracker against a server in virtual time, with its RAM off between wakes.

mod board;

use std::rc::Rc;
use std::time::Duration;

use example_tracker::objects::{Device, Location, Shipment, Temperature};
use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Code;
use lwm2m_runtime::typed::Resources;
use lwm2m_testing::{Rig, Task};

use crate::board::Hardware;

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);
const PROBE: Path = Temperature::RESOURCES.sensor_value.at(1).path();

/// One that has just registered, and still listens.
fn start() -> (Rig<Task>, Rc<Hardware>) {
    let hardware = Hardware::new();
    (Rig::new(hardware.power_on()), hardware)
}

/// The minute since the start of each reading of this probe that has come in a Send.
fn minutes(rig: &Rig<Task>, probe: u16) -> Vec<i64> {
    let readings = rig.server.sent::<f32>(Path::instance(3303, probe)).unwrap();
    let start = rig.server.date(0).seconds();
    (readings.iter())
        .map(|it| (it.date.seconds() - start) / 60)
        .collect()
}

#[test]
fn it_registers_once_and_reports_each_hour() {
    let (mut rig, hardware) = start();
    let registration = rig.server.registration().unwrap();
    assert_eq!(
        (&*registration.endpoint, registration.is_queued),
        ("tracker-7", true)
    );
    rig.wait(3 * HOUR);

    for (probe, celsius) in [(0, 4.1), (1, 4.2), (2, 4.3)] {
        assert_eq!(minutes(&rig, probe), Vec::from_iter(0..=180));
        let readings = rig.server.sent::<f32>(Path::instance(3303, probe)).unwrap();
        assert!(readings.iter().all(|it| it.value == celsius));
    }
    assert_eq!(
        (rig.server.registers().len(), rig.server.sends().len()),
        (1, 4)
    );
    assert_eq!(hardware.radio_wakes.get(), 4);
    assert_eq!(hardware.flash.borrow().counts().refused, 0);
}

#[test]
fn an_alarm_comes_within_the_minute_and_with_no_register() {
    let (mut rig, hardware) = start();
    rig.observe(PROBE, "gt=8").unwrap();
    rig.wait(100 * MINUTE);
    hardware.celsius.set([Some(9.0), Some(7.9), Some(4.3)]);
    rig.wait(5 * MINUTE);
    assert_eq!(rig.server.notifications(), []);

    hardware.celsius.set([Some(9.0), Some(8.5), Some(4.3)]);
    rig.wait(MINUTE);
    let alarm_date = rig.date();
    rig.wait(HOUR);
    let alarms = rig.server.notified::<f32>(PROBE).unwrap();
    assert_eq!(
        Vec::from_iter(alarms.iter().map(|it| (it.value, it.date))),
        [(8.5, alarm_date)]
    );
    assert_eq!(rig.server.registers().len(), 1);
}

#[test]
fn no_reading_is_lost_in_an_outage_with_a_power_cut() {
    let (mut rig, hardware) = start();
    rig.server.set_reachable(false);
    rig.wait(HOUR + MINUTE / 2);
    // The radio is on, so the suspension has been used.
    rig.device = Task::new(async |_| {});
    rig.wait(MINUTE / 2);
    rig.device = hardware.power_on();
    rig.wait(9 * HOUR - MINUTE);
    assert!(hardware.radio_wakes.get() <= 12, "{:?}", hardware.events);

    rig.server.set_reachable(true);
    rig.wait(2 * HOUR);
    for probe in 0..3 {
        assert_eq!(minutes(&rig, probe), Vec::from_iter(0..=12 * 60));
    }
}

#[test]
fn a_write_waits_for_the_next_report_and_outlives_a_reboot() {
    let (mut rig, _) = start();
    rig.wait(10 * MINUTE);
    rig.write(Shipment::RESOURCES.report_interval, 15).unwrap();
    assert_eq!(rig.now(), 3_600_000);
    rig.execute(Path::resource(3, 0, Device::REBOOT), "")
        .unwrap();
    rig.server.clear_record();
    rig.wait(HOUR);
    assert_eq!(
        (rig.server.registers().len(), rig.server.sends().len()),
        (1, 4)
    );
    assert_eq!(minutes(&rig, 0), Vec::from_iter(61..=120));
}

#[test]
fn a_read_of_the_position_waits_for_the_satellites() {
    let (mut rig, hardware) = start();
    assert_eq!(rig.read(Location::RESOURCES.latitude), Ok(51.5_f32));
    assert!((20_000..=22_000).contains(&rig.now()), "{}", rig.now());

    hardware.time_to_fix.set(u64::MAX);
    rig.wait(10 * MINUTE);
    let refusal = rig.read::<f32>(Location::RESOURCES.latitude).unwrap_err();
    assert_eq!(
        (refusal.code(), rig.now()),
        (Some(Code::UNAVAILABLE), 3_645_000)
    );
}

#[test]
fn an_observed_position_costs_one_search_an_hour() {
    let (mut rig, hardware) = start();
    rig.observe(Path::instance(6, 0), "").unwrap();
    rig.wait(4 * HOUR + 10 * MINUTE);
    assert_eq!(
        (hardware.searches.get(), rig.server.notifications().len()),
        (5, 4)
    );
}

#[test]
fn a_broken_probe_is_refused_and_the_others_go_on() {
    let (mut rig, hardware) = start();
    hardware.celsius.set([Some(4.1), None, Some(4.3)]);
    rig.wait(10 * MINUTE);
    assert_eq!(
        rig.read::<f32>(PROBE).unwrap_err().code(),
        Some(Code::INTERNAL)
    );
    rig.wait(MINUTE);
    assert_eq!(
        [0, 1, 2].map(|probe| minutes(&rig, probe).len()),
        [61, 1, 61]
    );
}
