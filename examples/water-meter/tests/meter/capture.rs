//! `lwm2m-codegen decode --capture` and `tshark` read the same captures of the meter.

use std::fs;
use std::net::{SocketAddr, UdpSocket};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::thread;

use coap_lite::option_value::OptionValueU32;
use coap_lite::{CoapOption, MessageType};
use lwm2m_tests::{program, skip, stdout_of};

use crate::mock::{DELETE, GET, Mock, POST, PUT, receipt, reply, with_body};
use crate::peers::dtls::{Directory, hex_of};
use crate::process::{PATIENCE, Process};

/// A pcap file of raw IPv4, whose relays need no right to capture.
#[derive(Clone)]
struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    fn new() -> Self {
        let header = [0xA1B2_C3D4, 0x0002_0004, 0, 0, 0xFFFF, 101].map(u32::to_be_bytes);
        Self(Arc::new(Mutex::new(header.concat())))
    }

    /// An address that passes datagrams to `server` and back, and records them.
    fn relay(&self, server: SocketAddr) -> SocketAddr {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let (address, capture) = (socket.local_addr().unwrap(), self.clone());
        thread::spawn(move || {
            let (mut buffer, mut device) = ([0; 2048], server);
            while let Ok((len, from)) = socket.recv_from(&mut buffer) {
                device = if from == server { device } else { from };
                let to = if from == server { device } else { server };
                capture.record(from, to, &buffer[..len]);
                let _ = socket.send_to(&buffer[..len], to);
            }
        });
        address
    }

    fn record(&self, from: SocketAddr, to: SocketAddr, datagram: &[u8]) {
        let len = datagram.len() as u16 + 28;
        let ip = [0x4500, len, 0, 0, 0x4011, 0, 0x7F00, 1, 0x7F00, 1];
        let udp = [from.port(), to.port(), len - 20, 0];
        let mut file = self.0.lock().unwrap();
        file.extend(
            [0, 0, len.into(), len.into()]
                .map(u32::to_be_bytes)
                .concat(),
        );
        file.extend(ip.into_iter().chain(udp).flat_map(u16::to_be_bytes));
        file.extend(datagram);
    }

    fn save(&self, folder: &Path) -> PathBuf {
        let file = folder.join("meter.pcap");
        fs::write(&file, &*self.0.lock().unwrap()).unwrap();
        file
    }
}

/// `tshark`, and our own binary. Cargo builds that beside the meter when it tests the workspace.
fn programs() -> Option<(PathBuf, PathBuf)> {
    let name = format!("lwm2m-codegen{}", std::env::consts::EXE_SUFFIX);
    let ours = Path::new(env!("CARGO_BIN_EXE_water-meter")).with_file_name(name);
    if !ours.is_file() {
        skip("lwm2m-codegen is not built");
        return None;
    }
    Some((program("tshark")?, ours))
}

fn story(ours: &Path, file: &Path) -> String {
    let objects = concat!(env!("CARGO_MANIFEST_DIR"), "/objects/water-meter.xml");
    stdout_of(
        Command::new(ours)
            .args(["decode", "--capture", "--object", objects])
            .arg(file),
    )
}

/// Bootstraps the meter and manages it. It gives the addresses of the two servers.
fn manage(capture: &Capture) -> [SocketAddr; 2] {
    let (mut bootstrap, mut server) = (Mock::new(), Mock::new());
    bootstrap.device = capture.relay(bootstrap.address());
    server.device = capture.relay(server.address());
    let uri = format!("coap://{}", bootstrap.device);
    let _meter = Process::meter(&["--bootstrap", &uri, "--interval", "1"]);
    let request = bootstrap.expect(POST, "/bs?ep=water-meter&pct=11542");
    bootstrap.send(&reply(&request, "2.04"));
    bootstrap.ask(DELETE, "", "2.02");
    let security = format!(
        r#"[{{"bn":"/0/1/","n":"0","vs":"coap://{}"}},{{"n":"1","vb":false}},{{"n":"2","v":3}},{{"n":"10","v":1}}]"#,
        server.device
    );
    let settings = r#"[{"bn":"/1/1/","n":"0","v":1},{"n":"1","v":777},{"n":"6","vb":true},{"n":"7","vs":"U"}]"#;
    for (path, values) in [("/0/1", &*security), ("/1/1", settings)] {
        let write = with_body(bootstrap.request(PUT, path), 110, values.as_bytes());
        bootstrap.exchange(&write, "2.04");
    }
    bootstrap.ask(POST, "/bs", "2.04");
    server.accept_registration("first");
    // Wireshark pairs by the token alone, so the server skips those of the bootstrap server.
    while server.request(GET, "").header.message_id < 100 {}

    server.write_text("/1/1/23", "0");
    server.push("/19/2/0/0", b"a message in three blocks of sixteen", 16);
    for number in 0.. {
        let mut read = server.request(GET, "/3/0");
        read.add_option_as(CoapOption::Block2, OptionValueU32(number << 4));
        let block = server.exchange(&read, "2.05");
        if block.get_first_option(CoapOption::Block2).unwrap()[0] & 8 == 0 {
            break;
        }
    }
    let send = server.expect(POST, "/dp");
    server.send(&receipt(MessageType::Acknowledgement, &send));
    let mut separate = reply(&send, "2.04");
    separate.header.set_type(MessageType::NonConfirmable);
    separate.header.message_id = 0x7000;
    server.send(&separate);

    server.observe("/33001/0/2");
    server.write_text("/33001/0/2", "1000");
    server.send(&receipt(MessageType::Acknowledgement, &server.receive()));
    server.ask(DELETE, "/19/2", "2.02");
    server.send(&reply(&server.expect(POST, "/rd/first"), "2.04"));
    server.ask(GET, "/9/0", "4.04");
    [bootstrap.address(), server.address()]
}

