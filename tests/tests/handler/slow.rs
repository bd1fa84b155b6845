//! A hook that refuses a read or says "not yet", and how often it is asked.

use std::task::Poll;

use lwm2m_runtime::handler::Hooks;
use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ObjectSet, Path};

use crate::device::App;
use crate::rig::{NOTHING, Rig, path};
use crate::suspension::{resume, suspend};

#[derive(Debug, Lwm2mObject)]
#[lwm2m(id = 97, multiple)]
struct Gauge {
    #[lwm2m(id = 0)]
    level: Option<i64>,
    #[lwm2m(id = 1)]
    paced: i64,
    /// What the hook finds.
    #[lwm2m(skip)]
    next: Option<Result<i64, Refusal>>,
}

#[derive(Debug, ObjectSet)]
struct Gauges {
    #[lwm2m(hooks)]
    all: BTreeMap<u16, Gauge>,
}

impl Hooks<Gauge> for App {
    fn poll_refresh(&mut self, gauge: &mut Gauge, path: Path) -> Poll<Result<(), Refusal>> {
        self.asked.push(path.to_string());
        let Some(next) = gauge.next else {
            return Poll::Pending;
        };
        (gauge.level, gauge.paced) = (Some(next?), next?);
        Poll::Ready(Ok(()))
    }

    fn refresh_period(&self, path: Path) -> Option<u32> {
        (path.resource_id() == Some(1)).then_some(60)
    }
}

type Next = Option<Result<i64, Refusal>>;

const FAILS: Next = Some(Err(Refusal::Internal));

fn gauges(all: [Next; 2]) -> Rig<Gauges> {
    let gauge = |next| Gauge {
        level: None,
        paced: 0,
        next,
    };
    Rig::new(Gauges {
        all: (0..).zip(all.map(gauge)).collect(),
    })
}

fn observing(request: &str) -> Rig<Gauges> {
    let mut rig = gauges([Some(Ok(5)); 2]);
    rig.handler = rig.handler.patience(10);
    rig.play(&format!("1 {request} => 2.05"));
    rig.asked();
    rig
}

fn set(rig: &mut Rig<Gauges>, instance: u16, next: Next) {
    rig.objects.all.get_mut(&instance).unwrap().next = next;
}

#[test]
fn a_refusal_or_not_yet_is_the_answer_to_the_whole_read() {
    let composite = r#"FETCH / senml observe=a | [{"n":"/97/0/0"},{"n":"/97/1/0"}]"#;
    for request in ["GET /97", "GET /97/1", "GET /97/1/0 observe=a", composite] {
        for (all, expected) in [
            ([Some(Ok(1)), FAILS], ("5.00", false)),
            ([None, FAILS], ("5.00", false)),
            ([Some(Ok(1)), None], ("5.03", true)),
        ] {
            let mut rig = gauges(all);
            let response = rig.handle(&format!("1 {request}"), &mut []);
            assert_eq!(
                (&*response.code().to_string(), response.is_pending()),
                expected
            );
            assert!(response.cause().unwrap().path().starts_with(path("/97/1")));
            set(&mut rig, 1, Some(Ok(2)));
            assert_eq!(rig.due(0), NOTHING);
        }
    }
}

#[test]
fn slow_values_are_asked_for_side_by_side() {
    let mut rig = gauges([None; 2]);
    rig.play("1 GET /97 => 5.03");
    assert_eq!(rig.asked(), ["/97/0", "/97/1"]);
}

#[test]
fn discover_and_write_attributes_do_not_wait() {
    gauges([None, FAILS]).play(
        "1 PUT /97/0/0?gt=1 => 2.04
         1 PUT /97/1/1?gt=1 => 2.04
         1 PUT /97/1/0?gt=1 => 5.00
         1 GET /97/0/1 accept=link => 2.05 link | </97/0/1>
         1 GET /97/1/1 accept=link => 2.05 link | </97/1/1>;gt=1",
    );
}

