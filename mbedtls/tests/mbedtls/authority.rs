//! Certificates, which OpenSSL makes for each test.

use std::fs;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::device::Security;
use crate::outside::{program, stdout_of};
use crate::peers::dtls::{Directory, free_address};
use crate::peers::process::Process;

/// A folder with the authorities `ca` and `stranger`, and `ca`'s certificates `server` and `device`.
pub(crate) struct Authority {
    folder: tempfile::TempDir,
    openssl: PathBuf,
    libcoap: PathBuf,
}

impl Authority {
    pub(crate) fn new() -> Option<Self> {
        let this = Self {
            folder: tempfile::tempdir().unwrap(),
            openssl: program("openssl")?,
            libcoap: program("coap-rd-openssl")?,
        };
        for name in ["ca", "stranger"] {
            this.request(name, &format!("-x509 -days 9 -out {name}.pem"));
        }
        this.issue("server", "ca", 9);
        this.issue("device", "ca", 9);
        Some(this)
    }

    pub(crate) fn run(&self, line: &str) {
        stdout_of(
            Command::new(&self.openssl)
                .current_dir(&self.folder)
                .args(line.split(' ')),
        );
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Joins these certificates in `list.pem`.
    pub(crate) fn join(&self, list: &str, names: &[impl AsRef<str>]) {
        let read = |name: &str| fs::read(self.file(&format!("{name}.pem"))).unwrap();
        let all = Vec::from_iter(names.iter().flat_map(|name| read(name.as_ref())));
        fs::write(self.file(&format!("{list}.pem")), all).unwrap();
    }

    /// OpenSSL's server with this certificate, for one connection.
    pub(crate) fn server(&self, name: &str, options: &str) -> (SocketAddr, Process) {
        let address = free_address();
        let line = format!(
            "s_server -dtls1_2 -mtu 1200 -accept {address} -cipher ECDHE-ECDSA-AES128-CCM8:@SECLEVEL=0 \
             -cert {name}.pem -key {name}.key {options}"
        );
        let mut command = Command::new(&self.openssl);
        command.current_dir(&self.folder).stderr(Stdio::null());
        let process = Process::start(command.args(line.split_whitespace()));
        process.after("ACCEPT");
        (address, process)
    }

    fn request(&self, name: &str, rest: &str) {
        self.run(&format!(
            "req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key -subj /CN={name} {rest}"
        ));
    }

    pub(crate) fn issue(&self, name: &str, issuer: &str, days: i32) {
        self.request(
            name,
            "-addext subjectAltName=DNS:lwm2m.example,IP:127.0.0.1 -out request",
        );
        self.run(&format!(
            "x509 -req -in request -copy_extensions copy -CA {issuer}.pem -CAkey {issuer}.key -days {days} -out {name}.pem"
        ));
    }

    fn der(&self, command: &str) -> Vec<u8> {
        self.run(&format!("{command} -outform DER -out der"));
        fs::read(self.file("der")).unwrap()
    }

    pub(crate) fn certificate(&self, name: &str) -> Vec<u8> {
        self.der(&format!("x509 -in {name}.pem"))
    }

    pub(crate) fn key(&self, name: &str) -> Vec<u8> {
        self.der(&format!("pkcs8 -topk8 -nocrypt -in {name}.key"))
    }

    /// A server with this certificate, which takes `ca`'s devices.
    pub(crate) fn directory(&self, name: &str) -> Directory {
        let file = |name: &str| self.file(name).display().to_string();
        let parts = ["pem", "key"].map(|it| fs::read(file(&format!("{name}.{it}"))).unwrap());
        fs::write(file("both"), parts.concat()).unwrap();
        Directory::start(&self.libcoap, &["-c", &file("both"), "-C", &file("ca.pem")])
    }

    pub(crate) fn account(&self, server: SocketAddr, trusted: &str, usage: Option<u8>) -> Security {
        Security {
            mode: 2,
            identity: self.certificate("device"),
            server_key: self.certificate(trusted),
            key: self.key("device"),
            usage,
            ..Security::pre_shared_key(server, "", b"")
        }
    }
}
