//! What a server asks for. It asks whether or not it has the right.

use std::collections::BTreeMap;

use coap_lite::CoapOption;

use super::agenda::Errand;
use super::payload::{self, Value};
use crate::coap::{FETCH, LINKS, OPAQUE, SENML_JSON};
use crate::image::Image;
use crate::network::{Network, Peer};
use crate::objects::{CHANNELS, VALVES, Valve, update_state};
use crate::owned::{ABSENT, Item};
use crate::parts::{DELETE, GET, POST, PUT, TEXT, TLV};
use crate::setup::Setup;
use crate::time::SECOND;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Topic {
    Read,
    Observe,
    Write,
    Instances,
    Attributes,
    Rights,
    Account,
    Firmware,
}

fn write_text(target: &str, text: impl ToString) -> Errand {
    Errand::new(PUT, target, Some((TEXT, text.to_string().as_bytes())))
}

fn execute(target: &str) -> Errand {
    Errand::new(POST, target, None)
}

fn in_small_blocks(net: &mut Network, errand: Errand) -> Errand {
    errand.in_blocks(net.pick(&[32, 64]), net.pick(&[0, 3 * SECOND, 15 * SECOND]))
}

/// Most often the server's own instance.
fn any_instance(net: &mut Network, server: u16, end: u16) -> u16 {
    if net.chance(60) {
        server
    } else {
        net.dice.u16(1..end)
    }
}

fn any_label(net: &mut Network, valve: u16) -> String {
    let length = net.pick(&[1, 1, 10, 30, 70]);
    format!("{}-{}", Valve::mark(valve).repeat(length), net.unique())
}

pub(super) fn read(net: &mut Network) -> Errand {
    let errand = match net.dice.u32(..6) {
        0 => Errand::new(GET, "/0/1", None),
        1 => Errand::new(GET, "/33001", None),
        2 | 3 => Errand::new(GET, &format!("/33001/{}", net.dice.u16(1..VALVES)), None),
        _ => {
            let paths =
                br#"[{"n":"/33001/1"},{"n":"/33001/2"},{"n":"/33001/3"},{"n":"/33000/0/0"}]"#;
            Errand::new(FETCH, "/", Some((SENML_JSON, paths)))
        }
    };
    let errand = errand.with(CoapOption::Accept, SENML_JSON);
    if net.chance(50) {
        in_small_blocks(net, errand)
    } else {
        errand
    }
}

/// They still lack their tokens.
pub(super) fn observations(net: &mut Network, setup: &Setup) -> Vec<Errand> {
    let pmax = net.dice.u32(setup.periods()) / 2;
    let targets = match net.dice.u32(..8) {
        0..3 => (0..CHANNELS).map(|id| format!("/33000/0/5/{id}")).collect(),
        3 => vec!["/33000/0/0".into()],
        4 => vec![format!("/33000/0/0?pmin=20&pmax={pmax}")],
        5 | 6 => vec![format!("/33000/0/4?pmax={pmax}")],
        _ => vec![format!("/33001/{}/0", net.dice.u16(1..4))],
    };
    let format = net.pick(&[TEXT, SENML_JSON]);
    let observe = |target: String| {
        let errand = Errand::new(GET, &target, None).with(CoapOption::Observe, 0u8);
        errand.with(CoapOption::Accept, format)
    };
    targets.into_iter().map(observe).collect()
}

pub(super) fn cancel(token: Vec<u8>) -> Errand {
    let errand = Errand::new(GET, "/33000/0/0", None);
    errand.with(CoapOption::Observe, 1u8).with_token(token)
}

pub(super) fn write(net: &mut Network, server: u16) -> Errand {
    match net.dice.u32(..5) {
        0 => execute("/33000/0/3"),
        1 | 2 => {
            let number = net.unique();
            let both = vec![
                (1, Value::Number(number)),
                (2, Value::Text(number.to_string())),
            ];
            Errand::new(POST, "/33000/0", Some((TLV, &payload::tlv(&both))))
                .promising(Item::PeriodAndName, format!("{number} {number}"))
        }
        _ => {
            let valve = any_instance(net, server, VALVES);
            let label = any_label(net, valve);
            let errand = write_text(&format!("/33001/{valve}/0"), &label);
            in_small_blocks(net, errand.promising(Item::Valve(valve), label))
        }
    }
}

