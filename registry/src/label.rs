//! Finds the values that a definition labels, as in `0: Idle`, and a short name for each.

use std::collections::BTreeMap;

use crate::Resource;

const MAX_WORDS: usize = 4;
/// In a sentence, the name ends before one of these.
const JOINING_WORDS: &str = "a an and are as at because but by due during for from has if in is \
    of on or that the to was when where which while with";
/// With these, the numbers may be the places of bits, of which a value sets several.
const BIT_FIELDS: [&str; 7] = [
    "bitmask",
    "bit mask",
    "bit-mask",
    "bitmap",
    "bit map",
    "bitfield",
    "bit field",
];

/// What a definition calls one value of a resource, from [`Resource::labels`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    value: i128,
    text: String,
}

impl Label {
    /// The number.
    pub fn value(&self) -> i128 {
        self.value
    }

    /// What follows the number on its line.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The first few words of that, such as `Idle` for `Idle (before downloading)`.
    pub fn name(&self) -> String {
        short(&self.text)
    }
}

impl Resource {
    /// The values that its range or its description labels, as in `0: Idle`, in ascending order.
    ///
    /// It is empty unless the resource is plainly a choice among two or more.
    pub fn labels(&self) -> Vec<Label> {
        self.labels_from(2)
    }

    /// The labels, if there are at least so many.
    pub(crate) fn labels_from(&self, fewest: usize) -> Vec<Label> {
        let about = self.description().to_lowercase();
        if BIT_FIELDS.iter().any(|phrase| about.contains(phrase)) {
            return Vec::new();
        }
        [self.range(), self.description()]
            .into_iter()
            .find_map(|text| labels(text, fewest))
            .unwrap_or_default()
    }
}

fn labels(text: &str, fewest: usize) -> Option<Vec<Label>> {
    let markers = markers(text);
    let mut found = BTreeMap::new();
    for (index, marker) in markers.iter().enumerate() {
        let end = markers.get(index + 1).map_or(text.len(), |next| next.start);
        let rest = text[marker.end..end].trim_start_matches([' ', '\t']);
        let label = match rest.strip_prefix(['"', '“']) {
            Some(quoted) => quoted.split(['"', '”']).next(),
            None => rest.lines().next(),
        };
        let label = label
            .unwrap_or_default()
            .trim()
            .trim_end_matches([',', ';']);
        // `1=hour and 2=day`
        let joined = [" and", " or"]
            .iter()
            .find_map(|word| label.strip_suffix(word));
        let label = joined.unwrap_or(label).trim_end_matches(',');
        let is_named = !label.is_empty() && !label.to_lowercase().starts_with("reserved");
        if let Some(value) = marker.value.filter(|_| is_named) {
            // One number with two meanings: these are several lists, or no list.
            if short(found.entry(value).or_insert(label)) != short(label) {
                return None;
            }
        }
    }
    let label = |(value, text): (i128, &str)| Label {
        value,
        text: text.to_owned(),
    };
    (found.len() >= fewest).then(|| found.into_iter().map(label).collect())
}

/// A number and the separator that follows it.
struct Marker {
    start: usize,
    end: usize,
    /// `None` for a span such as `3-100:`, which only ends the label before it.
    value: Option<i128>,
}

fn markers(text: &str) -> Vec<Marker> {
    let mut markers: Vec<Marker> = Vec::new();
    for (start, _) in text.match_indices(|c: char| c.is_ascii_digit() || c == '-') {
        if markers.last().is_none_or(|last| last.end <= start) {
            markers.extend(marker(text, start));
        }
    }
    markers
}

fn marker(text: &str, start: usize) -> Option<Marker> {
    let before = &text[..start];
    if before.ends_with(|c: char| c.is_alphanumeric() || matches!(c, '.' | '-' | '_' | '/')) {
        return None;
    }
    let (value, mut rest) = number(&text[start..])?;
    let before = before.trim_end_matches([' ', '\t', '\u{a0}', '*', '•', '-']);
    let starts_line = before.is_empty() || before.ends_with('\n');
    let starts_clause = before.ends_with(['.', ',', ';', ':', '('])
        || before.ends_with(" and")
        || before.ends_with(" or");

    let span_end = ["...", "..", "-", "–"].iter().find_map(|dash| {
        let (_, after) = number(
            rest.trim_start_matches(' ')
                .strip_prefix(dash)?
                .trim_start(),
        )?;
        after
            .trim_start_matches(' ')
            .starts_with([':', '='])
            .then_some(after)
    });
    rest = span_end.unwrap_or(rest);

    let tight = rest.trim_start_matches(' ');
    let label = if rest.starts_with(" for \"") {
        &rest[" for ".len()..]
    } else if let Some(label) = tight.strip_prefix([':', '=']) {
        // `12:30` is a time of day, and `Bit 0:` no value.
        let is_time = rest.starts_with(':') && label.starts_with(|c: char| c.is_ascii_digit());
        let follows_label = before
            .rsplit(['\n', ' '])
            .next()
            .is_some_and(|word| word.contains('='));
        (!is_time && (starts_line || starts_clause || follows_label)).then_some(label)?
    } else {
        let label = ["\t", "- ", "– "]
            .iter()
            .find_map(|dash| tight.strip_prefix(dash))?;
        // `0 - 20 are cellular` is a span.
        (starts_line && number(label.trim_start()).is_none()).then_some(label)?
    };
    Some(Marker {
        start,
        end: text.len() - label.len(),
        value: span_end.is_none().then_some(value),
    })
}

