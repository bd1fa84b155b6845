//! What a description says that its resource may hold. A range that refuses any of it is not trusted.

use super::spelling::{Span, integer, is_word};

/// How many characters around a number can bear on its meaning. It keeps the search linear.
const CONTEXT: usize = 48;

/// The verb of `set it to 0`.
const SETTING: &str = "set sets setting reset configure configured change changed written";
/// The word before the number in `write 0`.
const CHOOSING: &str = "write enter specify choose select set setting when if";
/// The word after the number in `0 turns it off`.
const EFFECTS: &str = "to is will shall turns switches stops keeps clears resets cancels removes \
    enables deactivates selects represents signifies implies stands disable disabled";

/// A number or a span in prose, with the text around it in lower case.
struct Mention<'a> {
    before: String,
    span: Span<'a>,
    after: String,
}

fn mentions(text: &str) -> impl Iterator<Item = Mention<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at += text[at..].find(|c: char| c.is_ascii_digit() || c == '-')?;
            let before = &text[..at];
            let inside_word = before
                .ends_with(|c: char| c.is_alphanumeric() || matches!(c, '.' | '/' | '_' | '-'));
            let found = if inside_word {
                None
            } else {
                Span::split(&text[at..])
            };
            let Some((span, after)) = found else {
                at += 1;
                continue;
            };
            at = text.len() - after.len();
            return Some(Mention::new(before, span, after));
        }
    })
}

/// Each "zero" that is a word of its own.
fn zeros(text: &str) -> impl Iterator<Item = Mention<'_>> {
    let in_word = |c: char| c.is_alphanumeric() || c == '-';
    text.match_indices(['z', 'Z']).filter_map(move |(at, _)| {
        let (before, (word, after)) = (&text[..at], text[at..].split_at_checked("zero".len())?);
        let is_zero = word.eq_ignore_ascii_case("zero")
            && !before.ends_with(in_word)
            && !after.starts_with(in_word);
        let (span, _) = Span::split("0").filter(|_| is_zero)?;
        Some(Mention::new(before, span, after))
    })
}

impl<'a> Mention<'a> {
    fn new(before: &str, span: Span<'a>, after: &str) -> Self {
        let start = before
            .char_indices()
            .rev()
            .nth(CONTEXT)
            .map_or(0, |(start, _)| start);
        let end = after
            .char_indices()
            .nth(CONTEXT)
            .map_or(after.len(), |(end, _)| end);
        // The text begins a line too.
        let line_break = if start == 0 { "\n" } else { "" };
        Self {
            before: format!("{line_break}{}", before[start..].to_lowercase()),
            span,
            after: after[..end].to_lowercase(),
        }
    }

    /// The label of `3: Updating`, `3=Updating`, or a line `3 – Updating`.
    fn label(&self) -> Option<&str> {
        let after = self.after.trim_start_matches([' ', ']']);
        let starts_line = self
            .before
            .trim_end_matches([' ', '\t', '*'])
            .ends_with('\n');
        // `3-phase` is a word.
        let dashed = after
            .strip_prefix(['-', '–', '\t'])
            .filter(|_| !self.after.starts_with('-') || self.after.starts_with("- "));
        let label = after
            .strip_prefix([':', '='])
            .or_else(|| dashed.filter(|_| starts_line))?;
        // `12:30` is a time of day.
        (!label.starts_with(|c: char| c.is_ascii_digit())).then(|| label.trim_start())
    }

    fn follows(&self, phrases: &[&str]) -> bool {
        let before = self
            .before
            .trim_end_matches([' ', '\'', '"', '(', '*', ':']);
        phrases.iter().any(|phrase| before.ends_with(phrase))
    }

    fn precedes(&self, phrases: &[&str]) -> bool {
        let after = self.after.trim_start_matches([' ', '\'', '"', ')', '*']);
        phrases.iter().any(|phrase| after.starts_with(phrase))
    }

    /// Whether the rest of the clause rules the number out.
    fn is_ruled_out(&self) -> bool {
        let clause = self
            .after
            .split(['.', ',', ';', '\n'])
            .next()
            .unwrap_or_default();
        ["reserved", "must not", "not allowed"]
            .iter()
            .any(|phrase| clause.contains(phrase))
    }

