//! From a frame to its UDP datagram.

use std::collections::HashSet;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use etherparse::defrag::IpDefragBuf;
use etherparse::{
    EtherType, IpFragOffset, IpNumber, Ipv6ExtensionSlice, LaxSlicedPacket, NetSlice, SlicedPacket,
    TransportSlice, UdpSlice,
};
use pcap_parser::Linktype;
use pcap_parser::data::{PacketData, get_packetdata, parse_many_exported_tlv};

use super::frame::{Frame, Item, Route, Take};
use super::recent::Recent;

/// Where a fragment belongs.
struct Fragment {
    id: u32,
    offset: IpFragOffset,
    has_more: bool,
}

pub(super) struct Network {
    /// By source, destination and ID, each with its latest frame.
    fragments: Recent<(IpAddr, IpAddr, u32), (u64, IpDefragBuf)>,
    unknown_links: HashSet<i32>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            fragments: Recent::with_mib(2),
            unknown_links: HashSet::new(),
        }
    }
}

impl Network {
    pub(super) fn read(&mut self, frame: Frame, link: Linktype, bytes: &[u8], take: Take<'_>) {
        let data = match link {
            Linktype::WIRESHARK_UPPER_PDU => return take(exported(frame, bytes)),
            // Their header names the protocol in either byte order, and IP's own says the same.
            Linktype::NULL | Linktype::LOOP => bytes
                .get(4..)
                .and_then(|ip| get_packetdata(ip, Linktype::RAW, ip.len())),
            Linktype::ETHERNET
            | Linktype::RAW
            | Linktype::IPV4
            | Linktype::IPV6
            | Linktype::LINUX_SLL
            | Linktype::LINUX_SLL2 => get_packetdata(bytes, link, bytes.len()),
            _ if self.unknown_links.insert(link.0) => {
                let problem = format!("frames of link type {} cannot be read", link.0);
                return take(Item::Fault(frame.number, problem));
            }
            _ => None,
        };
        let packet = match data {
            Some(PacketData::L2(bytes)) => SlicedPacket::from_ethernet(bytes)
                .map_err(|error| (error, LaxSlicedPacket::from_ethernet(bytes).ok())),
            Some(PacketData::L3(kind, bytes)) => {
                SlicedPacket::from_ether_type(EtherType(kind), bytes).map_err(|error| {
                    let part = LaxSlicedPacket::from_ether_type(EtherType(kind), bytes);
                    (error, Some(part))
                })
            }
            _ => return take(Item::Other),
        };
        match packet {
            Ok(packet) => self.packet(frame, &packet, take),
            Err((_, Some(part))) if is_foreign(&part) => take(Item::Other),
            Err((error, _)) => {
                let problem = format!("the frame is cut short or damaged: {error}");
                take(Item::Fault(frame.number, problem));
            }
        }
    }

    fn packet(&mut self, frame: Frame, packet: &SlicedPacket<'_>, take: Take<'_>) {
        let payload = packet.ip_payload();
        let payload = payload.filter(|payload| payload.ip_number == IpNumber::UDP);
        let (Some(payload), Some((from, to, fragment))) = (payload, addresses(packet)) else {
            return take(Item::Other);
        };
        let mut whole = None;
        if let Some(fragment) = fragment {
            let key = (from, to, fragment.id);
            let mut joined = match self.fragments.remove(&key) {
                Some((_, joined)) => joined,
                None => IpDefragBuf::new(IpNumber::UDP, Vec::new(), Vec::new()),
            };
            if let Err(error) = joined.add(fragment.offset, fragment.has_more, payload.payload) {
                return take(Item::Fault(frame.number, error.to_string()));
            }
            if !joined.is_complete() {
                let heap = joined.data().capacity() + size_of_val(&joined.sections()[..]);
                let lost = self.fragments.insert(key, (frame.number, joined), heap);
                return lost.into_iter().for_each(|(last, _)| take(unjoined(last)));
            }
            whole = Some(joined.take_bufs().0);
        }
        match UdpSlice::from_slice(whole.as_deref().unwrap_or(payload.payload)) {
            Ok(udp) => {
                let route = Route {
                    from: SocketAddr::new(from, udp.source_port()),
                    to: SocketAddr::new(to, udp.destination_port()),
                };
                take(Item::Datagram(frame, Some(route), udp.payload()));
            }
            Err(error) => take(Item::Fault(frame.number, error.to_string())),
        }
    }

    pub(super) fn finish(&mut self, take: Take<'_>) {
        while let Some((last, _)) = self.fragments.remove_oldest() {
            take(unjoined(last));
        }
    }
}

fn unjoined(frame: u64) -> Item<'static> {
    Item::Fault(frame, "other fragments of this datagram are missing".into())
}

/// Whether what there is of a packet shows that it is not CoAP.
fn is_foreign(part: &LaxSlicedPacket<'_>) -> bool {
    match &part.transport {
        Some(TransportSlice::Udp(udp)) => udp.payload().first().is_some_and(|it| it >> 6 != 1),
        _ => part
            .ip_payload()
            .is_some_and(|payload| payload.ip_number != IpNumber::UDP),
    }
}

fn addresses(packet: &SlicedPacket<'_>) -> Option<(IpAddr, IpAddr, Option<Fragment>)> {
    match packet.net.as_ref()? {
        NetSlice::Ipv4(ip) => {
            let header = ip.header();
            let fragment = header.is_fragmenting_payload().then(|| Fragment {
                id: header.identification().into(),
                offset: header.fragments_offset(),
                has_more: header.more_fragments(),
            });
            Some((
                header.source().into(),
                header.destination().into(),
                fragment,
            ))
        }
        NetSlice::Ipv6(ip) => {
            let fragment = ip.extensions().clone().into_iter().find_map(|it| match it {
                Ipv6ExtensionSlice::Fragment(it) if it.is_fragmenting_payload() => Some(Fragment {
                    id: it.identification(),
                    offset: it.fragment_offset(),
                    has_more: it.more_fragments(),
                }),
                _ => None,
            });
            let header = ip.header();
            Some((
                header.source().into(),
                header.destination().into(),
                fragment,
            ))
        }
        NetSlice::Arp(_) => None,
    }
}

/// What Wireshark's "Export PDUs" writes: tags, and then the decrypted bytes. The tags' numbers are
/// those of its `exported_pdu_tlvs.h`.
fn exported(frame: Frame, bytes: &[u8]) -> Item<'_> {
    let Ok((datagram, tags)) = parse_many_exported_tlv(bytes) else {
        return Item::Fault(frame.number, "the exported PDU's tags are damaged".into());
    };
    let value = |number| tags.iter().find(|tag| tag.t == number).map(|tag| tag.v);
    let address = |v4, v6, port| {
        let ip = match value(v6) {
            Some(ip) => IpAddr::from(<[u8; 16]>::try_from(ip).ok()?),
            None => Ipv4Addr::from(<[u8; 4]>::try_from(value(v4)?).ok()?).into(),
        };
        let port = u32::from_be_bytes(value(port)?.try_into().ok()?);
        Some(SocketAddr::new(ip, port.try_into().ok()?))
    };
    let ends = address(20, 22, 25).zip(address(21, 23, 26));
    Item::Datagram(frame, ends.map(|(from, to)| Route { from, to }), datagram)
}
