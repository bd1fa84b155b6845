//! Manages the firmware under QEMU, through OpenSSL. A wrong answer panics, as in a test.

use std::fs;
use std::net::SocketAddr;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use coap_lite::MessageType;
use crc::{CRC_32_ISO_HDLC, Crc};

use crate::peers::dtls::terminator;
use crate::peers::mock::{GET, Mock, POST, receipt};
use crate::peers::process::Process;
use crate::tools::scratch;

pub const IDENTITY: &str = "thermometer";
/// The longest that the standard asks for.
pub const KEY: &str = "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef";

/// The most bytes that the firmware has said it used.
pub struct Peaks {
    pub stack: u64,
    pub arena: u64,
    pub client: u64,
    pub stack_to_build: u64,
}

pub fn play(program: &Path, address: SocketAddr) -> Result<Peaks> {
    fs::remove_dir_all(scratch("firmware")?)?;
    let folder = scratch("firmware")?;
    let listen = || terminator(Path::new("openssl"), address, IDENTITY, KEY.as_bytes());
    let (mut server, openssl) = listen();
    let qemu = Process::start(
        Command::new("qemu-system-arm")
            .current_dir(&folder)
            .args([
                "-machine",
                "mps2-an386",
                "-nic",
                "user,model=lan9118,ipv6=off",
            ])
            .args(["-display", "none", "-serial", "none", "-monitor", "none"])
            .args(["-semihosting-config", "enable=on,target=native", "-kernel"])
            .arg(program),
    );
    server.accept_registration("first");
    assert_eq!(server.read_text("/3/0/0"), "Acme");
    server.ask(GET, "/0/0/5", "4.01");
    server.ask(GET, "/3/0", "2.05");
    server.write_text("/3/0/14", "+02:00");
    // With its record's header, this is too long for the client's buffer but not for the socket's.
    server.send_bytes(&[0x40; 1200]);
    server.ask(GET, "/3/0/0", "2.05");
    observe(&mut server);

    let mut image: Vec<u8> = (0..50_000_u32).map(|it| (it % 251) as u8).collect();
    server.push("/5/0/0", &image, 512);
    assert_eq!(server.read_text("/5/0/5"), "5", "an image with no checksum");
    image.extend(
        Crc::<u32>::new(&CRC_32_ISO_HDLC)
            .checksum(&image)
            .to_le_bytes(),
    );
    server.write_text(
        "/5/0/1",
        &format!("coaps://10.0.2.2:{}/image", address.port()),
    );
    server.serve("/image", &image);
    assert_eq!(server.read_text("/5/0/3"), "2");
    assert!(fs::read(folder.join("slot.bin"))?[4096..].starts_with(&image));
    server.ask(POST, "/5/0/2", "2.04");

    // It reboots, and OpenSSL has only one connection.
    drop(openssl);
    let (mut server, _openssl) = listen();
    server.accept_registration("first");
    assert_eq!(server.read_text("/5/0/5"), "1");
    assert_eq!(server.read_text("/3/0/14"), "+02:00");

    let lines = qemu.rest();
    assert!(lines.iter().any(|it| it == "dropped a long datagram"));
    let peak = |prefix| {
        let figure = |line: &String| line.strip_prefix(prefix)?.strip_suffix(" B")?.parse().ok();
        lines.iter().filter_map(figure).max().expect(prefix)
    };
    Ok(Peaks {
        stack: peak("deepest stack: "),
        arena: peak("fullest arena: "),
        client: peak("client: "),
        stack_to_build: peak("stack to build it: "),
    })
}

/// Two notifications bring two temperatures. A Reset then ends the observation.
fn observe(server: &mut Mock) {
    let token = server.observe("/3303/0/5700");
    let [first, second] = [MessageType::Acknowledgement, MessageType::Reset].map(|answer| {
        let notification = server.receive();
        assert_eq!(notification.get_token(), token);
        server.send(&receipt(answer, &notification));
        String::from_utf8_lossy(&notification.payload)
            .parse::<f32>()
            .expect("a number")
    });
    assert!(first != second && (20.0..25.0).contains(&second));
}
