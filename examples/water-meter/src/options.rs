//! The command line.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::path::{self, PathBuf};

use clap::builder::NonEmptyStringValueParser;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, value_parser};
use lwm2m_client::Lwm2mVersion;

/// A simulated water meter that speaks LwM2M over CoAP.
#[derive(Parser)]
pub struct Options {
    /// The address to listen on. With port 0, the system picks one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:5683")]
    pub listen: SocketAddr,
    /// The server to register with [default: answer any loopback caller]
    #[arg(long, value_name = "ADDR|URI", value_parser = uri)]
    pub server: Option<String>,
    /// The bootstrap server to get accounts from
    #[arg(long, value_name = "URI", value_parser = uri, conflicts_with = "server")]
    pub bootstrap: Option<String>,
    /// The endpoint name to register under
    #[arg(long, default_value = "water-meter")]
    pub name: String,
    /// The lifetime of the registration
    #[arg(long, value_name = "SECONDS", default_value_t = 300)]
    pub lifetime: u32,
    /// The time between two readings
    #[arg(long, value_name = "SECONDS", default_value_t = 2, value_parser = value_parser!(u16).range(1..=3600))]
    pub interval: u16,
    /// The version of LwM2M: 1.0, 1.1 or 1.2
    #[arg(long, value_name = "VERSION", default_value = "1.1", value_parser = version)]
    pub lwm2m: Lwm2mVersion,
    /// Use queue mode, and listen for this long after each message
    #[arg(long, value_name = "AWAKE_SECONDS")]
    pub queue: Option<u32>,
    /// Keep accounts and written values in this file. They win over the options
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// The identity of the pre-shared key, for a coaps:// URI
    #[arg(long, value_name = "TEXT", requires = "psk_key", value_parser = NonEmptyStringValueParser::new())]
    pub psk_identity: Option<String>,
    /// That key
    #[arg(long, value_name = "HEX", requires = "psk_identity")]
    psk_key: Option<String>,
    /// Take firmware updates, and write the image to this file
    #[arg(long, value_name = "FILE")]
    pub firmware: Option<PathBuf>,
    /// Keep readings in this file until their servers have acknowledged them
    #[arg(long, value_name = "FILE")]
    pub journal: Option<PathBuf>,
    /// In place of a sleep, suspend to this file and exit. The next start resumes
    #[arg(long, value_name = "FILE", requires_all = ["queue", "state"])]
    pub suspend: Option<PathBuf>,
}

impl Options {
    /// As `parse`, and a key needs a URI that uses it. No message repeats the key.
    pub fn parse_and_check() -> Self {
        let options = Self::parse();
        let fault = match (&options.psk_key, options.key(), options.is_secure()) {
            (Some(_), None, _) => "--psk-key takes 1 to 64 bytes, as pairs of hex digits",
            (Some(_), _, false) => "a pre-shared key needs a coaps:// URI",
            _ if options.shares_a_file() => {
                "each of --state, --firmware, --journal and --suspend needs a file of its own"
            }
            _ => return options,
        };
        Self::command()
            .error(ErrorKind::ValueValidation, fault)
            .exit()
    }

    fn shares_a_file(&self) -> bool {
        let files = [&self.state, &self.firmware, &self.journal, &self.suspend];
        let mut files = files.into_iter().flatten().flat_map(path::absolute);
        let mut seen = BTreeSet::new();
        !files.all(|file| seen.insert(file))
    }

    pub fn uri(&self) -> Option<&String> {
        self.bootstrap.as_ref().or(self.server.as_ref())
    }

    pub fn is_secure(&self) -> bool {
        self.uri()
            .is_some_and(|uri| uri.to_ascii_lowercase().starts_with("coaps:"))
    }

    pub fn key(&self) -> Option<Vec<u8>> {
        let digits = self
            .psk_key
            .as_ref()?
            .chars()
            .map(|it| Some(it.to_digit(16)? as u8));
        let digits: Vec<u8> = digits.collect::<Option<_>>()?;
        let is_whole = digits.len().is_multiple_of(2) && (2..=128).contains(&digits.len());
        is_whole.then(|| {
            digits
                .chunks(2)
                .map(|pair| pair[0] << 4 | pair[1])
                .collect()
        })
    }
}

fn uri(text: &str) -> Result<String, &'static str> {
    let uri = match text.parse::<SocketAddr>() {
        Ok(address) => format!("coap://{address}"),
        Err(_) => text.into(),
    };
    match lwm2m_client::is_server_uri(&uri) {
        true => Ok(uri),
        false => Err("give an address and port, coap://HOST:PORT or coaps://HOST:PORT"),
    }
}

fn version(text: &str) -> Result<Lwm2mVersion, &'static str> {
    let all = [Lwm2mVersion::V1_0, Lwm2mVersion::V1_1, Lwm2mVersion::V1_2];
    let found = all.into_iter().find(|version| version.as_str() == text);
    found.ok_or("give 1.0, 1.1 or 1.2")
}
