//! `decode --capture`.

use serde_json::{Value, json};

use crate::support::{Run, run};

/// `meter` registers Temperature 1.1 under `/lw`, and gets the location `/rd/5a`.
const REGISTER: &str = "41020001a1 b27264 4865703d6d65746572 ff 3c2f6c773e3b72743d226f6d612e6c776d326d222c3c2f6c772f333330333e3b7665723d312e31";
const CREATED: &str = "61410001a1 827264 023561";
const READ: &str = "41010007b1 b133 0130";
const CONTENT: &str = "61450007b1 c22d16 ff c10964";
const SEND: &str = "40020009 b26470 1170 ff 81a200662f332f302f39021864";
const BATTERY: &str = "/3/0/9  Battery Level  100 %";

fn bytes(hex: &str) -> Vec<u8> {
    let hex = hex.replace(' ', "");
    let pairs = (0..hex.len()).step_by(2);
    pairs
        .map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap())
        .collect()
}

fn udp(from: u16, to: u16, hex: &str) -> Vec<u8> {
    let coap = bytes(hex);
    [
        [from, to, coap.len() as u16 + 8, 0]
            .map(u16::to_be_bytes)
            .concat(),
        coap,
    ]
    .concat()
}

fn ipv4(fragment: u16, payload: &[u8]) -> Vec<u8> {
    let header = [
        0x4500,
        payload.len() as u16 + 20,
        7,
        fragment,
        0x4011,
        0,
        0x7F00,
        1,
        0x7F00,
        1,
    ];
    [&header.map(u16::to_be_bytes).concat(), payload].concat()
}

fn ipv6(next: u8, payload: &[u8]) -> Vec<u8> {
    [
        &[0x60, 0, 0, 0, 0, payload.len() as u8, next, 64][..],
        &[1; 16],
        &[2; 16],
        payload,
    ]
    .concat()
}

fn pcap(link: u32, frames: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 0xFFFF, link]
        .map(u32::to_le_bytes)
        .concat();
    for frame in frames {
        let len = frame.len() as u32;
        file.extend(
            [1_700_000_000, 125_000, len, len]
                .map(u32::to_le_bytes)
                .concat(),
        );
        file.extend(frame);
    }
    file
}

/// Each message has its two ports. The server's is 9.
fn between(messages: &[(u16, u16, &str)]) -> Vec<u8> {
    pcap(
        101,
        messages
            .iter()
            .map(|&(from, to, hex)| ipv4(0, &udp(from, to, hex))),
    )
}

#[track_caller]
fn tells(input: impl AsRef<[u8]>, status: i32, parts: &[&str]) -> Run {
    let run = run("decode --capture", input);
    for part in parts {
        assert!(run.text().contains(part), "no `{part}` in:\n{}", run.text());
    }
    run.says(status, &[]);
    run
}

/// The given keys of each row.
fn rows(input: impl AsRef<[u8]>, keys: &[&str]) -> Value {
    let run = run("decode --capture --json", input);
    let rows = run
        .says(0, &[])
        .text()
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    rows.map(|row| Value::from_iter(keys.iter().map(|&key| row[key].clone())))
        .collect()
}

#[test]
fn each_link_layer_is_read() {
    let datagram = udp(1, 9, SEND);
    let (v4, v6) = (ipv4(0, &datagram), ipv6(17, &datagram));
    for (link, header, packet) in [
        (1, "020000000001 020000000002 0800", &v4),
        (1, "020000000001 020000000002 8100 0005 86dd", &v6),
        (0, "02000000", &v4),
        (108, "00000018", &v6),
        (101, "", &v6),
        (113, "0000 0001 0006 0200000000010000 0800", &v4),
        (276, "86dd 0000 00000001 0001 00 06 0200000000010000", &v6),
    ] {
        let file = pcap(link, [[&bytes(header), &packet[..]].concat()]);
        tells(
            file,
            0,
            &["1     2023-11-14T22:13:20.125Z ", ":1 -> Send /dp", BATTERY],
        );
    }
    tells(pcap(105, [v4]), 1, &["link type 105"]);
}

#[test]
fn fragments_are_joined_in_any_order() {
    let datagram = udp(1, 9, SEND);
    let (head, tail) = datagram.split_at(16);
    let v6 = |offset: u8, part: &[u8]| ipv6(44, &[&[17, 0, 0, offset, 0, 0, 0, 7], part].concat());
    let file = pcap(
        101,
        [ipv4(2, tail), v6(1, head), ipv4(0x2000, head), v6(16, tail)],
    );
    assert_eq!(rows(file, &["frame", "value"]), json!([[3, 100], [4, 100]]));
    tells(
        pcap(101, [ipv4(2, tail)]),
        1,
        &["1     error: other fragments"],
    );
}

#[test]
fn each_device_has_its_own_versions_and_tokens_and_may_move() {
    let observe = "4401000701020304 60 526c77 0433333033 0130";
    let file = between(&[
        (1, 9, REGISTER),
        (9, 1, CREATED),
        (9, 1, observe),
        (9, 2, observe),
        (2, 9, "6445000701020304 c22d16 ff e1158e01"),
        (1, 9, "6445000701020304 6101 622d16 ff e1158e02"),
        (3, 9, "5445000801020304 6102 622d16 ff e1158e03"),
        (4, 9, "41020009a2 b27264 023561 ff 3c2f333330332f303e"),
        (4, 9, "5445000a01020304 6103 622d16 ff e1158e04"),
    ]);
    assert_eq!(
        rows(
            file,
            &["frame", "endpoint", "operation", "prefix", "resource"]
        ),
        json!([
            [5, null, "Observe", "/lw", null],
            [6, "meter", "Observe", null, "Timestamp"],
            [7, "meter", "Notify", null, "Timestamp"],
            [9, "meter", "Notify", "/lw", null],
        ])
    );
}

