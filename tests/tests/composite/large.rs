//! Payloads so long that quadratic time would never end.

use lwm2m_runtime::{
    ErrorKind, History, Mode, ObjectLink, ObjectSet, Path, Timestamp, senml_cbor, senml_json,
};

use crate::support::{assert_fails, fixed, heap, pack, path};

const COUNT: u16 = 60_000;

fn descending(record: impl Fn(u16) -> String) -> String {
    (0..COUNT).rev().map(record).collect::<Vec<_>>().join(" ")
}

#[test]
fn instances_in_descending_order() {
    let payload = pack(&descending(|id| format!("/10/{id}/0={}", id % 100)));
    let set: heap::Plant = senml_json::set_from_slice(Path::ROOT, &payload).unwrap();
    assert!(
        set.tanks
            .iter()
            .map(|(&id, tank)| (id, tank.level.into()))
            .eq((0..COUNT).map(|id| (id, id % 100)))
    );
    assert_fails(
        senml_json::set_from_slice::<fixed::Plant>(Path::ROOT, &payload),
        ErrorKind::TooManyInstances,
        "/10/4",
    );
}

#[test]
fn resource_instances_in_descending_order_beside_a_history() {
    let payload = pack(&(descending(|id| format!("/10/0/3/{id}=1")) + " /10/0/0=1 /10/0/0=2@-1"));
    let set: heap::Plant = senml_json::set_from_slice(Path::ROOT, &payload).unwrap();
    let tank = &set.tanks[&0];
    assert_eq!(
        (tank.level, tank.zones.as_ref().unwrap().len()),
        (1, COUNT.into())
    );
    let refused = senml_json::write(&mut fixed::tank(0), path("/10/0"), &payload, Mode::Report);
    assert_fails(
        refused,
        ErrorKind::TooManyInstances,
        &format!("/10/0/3/{}", COUNT - 5),
    );
}

#[test]
fn timed_values() {
    let level = path("/10/0/0");
    let series =
        (0..COUNT).map(|age| (Timestamp::relative(-i64::from(age)), (age % 100 + 1) as u8));
    let payload = senml_cbor::to_vec(&History::of::<heap::Tank>(level, series.clone())).unwrap();
    assert!(senml_cbor::history_from_slice::<heap::Tank, u8>(level, &payload).eq(series.map(Ok)));
    assert_eq!(senml_cbor::from_slice(&payload), Ok(heap::tank(1)));
    assert_eq!(senml_cbor::from_slice(&payload), Ok(fixed::tank(1)));
}

#[test]
fn a_path_and_a_link_to_the_whole_object_for_each_instance() {
    let tank = heap::Tank {
        links: Some([(0, ObjectLink::new(10, 65535))].into()),
        ..heap::tank(1)
    };
    let set = heap::Plant {
        tanks: (0..COUNT).map(|id| (id, tank.clone())).collect(),
        ..Default::default()
    };
    let list: Vec<_> = (0..COUNT).rev().map(|id| Path::instance(10, id)).collect();
    let everything = senml_json::encoded_len(&set.at(Path::ROOT)).unwrap();
    assert_eq!(senml_json::encoded_len(&set.paths(&list)), Ok(everything));
    assert_eq!(
        senml_json::encoded_len(&set.at(path("/10/0")).linked()),
        Ok(everything)
    );
}
