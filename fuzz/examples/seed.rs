//! Writes valid inputs into `corpus/`, from which the fuzzer starts.

use std::{fs, io};

use lwm2m_fuzz::datagrams::{
    self, ANSWER, BOOTSTRAP, DATAGRAM, SEND, SET_ONLINE, WAIT, WAIT_FOR_DEADLINE,
};
use lwm2m_fuzz::objects::{Owned, OwnedSet};
use lwm2m_fuzz::{journal, payload, suspension};
use lwm2m_runtime::link_format::{Discover, Lwm2mVersion, Registration};
use lwm2m_runtime::{Attributes, ContentFormat, History, ObjectSet, Path, Timestamp};

fn main() -> io::Result<()> {
    captures()?;
    let set = OwnedSet::filled();
    let series = [
        (Timestamp::unix(1_700_000_000), 1),
        (Timestamp::relative_micros(-1500), 2),
    ];
    let history = History::of::<Owned>(payload::path(0), &series);
    for &format in ContentFormat::ALL {
        let target = match format.names_paths() || format.shows_empty() {
            true => format.name().replace('-', "_"),
            false => "one_value".to_owned(),
        };
        for selector in 0..16 {
            let view = set.at(payload::path(selector));
            let payloads = [
                format.to_vec(&view),
                format.to_vec(&view.linked()),
                format.to_vec(&history),
            ];
            for (index, bytes) in payloads.iter().flatten().enumerate() {
                save(
                    &target,
                    &format!("{format}-{selector}-{index}"),
                    &[&[selector], &bytes[..]].concat(),
                )?;
            }
        }
    }
    let attributes: Attributes = "pmin=1&gt=2.5&edge=1".parse().map_err(io::Error::other)?;
    let lists = [
        Registration::new(&set, Lwm2mVersion::V1_1)
            .formats(ContentFormat::ALL)
            .to_vec(),
        Discover::new(&set, Path::object(7), Lwm2mVersion::V1_2)
            .attributes(&|_| attributes)
            .to_vec(),
    ];
    for (index, list) in lists.into_iter().enumerate() {
        save(
            "link_format",
            &index.to_string(),
            &list.map_err(io::Error::other)?,
        )?;
    }
    seed_client()?;
    save(
        "xml",
        "19",
        include_bytes!("../../registry/objects/19-1_0.xml"),
    )?;
    save(
        "xml",
        "2",
        include_bytes!("../../registry/objects/2-1_0.xml"),
    )
}

/// A server's session and a bootstrap, each with several options, and the states that they leave.
fn seed_client() -> io::Result<()> {
    let managed: &[(u8, &[u8])] = &[
        // Observe /7/0, Write-Attributes, Write /1/0/1, and a Create in two blocks.
        (DATAGRAM, b"\x41\x01\0\x01t\x60\x517\x010"),
        (DATAGRAM, b"\x40\x03\0\x02\xB17\x010\x46pmax=9"),
        (DATAGRAM, b"\x40\x03\0\x03\xB11\x010\x011\x10\xFF60"),
        (ANSWER, b"\x44"),
        (
            DATAGRAM,
            b"\x40\x02\0\x04\xB17\x11\x6E\xD1\x02\x08\xFF[{\"n\":\"/7/1/0\",\"",
        ),
        (
            DATAGRAM,
            b"\x40\x02\0\x05\xB17\x11\x6E\xD1\x02\x10\xFFv\":5}]",
        ),
        (ANSWER, b"\x44"),
        (WAIT_FOR_DEADLINE, b""),
        (ANSWER, b"\0"),
        (SEND, b""),
        (ANSWER, b"\x44"),
        // Read-Composite, Delete /7/0, and Disable.
        (DATAGRAM, b"\x40\x05\0\x06\xC1\x6E\xFF[{\"n\":\"/1\"}]"),
        (DATAGRAM, b"\x40\x04\0\x07\xB17\x010"),
        (DATAGRAM, b"\x40\x02\0\x08\xB11\x010\x014"),
        (ANSWER, b"\x42"),
    ];
    let bootstrapped: &[(u8, &[u8])] = &[
        (BOOTSTRAP | ANSWER, b"\x44"),
        // Discover, Delete /, Write /0/1 and /1/0, and Finish.
        (BOOTSTRAP | DATAGRAM, b"\x40\x01\0\x01\xD1\x04\x28"),
        (BOOTSTRAP | DATAGRAM, b"\x40\x04\0\x02"),
        (BOOTSTRAP | DATAGRAM, b"\x40\x03\0\x03\xB10\x011\x12\x2D\x16\xFF\xC8\0\x08coap://s\xC1\x01\0\xC1\x02\x03\xC1\x0A\x01"),
        (BOOTSTRAP | DATAGRAM, b"\x40\x03\0\x04\xB11\x010\x12\x2D\x16\xFF\xC1\0\x01\xC1\x01\x3C"),
        (BOOTSTRAP | DATAGRAM, b"\x40\x02\0\x05\xB2bs"),
        (ANSWER, b"\x41\x82rd\x011"),
    ];
    let pack = [
        &b"\x45\xC1\x6E\xFF"[..],
        br#"[{"bn":"/0/1/","n":"0","vs":"coap://s"},{"n":"1","vb":false},{"n":"2","v":3},"#,
        br#"{"n":"10","v":1},{"bn":"/1/0/","n":"0","v":1},{"n":"1","v":60}]"#,
    ]
    .concat();
    let packed: &[(u8, &[u8])] = &[(BOOTSTRAP | ANSWER, &pack)];
    let sessions = [
        (0, managed),
        (2, managed),
        (8, managed),
        (16, managed),
        (1, bootstrapped),
        (5, bootstrapped),
        (3, packed),
    ];
    for (options, steps) in sessions {
        let input = [vec![options], encode(steps)].concat();
        save("datagram", &options.to_string(), &input)?;
        let state = datagrams::check(&input).expect("each session saves a state");
        save(
            "saved_state",
            &options.to_string(),
            &state[..state.len() - 4],
        )?;
    }
    seed_sleep(&encode(&managed[..11]))
}

