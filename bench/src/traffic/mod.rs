//! Payloads in the shapes that fleets send, and what a client or a server does with each.

mod payloads;
pub mod rows;
mod tasks;

use anyhow::{Context, Result};
use lwm2m_runtime::ContentFormat::{self, Json, SenmlCbor, SenmlJson, Tlv};
use lwm2m_runtime::Path;

pub struct Row {
    /// What selects it on the command line, with its format.
    pub name: &'static str,
    pub title: &'static str,
    pub format: ContentFormat,
    payload: fn(ContentFormat) -> Vec<u8>,
    task: fn(ContentFormat, &[u8], u64),
    pub must: u64,
    /// The instructions in which Wakaama f91cfe0 parses the payload into its tree, and frees that.
    pub wakaama: Option<u64>,
}

impl Row {
    pub fn payload(&self) -> Vec<u8> {
        (self.payload)(self.format)
    }

    /// Does its task `count` times, and panics if the last result is wrong.
    pub fn repeat(&self, count: u64) {
        (self.task)(self.format, &self.payload(), count);
    }

    /// Reads its payload as a backend's rows, `count` times.
    pub fn repeat_as_rows(&self, count: u64) {
        let path = match self.name {
            "send" | "relative_send" => Path::ROOT,
            "temperature" => Path::instance(3303, 0),
            _ => Path::instance(3, 0),
        };
        rows::read(self.format, path, &self.payload(), count);
    }
}

/// A line for each payload and task, with the must and Wakaama's count in each of its formats.
macro_rules! rows {
    ($($name:ident, $title:literal, $payload:ident, $task:ident: $($format:ident $must:literal $wakaama:expr),+;)*) => {
        &[$($(Row {
            name: stringify!($name),
            title: $title,
            format: $format,
            payload: payloads::$payload,
            task: tasks::$task,
            must: $must,
            wakaama: $wakaama,
        },)+)*]
    };
}

pub const ROWS: &[Row] = rows! {
    device, "Device", device, decode_device:
        Tlv 2_796 Some(9_298), Json 9_590 Some(37_972),
        SenmlJson 9_044 Some(44_353), SenmlCbor 6_344 Some(23_688);
    value_first, "Device, value before name", value_first, decode_device:
        SenmlJson 9_034 Some(44_259), SenmlCbor 6_344 Some(23_687);
    full_names, "Device, full names", full_names, decode_device:
        SenmlJson 10_414 Some(48_138), SenmlCbor 7_707 Some(23_389);
    base_time, "Device, base time", base_time, decode_device:
        SenmlJson 9_938 Some(45_535), SenmlCbor 6_749 Some(23_905);
    indented, "Device, indented", indented, decode_device:
        SenmlJson 14_240 Some(51_958);
    temperature, "Temperature", temperature, decode_temperature:
        Tlv 852 Some(2_829), SenmlJson 4_600 Some(20_514), SenmlCbor 2_769 Some(8_832);
    send, "Send of 60 timed readings", send, list_dated:
        SenmlJson 55_500 Some(247_007), SenmlCbor 30_900 Some(69_409);
    relative_send, "Send with relative times", relative_send, list_relative:
        SenmlJson 55_500 None, SenmlCbor 30_900 None;
    read, "Read of Device", device, answer_read:
        Tlv 6_574 None, SenmlCbor 9_966 None;
    write, "Write of three resources", clock, answer_write:
        Tlv 6_200 None, SenmlCbor 7_000 None;
};

pub fn find(name: &str, format: &str) -> Result<&'static Row> {
    let spelled = format.replace('_', "-");
    let is_meant = |row: &&Row| row.name == name && row.format.name() == spelled;
    ROWS.iter().find(is_meant).with_context(|| {
        let rows = ROWS
            .iter()
            .map(|row| format!("{} {}", row.name, row.format.name()));
        let rows = Vec::from_iter(rows).join(", ");
        format!("there is no row `{name} {format}`: name one of {rows}")
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_row_gives_the_right_result() {
        super::ROWS.iter().for_each(|row| row.repeat(2));
        super::ROWS.iter().for_each(|row| row.repeat_as_rows(2));
    }
}