#[test]
fn tshark_agrees_on_each_operation_and_path() {
    let Some((tshark, ours)) = programs() else {
        return;
    };
    let (capture, folder) = (Capture::new(), tempfile::tempdir().unwrap());
    let [bootstrap, server] = manage(&capture).map(|address| address.port().to_string());
    let file = capture.save(folder.path());
    let mut command = Command::new(tshark);
    command
        .arg("-r")
        .arg(&file)
        .args(["-2", "-Y", "coap.code != 0", "-T", "fields"]);
    for port in [&bootstrap, &server] {
        command.args(["-d", &format!("udp.port=={port},coap")]);
    }
    for field in "frame.number udp.port coap.code coap.opt.uri_path_recon coap.opt.observe coap.type coap.response_to".split(' ') {
        command.args(["-e", field]);
    }

    // Wireshark knows CoAP's methods, and LwM2M Transport, 6.4 says what each means.
    let mut theirs = Vec::<[String; 3]>::new();
    for line in stdout_of(&mut command).lines() {
        let [frame, ports, code, path, observe, kind, request] =
            Vec::from_iter(line.split('\t'))[..]
        else {
            panic!("{line}");
        };
        let is_bootstrap = ports.split(',').any(|port| port == bootstrap);
        let operation = match (code, path) {
            ("2", "/bs") if ports.ends_with(&bootstrap) => "Bootstrap-Request",
            ("2", "/bs") => "Bootstrap-Finish",
            ("3", _) if is_bootstrap => "Bootstrap-Write",
            ("4", _) if is_bootstrap => "Bootstrap-Delete",
            ("2", "/rd") => "Register",
            ("2", "/rd/first") => "Update",
            ("2", "/dp") => "Send",
            ("1", _) if observe == "0" => "Observe",
            ("1", _) => "Read",
            ("3", _) => "Write",
            ("4", _) => "Delete",
            _ if !observe.is_empty() && kind != "2" => "Notify",
            // It does not link a separate response to its request, but it does give the path.
            (_, "/dp") => "Send",
            _ => &theirs.iter().find(|it| it[0] == request).expect(line)[1],
        };
        let path = if path.is_empty() { "/" } else { path };
        theirs.push([frame, operation, path].map(str::to_owned));
    }

    let story = story(&ours, &file);
    let told = story.lines().filter_map(|line| {
        let [frame, _, _, "->" | "<-", operation, uri, ..] =
            Vec::from_iter(line.split_whitespace())[..]
        else {
            return None;
        };
        Some([frame, operation, uri.split(['?', ':', ',']).next()?].map(str::to_owned))
    });
    assert_eq!(Vec::from_iter(told), theirs, "{story}");
    for part in [
        "/1/1/1  Lifetime  777 s",
        r#"as text "a message in three blocks of sixteen""#,
        "/3/0/9  Battery Level  87 %",
        "water-meter -> Send /dp\n        /33001/0/0",
        "water-meter -> Notify /33001/0/2: 2.05 Content\n        /33001/0/2",
        "1 error, 0 requests with no answer\n0 faults",
    ] {
        assert!(story.contains(part), "no `{part}` in:\n{story}");
    }
}

#[test]
fn the_guides_command_turns_a_key_into_a_capture_that_we_read() {
    let (Some((tshark, ours)), Some(libcoap)) = (programs(), program("coap-rd-openssl")) else {
        return;
    };
    let (capture, folder) = (Capture::new(), tempfile::tempdir().unwrap());
    let directory = Directory::start(&libcoap, &["-k", "secret"]);
    let uri = format!("coaps://{}", capture.relay(directory.address));
    let key = hex_of(b"secret");
    let (meter, _) = Process::meter(&["--server", &uri, "--psk-identity", "m", "--psk-key", &key]);
    let location = meter.after("registered as ");
    let encrypted = story(&ours, &capture.save(folder.path()));
    assert!(
        encrypted.contains("\n0 messages") && !encrypted.contains(" 0 encrypted"),
        "{encrypted}"
    );

    let guide = include_str!("../../../../docs/guides/capture.md");
    let line = guide
        .lines()
        .find_map(|line| line.strip_prefix("tshark "))
        .unwrap();
    let line = line.replace("5684", &directory.address.port().to_string());
    let arguments = line
        .split('\'')
        .enumerate()
        .flat_map(|(index, part)| match index % 2 {
            0 => Vec::from_iter(part.split_whitespace()),
            _ => vec![part],
        });
    stdout_of(Command::new(tshark).args(arguments).current_dir(&folder));
    let plain = story(&ours, &folder.path().join("plain.pcapng"));
    for part in [
        "water-meter -> Register /rd?ep=water-meter",
        "</33001/0>",
        &format!("2.01 Created, at {location}"),
    ] {
        assert!(plain.contains(part), "no `{part}` in:\n{plain}");
    }
}
