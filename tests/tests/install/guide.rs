//! The guides' programs, taken from their pages.

use std::fs;
use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::time::Duration;

use lwm2m_tests::stdout_of;

use crate::Sandbox;

const DEVICE: &str = include_str!("../../../docs/guides/device.md");
const BACKEND: &str = include_str!("../../../docs/guides/backend.md");
const VENDOR: &str = include_str!("../../../docs/guides/vendor.md");

/// Each file's name, and how its code block starts.
type Files = [(&'static str, &'static str)];
const MAIN: (&str, &str) = ("src/main.rs", "// src/main.rs");
const BUILD: (&str, &str) = ("build.rs", "// build.rs");

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// The text of the code block that starts with this line.
fn block(page: &'static str, first_line: &str) -> &'static str {
    let start = page.find(&format!("\n{first_line}")).expect(first_line);
    page[start + 1..].split("```").next().unwrap()
}

/// Writes a page's crate, with `source` in place of each path.
fn write_crate(
    sandbox: &Sandbox<'_>,
    name: &str,
    source: &str,
    page: &'static str,
    files: &Files,
) -> PathBuf {
    let folder = sandbox.folder(name);
    let mut dependencies = block(page, "[dependencies]").to_string();
    for path in ["backend", "client", "runtime", "lwm2m-codegen"] {
        dependencies = dependencies.replace(&format!(r#"path = "path/to/clone/{path}""#), source);
    }
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n\n{dependencies}");
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::create_dir(folder.join("src")).unwrap();
    for (file, first_line) in files {
        fs::write(folder.join(file), block(page, first_line)).unwrap();
    }
    folder
}

/// Builds and runs each guide's program.
pub fn run(sandbox: &Sandbox<'_>, name: &str, source: &str, arguments: &[&str]) {
    let probe: &Files = &[
        MAIN,
        BUILD,
        ("probe.xml", "<?xml"),
        ("lwm2m.toml", "[\"33020"),
    ];
    for (program, page, files) in [("fleet", BACKEND, &[MAIN][..]), ("probe", VENDOR, probe)] {
        let folder = write_crate(sandbox, &format!("{program}-{name}"), source, page, files);
        let shown = page
            .split_once("prints:\n\n```text\n")
            .unwrap()
            .1
            .split("```")
            .next()
            .unwrap();
        assert_eq!(
            stdout_of(sandbox.cargo(&folder).arg("run").args(arguments)),
            shown
        );
    }
    serve_device(sandbox, name, source, arguments);
}

/// Builds the device, and plays its server.
fn serve_device(sandbox: &Sandbox<'_>, name: &str, source: &str, arguments: &[&str]) {
    let files = [MAIN, BUILD, ("tank.xml", "<?xml")];
    let folder = write_crate(sandbox, &format!("tank-{name}"), source, DEVICE, &files);
    stdout_of(sandbox.cargo(&folder).arg("build").args(arguments));

    let server = UdpSocket::bind("127.0.0.1:0").unwrap();
    server
        .set_read_timeout(Some(Duration::from_secs(30)))
        .unwrap();
    let program = sandbox.0.join(format!(
        "target/debug/tank-{name}{}",
        std::env::consts::EXE_SUFFIX
    ));
    let mut command = std::process::Command::new(program);
    command.arg(format!("coap://{}", server.local_addr().unwrap()));
    let _running = Running(
        command
            .current_dir(&folder)
            .stdout(Stdio::null())
            .spawn()
            .unwrap(),
    );

    let mut buffer = [0; 512];
    let (len, tank) = server.recv_from(&mut buffer).unwrap();
    let register = String::from_utf8_lossy(&buffer[..len]);
    assert!(
        register.contains("ep=tank-1") && register.ends_with("</3/0>,</33010/0>"),
        "{register}"
    );
    server
        .send_to(
            &[b"\x68\x41", &buffer[2..12], b"\x82rd\x011"].concat(),
            tank,
        )
        .unwrap();
    // A Write of 250 to /33010/0/1, and a Read of it.
    for (request, response) in [
        (
            &b"\x40\x03\0\x01\xB533010\x010\x011\x10\xFF250"[..],
            &b"\x60\x44\0\x01"[..],
        ),
        (
            b"\x40\x01\0\x02\xB533010\x010\x011",
            b"\x60\x45\0\x02\xC0\xFF250",
        ),
    ] {
        server.send_to(request, tank).unwrap();
        let len = server.recv(&mut buffer).unwrap();
        assert_eq!(&buffer[..len], response, "from {name}");
    }
    assert!(folder.join("tank.state").is_file());
}
