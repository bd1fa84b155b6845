//! The faults stop, and the device is given time to reach each goal of Return.

use super::trouble::measure;
use crate::device::Installer;
use crate::laws::Goal;
use crate::network::Weather;
use crate::objects::FIRMWARE;
use crate::owned::right;
use crate::peers::Conduct;
use crate::setup::Focus;
use crate::step::{Call, Store};
use crate::time::{DAY, HOUR, MINUTE};
use crate::world::World;

pub(super) fn run(world: &mut World) {
    world.net.tell(|| "=== calm".into());
    mend_device_and_network(world);
    world.peers.steady();
    reconcile(world);
    reach_goals(world);
    // What it has saved by now must bring it back too.
    world.boot();
}

fn reach_goals(world: &mut World) -> Option<()> {
    pursue(world, Goal::Registered)?;
    pursue(world, Goal::BatchEmpty)?;
    measure(world);
    // An Update that fails shows that a registration was only thought to be alive.
    world.call(Call::Update);
    world.pass(5 * MINUTE);
    pursue(world, Goal::Registered)?;
    world.pass(MINUTE);
    world.laws.settle_accounts(&mut world.net);

    if world.device.status().owned.accounts.has_bootstrap_server() {
        pursue(world, Goal::Bootstrapped)?;
        pursue(world, Goal::Registered)?;
    }
    if world.setup.focus == Focus::Firmware && firmware_server(world).is_some() {
        pursue(world, Goal::FirmwareUpdated)?;
        pursue(world, Goal::Registered)?;
    }
    world.net.story.count("a run ends well");
    Some(())
}

pub(super) fn mend_device_and_network(world: &mut World) {
    world.net.weather = Weather::default();
    world.net.down_until = 0;
    world.device.date_error = 0;
    world.device.has_little_room = false;
    let board = &mut world.device.board;
    board.flash.set_fault(None);
    let chips = Store::ALL.into_iter().filter_map(|it| board.chip(it));
    chips.for_each(|it| it.set_fault(None));
    board.slot.cut_power_after(None);
    board.slot.set_installer(Installer::Reboots);
    world.call(Call::SlowValves(false));
    if !world.device.status().is_online {
        world.call(Call::SetOnline(true));
    }
}

/// Every peer behaves again, and so does the sensor.
pub(super) fn reconcile(world: &mut World) {
    for peer in world.peers.all() {
        world.peers.set_conduct(&mut world.net, peer, Conduct::Good);
    }
    world.call(Call::BreakSensor(false));
}

/// The time that it has outlasts a lifetime and the longest pause between tries, twice over.
fn pursue(world: &mut World, goal: Goal) -> Option<()> {
    let patience = if world.setup.is_patient {
        5 * DAY
    } else {
        4 * HOUR
    };
    let end = world.net.now + patience;
    let mut wait = MINUTE;
    world.net.tell(|| format!("=== the goal is {goal:?}"));
    world.laws.pursue_anew();
    while let Some(obstacle) =
        world
            .laws
            .obstacle(goal, world.net.now, &mut world.device, &mut world.peers)
    {
        if world.net.now >= end {
            world.laws.give_up(&mut world.net, obstacle);
            return None;
        }
        ask_for(world, goal);
        // A flood with no fault to cause it has broken Pace already.
        world.pass(wait).then_some(())?;
        wait = (2 * wait).min(patience / 16);
    }
    Some(())
}

/// Nothing is asked for `Registered`: the device must get there by its own deadlines.
fn ask_for(world: &mut World, goal: Goal) {
    match goal {
        Goal::Registered => {}
        Goal::BatchEmpty => {
            for id in world.device.status().owned.accounts.server_ids() {
                world.call(Call::Send(id));
            }
        }
        Goal::Bootstrapped => world.call(Call::Bootstrap),
        Goal::FirmwareUpdated => {
            if let Some(id) = firmware_server(world) {
                world.peers.server(id).update_firmware();
                world.call(Call::Update);
            }
        }
    }
}

fn firmware_server(world: &World) -> Option<u16> {
    let accounts = &world.device.status().owned.accounts;
    let may = |id, right| accounts.grant(id, right, FIRMWARE, 0);
    let mut ids = accounts.server_ids().into_iter();
    ids.find(|&id| may(id, right::WRITE) && may(id, right::EXECUTE))
}
