//! A board in memory, on the rig's link.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use example_tracker::{Account, Board, Fix, JOURNAL, Measurements, Ram, wake};
use lwm2m_client::Event;
use lwm2m_client::asynchronous::Clock;
use lwm2m_flash::Partition;
use lwm2m_flash::mock::{self, MockFlash};
use lwm2m_runtime::{Time, Timestamp};
use lwm2m_testing::{ClearDtls, Link, Random, Task};

type Flash = MockFlash<Vec<u8>>;

/// What outlasts the RAM, and what a test changes and looks at.
pub struct Hardware {
    pub flash: Rc<RefCell<Flash>>,
    pub celsius: Cell<[Option<f32>; 3]>,
    /// The milliseconds that a search for satellites takes.
    pub time_to_fix: Cell<u64>,
    pub searches: Cell<usize>,
    pub radio_wakes: Cell<usize>,
    pub events: RefCell<Vec<Event>>,
}

impl Hardware {
    pub fn new() -> Rc<Self> {
        let flash = Flash::new(vec![0; mock::memory(JOURNAL.end, 4096)]);
        Rc::new(Self {
            flash: Rc::new(RefCell::new(flash)),
            celsius: Cell::new([Some(4.1), Some(4.2), Some(4.3)]),
            time_to_fix: Cell::new(20_000),
            searches: Cell::new(0),
            radio_wakes: Cell::new(0),
            events: RefCell::default(),
        })
    }

    /// The tracker, with new RAM for each wake.
    pub fn power_on(self: &Rc<Self>) -> Task {
        let hardware = self.clone();
        Task::new(async move |link: Link| {
            loop {
                let board = TestBoard {
                    link: link.clone(),
                    hardware: hardware.clone(),
                    search_began: Rc::default(),
                };
                let next = wake(board, &mut Ram::new()).await.unwrap();
                link.sleep_until(next).await;
            }
        })
    }
}

#[derive(Clone)]
struct TestBoard {
    link: Link,
    hardware: Rc<Hardware>,
    search_began: Rc<Cell<Option<u64>>>,
}

impl Clock for TestBoard {
    fn now(&self) -> u64 {
        self.link.now()
    }

    fn sleep_until(&self, time: u64) -> impl Future<Output = ()> {
        self.link.sleep_until(time)
    }
}

impl Board for TestBoard {
    type Flash = Partition<Rc<RefCell<Flash>>>;
    type Modem = Link;
    type Random = Random;
    type Dtls = ClearDtls;

    fn account(&self) -> Account<'_> {
        Account {
            serial_number: "tracker-7",
            server: "coaps://lwm2m.example.org",
            key: &[7; 16],
        }
    }

    fn flash(&self, pages: Range<usize>) -> Self::Flash {
        Partition::new(self.hardware.flash.clone(), pages)
    }

    fn modem(&self) -> Link {
        self.link.clone()
    }

    fn random(&self) -> Random {
        Random::default()
    }

    fn dtls(&self) -> ClearDtls {
        ClearDtls::default()
    }

    fn date(&self) -> Option<Timestamp> {
        Some(self.link.date())
    }

    fn measure(&self) -> Measurements {
        Measurements {
            celsius: self.hardware.celsius.get(),
            ..Measurements::default()
        }
    }

    fn locate(&self) -> Option<Fix> {
        let began = self.search_began.get().unwrap_or_else(|| {
            self.hardware.searches.update(|it| it + 1);
            self.now()
        });
        self.search_began.set(Some(began));
        (self.now() - began >= self.hardware.time_to_fix.get()).then_some(Fix {
            latitude: 51.5,
            longitude: 4.25,
            date: Time::from_unix(self.link.date().seconds()),
        })
    }

    fn set_radio(&self, is_on: bool) {
        (self.hardware.radio_wakes).update(|it| it + usize::from(is_on));
    }

    fn log(&self, event: Event) {
        self.hardware.events.borrow_mut().push(event);
    }
}