/// The suspensions and the journals that a session leaves, which goes on to record with no network.
fn seed_sleep(session: &[u8]) -> io::Result<()> {
    let outage = encode(&[(SET_ONLINE, b"\x01"), (WAIT, b"\x27\x10")]);
    let reading = encode(&[(SEND, b""), (WAIT, b"\x03\xE8")]);
    for options in [0, 2, 8, 16, 64, 128] {
        for count in [1, 12] {
            let steps = [session, &outage, &reading.repeat(count)].concat();
            let name = format!("{options}-{count}");
            let suspended = suspension::seed(options, &steps).expect("each session suspends");
            save("suspension", &name, &suspended)?;
            let journaled = journal::seed(options, &steps).expect("an erased journal opens");
            save("journal", &name, &journaled)?;
        }
    }
    Ok(())
}

fn encode(steps: &[(u8, &[u8])]) -> Vec<u8> {
    let step = |(kind, bytes): &(u8, &[u8])| [&[*kind, bytes.len() as u8], *bytes].concat();
    steps.iter().flat_map(step).collect()
}

/// A Register, an observation and a Write in blocks: as a log, as pcap and as pcapng.
fn captures() -> io::Result<()> {
    let messages: [(bool, &[u8]); 6] = [
        (true, b"\x41\x02\0\x01a\xB2rd\x44ep=m\xFF</3/0>"),
        (false, b"\x61\x41\0\x01a\x82rd\x01m"),
        (false, b"\x41\x01\0\x02b\x60\x513"),
        (true, b"\x61\x45\0\x02b\x60\xFF1"),
        (
            false,
            b"\x40\x03\0\x03\xB15\xD1\x03\x08\xFF0123456789abcdef",
        ),
        (false, b"\x40\x03\0\x04\xB15\xD1\x03\x10\xFF!"),
    ];
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes()));
    let mut log = String::new();
    let mut pcap = words(&[0xA1B2_C3D4, 0x0002_0004, 0, 0, 0xFFFF, 101]);
    let mut pcapng = words(&[
        0x0A0D_0D0A,
        28,
        0x1A2B_3C4D,
        1 << 16,
        !0,
        !0,
        28,
        1,
        20,
        101 << 16,
        0,
        20,
    ]);
    for (is_from_device, coap) in messages {
        log += &format!("{coap:02x?}\n");
        let (len, ports) = (
            coap.len() as u32 + 28,
            if is_from_device {
                0x0001_1633
            } else {
                0x1633_0001
            },
        );
        let mut packet = words(&[
            0x4500_0000 | len,
            0,
            0x4011_0000,
            1,
            1,
            ports,
            (len - 20) << 16,
        ]);
        packet.extend(coap);
        pcap.extend(words(&[0, 0, len, len]).iter().chain(&packet));
        packet.resize(packet.len().next_multiple_of(4), 0);
        let total = packet.len() as u32 + 32;
        pcapng.extend(
            [
                words(&[6, total, 0, 0, 0, len, len]),
                packet,
                words(&[total]),
            ]
            .concat(),
        );
    }
    save("capture", "log", log.as_bytes())?;
    save("capture", "pcap", &pcap)?;
    save("capture", "pcapng", &pcapng)
}

fn save(target: &str, name: &str, input: &[u8]) -> io::Result<()> {
    let folder = format!("{}/corpus/{target}", env!("CARGO_MANIFEST_DIR"));
    fs::create_dir_all(&folder)?;
    fs::write(format!("{folder}/{name}"), input)
}