/// The whole number that `text` starts with, and the rest.
pub fn number(text: &str) -> Option<(i128, &str)> {
    let (radix, digits) = match text.strip_prefix("0x") {
        Some(digits) => (16, digits),
        None => (10, text),
    };
    let unsigned = digits.strip_prefix('-').unwrap_or(digits);
    let rest = unsigned.trim_start_matches(|c: char| c.is_digit(radix));
    let value = i128::from_str_radix(&digits[..digits.len() - rest.len()], radix).ok()?;
    Some((value, rest))
}

/// The first words of a label: enough to name it, without the explanation that follows.
fn short(label: &str) -> String {
    let label = label.trim_start_matches(['(', '[']);
    let end = ["(", "[", "\t\t", ". ", ", ", ";", ":", " - ", " – "]
        .iter()
        .filter_map(|stop| label.find(stop))
        .chain(label.find('\t').filter(|_| !label.contains('\n')))
        .filter(|&at| !label[..at].contains('\n'))
        .min();
    let mut words: Vec<&str> = label[..end.unwrap_or(label.len())]
        .split_whitespace()
        .collect();

    // `ACCEPTED The value is good`: capitals, and then a sentence.
    let capitals = words
        .iter()
        .take_while(|word| !word.contains(char::is_lowercase))
        .count();
    if let [first, second, _, _, ..] = words[capitals..]
        && capitals > 0
        && first.starts_with(char::is_uppercase)
        && second.starts_with(char::is_lowercase)
    {
        words.truncate(capitals);
    }
    if words.len() > MAX_WORDS {
        let joins = |&at: &usize| JOINING_WORDS.split(' ').any(|word| word == words[at]);
        words.truncate((2..MAX_WORDS).find(joins).unwrap_or(MAX_WORDS));
    }
    words.join(" ").trim_end_matches('.').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(description: &str) -> String {
        let labels = Resource::new(0, "Mode")
            .with_description(description)
            .labels();
        let shown = labels
            .iter()
            .map(|label| format!("{}={}", label.value, label.name()));
        shown.collect::<Vec<_>>().join("|")
    }

    #[test]
    fn lists_are_read_in_each_spelling() {
        for description in [
            "One of:\n0: Off\n1: Low power\n2-9: Reserved",
            "0=Off\n1=Low power\n2..9=The vendor's",
            "0 – Off (no supply)\n1 - Low power. It wakes hourly.",
            "0\tOff\tNothing runs.\n1\tLow power\tLittle runs.",
            "The mode: 0 = Off, 1 = Low power.",
            "The mode: 0=Off and 1=Low power.",
            "0 - 9 are modes\n• 0x0: Off\n• 0x1: Low power\n2: Reserved",
            "Use 0 for \"Off\" and 1 for \"Low\n\t\tpower\".",
        ] {
            assert_eq!(found(description), "0=Off|1=Low power", "{description}");
        }
        assert_eq!(found("-1: Down\n1: Up"), "-1=Down|1=Up");
    }

    #[test]
    fn other_numbers_are_no_labels() {
        for description in [
            "0: Never",
            "Bit 0: Door\nBit 1: Lid",
            "A bitmask.\n0: Door\n1: Lid",
            "From\n12:30 to\n14:00",
            "Pumps:\n0: Off\n1: On\nLids:\n0: Shut\n1: Open",
        ] {
            assert_eq!(found(description), "", "{description}");
        }
    }

    #[test]
    fn a_sentence_gives_a_short_name() {
        assert_eq!(short("Out of paper during the last job."), "Out of paper");
        assert_eq!(short("JAMMED The tray must be opened."), "JAMMED");
        assert_eq!(short("USB Cable Missing"), "USB Cable Missing");
        assert_eq!(short("one two three four five six"), "one two three four");
    }
}
