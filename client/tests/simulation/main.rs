//! A device among peers that misbehave, on a bad network, with a virtual clock. The client's six laws
//! are checked after every step. A run follows from its seed alone.
//!
//! Some devices sleep with their RAM off, and some keep their readings in a journal. They store
//! through `lwm2m-flash`, on chips that lose their power at any byte of a write or an erase.
//!
//! ```text
//! cargo test -p lwm2m-client --test simulation laws -- --nocapture
//! ```
//!
//! | Variable | Effect |
//! |---|---|
//! | `SEEDS=50000`, `SEEDS=2000..3000` | Runs these seeds, in place of the first thousand |
//! | `SEED=7` | Tells the whole story of one. A breach is marked with `!!!` |
//!
//! To widen the world, add a happening in `phases/trouble.rs`, a misdeed in `peers/conduct.rs` or a
//! request in `peers/errands.rs`. What the laws are to see of it goes in `step.rs`.

mod coap;
mod device;
mod dtls;
mod image;
mod laws;
mod message;
mod network;
mod objects;
mod owned;
#[path = "../parts/mod.rs"]
mod parts;
mod peers;
mod phases;
mod setup;
mod step;
mod story;
mod survey;
mod time;
mod world;

use std::ops::Range;

use story::Story;
use survey::{Run, Survey};

/// What must happen at least 10 times in a thousand runs, for them to have shown anything.
const EXPECTED: &[&str] = &[
    "a NAT gives the device another port",
    "a Send succeeds",
    "a bootstrap fails",
    "a bootstrap succeeds",
    "a change comes twice",
    "a change is acknowledged",
    "a change is notified",
    "a connection outlasts a suspension",
    "a datagram has several records",
    "a datagram is doubled",
    "a datagram is lost",
    "a day of a siege is within its budget",
    "a handshake succeeds",
    "a journal drops its oldest",
    "a journal outlasts a boot",
    "a label is read",
    "a notification is stored",
    "a peer closes its connection",
    "a peer leaves its transfer unfinished",
    "a peer repeats a block",
    "a peer restarts",
    "a poll comes early",
    "a reading gets its date later",
    "a reading has its time after a start",
    "a reading has no date",
    "a reading is delivered",
    "a request goes on in blocks",
    "a response is separate",
    "a run ends well",
    "a save fails",
    "a server is disabled",
    "a slow value is answered later",
    "a stored notification is delivered",
    "a stranger speaks",
    "a suspension is damaged",
    "a suspension is from other firmware",
    "a suspension is not written",
    "a suspension is read again",
    "a suspension is resumed",
    "a suspension is stale",
    "an Update succeeds",
    "an attribute is read back",
    "an image is installed",
    "an image is pulled",
    "an image is pushed",
    "an observation outlasts a suspension",
    "it suspends while offline",
    "something is dropped",
    "the RAM stays on after all",
    "the bootstrap server will stop halfway",
    "the client is too busy to suspend",
    "the power goes in a save",
    "the power goes in a write of a suspension",
    "the power goes in a write of the journal",
    "the power goes in a write of the state",
    "the power goes in an erase of a suspension",
    "the power goes in an erase of the journal",
    "the power goes in an erase of the state",
    "the radio sleeps",
    "the storage of a suspension fails",
    "transfers interleave",
];

/// What must happen at all.
const RARE: &str = "a pull goes on after a boot";

/// How many lines are shown of the story that leads to a breach.
const EXCERPT: usize = 80;

fn seeds() -> Range<u64> {
    let text = std::env::var("SEEDS").unwrap_or("1000".into());
    let (start, end) = text.split_once("..").unwrap_or(("0", &text));
    let parse = |it: &str| {
        it.parse()
            .expect("SEEDS is a number, or a range such as 10..20")
    };
    parse(start)..parse(end)
}

#[test]
fn the_laws_hold() {
    if let Ok(seed) = std::env::var("SEED") {
        let run = Run::of(
            seed.parse().expect("SEED is a number"),
            Story::written_down(),
        );
        println!("{}", run.story.lines().join("\n"));
        return assert!(run.breaches.is_empty(), "{:#?}", run.breaches);
    }
    let survey = Survey::of(seeds());
    if let Some((breach, seed)) = survey.failure() {
        let run = Run::of(seed, Story::written_down());
        let lines = run.story.lines();
        let mark = format!("!!! {breach}");
        let end = lines.iter().position(|it| it.contains(&mark)).unwrap();
        println!("{}\n...", lines[0]);
        println!(
            "{}\n\n{survey}",
            lines[end.saturating_sub(EXCERPT)..=end].join("\n")
        );
        panic!("{breach}. SEED={seed} tells the whole story");
    }
    println!("{survey}");
    if seeds().count() >= 1000 {
        for name in EXPECTED {
            assert!(survey.tally.get(name) >= Some(&10), "too rare: {name}");
        }
        assert!(survey.tally.contains_key(RARE), "too rare: {RARE}");
    }
}

#[test]
fn a_seed_always_gives_the_same_story() {
    let [first, second, other] = [1, 1, 2].map(|seed| Run::of(seed, Story::written_down()).story);
    assert_eq!(first.lines(), second.lines());
    assert_ne!(first.lines(), other.lines());
}
