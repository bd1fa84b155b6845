//! TLV for this one struct, in safe Rust. It checks bounds, UTF-8, duplicates and presence.

use lwm2m_runtime::Time;

use super::{Field, Integers, MANDATORY, Text, resources};
use crate::workloads::Device;

const ITEM: u8 = 0x40;
const MULTIPLE: u8 = 0x80;
const SINGLE: u8 = 0xC0;
const LONG_ID: u8 = 0x20;

#[derive(Debug)]
pub struct Fault;

pub fn to_slice<'b>(device: &Device, buffer: &'b mut [u8]) -> Result<&'b [u8], Fault> {
    let mut out = Output(&mut *buffer);
    macro_rules! write_each {
        ($($id:literal $kind:ident $field:ident,)*) => {$(
            if let Some(value) = device.$field.present() {
                out.$kind($id, value).ok_or(Fault)?;
            }
        )*};
    }
    resources!(write_each);
    let unused = out.0.len();
    Ok(&buffer[..buffer.len() - unused])
}

pub fn from_slice(mut payload: &[u8]) -> Result<Device, Fault> {
    let (mut device, mut seen) = (Device::new(Integers::new(), Text::new()), 0);
    while !payload.is_empty() {
        let entry = Entry::take(&mut payload).ok_or(Fault)?;
        macro_rules! read_one {
            ($($id:literal $kind:ident $field:ident,)*) => {
                match entry.id {
                    $($id => device.$field = entry.$kind().ok_or(Fault)?.into(),)*
                    _ => continue,
                }
            };
        }
        resources!(read_one);
        if seen & 1 << entry.id != 0 {
            return Err(Fault);
        }
        seen |= 1 << entry.id;
    }
    match seen & MANDATORY {
        MANDATORY => Ok(device),
        _ => Err(Fault),
    }
}

/// The part of the buffer that is still free.
struct Output<'b>(&'b mut [u8]);

// Inlined, so that each resource's ID and each width is a constant.
impl Output<'_> {
    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Option<()> {
        self.0.split_off_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(())
    }

    /// No entry of this struct is longer than 255 bytes.
    #[inline(always)]
    fn header(&mut self, kind: u8, id: u16, len: usize) -> Option<()> {
        let first = kind | len.min(8) as u8;
        match id.to_be_bytes() {
            [0, low] => self.put(&[first, low])?,
            [high, low] => self.put(&[first | LONG_ID, high, low])?,
        }
        if len >= 8 {
            self.put(&[len as u8])?;
        }
        Some(())
    }

    #[inline(always)]
    fn number(&mut self, kind: u8, id: u16, value: i64) -> Option<()> {
        let mut entry = |len| {
            self.header(kind, id, len)?;
            self.put(&value.to_be_bytes()[8 - len..])
        };
        match width(value) {
            1 => entry(1),
            2 => entry(2),
            4 => entry(4),
            _ => entry(8),
        }
    }

    #[inline(always)]
    fn text(&mut self, id: u16, text: &Text) -> Option<()> {
        self.header(SINGLE, id, text.as_bytes().len())?;
        self.put(text.as_bytes())
    }

    #[inline(always)]
    fn integer(&mut self, id: u16, value: &i64) -> Option<()> {
        self.number(SINGLE, id, *value)
    }

    #[inline(always)]
    fn time(&mut self, id: u16, time: &Time) -> Option<()> {
        self.number(SINGLE, id, time.unix())
    }

    #[inline(always)]
    fn integers(&mut self, id: u16, map: &Integers) -> Option<()> {
        let len = |(id, value): (&u16, &i64)| {
            2 + usize::from(*id > 255) + width(*value) + width(*value) / 8
        };
        self.header(MULTIPLE, id, map.iter().map(len).sum())?;
        map.iter()
            .try_for_each(|(id, value)| self.number(ITEM, *id, *value))
    }
}

fn width(value: i64) -> usize {
    match value {
        -0x80..0x80 => 1,
        -0x8000..0x8000 => 2,
        -0x8000_0000..0x8000_0000 => 4,
        _ => 8,
    }
}

struct Entry<'a> {
    kind: u8,
    id: u16,
    value: &'a [u8],
}

impl<'a> Entry<'a> {
    #[inline(always)]
    fn take(input: &mut &'a [u8]) -> Option<Self> {
        let mut byte = || input.split_off_first().copied();
        let first = byte()?;
        let id = match first & LONG_ID {
            0 => byte()?.into(),
            _ => u16::from_be_bytes([byte()?, byte()?]),
        };
        let len = match first >> 3 & 3 {
            0 => usize::from(first & 7),
            bytes => (0..bytes).try_fold(0, |len, _| Some(len << 8 | usize::from(byte()?)))?,
        };
        Some(Self {
            kind: first & SINGLE,
            id,
            value: input.split_off(..len)?,
        })
    }

    fn value(&self, kind: u8) -> Option<&'a [u8]> {
        (self.kind == kind).then_some(self.value)
    }

    #[inline(always)]
    fn number(&self, kind: u8) -> Option<i64> {
        Some(match *self.value(kind)? {
            [a] => i8::from_be_bytes([a]).into(),
            [a, b] => i16::from_be_bytes([a, b]).into(),
            [a, b, c, d] => i32::from_be_bytes([a, b, c, d]).into(),
            ref bytes => i64::from_be_bytes(bytes.try_into().ok()?),
        })
    }

    #[inline(always)]
    fn text(&self) -> Option<Text> {
        let mut text = Text::new();
        text.push_str(str::from_utf8(self.value(SINGLE)?).ok()?)
            .ok()?;
        Some(text)
    }

    fn integer(&self) -> Option<i64> {
        self.number(SINGLE)
    }

    fn time(&self) -> Option<Time> {
        self.integer().map(Time::from_unix)
    }

    #[inline(always)]
    fn integers(&self) -> Option<Integers> {
        let (mut map, mut rest) = (Integers::new(), self.value(MULTIPLE)?);
        while !rest.is_empty() {
            let item = Entry::take(&mut rest)?;
            if map.insert(item.id, item.number(ITEM)?).ok()?.is_some() {
                return None;
            }
        }
        Some(map)
    }
}

#[cfg(test)]
mod tests {
    use super::from_slice;

    #[test]
    fn it_makes_the_checks_that_the_runtime_is_timed_with() {
        let least: &[u8] = b"\x83\x0B\x41\x00\x00\xC1\x10U";
        assert!(from_slice(least).is_ok());
        assert!(from_slice(&least[..5]).is_err());
        for fault in [
            &b"\xC1\x10U"[..],
            b"\xC1\x00\xFF",
            b"\xC2\x00a",
            b"\x86\x06\x41\x00\x01\x41\x00\x01",
        ] {
            assert!(from_slice(&[least, fault].concat()).is_err(), "{fault:?}");
        }
    }
}