#[test]
fn a_refusal_ends_an_observation_unless_it_is_over_within_pmin() {
    for (then, expected) in [(FAILS, "1 a 5.00"), (Some(Ok(6)), "1 a 2.05 text | 6")] {
        let mut rig = observing("GET /97/0/0?gt=9&pmin=5 observe=a");
        set(&mut rig, 0, FAILS);
        assert_eq!(rig.due(1000), NOTHING);
        assert_eq!(rig.next_wake(), Some(5000));
        set(&mut rig, 0, then);
        assert_eq!(rig.due(5000), [expected]);
        set(&mut rig, 0, Some(Ok(10)));
        assert_eq!(rig.due(10_000).is_empty(), then == FAILS);
    }
}

#[test]
fn only_a_notification_that_is_due_runs_out_of_patience() {
    let mut rig = observing("GET /97/0/0?pmax=100 observe=a");
    set(&mut rig, 0, None);
    for (now, next) in [(1, 100), (50, 100), (100, 110), (109, 110)] {
        assert_eq!(rig.due(now * 1000), NOTHING);
        assert_eq!(rig.next_wake(), Some(next * 1000));
    }
    assert_eq!(rig.due(110_000), ["1 a 5.03"]);
    assert_eq!(rig.next_wake(), None);
}

#[test]
fn a_composite_notification_keeps_each_slow_value_until_it_has_all() {
    let mut rig =
        observing(r#"FETCH /?pmax=9 senml observe=a | [{"n":"/97/0/0"},{"n":"/97/1/0"}]"#);
    for (now, first, second) in [(9000, None, None), (10_000, Some(Ok(6)), None)] {
        set(&mut rig, 0, first);
        set(&mut rig, 1, second);
        assert_eq!(rig.due(now), NOTHING);
        assert_eq!(rig.next_wake(), Some(19_000));
    }
    set(&mut rig, 0, None);
    set(&mut rig, 1, Some(Ok(7)));
    let [sent] = &rig.due(11_000)[..] else {
        panic!()
    };
    assert!(
        sent.contains(r#""v":6"#) && sent.contains(r#""v":7"#),
        "{sent}"
    );
}

#[test]
fn a_look_within_pmin_leaves_the_hook_for_its_end() {
    let mut rig = observing("GET /97/0/0?pmin=30 observe=a");
    set(&mut rig, 0, Some(Ok(6)));
    assert_eq!(rig.due(1000), NOTHING);
    assert_eq!((rig.asked().len(), rig.next_wake()), (0, Some(30_000)));
    assert_eq!(rig.due(30_000), ["1 a 2.05 text | 6"]);
    assert_eq!((rig.asked().len(), rig.next_wake()), (1, None));
}

#[test]
fn a_period_gives_way_to_touch_epmax_and_a_notification() {
    for (query, next) in [
        ("gt=9", 60),
        ("gt=9&epmax=20", 20),
        ("pmin=90", 90),
        ("pmax=7", 7),
    ] {
        let mut rig = observing(&format!("GET /97/0/1?{query} observe=a"));
        set(&mut rig, 0, Some(Ok(10)));
        assert_eq!(rig.due(0), NOTHING);
        assert_eq!(rig.next_wake(), Some(next * 1000), "{query}");
        assert_eq!(rig.due(next * 1000 - 1), NOTHING);
        assert_eq!(rig.due(next * 1000), ["1 a 2.05 text | 10"]);
        assert_eq!(rig.asked().len(), 1);
    }
    let mut rig = observing("GET /97/0/1?gt=9 observe=a");
    set(&mut rig, 0, Some(Ok(10)));
    rig.handler.touch(path("/97/0"));
    assert_eq!(rig.due(1), ["1 a 2.05 text | 10"]);
}

#[test]
fn after_a_suspension_a_field_counts_only_once_the_hook_has_set_it() {
    let mut rig = observing("GET /97/0/1?lt=2 observe=a");
    rig.play("1 GET /97/1/0?pmin=100 observe=b => 2.05");
    rig.due(0);
    let mut bytes = suspend(&mut rig);
    for (now, asked, is_same) in [(30, 0, true), (60, 1, false), (90, 0, true)] {
        let mut rig = gauges([Some(Ok(5)); 2]);
        assert!(resume(&mut rig, &bytes));
        assert_eq!(rig.due(now * 1000), NOTHING);
        let before = std::mem::replace(&mut bytes, suspend(&mut rig));
        assert_eq!((rig.asked().len(), bytes == before), (asked, is_same));
    }
}
