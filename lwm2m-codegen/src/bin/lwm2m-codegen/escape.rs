//! Text from a payload or a file, made safe for a terminal.

/// Whether it would steer a terminal, reorder or break a line, or not be seen.
fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(
            c,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
        )
}

/// Whether it has no control character but white space.
pub(crate) fn is_printable(text: &str) -> bool {
    text.chars()
        .all(|c| !c.is_control() || c.is_ascii_whitespace())
}

fn escaped(text: &str, escape: fn(char) -> String) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match is_hidden(c) {
            true => shown += &escape(c),
            false => shown.push(c),
        }
    }
    shown
}

/// `text`, with an escape for each hidden character.
pub(crate) fn visible(text: &str) -> String {
    escaped(text, |c| c.escape_default().to_string())
}

/// A line of JSON, with a JSON escape for each hidden character. Only its strings can hold one.
pub(crate) fn visible_json(json: &str) -> String {
    escaped(json, |c| format!("\\u{:04x}", u32::from(c)))
}

/// A value in quotes, so that padding and emptiness show, and an escape cannot be mistaken.
pub(crate) fn quoted(text: &str) -> String {
    let literal = text.replace('\\', r"\\").replace('"', "\\\"");
    format!("\"{}\"", visible(&literal))
}

/// Prose from a definition, on one line.
pub(crate) fn one_line(text: &str) -> String {
    visible(&Vec::from_iter(text.split_whitespace()).join(" "))
}
