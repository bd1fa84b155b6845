//! The ways in which people spell a range.

use std::ops::RangeInclusive;

/// `0..7`, or a lone number as both bounds. The resource's type decides how the bounds are parsed.
/// An open end is empty.
#[derive(Clone, Copy)]
pub(super) struct Span<'a> {
    pub(super) from: &'a str,
    pub(super) to: &'a str,
    /// Whether it is written `8`, which may be a maximum, and not `8..8`.
    pub(super) is_lone: bool,
}

impl<'a> Span<'a> {
    /// The span that `text` starts with, and what follows it.
    pub(super) fn split(text: &'a str) -> Option<(Self, &'a str)> {
        let (from, rest) = split_number(text)?;
        let upper = ["...", "..=", "..", "…", "-", "–", "~", "to "]
            .iter()
            .find_map(|dash| {
                split_number(
                    rest.trim_start_matches(' ')
                        .strip_prefix(dash)?
                        .trim_start_matches(' '),
                )
            });
        let (to, rest) = upper.unwrap_or((from, rest));
        let is_lone = upper.is_none();
        Some((Self { from, to, is_lone }, rest))
    }

    /// `0..` or `..5`. Three dots are left out: they mean "and so on".
    fn open(text: &'a str) -> Option<Self> {
        let (from, to) = text.split_once("..")?;
        let (from, to) = (from.trim(), to.trim());
        let (("", bound) | (bound, "")) = (from, to) else {
            return None;
        };
        let (_, rest) = split_number(bound)?;
        rest.is_empty().then_some(Self {
            from,
            to,
            is_lone: false,
        })
    }

    /// As [`parse`](Self::parse), with the bounds of `all` for the open ends.
    pub(super) fn parse_within<T: PartialOrd + Copy>(
        self,
        all: &RangeInclusive<T>,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<RangeInclusive<T>> {
        match (self.from, self.to) {
            ("", to) => Some(*all.start()..=parse(to)?),
            (from, "") => Some(parse(from)?..=*all.end()),
            _ => self.parse(parse),
        }
    }

    /// The bounds in ascending order: signal strengths are often written `-30..-120`.
    pub(super) fn parse<T: PartialOrd>(
        self,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<RangeInclusive<T>> {
        let (from, to) = (parse(self.from)?, parse(self.to)?);
        Some(if from <= to { from..=to } else { to..=from })
    }
}

fn split_number(text: &str) -> Option<(&str, &str)> {
    fn after_digits(text: &str, radix: u32) -> Option<&str> {
        let rest = text.trim_start_matches(|c: char| c.is_digit(radix));
        (rest.len() < text.len()).then_some(rest)
    }
    let rest = if let Some(hex) = text.strip_prefix("0x") {
        after_digits(hex, 16)?
    } else {
        let rest = after_digits(text.strip_prefix(['-', '+']).unwrap_or(text), 10)?;
        rest.strip_prefix('.')
            .and_then(|fraction| after_digits(fraction, 10))
            .unwrap_or(rest)
    };
    Some(text.split_at(text.len() - rest.len()))
}

pub(super) fn integer(text: &str) -> Option<i128> {
    match text.strip_prefix("0x") {
        Some(hex) => i128::from_str_radix(hex, 16).ok(),
        None => text.parse().ok(),
    }
}

/// `0..100`, `[1:4]`, `0..247, 255`, `5, 10, 15`, or lines such as `0: off`.
pub(super) fn values(range: &str) -> Option<Vec<Span<'_>>> {
    if let Some(inside) = range
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        let span = match inside.split_once(':') {
            Some((from, to)) => Span {
                from: from.trim(),
                to: to.trim(),
                is_lone: from.trim() == to.trim(),
            },
            None => whole_span(inside)?,
        };
        return (!span.is_lone).then(|| vec![span]);
    }
    if may_group_thousands(range) {
        return None;
    }
    let (mut spans, mut labelled) = (Vec::new(), false);
    for item in items(range) {
        let (span, rest) = Span::open(item)
            .map(|span| (span, ""))
            .or_else(|| Span::split(item))?;
        if !rest.is_empty() {
            let label = rest.trim_start().strip_prefix([':', '='])?;
            // `0:100` is no label, and `0: off 1: on` hides a second value.
            if !label.contains(char::is_alphabetic) || label.contains([':', '=']) {
                return None;
            }
            labelled = true;
        }
        spans.push(span);
    }
    match spans[..] {
        [] => None,
        // A maximum, a default or the only value?
        [only] if only.is_lone || labelled => None,
        // Two values, or the bounds of all between them?
        [a, b] if a.is_lone && b.is_lone && !labelled => {
            (integer(a.from)?.abs_diff(integer(b.from)?) == 1).then_some(spans)
        }
        _ => Some(spans),
    }
}

/// `0..255`, `1..64 Bytes`, `15`, `16,32,48`, `16-32-48 bytes` or `10 or 26 Bytes`.
pub(super) fn lengths(range: &str) -> Option<Vec<Span<'_>>> {
    let counts = without_unit(range, &["bytes", "byte", "octets", "octet"]).unwrap_or(range);
    if may_group_thousands(counts) {
        return None;
    }
    if counts.matches('-').count() > 1 {
        return counts.split('-').map(whole_span).collect();
    }
    items(counts)
        .flat_map(|item| item.split(" or "))
        .map(whole_span)
        .collect()
}

/// `16-bit`, `8-Bits` or `2 bytes`.
pub(super) fn width_in_bits(range: &str) -> Option<u32> {
    let count = |units| without_unit(range, units)?.parse::<u32>().ok();
    count(&["bits", "bit"]).or_else(|| count(&["bytes", "byte", "octets", "octet"])?.checked_mul(8))
}

/// `ON;OFF` or `low, medium, high`.
pub(super) fn words(range: &str) -> Option<Vec<&str>> {
    let words: Vec<_> = items(range).collect();
    let is_choice = |word: &&str| {
        let open_ended = ["etc", "other", "others", "any"]
            .iter()
            .any(|more| word.eq_ignore_ascii_case(more));
        // `a-z` is a class of characters.
        is_word(word) && !open_ended && !matches!(word.as_bytes(), [_, b'-', _])
    };
    (words.len() > 1 && words.iter().all(is_choice)).then_some(words)
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
}

/// Whether `range` has a comma as in `0,5..1,5`.
pub(super) fn may_have_decimal_comma(range: &str) -> bool {
    digits_after_commas(range).any(|digits| digits > 0)
}

/// Whether `range` has a comma as in `0..65,535`.
fn may_group_thousands(range: &str) -> bool {
    digits_after_commas(range).any(|digits| digits == 3)
}

fn digits_after_commas(range: &str) -> impl Iterator<Item = usize> {
    range
        .split(',')
        .skip(1)
        .map(|rest| rest.bytes().take_while(u8::is_ascii_digit).count())
}

fn items(range: &str) -> impl Iterator<Item = &str> {
    range
        .split([',', ';', '|', '\n'])
        .map(str::trim)
        .filter(|item| !item.is_empty())
}

fn whole_span(text: &str) -> Option<Span<'_>> {
    Span::open(text).or_else(|| {
        Span::split(text.trim()).and_then(|(span, rest)| rest.is_empty().then_some(span))
    })
}

fn without_unit<'a>(range: &'a str, units: &[&str]) -> Option<&'a str> {
    let count = range.trim_end_matches(char::is_alphabetic);
    let known = units
        .iter()
        .any(|unit| unit.eq_ignore_ascii_case(&range[count.len()..]));
    known.then(|| count.trim_end_matches([' ', '-']))
}
