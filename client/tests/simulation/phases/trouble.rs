//! Some minutes in which anything may happen, every few seconds.

use super::calm::reconcile;
use crate::device::{Fault, Installer, Mishap, Work};
use crate::network::{Network, Peer, Weather};
use crate::objects::CHANNELS;
use crate::peers::{Conduct, Topic, stranger};
use crate::setup::Focus::{self, *};
use crate::step::{Call, Store};
use crate::time::SECOND;
use crate::world::World;

const HAPPENINGS_PER_RUN: usize = 90;

/// Something that may happen, how often, and the runs in which it happens more than that.
struct Happening(fn(&mut World), u32, &'static [Focus]);

const HAPPENINGS: &[Happening] = &[
    // The network.
    Happening(outage, 1, &[]),
    Happening(new_port, 1, &[]),
    Happening(forge, 4, &[Rights]),
    // The peers.
    Happening(change_conduct, 3, &[Bootstrap, Readings]),
    Happening(restart_peer, 1, &[]),
    Happening(close_connection, 1, &[]),
    Happening(
        |it| it.peers.file_host.replace_image(&mut it.net),
        1,
        &[Firmware],
    ),
    Happening(|it| manage(it, Topic::Read), 4, &[Rights]),
    Happening(|it| manage(it, Topic::Observe), 3, &[Notifications, Sleep]),
    Happening(|it| manage(it, Topic::Write), 6, &[Rights, Storage]),
    Happening(|it| manage(it, Topic::Instances), 3, &[Rights, Storage]),
    Happening(|it| manage(it, Topic::Attributes), 3, &[Storage]),
    Happening(|it| manage(it, Topic::Rights), 2, &[Rights, Storage]),
    Happening(|it| manage(it, Topic::Account), 2, &[Bootstrap]),
    Happening(|it| manage(it, Topic::Firmware), 8, &[Firmware]),
    // The hardware.
    Happening(cut_power, 1, &[Firmware, Sleep, Journal]),
    Happening(break_or_mend_flash, 1, &[Firmware, Storage]),
    Happening(cut_power_in_save, 1, &[Bootstrap, Storage]),
    Happening(|it| trouble_chip(it, Store::Suspension), 2, &[Sleep]),
    Happening(|it| trouble_chip(it, Store::Journal), 2, &[Journal]),
    Happening(spoil_suspension, 1, &[Sleep]),
    Happening(trouble_slot, 1, &[Firmware]),
    Happening(break_or_mend_sensor, 1, &[]),
    Happening(slow_down_or_speed_up_valves, 2, &[Rights]),
    // The application.
    Happening(measure, 6, &[Notifications, Sleep]),
    Happening(record, 4, &[Readings, Journal]),
    Happening(record_series, 2, &[Journal]),
    Happening(send, 3, &[Readings, Journal]),
    Happening(switch_network, 1, &[Notifications, Sleep]),
    Happening(|it| it.call(Call::SetDate), 1, &[]),
    Happening(leave_alone, 2, &[Sleep]),
    Happening(|it| it.call(Call::Bootstrap), 1, &[Bootstrap, Readings]),
    Happening(control, 2, &[Firmware]),
    Happening(poll_early, 6, &[]),
];

pub(super) fn run(world: &mut World) {
    let net = &mut world.net;
    let roughness = net.pick(&[1, 1, 10, 30]);
    net.weather = Weather {
        lost: net.dice.u32(..roughness),
        doubled: net.dice.u32(..30),
        delayed: net.dice.u32(..roughness),
        latency: net.pick(&[0, 0, 0, 0, 0, 0, SECOND, 8 * SECOND]),
    };
    let weather = net.weather;
    net.tell(|| format!("=== trouble: {weather:?}"));

    // Each run leaves some out altogether, so that the others get further.
    let mut bag: Vec<fn(&mut World)> = Vec::new();
    for Happening(happen, weight, foci) in HAPPENINGS {
        let factor = match foci.contains(&world.setup.focus) {
            true => net.pick(&[3, 6]),
            false => net.pick(&[0, 1]),
        };
        bag.extend((0..weight * factor).map(|_| *happen));
    }
    for _ in 0..HAPPENINGS_PER_RUN {
        let longest = world.net.pick(&[SECOND, 10 * SECOND, 30 * SECOND]);
        let pause = world.net.dice.u64(1..longest);
        if !world.pass(pause) {
            reconcile(world);
        }
        world.net.pick(&bag)(world);
        // A sleeping device, or one that is offline, hears no request. This keeps it in play.
        if world.device.status().is_asleep && world.net.chance(25) {
            world.call(Call::Update);
        } else if !world.device.status().is_online && world.net.chance(8) {
            world.call(Call::SetOnline(true));
        }
    }
}

fn any_peer(world: &mut World) -> Peer {
    world.net.pick(&world.peers.all())
}

fn outage(world: &mut World) {
    let seconds = world.net.dice.u64(..240);
    world
        .net
        .tell(|| format!("* the network is down for {seconds} s"));
    world.net.down_until = world.net.now + seconds * SECOND;
}

fn new_port(world: &mut World) {
    world.net.note("a NAT gives the device another port");
    world.net.device_port += 1;
}

fn forge(world: &mut World) {
    if let Some(datagram) = stranger::forge(&mut world.net, &world.setup) {
        world.deliver(datagram);
    }
}

fn change_conduct(world: &mut World) {
    let peer = any_peer(world);
    let conduct = match world.net.chance(50) {
        true => Conduct::Good,
        false => Conduct::any_bad(&mut world.net, peer),
    };
    world.peers.set_conduct(&mut world.net, peer, conduct);
}

fn restart_peer(world: &mut World) {
    let peer = any_peer(world);
    world.peers.restart(&mut world.net, peer);
}

fn close_connection(world: &mut World) {
    let peer = any_peer(world);
    world.peers.close_connection(&mut world.net, peer);
}

/// The first server owns the most, and so has the most to say.
fn manage(world: &mut World, topic: Topic) {
    let ids = world.device.status().owned.accounts.server_ids();
    let id = match ids.first() {
        Some(&first) if world.net.chance(40) => first,
        _ => world.net.pick(&world.setup.servers),
    };
    let state = world.device.status().update_state;
    world.peers.server(id).manage(&mut world.net, topic, state);
}

fn cut_power(world: &mut World) {
    const YEAR: i64 = 365 * 86_400;
    let error = world.net.pick(&[0, 0, -27 * YEAR, -3600, 10 * YEAR]);
    world
        .net
        .tell(|| format!("* the power goes, and the date will be off by {error} s"));
    world.device.date_error = error;
    if world.net.chance(70) {
        world.device.board.flash.set_fault(None);
    }
    world.boot();
}

fn break_or_mend_flash(world: &mut World) {
    let flash = &mut world.device.board.flash;
    let failure = (!flash.is_failing()).then(|| Fault::Broken {
        takes_effect: world.net.chance(25),
    });
    world
        .net
        .note(failure.map_or("the flash works again", |_| "the flash breaks"));
    flash.set_fault(failure);
}

fn any_power_cut(net: &mut Network) -> Fault {
    let (work, most) = net.pick(&[
        (Work::Write, 1),
        (Work::Write, 8),
        (Work::Write, 40),
        (Work::Erase, 1),
        (Work::Erase, 8),
    ]);
    Fault::PowerCut {
        work,
        after: net.dice.u32(..most),
        seed: net.dice.u64(..),
    }
}

fn cut_power_in_save(world: &mut World) {
    let cut = any_power_cut(&mut world.net);
    world.device.board.flash.set_fault(Some(cut));
}

fn trouble_chip(world: &mut World, store: Store) {
    let (net, Some(chip)) = (&mut world.net, world.device.board.chip(store)) else {
        return;
    };
    let fault = match chip.fault() {
        Some(Fault::Broken { .. }) => None,
        _ if net.chance(25) => Some(Fault::Broken {
            takes_effect: net.chance(25),
        }),
        _ => Some(any_power_cut(net)),
    };
    net.tell(|| format!("* the chip of {store:?} has the fault {fault:?}"));
    chip.set_fault(fault);
}

fn spoil_suspension(world: &mut World) {
    world.device.has_little_room = world.net.chance(15);
    let mishap = world.net.pick(&[Mishap::Damage, Mishap::OtherFirmware]);
    world.device.spoil_suspension(&mut world.net, mishap);
}

/// Gives a device that sleeps the time to.
fn leave_alone(world: &mut World) {
    if let Some(seconds) = world.setup.sleep.and(world.setup.awake_seconds)
        && !world.pass(2 * u64::from(seconds) * SECOND)
    {
        reconcile(world);
    }
}

fn trouble_slot(world: &mut World) {
    use Installer::*;
    let slot = &world.device.board.slot;
    slot.set_installer(world.net.pick(&[Reboots, Returns, Fails, LosesPower]));
    slot.cut_power_after(
        world
            .net
            .pick(&[None, Some(0), Some(2), Some(33), Some(34)]),
    );
}

fn break_or_mend_sensor(world: &mut World) {
    let is_broken = world.net.chance(50);
    world.call(Call::BreakSensor(is_broken));
}

fn slow_down_or_speed_up_valves(world: &mut World) {
    let is_slow = world.net.chance(50);
    world.call(Call::SlowValves(is_slow));
    if is_slow {
        manage(world, Topic::Read);
    }
}

pub(super) fn measure(world: &mut World) {
    let values = [(); CHANNELS as usize].map(|()| world.net.unique());
    world.call(Call::Measure(values[0]));
}

/// Now and then it takes a few readings at one time.
pub(super) fn record(world: &mut World) {
    for _ in 0..if world.net.chance(3) { 3 } else { 1 } {
        let reading = world.net.unique();
        world.call(Call::Record(reading));
    }
}

/// Enough for a page of a journal.
fn record_series(world: &mut World) {
    for _ in 0..8 {
        record(world);
        if !world.pass(SECOND) {
            reconcile(world);
        }
    }
}

pub(super) fn send(world: &mut World) {
    let share = world.net.pick(&[50, 100]);
    for id in world.setup.servers.clone() {
        if world.net.chance(share) {
            world.call(Call::Send(id));
        }
    }
}

fn switch_network(world: &mut World) {
    world.call(Call::SetOnline(!world.device.status().is_online));
}

fn control(world: &mut World) {
    let call = world.net.pick(&[
        Call::Update,
        Call::Restart,
        Call::InstallFirmware,
        Call::InstallFirmware,
    ]);
    world.call(call);
}

pub(super) fn poll_early(world: &mut World) {
    if world.setup.polls_early || world.device.is_suspended() {
        world.poll();
    }
}
