//! Text from a payload or a file, made safe for a terminal.

/// `text`, with an escape for whatever would steer a terminal, reorder a line or not be seen.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let is_hidden = matches!(
            c,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
        );
        if is_hidden || c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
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
