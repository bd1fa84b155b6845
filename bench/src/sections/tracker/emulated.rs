//! The tracker under QEMU, as a rig's device. `src/bin/qemu/host.rs` there has the other end.

use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::Result;
use lwm2m_testing::{Device, Link};

use super::radio::Radio;

/// The pages of the tracker's flash memory.
pub const PAGES: usize = 38;

/// What one wake has cost.
#[derive(Clone)]
pub struct Wake {
    pub instructions: u64,
    pub stack: u64,
    pub arena: u64,
    /// The bytes of flash memory that it has read, and written.
    pub read: u64,
    pub written: u64,
}

pub struct Emulated {
    qemu: Child,
    output: BufReader<ChildStdout>,
    pub radio: Radio,
    /// How much warmer than usual the first probe is.
    pub warming: f32,
    pub wakes: Vec<Wake>,
    /// How often each page has been erased.
    pub erases: [u64; PAGES],
    /// The bytes read and written in all wakes so far.
    totals: [u64; 2],
    is_on: bool,
    until: u64,
}

impl Emulated {
    pub fn start(program: &Path, radio: Radio) -> Result<Self> {
        let mut qemu = Command::new("qemu-system-arm")
            .args(["-machine", "mps2-an386", "-icount", "shift=0"])
            .args(["-display", "none", "-serial", "none", "-monitor", "none"])
            .args(["-nic", "user,restrict=on"])
            .args(["-semihosting-config", "enable=on,target=native", "-kernel"])
            .arg(program)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        Ok(Self {
            output: BufReader::new(qemu.stdout.take().expect("a pipe")),
            qemu,
            radio,
            warming: 0.0,
            wakes: Vec::new(),
            erases: [0; PAGES],
            totals: [0; 2],
            is_on: false,
            until: 0,
        })
    }

    fn tell(&mut self, link: &Link, datagram: &[u8]) {
        let minute = link.now() / 60_000;
        let mut words = vec![link.now(), link.date().micros().cast_unsigned()];
        for probe in 0..3 {
            // From 3 to 6 degrees, in hundredths that 16 bits of a float cannot hold.
            let celsius = 3.001 + ((minute * 37 + probe * 101) % 300) as f32 / 100.0;
            let warming = if probe == 0 { self.warming } else { 0.0 };
            words.push((celsius + warming).to_bits().into());
        }
        words.push(datagram.len() as u64);
        let mut bytes: Vec<u8> = words.into_iter().flat_map(u64::to_le_bytes).collect();
        bytes.extend(datagram);
        let input = self.qemu.stdin.as_mut().expect("a pipe");
        input.write_all(&bytes).expect("the tracker listens");
    }

    fn bytes(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        (self.output.read_exact(&mut bytes)).expect("the tracker has stopped, and said why above");
        bytes
    }

    fn words<const N: usize>(&mut self) -> [u64; N] {
        [(); N].map(|()| u64::from_le_bytes(self.bytes(8).try_into().expect("eight bytes")))
    }

    /// Lets it run until it waits, or powers off.
    fn listen(&mut self, link: &Link) {
        loop {
            match self.words() {
                [1, len] => {
                    let datagram = self.bytes(len as usize);
                    self.radio.transmit(&datagram, link);
                }
                [2, until] => return (self.is_on, self.until) = (true, until),
                [3, until] => break (self.is_on, self.until) = (false, until),
                other => panic!("the tracker has said {other:?}"),
            }
        }
        let [instructions, stack, arena, read, written, refused] = self.words();
        assert_eq!(refused, 0, "the tracker has broken a rule of the flash");
        self.erases = self.words();
        let [read_before, written_before] = std::mem::replace(&mut self.totals, [read, written]);
        self.wakes.push(Wake {
            instructions,
            stack,
            arena,
            read: read - read_before,
            written: written - written_before,
        });
        self.radio.change_port();
    }
}

impl Device for Emulated {
    fn run(&mut self, link: &Link) -> Option<u64> {
        if let Some((_, message)) = link.receive().filter(|_| self.is_on) {
            self.radio.encrypt(&message);
        }
        loop {
            let datagram = self.radio.receive().filter(|_| self.is_on);
            if datagram.is_none() && link.now() < self.until {
                return Some(self.until);
            }
            self.tell(link, &datagram.unwrap_or_default());
            self.listen(link);
        }
    }
}

impl Drop for Emulated {
    fn drop(&mut self) {
        _ = self.qemu.kill();
        _ = self.qemu.wait();
    }
}
