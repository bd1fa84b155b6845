//! Running many seeds on every core, and summing up what they show.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use crate::laws::{Breach, Law};
use crate::phases;
use crate::story::{Story, Tally};
use crate::world::World;

pub(crate) struct Run {
    pub(crate) story: Story,
    pub(crate) breaches: Vec<Breach>,
}

impl Run {
    pub(crate) fn of(seed: u64, story: Story) -> Self {
        let mut world = World::new(seed, story);
        let outcome = catch_unwind(AssertUnwindSafe(|| phases::run(&mut world)));
        let mut breaches = world.laws.breaches().to_vec();
        if outcome.is_err() {
            let breach = Breach {
                law: Law::Return,
                kind: "the run ends in a panic".into(),
            };
            world.net.tell(|| format!("!!! {breach}"));
            breaches.push(breach);
        }
        Self {
            story: world.net.story,
            breaches,
        }
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) tally: Tally,
    /// The seeds that show each breach.
    seeds: BTreeMap<Breach, Vec<u64>>,
}

impl Survey {
    pub(crate) fn of(seeds: Range<u64>) -> Self {
        let seeds = Mutex::new(seeds);
        let next_seed = || seeds.lock().unwrap().next();
        let survey = Mutex::new(Self::default());
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(|| {
                    while let Some(seed) = next_seed() {
                        let run = Run::of(seed, Story::default());
                        survey.lock().unwrap().add(seed, run);
                    }
                });
            }
        });
        let mut survey = survey.into_inner().unwrap();
        survey.seeds.values_mut().for_each(|seeds| seeds.sort());
        survey
    }

    fn add(&mut self, seed: u64, run: Run) {
        for (name, count) in run.story.tally() {
            *self.tally.entry(name).or_default() += count;
        }
        for breach in run.breaches {
            self.seeds.entry(breach).or_default().push(seed);
        }
    }

    /// A breach, and the first seed that shows it.
    pub(crate) fn failure(&self) -> Option<(&Breach, u64)> {
        let (breach, seeds) = self.seeds.iter().next()?;
        Some((breach, seeds[0]))
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, count) in &self.tally {
            writeln!(f, "{count:>9}  {name}")?;
        }
        writeln!(f, "\n{} kinds of breach:", self.seeds.len())?;
        for (breach, seeds) in &self.seeds {
            let few = &seeds[..seeds.len().min(5)];
            writeln!(
                f,
                "   FAILED  {breach}: {} seeds, such as {few:?}",
                seeds.len()
            )?;
        }
        Ok(())
    }
}
