//! A day or two in which some peers keep misbehaving, and the device is left to itself.

use super::calm::{mend_device_and_network, reconcile};
use super::trouble::{measure, poll_early, record, send};
use crate::device::Fault;
use crate::laws::Siege;
use crate::peers::{Conduct, Topic};
use crate::step::Call;
use crate::time::{DAY, HOUR, MINUTE};
use crate::world::World;

pub(super) fn run(world: &mut World) {
    mend_device_and_network(world);
    world.peers.steady();
    // The servers get a moment to leave the device something to do.
    if world.net.chance(60) {
        reconcile(world);
        world.call(Call::Update);
        for id in world.setup.servers.clone() {
            let topic = world.net.pick(&[Topic::Observe, Topic::Firmware]);
            let state = world.device.status().update_state;
            world.peers.server(id).manage(&mut world.net, topic, state);
        }
        let moment = world.net.pick(&[500, MINUTE]);
        world.pass(moment);
    }

    let siege = lay(world);
    world.net.tell(|| format!("=== {siege:?}"));
    world.laws.set_siege(world.net.now, Some(siege));
    let is_broken = world.net.chance(60);
    world.call(Call::BreakSensor(is_broken));
    let end = world.net.now + world.net.pick(&[DAY, DAY, 2 * DAY]) + HOUR;
    let has_readings = world.net.chance(70);
    while world.net.now < end {
        if has_readings {
            measure(world);
            record(world);
            send(world);
        }
        let pause = world.net.dice.u64(6 * HOUR..18 * HOUR);
        if !pass_with_early_polls(world, pause.min(end - world.net.now)) {
            break;
        }
    }
    world.laws.set_siege(world.net.now, None);
}

/// A device that sleeps wakes for its sensors too, which must shorten no wait.
fn pass_with_early_polls(world: &mut World, time: u64) -> bool {
    let polls = if world.setup.sleep.is_some() { 4 } else { 1 };
    (0..polls).all(|_| {
        let is_in_pace = world.pass(time.div_ceil(polls));
        poll_early(world);
        is_in_pace
    })
}

fn lay(world: &mut World) -> Siege {
    let is_silence = world.net.chance(15);
    let share = world.net.pick(&[0, 30, 30, 60]);
    let mut culprits = 0;
    for peer in world.peers.all() {
        let conduct = match is_silence {
            true => Conduct::Dead,
            false if world.net.chance(share) => Conduct::any_bad(&mut world.net, peer),
            false => Conduct::Good,
        };
        culprits += usize::from(!conduct.is_good());
        world.peers.set_conduct(&mut world.net, peer, conduct);
    }
    if !is_silence && world.net.chance(8) {
        world.net.note("the flash breaks");
        culprits += 1;
        world.device.board.flash.set_fault(Some(Fault::Broken {
            takes_effect: false,
        }));
    }
    Siege {
        culprits,
        is_silence,
    }
}
