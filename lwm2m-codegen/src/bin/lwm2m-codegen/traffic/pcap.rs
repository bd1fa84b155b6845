//! The frames of pcap and pcapng.

use std::io::{self, Read};
use std::time::Duration;

use pcap_parser::traits::{PcapNGPacketBlock, PcapReaderIterator};
use pcap_parser::{Block, LegacyPcapReader, Linktype, PcapBlockOwned, PcapError, PcapNGReader};

use super::frame::{Frame, Item, Take};
use super::network::Network;

/// Four times the largest frame that tcpdump writes.
const BUFFER: usize = 1 << 20;
const MAX_INTERFACES: usize = 1 << 16;
const PCAPNG: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
const PCAP_HEADER: usize = 24;
const NANOS: u64 = 1_000_000_000;

/// Whether a file that starts so is pcap or pcapng.
pub(crate) fn is_capture(start: &[u8]) -> bool {
    match *start {
        // A log may start with these four bytes too, so the byte-order mark counts.
        [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, a, b, c, d, ..] => {
            matches!(u32::from_be_bytes([a, b, c, d]), 0x1A2B_3C4D | 0x4D3C_2B1A)
        }
        [0xA1, 0xB2, a, b, ..] | [b, a, 0xB2, 0xA1, ..] => {
            matches!(u16::from_be_bytes([a, b]), 0xC3D4 | 0x3C4D | 0xCD34)
        }
        _ => false,
    }
}

/// `start` is the first 12 bytes, which [`is_capture`] has accepted.
pub(super) fn read(mut start: Vec<u8>, mut rest: impl Read, take: Take<'_>) -> io::Result<()> {
    let is_pcapng = start.starts_with(&PCAPNG);
    let header = match is_pcapng {
        true => block_len(&start, start[8] == 0x1A).unwrap_or(0).min(BUFFER),
        false => PCAP_HEADER,
    };
    // The parser needs the whole header from its first read, which a pipe does not promise.
    let missing = header.saturating_sub(start.len()) as u64;
    rest.by_ref().take(missing).read_to_end(&mut start)?;
    let input = start.chain(rest);
    let mut frames = Frames::default();
    let read = match is_pcapng {
        true => PcapNGReader::new(BUFFER, input).map(|it| frames.read(it, true, take)),
        false => LegacyPcapReader::new(BUFFER, input).map(|it| frames.read(it, false, take)),
    };
    if let Some(problem) = read.unwrap_or(Some("the file's header is cut short or damaged")) {
        take(Item::Fault(frames.count + 1, problem.into()));
    }
    frames.network.finish(take);
    Ok(())
}

fn block_len(block: &[u8], is_big_endian: bool) -> Option<usize> {
    let bytes = block.get(4..8)?.try_into().ok()?;
    Some(match is_big_endian {
        true => u32::from_be_bytes(bytes),
        false => u32::from_le_bytes(bytes),
    } as usize)
}

#[derive(Clone, Copy)]
struct Interface {
    link: Linktype,
    ticks_per_second: Option<u64>,
    offset: i64,
}

impl Interface {
    fn time(self, ticks: u64) -> Option<Duration> {
        let rate = self.ticks_per_second?;
        let nanos = u128::from(ticks % rate) * u128::from(NANOS) / u128::from(rate);
        let seconds = (ticks / rate).checked_add_signed(self.offset)?;
        Some(Duration::new(seconds, nanos as u32))
    }
}

#[derive(Default)]
struct Frames {
    count: u64,
    interfaces: Vec<Interface>,
    is_big_endian: bool,
    network: Network,
}

impl Frames {
    /// It gives what stopped it before the file's end.
    fn read(
        &mut self,
        mut reader: impl PcapReaderIterator,
        is_pcapng: bool,
        take: Take<'_>,
    ) -> Option<&'static str> {
        const DAMAGED: &str = "the frame's length is damaged, so nothing after it can be found";
        loop {
            let has_room = reader.data().len() < BUFFER;
            match reader.next() {
                Ok((len, block)) => {
                    self.block(block, take);
                    reader.consume_noshift(len);
                }
                Err(PcapError::Eof) => return None,
                Err(PcapError::UnexpectedEof) => return Some("the file is cut short here"),
                Err(PcapError::BufferTooSmall) => return Some(DAMAGED),
                Err(PcapError::Incomplete(_)) if has_room => {
                    take(Item::Pause);
                    if reader.refill().is_err() {
                        return Some("the file cannot be read from here on");
                    }
                }
                Err(_) => {
                    let len = block_len(reader.data(), self.is_big_endian).filter(|len| {
                        is_pcapng && len % 4 == 0 && (12..=reader.data().len()).contains(len)
                    });
                    let Some(len) = len else {
                        return Some(DAMAGED);
                    };
                    self.count += 1;
                    take(Item::Fault(self.count, "the frame is damaged".into()));
                    reader.consume_noshift(len);
                }
            }
        }
    }

    fn block(&mut self, block: PcapBlockOwned<'_>, take: Take<'_>) {
        match block {
            PcapBlockOwned::LegacyHeader(header) => self.interfaces.push(Interface {
                // The upper bits tell of a checksum after each frame.
                link: Linktype(header.network.0 & 0xFFFF),
                ticks_per_second: Some(match header.magic_number {
                    0xA1B2_3C4D | 0x4D3C_B2A1 => NANOS,
                    _ => 1_000_000,
                }),
                offset: 0,
            }),
            PcapBlockOwned::Legacy(packet) => {
                let rate = self.interfaces.first().and_then(|it| it.ticks_per_second);
                let ticks =
                    rate.map(|rate| u64::from(packet.ts_sec) * rate + u64::from(packet.ts_usec));
                self.frame(0, ticks, packet.data, take);
            }
            PcapBlockOwned::NG(Block::SectionHeader(section)) => {
                self.is_big_endian = section.big_endian();
                self.interfaces.clear();
            }
            PcapBlockOwned::NG(Block::InterfaceDescription(interface))
                if self.interfaces.len() < MAX_INTERFACES =>
            {
                self.interfaces.push(Interface {
                    link: interface.linktype,
                    ticks_per_second: interface.ts_resolution(),
                    offset: interface.ts_offset(),
                });
            }
            PcapBlockOwned::NG(Block::EnhancedPacket(packet)) => {
                let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
                self.frame(packet.if_id, Some(ticks), packet.packet_data(), take);
            }
            PcapBlockOwned::NG(Block::SimplePacket(packet)) => {
                self.frame(0, None, packet.packet_data(), take);
            }
            PcapBlockOwned::NG(_) => {}
        }
    }

    fn frame(&mut self, interface: u32, ticks: Option<u64>, bytes: &[u8], take: Take<'_>) {
        self.count += 1;
        let Some(&interface) = self.interfaces.get(interface as usize) else {
            let problem = "the file does not describe the frame's interface";
            return take(Item::Fault(self.count, problem.into()));
        };
        let frame = Frame {
            number: self.count,
            time: ticks.and_then(|ticks| interface.time(ticks)),
        };
        self.network.read(frame, interface.link, bytes, take);
    }
}
