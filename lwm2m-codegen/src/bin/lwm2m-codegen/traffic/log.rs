//! The messages of a text log: one in hex on a line, among any other words.

use std::io::{self, Read};

use anstream::adapter::strip_str;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::frame::{Frame, Item, Take};
use super::message::{self, Message};

/// Enough for the largest datagram, with a space after each byte.
const LONGEST_LINE: usize = 1 << 18;
/// How many bytes Zephyr's dump has on a full line.
const DUMP_WIDTH: usize = 16;

pub(super) fn read(mut input: impl Read, take: Take<'_>) -> io::Result<()> {
    let mut chunk = Vec::new();
    input.by_ref().take(4).read_to_end(&mut chunk)?;
    // A byte-order mark prevails over this.
    let mut decoder = match chunk[..] {
        [1..=127, 0, 1..=127, 0] => UTF_16LE,
        [0, 1..=127, 0, 1..=127] => UTF_16BE,
        _ => UTF_8,
    }
    .new_decoder();
    let (mut lines, mut len, mut text) = (Lines::default(), chunk.len(), String::new());
    chunk.resize(1 << 16, 0);
    loop {
        text.clear();
        text.reserve(decoder.max_utf8_buffer_length(len).unwrap_or_default());
        let _ = decoder.decode_to_string(&chunk[..len], &mut text, len == 0);
        text.chars().for_each(|c| lines.push(c, take));
        if len == 0 {
            lines.end_line(take);
            lines.end_dump(take);
            return Ok(());
        }
        take(Item::Pause);
        len = input.read(&mut chunk)?;
    }
}

#[derive(Default)]
struct Lines {
    count: u64,
    line: String,
    is_after_return: bool,
    /// The bytes of a dump over several lines, and the number of its latest.
    dump: (Vec<u8>, u64),
}

impl Lines {
    fn push(&mut self, c: char, take: Take<'_>) {
        match c {
            '\n' if self.is_after_return => {}
            '\n' | '\r' => self.end_line(take),
            _ if self.line.len() <= LONGEST_LINE => self.line.push(c),
            _ => {}
        }
        self.is_after_return = c == '\r';
    }

    fn end_line(&mut self, take: Take<'_>) {
        self.count += 1;
        let is_too_long = self.line.len() > LONGEST_LINE;
        let line = strip_str(&self.line).to_string();
        self.line.clear();
        let least = if self.dump.0.is_empty() { 4 } else { 1 };
        if let Some(bytes) = dump_line(&line).filter(|bytes| bytes.len() >= least) {
            self.dump.0.extend(&bytes);
            self.dump.1 = self.count;
            if bytes.len() != DUMP_WIDTH || self.dump.0.len() > LONGEST_LINE {
                self.end_dump(take);
            }
            return;
        }
        self.end_dump(take);
        match datagram(&line) {
            _ if is_too_long => take(Item::Fault(self.count, "the line is too long".into())),
            _ if line.trim().is_empty() => {}
            Ok(Some(bytes)) => take(Item::Datagram(frame(self.count), None, &bytes)),
            Ok(None) => take(Item::Other),
            Err(problem) => take(Item::Fault(self.count, problem.into())),
        }
    }

    fn end_dump(&mut self, take: Take<'_>) {
        let (bytes, last) = std::mem::take(&mut self.dump);
        if !bytes.is_empty() {
            take(Item::Datagram(frame(last), None, &bytes));
        }
    }
}

fn frame(number: u64) -> Frame {
    Frame { number, time: None }
}

/// The bytes of `c1 09 64      |..d`, whose text has no more than a character for each and a gap.
fn dump_line(line: &str) -> Option<Vec<u8>> {
    let (digits, text) = line.split_once('|')?;
    let words = Vec::from_iter(digits.split_whitespace());
    let is_dump = words.len() <= DUMP_WIDTH
        && words.iter().all(|word| word.len() == 2 && is_hex(word))
        && text.trim_end().chars().count() <= words.len() + 2;
    is_dump.then(|| bytes(&words))?
}

/// Words of hex digits, with the same mark between each two.
struct Run<'a> {
    words: Vec<&'a str>,
    mark: Option<&'a str>,
}