#[test]
fn a_separate_response_and_copies_count_once() {
    let separate = "41450100b1 c22d16 ff c10964";
    let log = [READ, READ, "60000007", separate, separate, "60000100"].join("\n");
    assert_eq!(
        rows(&log, &["frame", "operation", "path"]),
        json!([[4, "Read", "/3/0/9"]])
    );
    tells(
        log,
        0,
        &["4 messages, 29 bytes, 2 retransmissions (21 bytes), 0 errors, 0 requests"],
    );
}

#[test]
fn blocks_are_joined_and_a_gap_is_a_fault() {
    let put = |id: u8, block: &str, data: &str| {
        format!("4003000{id} b133 0130 023135 10 d102{block} ff {data}\n")
    };
    let sixteen = "41".repeat(16);
    let (first, second, last) = (
        put(1, "08", &sixteen),
        put(2, "18", &sixteen),
        put(3, "20", "42"),
    );
    let again = put(4, "18", &sixteen);
    let whole = json!([[5, "Write", "A".repeat(32) + "B"]]);
    assert_eq!(
        rows(
            [&*first, &second, &first, &again, &last].concat(),
            &["frame", "operation", "value"]
        ),
        whole
    );
    let run = tells(
        [&*first, &last].concat(),
        1,
        &["2     error: a block before block 2 is missing"],
    );
    assert!(!run.text().contains("Timezone"));
    tells(first, 0, &["no further block of Write /3/0/15"]);
}

#[test]
fn composite_operations_and_resets_are_named() {
    let log = [
        "41050001c1 60 6170 ff 81a100662f332f302f39",
        "61450001c1 6101 6170 ff 81a200662f332f302f39021864",
        "51450050c1 6102 6170 ff 81a200662f332f302f39021864",
        "70000050",
        "41070002c2 c170 ff 81a200662f312f302f3102183c",
        "61850002c2",
    ];
    let parts = [
        "<- Observe-Composite /\n        /3/0/9\n",
        "-> Notify /: 2.05 Content\n        /3/0/9  Battery",
        "<- Notify /: Reset",
        "<- Write-Composite /\n        /1/0/1  Lifetime  60 s",
        "-> Write-Composite /: 4.05",
        "1 error, 0 requests",
    ];
    tells(log.join("\n"), 0, &parts);
}

#[test]
fn what_is_bad_is_told_in_its_place_and_other_traffic_is_counted() {
    let file = between(&[
        (9, 1, READ),
        (1, 9, "61450007b1 c22d16 ff c800054163"),
        (1, 9, "4f"),
        (7, 53, "400101000001000000000000 016100 00010001"),
        (
            5,
            5684,
            "17fefd0001000000000001 0001 aa 17fefd0001000000000002 0001 bb",
        ),
        (1, 9, SEND),
    ]);
    let parts = [
        "2     error: /3/0/0",
        "3     error: it is not a CoAP",
        BATTERY,
        "2 faults, 2 encrypted records, 1 frame with",
    ];
    tells(&file, 1, &parts);
    let cut = &file[..file.len() - 1];
    tells(
        cut,
        1,
        &["1     2023", "6     error: the file is cut short"],
    );
    run("decode --capture", "hello").says(1, &["no CoAP message"]);
}

#[test]
fn a_request_that_is_forgotten_still_counts() {
    let requests = (0..30_000).map(|id| format!("4001{id:04x}b133\n"));
    let run = tells(
        String::from_iter(requests),
        0,
        &["30000 requests with no answer"],
    );
    let at = |part| run.text().find(part).unwrap();
    assert!(at("\n1     warning") < at("\n30000 device"));
}

#[test]
fn a_logs_other_words_are_passed_over() {
    let spaced = |mark: &str| {
        Vec::from_iter(bytes(CONTENT).iter().map(|byte| format!("{byte:02X}"))).join(mark)
    };
    let plain = CONTENT.replace(' ', "");
    for line in [
        format!("2023-11-14 22:13:20.50 {}", spaced(" ")),
        format!("[60001234] tx 12 {}", spaced(" ")),
        format!("1700000000 {plain} 12 bytes"),
        format!("AT+NSOST=0,192.0.2.1,5683,12,{plain}"),
        format!("\x1b[32m> {}\x1b[0m", spaced(":")),
        format!("{{0x{}}}", spaced(", 0x")),
        format!("    {}  |aE....-. ...d", spaced(" ")),
    ] {
        let log = format!("IMEI 490154203237518\r\n{READ}\r\n\r\n{line}\r\nOK");
        assert_eq!(rows(&log, &["frame", "value"]), json!([[4, 100]]), "{line}");
    }
    for line in [
        &plain[1..],
        &plain[..23],
        &plain.replace("c1", "z1"),
        &spaced(" ").replace("FF", "??"),
    ] {
        tells(
            format!("{READ}\n{line}\n{SEND}"),
            1,
            &["2     error: ", BATTERY],
        );
    }
}

#[test]
fn many_messages_without_the_option_get_a_pointer_to_it() {
    let two = "40030001 b133 0130 023135 10 ff 41\n40030002 b133 0130 023135 10 ff 42";
    assert!(run("decode --coap --hex", two).stderr.contains("--capture"));
    assert!(
        run("decode --coap", between(&[]))
            .stderr
            .contains("--capture")
    );
    run("decode --coap --capture", "").says(2, &[]);
}