pub(super) fn create_or_delete(net: &mut Network) -> Errand {
    let valve = net.dice.u16(1..VALVES);
    if net.chance(35) {
        return Errand::new(DELETE, &format!("/33001/{valve}"), None)
            .promising(Item::Valve(valve), ABSENT);
    }
    let label = any_label(net, valve);
    let body = payload::instance_tlv(valve, &vec![(0, Value::Text(label.clone()))]);
    Errand::new(POST, "/33001", Some((TLV, &body))).promising(Item::Valve(valve), label)
}

pub(super) fn attributes(net: &mut Network, setup: &Setup) -> Errand {
    let pmax = net.dice.u32(setup.periods());
    match net.dice.u32(..7) {
        0..2 => {
            Errand::new(PUT, &format!("/33000/0/0?pmax={pmax}"), None).promising(Item::Pmax, pmax)
        }
        2..5 => Errand::new(GET, "/33000/0/0", None).with(CoapOption::Accept, LINKS),
        5 => Errand::new(PUT, "/33000/0/4?gt=1e300&lt=-1e300", None),
        _ => Errand::new(PUT, &format!("/33000/0/1?pmin=1&pmax={pmax}&st=0.25"), None),
    }
}

/// It replaces the list of the meter, the firmware or a valve, perhaps with a long one.
pub(super) fn rights(net: &mut Network, server: u16) -> Errand {
    let instance = net.pick(&[0, 7, server + 3, server + 3, 4]);
    let mut list = BTreeMap::from([(net.dice.u16(..4), net.dice.u16(..16))]);
    list.extend((100..100 + net.pick(&[0, 0, 8, 40])).map(|id| (id, 1)));
    let expected = format!("{:?}", Some(&list));
    let body = payload::tlv(&vec![(2, Value::Numbers(list))]);
    Errand::new(PUT, &format!("/2/{instance}/2"), Some((TLV, &body)))
        .promising(Item::Rights(instance), expected)
}

pub(super) fn account(net: &mut Network, setup: &Setup, server: u16) -> Errand {
    let instance = any_instance(net, server, 4);
    match net.dice.u32(..12) {
        0..5 => {
            let seconds = net.dice.u32(setup.periods());
            write_text(&format!("/1/{instance}/1"), seconds)
                .promising(Item::Lifetime(instance), seconds)
        }
        5..7 => execute(&format!("/1/{instance}/4")),
        7..9 => execute(&format!("/1/{instance}/8")),
        9..11 => execute(&format!("/1/{instance}/9")),
        _ => Errand::new(DELETE, &format!("/1/{instance}"), None)
            .promising(Item::Lifetime(instance), ABSENT),
    }
}

pub(super) fn push(image: Image) -> Errand {
    Errand::new(PUT, "/5/0/0", Some((OPAQUE, &image.bytes(0..image.len())))).in_blocks(64, 0)
}

pub(super) fn reset_firmware() -> Errand {
    Errand::new(PUT, "/5/0/0", Some((OPAQUE, &[0])))
}

pub(super) fn install() -> Errand {
    execute("/5/0/2")
}

/// Most often what suits the update's `state`, as if the server had read that.
pub(super) fn firmware(net: &mut Network, setup: &Setup, state: u8) -> Vec<Errand> {
    let state = if net.chance(80) {
        state
    } else {
        net.dice.u8(..3)
    };
    let set_uri = |uri: &str| write_text("/5/0/1", uri).promising(Item::PackageUri, uri);
    let download = match net.chance(35) {
        true => set_uri(&format!("{}/image", setup.uri(Peer::FileHost))),
        false => {
            let errand = push(net.pick(&Image::SMALL));
            in_small_blocks(net, errand)
        }
    };
    let reset = net.pick(&[reset_firmware(), set_uri("")]);
    match state {
        update_state::IDLE => vec![download],
        update_state::DOWNLOADING if net.chance(75) => Vec::new(),
        update_state::DOWNLOADED if net.chance(45) => vec![install()],
        _ => vec![reset, download],
    }
}
