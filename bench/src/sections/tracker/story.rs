//! Days in the tracker's life. A wrong or a missing reading is an error.

use std::ops::Range;
use std::time::Duration;

use anyhow::{Result, ensure};
use lwm2m_runtime::Path;
use lwm2m_testing::Rig;

use super::emulated::{Emulated, PAGES, Wake};
use super::radio::Uplink;

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);
const PROBE: Path = Path::resource(3303, 0, 5700);

pub struct Story {
    rig: Rig<Emulated>,
    /// The first minute whose readings have not been seen to arrive.
    next_minute: i64,
}

/// An hour with coverage.
pub struct Hour {
    pub payload: u64,
    pub bytes_up: u64,
    pub round_trips: u64,
    pub quiet_wakes: Vec<Wake>,
    pub report: Wake,
}

/// The wake that sends a backlog.
pub struct Drain {
    pub readings: u64,
    pub bytes_up: u64,
    pub wake: Wake,
}

impl Story {
    /// The tracker shakes hands and registers, and gets an alarm threshold. Each later step begins and
    /// ends half a minute after a report.
    pub fn begin(tracker: Emulated) -> Result<Self> {
        let mut rig = Rig::new(tracker);
        rig.observe(PROBE, "gt=8")?;
        rig.wait(MINUTE / 2);
        let mut story = Self {
            rig,
            next_minute: 0,
        };
        story.check_readings()?;
        Ok(story)
    }

    pub fn wakes(&self) -> &[Wake] {
        &self.rig.device.wakes
    }

    pub fn hour(&mut self) -> Result<Hour> {
        let first = self.reset_counts();
        self.rig.wait(HOUR);
        self.check_no_register_or_handshake()?;
        let (server, uplink) = (&self.rig.server, self.rig.device.radio.uplink);
        let ([send], [quiet @ .., report]) = (server.sends(), &self.wakes()[first..]) else {
            anyhow::bail!("an hour has had {} Sends", server.sends().len());
        };
        let hour = Hour {
            payload: send.payload().len() as u64,
            bytes_up: uplink.bytes,
            round_trips: server.traffic().round_trips as u64,
            quiet_wakes: quiet.into(),
            report: report.clone(),
        };
        self.check_readings()?;
        Ok(hour)
    }

    /// An hour in which a probe gets too warm, and the server reads the position.
    pub fn alarm(&mut self) -> Result<()> {
        self.reset_counts();
        let start = self.rig.now();
        self.rig.device.warming = 6.0;
        self.rig.read::<f32>(Path::resource(6, 0, 0))?;
        let alarms = self.rig.server.notified::<f32>(PROBE)?;
        ensure!(
            matches!(alarms[..], [it] if it.value > 8.0),
            "the alarms were {alarms:?}"
        );
        self.rig
            .write(Path::resource(33100, 0, 0), String::from("pallet 12"))?;
        self.rig.device.warming = 0.0;
        self.rig
            .wait(HOUR - Duration::from_millis(self.rig.now() - start));
        self.check_no_register_or_handshake()?;
        self.check_readings()
    }

    /// No coverage for so many hours, and then until the tracker has caught up.
    pub fn outage(&mut self, hours: u32) -> Result<Drain> {
        self.rig.device.radio.has_coverage = false;
        self.rig.wait(hours * HOUR);
        self.rig.device.radio.has_coverage = true;
        let mut drain = None;
        let end = self.rig.now() + 2 * HOUR.as_millis() as u64;
        while self.rig.now() < end {
            let first = self.reset_counts();
            self.rig.wait(MINUTE);
            // A wake that began with no coverage may last for minutes.
            while self.wakes().len() == first {
                self.rig.wait(MINUTE);
            }
            let sent = self.rig.server.sent::<f32>(Path::ROOT)?.len() as u64;
            if sent > 0 {
                let has_begun_anew = self.rig.device.radio.uplink.handshake_flights > 0
                    && !self.rig.server.registers().is_empty();
                ensure!(
                    has_begun_anew || drain.is_some(),
                    "the outage has not ended the registration, so the backlogs do not compare"
                );
                drain.get_or_insert_with(|| Drain {
                    readings: sent,
                    bytes_up: self.rig.device.radio.uplink.bytes,
                    wake: self.wakes()[first].clone(),
                });
                self.take_readings()?;
            }
        }
        self.check_readings()?;
        drain.ok_or_else(|| anyhow::anyhow!("nothing has come after an outage"))
    }

    /// The erases in each of these ranges of pages, in a day with coverage.
    pub fn day<const N: usize>(&mut self, areas: [Range<usize>; N]) -> Result<[u64; N]> {
        let before: [u64; PAGES] = self.rig.device.erases;
        (0..24).try_for_each(|_| self.hour().map(drop))?;
        let after = self.rig.device.erases;
        Ok(areas.map(|pages| pages.map(|page| after[page] - before[page]).sum()))
    }

    /// Gives the index of the next wake.
    fn reset_counts(&mut self) -> usize {
        self.rig.server.clear_record();
        self.rig.device.radio.uplink = Uplink::default();
        self.wakes().len()
    }

    fn check_no_register_or_handshake(&self) -> Result<()> {
        let flights = self.rig.device.radio.uplink.handshake_flights;
        ensure!(flights == 0, "a wake has needed a handshake");
        ensure!(
            self.rig.server.registers().is_empty(),
            "a wake has needed a Register"
        );
        Ok(())
    }

    /// Those on the server's record must follow the last with no gap.
    fn take_readings(&mut self) -> Result<()> {
        let (start, first) = (self.rig.server.date(0).seconds(), self.next_minute);
        let count = self.rig.server.sent::<f32>(PROBE)?.len() as i64;
        for probe in 0..3 {
            let readings = self.rig.server.sent::<f32>(Path::instance(3303, probe))?;
            let seconds = readings.iter().map(|it| it.date.seconds() - start);
            ensure!(
                seconds.eq((first..first + count).map(|minute| minute * 60)),
                "probe {probe} has a gap or a copy after minute {first}"
            );
        }
        self.next_minute += count;
        self.rig.server.clear_record();
        Ok(())
    }

    /// Every reading up to now must have come.
    fn check_readings(&mut self) -> Result<()> {
        self.take_readings()?;
        let missing = (self.rig.now() / 60_000) as i64 + 1 - self.next_minute;
        ensure!(
            missing == 0,
            "the readings of the last {missing} minutes have not come"
        );
        Ok(())
    }
}