fn runs(line: &str) -> Vec<Run<'_>> {
    let (mut runs, mut rest, mut is_open) = (Vec::<Run<'_>>::new(), line, false);
    while let Some(start) = rest.find(char::is_alphanumeric) {
        let (gap, from) = rest.split_at(start);
        let word;
        (word, rest) = from.split_at(
            from.find(|c: char| !c.is_alphanumeric())
                .unwrap_or(from.len()),
        );
        let prefixed = ["0x", "0X", "x"]
            .iter()
            .find_map(|it| word.strip_prefix(it));
        let (digits, mark) = (prefixed.unwrap_or(word), gap.trim());
        // Neither the fraction of a time nor a count of bytes is part of a message.
        let is_count = is_number(word) && word.len() < 6 && rest.trim_start().starts_with("byte");
        if !is_hex(digits) || is_count || gap == "." && is_number(word) {
            is_open = false;
            continue;
        }
        let joins = |run: &Run<'_>| {
            let are_bytes = digits.len() == 2 && run.words[0].len() == 2;
            run.mark.is_none_or(|own| own == mark)
                && (mark.is_empty() || are_bytes && [",", ":", "-", "\\"].contains(&mark))
        };
        // A tab parts columns, unless it parts single bytes.
        let is_column = gap.contains('\t')
            && runs
                .last()
                .is_some_and(|run| run.words[0].len() != 2 || digits.len() != 2);
        match runs.last_mut() {
            Some(run) if is_open && !is_column && joins(run) => {
                run.words.push(digits);
                run.mark = Some(mark);
            }
            _ => runs.push(Run {
                words: vec![digits],
                mark: None,
            }),
        }
        is_open = true;
    }
    runs
}

impl Run<'_> {
    fn digits(&self) -> usize {
        self.words.iter().map(|word| word.len()).sum()
    }

    fn has_letter(&self) -> bool {
        !self.words.iter().all(|word| is_number(word))
    }

    /// A time or a length may stand before the message, with only a space between.
    fn datagram(&self) -> Option<Vec<u8>> {
        let after_numbers = (1..self.words.len().min(4)).rev().filter_map(|count| {
            let (numbers, rest) = self.words.split_at(count);
            let is_even = rest.len() == 1 || rest.iter().all(|word| word.len() == 2);
            let is_apart = |number: &&str| {
                let is_offset = number.len() >= 4 && number.bytes().all(|digit| digit == b'0');
                let is_byte =
                    number.len() == 2 && rest.len() > 1 && number.parse() != Ok(rest.len());
                is_number(number) && !is_offset && !is_byte
            };
            (is_even && numbers.iter().all(is_apart)).then_some(rest)
        });
        after_numbers
            .chain([&self.words[..]])
            .filter_map(bytes)
            .find(|bytes| {
                message::dtls_records(bytes).is_some()
                    || Message::parse(bytes).is_ok_and(|it| it.is_usual)
            })
    }
}

/// The message on a line. What looks like one but is not is an error, so that none is lost unseen.
fn datagram(line: &str) -> Result<Option<Vec<u8>>, &'static str> {
    let runs = runs(line);
    let mut found = Vec::from_iter(
        runs.iter()
            .enumerate()
            .filter_map(|(at, run)| Some((at, run.datagram()?))),
    );
    // A number of eight digits can pass for an empty message.
    if found
        .iter()
        .any(|(at, bytes)| bytes.len() > 4 || runs[*at].has_letter())
    {
        found.retain(|(at, bytes)| bytes.len() > 4 || runs[*at].has_letter());
    }
    let is_damaged = |word: &str| {
        let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
        word.starts_with(['4', '5', '6', '7'])
            && word.len() >= 12
            && digits * 4 >= word.len() * 3
            && !is_number(word)
    };
    let is_alone =
        |run: &Run<'_>| run.digits() == line.chars().filter(|c| c.is_alphanumeric()).count();
    let is_suspect = |run: &Run<'_>| {
        let starts_well = run
            .words
            .iter()
            .take(4)
            .any(|word| word.starts_with(['4', '5', '6', '7']));
        run.digits() >= 8
            && (run.has_letter() && (starts_well || is_alone(run)) || run.words.len() >= 8)
    };
    match &mut found[..] {
        [(at, _)]
            if runs[*at + 1..].iter().any(|run| {
                run.mark == Some("") && runs[*at].mark == Some("")
                    || run.digits() >= 8 && run.has_letter()
            }) =>
        {
            Err("something that is not hex breaks the message in two")
        }
        [(_, bytes)] => Ok(Some(std::mem::take(bytes))),
        [_, _, ..] => Err("the line holds more than one message"),
        [] if runs.iter().any(is_suspect)
            || line.split(|c: char| !c.is_alphanumeric()).any(is_damaged) =>
        {
            Err("the line's hex is not a whole CoAP message")
        }
        [] => Ok(None),
    }
}

fn bytes(words: &[&str]) -> Option<Vec<u8>> {
    let pairs = words.iter().flat_map(|word| word.as_bytes().chunks(2));
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    pairs
        .map(|pair| Some((digit(pair.first()?)? << 4 | digit(pair.get(1)?)?) as u8))
        .collect()
}

fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}