    fn is_value(&self) -> bool {
        if let Some(label) = self.label() {
            return !label.starts_with("reserved");
        }
        let ascends = integer(self.span.from)
            .zip(integer(self.span.to))
            .is_some_and(|(from, to)| from < to);
        let named = ascends
            || self.follows(&[
                "value",
                "value of",
                "default",
                "default is",
                "default value is",
                "defaults to",
                "writing",
                "if set to",
                "when set to",
                "use",
            ])
            || self.precedes(&[
                "value is",
                "means",
                "indicates",
                "disables",
                "denotes",
                "if ",
                "when ",
                "for ",
            ]) && !self.follows(&["rfc", "resource", "object", "section"]);
        named && !self.has_unit() && !self.is_ruled_out()
    }

    /// In `0-10V` or `20%` the number is in some other unit.
    fn has_unit(&self) -> bool {
        self.after
            .starts_with(|c: char| c.is_alphabetic() || c == '%')
    }

    /// Whether the clause tells the reader to use the number, or says what it does.
    fn is_invited(&self) -> bool {
        let stops = ['.', ',', ';', '\n'];
        let before = words(self.before.rsplit(stops).next().unwrap_or_default());
        let after = words(self.after.split(stops).next().unwrap_or_default());
        let last = before.last().copied().unwrap_or_default();
        // `the Result is set to 11` tells what becomes of another resource.
        let is_report = matches!(before[..], [.., subject, "is", "set", "to"] if !is_among(subject, "it this value resource"))
            && !before.iter().any(|word| is_among(word, "if when unless"));
        let is_set = !is_report
            && matches!(last, "to" | "as" | "with")
            && before.iter().any(|word| is_among(word, SETTING));
        // Elsewhere in a clause, a number before a verb is more often a quantity or a reference.
        let is_subject = last.is_empty() || is_among(last, "a and but or while");
        let acts = is_subject
            && (self.precedes(&["("]) || after.first().is_some_and(|word| is_among(word, EFFECTS)));
        let is_barred = before
            .iter()
            .rev()
            .take(5)
            .any(|word| is_among(word, "not never cannot"))
            || matches!(
                after[..],
                ["is", "not", ..] | ["is", "invalid" | "illegal" | "forbidden", ..]
            );
        (is_set || acts || is_among(last, CHOOSING) || self.is_value())
            && !(is_barred || self.has_unit() || self.is_ruled_out())
    }
}

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The values offered as in `set it to 0`, `0 turns it off` or `zero means never`.
pub(super) fn invitations(text: &str) -> impl Iterator<Item = Span<'_>> {
    let offered = mentions(text)
        .chain(zeros(text))
        .filter(Mention::is_invited);
    offered.map(|mention| mention.span)
}

/// The values named as in `9: Failed`, `the value 9`, `0 means never` or `codes 0-127`.
pub(super) fn values(text: &str) -> Vec<Span<'_>> {
    mentions(text)
        .filter(Mention::is_value)
        .map(|mention| mention.span)
        .collect()
}

/// The [`values`] and [`invitations`], and those with a meaning in brackets, as in `0 (none)`.
pub(super) fn all_values(text: &str) -> impl Iterator<Item = Span<'_>> {
    let is_named = |it: &Mention<'_>| it.is_value() || it.precedes(&["("]) && !it.is_ruled_out();
    let named = mentions(text).filter(is_named).map(|mention| mention.span);
    named.chain(invitations(text))
}

/// The bits given a meaning as in `bit 8` or `bit(8)`.
pub(super) fn bits(text: &str) -> impl Iterator<Item = u8> {
    mentions(text)
        .filter(|mention| mention.follows(&[" bit", "\nbit"]) && !mention.is_ruled_out())
        .filter_map(|mention| mention.span.to.parse().ok().filter(|&bit| bit < 64))
}

/// The lengths named as in `26 bytes`.
pub(super) fn lengths(text: &str) -> impl Iterator<Item = usize> {
    mentions(text)
        .filter(|mention| mention.precedes(&["byte", "octet", "char"]))
        .filter_map(|mention| mention.span.to.parse().ok())
}

pub(super) fn allows_empty(text: &str) -> bool {
    text.to_lowercase().contains("empty")
}

pub(super) fn quoted_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(['"', '\'', '`', '“', '”', '‘', '’'])
        .skip(1)
        .filter(|quoted| is_word(quoted))
}
