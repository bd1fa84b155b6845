//! How a peer misbehaves. It keeps at it until it is given another conduct.

use crate::coap::Purpose;
use crate::network::{Network, Peer};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Misdeed {
    Silence,
    /// It does what is asked, but its answer never comes.
    NoAnswer,
    Reset,
    /// An empty Acknowledgement, and then nothing.
    EmptyAck,
    Code {
        class: u8,
        detail: u8,
        max_age: Option<usize>,
    },
    /// Whichever block is asked for or given, it answers as for the first.
    FirstBlock,
    /// Every block says that more will follow, and more does.
    EndlessBlocks,
    /// The last block says that more will follow, and what follows is 4.02.
    MoreAfterLastBlock,
    /// Each block has an ETag of its own.
    ChangingBody,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Conduct {
    #[default]
    Good,
    /// It hears nothing, and says nothing.
    Dead,
    Bad {
        misdeed: Misdeed,
        towards: Vec<Purpose>,
    },
}

impl Conduct {
    pub(crate) fn any_bad(net: &mut Network, peer: Peer) -> Self {
        use Purpose::*;
        if net.chance(15) {
            return Self::Dead;
        }
        let choices: &[(Purpose, u32)] = match peer {
            Peer::Bootstrap => &[(Bootstrap, 70), (BootstrapPack, 70), (Handshake, 10)],
            Peer::FileHost => &[(Download, 100), (Handshake, 10)],
            _ => &[
                (Register, 30),
                (Update, 45),
                (Send, 55),
                (Notify, 35),
                (Deregister, 30),
                (Handshake, 10),
            ],
        };
        let towards = choices.iter().filter(|(_, share)| net.chance(*share));
        let towards = towards.map(|(purpose, _)| *purpose).collect();
        let serves_blocks = !matches!(peer, Peer::Server(_));
        let misdeed = match net.dice.u32(..if serves_blocks { 18 } else { 12 }) {
            0..2 => Misdeed::Silence,
            2..4 => Misdeed::NoAnswer,
            4 => Misdeed::Reset,
            5 => Misdeed::EmptyAck,
            6..11 => any_code(net),
            11..13 => Misdeed::FirstBlock,
            13..15 => Misdeed::EndlessBlocks,
            15..17 => Misdeed::MoreAfterLastBlock,
            _ => Misdeed::ChangingBody,
        };
        Self::Bad { misdeed, towards }
    }

    pub(crate) fn is_good(&self) -> bool {
        matches!(self, Self::Good)
    }

    pub(crate) fn is_dead(&self) -> bool {
        matches!(self, Self::Dead)
    }

    pub(crate) fn towards(&self, purpose: Purpose) -> Option<Misdeed> {
        match self {
            Self::Good => None,
            Self::Dead => Some(Misdeed::Silence),
            Self::Bad { misdeed, towards } => towards.contains(&purpose).then_some(*misdeed),
        }
    }
}

/// Any at all, but most often one that a client gives a meaning to.
fn any_code(net: &mut Network) -> Misdeed {
    const MEANINGFUL: [(u8, u8); 12] = [
        (2, 1),
        (2, 4),
        (2, 31),
        (4, 0),
        (4, 1),
        (4, 3),
        (4, 4),
        (4, 12),
        (4, 13),
        (4, 29),
        (5, 0),
        (5, 3),
    ];
    let (class, detail) = match net.chance(75) {
        true => net.pick(&MEANINGFUL),
        false => (net.pick(&[2, 4, 5]), net.dice.u8(..32)),
    };
    let max_age = net.pick(&[None, None, Some(0), Some(45), Some(3600)]);
    Misdeed::Code {
        class,
        detail,
        max_age,
    }
}
