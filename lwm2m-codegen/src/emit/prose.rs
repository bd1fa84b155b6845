//! Turns a definition's prose into wrapped Markdown that rustdoc shows as the same text.
//!
//! Nothing in the prose may become a link target, an HTML tag, a heading or a doctest.

use std::fmt::Write;

const BULLETS: [char; 7] = ['-', '*', '•', '·', '–', '▪', '\u{f0b7}'];

/// A doc comment under construction.
#[derive(Default)]
pub(super) struct Doc {
    blocks: Vec<Block>,
}

struct Block {
    is_list_item: bool,
    markdown: String,
}

impl Doc {
    /// Adds a paragraph that the generator wrote, with any foreign text in it [`escape`]d.
    pub(super) fn markdown(mut self, markdown: impl Into<String>) -> Self {
        self.blocks.push(Block {
            is_list_item: false,
            markdown: markdown.into(),
        });
        self
    }

    /// Adds plain text, keeping its paragraphs and lists.
    pub(super) fn prose(mut self, text: &str) -> Self {
        let mut in_sentence = false;
        for line in text.split(['\n', '\u{2028}', '\u{2029}']).map(str::trim) {
            let item = list_item(line);
            let markdown = escape(item.unwrap_or(line));
            let continues = in_sentence && item.is_none() && line.starts_with(char::is_lowercase);
            in_sentence = !markdown.is_empty() && !line.ends_with(['.', ':', ';']);
            match self.blocks.last_mut() {
                _ if markdown.is_empty() => {}
                Some(last) if continues => last.markdown.extend([" ", &markdown]),
                _ => self.blocks.push(Block {
                    is_list_item: item.is_some(),
                    markdown,
                }),
            }
        }
        self
    }

    /// The comment as a derive reads it.
    pub(super) fn text(&self) -> String {
        let lines = self.lines(usize::MAX);
        let lines = lines
            .iter()
            .map(|line| line.strip_prefix("/// ").unwrap_or_default());
        lines.collect::<Vec<_>>().join("\n")
    }

    /// The comment's lines, at most `width` wide unless a single word is wider.
    pub(super) fn lines(&self, width: usize) -> Vec<String> {
        let mut lines = Vec::new();
        let mut in_list = false;
        for block in &self.blocks {
            if !(lines.is_empty() || in_list && block.is_list_item) {
                lines.push("///".to_owned());
            }
            in_list = block.is_list_item;
            block.wrap(width, &mut lines);
        }
        lines
    }
}

impl Block {
    fn wrap(&self, width: usize, lines: &mut Vec<String>) {
        let (mut prefix, later_prefix) = match self.is_list_item {
            true => ("/// - ", "///   "),
            false => ("/// ", "/// "),
        };
        let mut words = self
            .markdown
            .split(' ')
            .filter(|word| !word.is_empty())
            .peekable();
        while let Some(first) = words.next() {
            let mut line = prefix.to_owned();
            push_first_word(&mut line, first);
            while let Some(word) = words.next_if(|word| line.len() + 1 + word.len() <= width) {
                line.push(' ');
                line.push_str(word);
            }
            lines.push(line);
            prefix = later_prefix;
        }
    }
}

/// Escapes what only has a meaning at the start of a line: headings, quotes, lists and tables.
fn push_first_word(line: &mut String, word: &str) {
    let rest = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = &word[..word.len() - rest.len()];
    let is_marker = match number {
        "" => rest.starts_with(['#', '>', '-', '+', '=', '|', ':']),
        _ => rest == "." || rest == ")",
    };
    line.extend([number, if is_marker { "\\" } else { "" }, rest]);
}

/// The text of a line that starts with a bullet, or with a number as in `0: Idle` and `1 = On`.
pub(super) fn list_item(line: &str) -> Option<&str> {
    if let Some(text) = line.strip_prefix(BULLETS) {
        let is_sign_or_emphasis =
            line.starts_with(['-', '–', '*']) && !text.starts_with([' ', '\t']);
        return (!is_sign_or_emphasis).then_some(text);
    }
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_label = rest.trim_start().starts_with([':', '=', ')'])
        || [". ", " - ", " – "]
            .iter()
            .any(|separator| rest.starts_with(separator));
    (rest.len() < line.len() && is_label).then_some(line)
}

/// Plain text as one line of Markdown.
pub(super) fn escape(text: &str) -> String {
    let mut markdown = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        if !markdown.is_empty() {
            markdown.push(' ');
        }
        push_word(&mut markdown, word);
    }
    markdown
}

fn push_word(markdown: &mut String, word: &str) {
    let mut previous = ' ';
    let mut rest = word;
    while let Some(c) = rest.chars().next() {
        if let Some(url) = leading_url(rest) {
            markdown.extend(["<", url, ">"]);
            rest = &rest[url.len()..];
            previous = '>';
            continue;
        }
        rest = &rest[c.len_utf8()..];
        match c {
            '_' if previous.is_alphanumeric() && rest.starts_with(char::is_alphanumeric) => {
                markdown.push(c);
            }
            '&' if rest.is_empty() => markdown.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '&' | '~' => markdown.extend(['\\', c]),
            _ if is_hidden(c) => {
                let _ = write!(markdown, "(U+{:04X})", u32::from(c));
            }
            _ => markdown.push(c),
        }
        previous = c;
    }
}

/// The web address that `text` starts with. Rustdoc warns about one that is not a link.
fn leading_url(text: &str) -> Option<&str> {
    let after_scheme = text.strip_prefix("http")?;
    let address = after_scheme
        .strip_prefix("://")
        .or_else(|| after_scheme.strip_prefix("s://"))?;
    let scheme_len = text.len() - address.len();
    let end = address.find(|c: char| !c.is_ascii_graphic() || "<>\"`[]\\|".contains(c));
    let address =
        address[..end.unwrap_or(address.len())].trim_end_matches(['.', ',', ';', ':', ')', '\'']);
    (!address.is_empty()).then(|| &text[..scheme_len + address.len()])
}

/// Controls, and the characters that reorder text, which rustc refuses in a comment.
fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn comment(text: &str, width: usize) -> Vec<String> {
        Doc::default().prose(text).lines(width)
    }

    #[test]
    fn markup_stays_text() {
        for (text, expected) in [
            ("<b>[a]</b> */ `c`", r"\<b>\[a\]\</b> \*/ \`c\`"),
            (r"a_b _c_ \ &lt; & ~d~", r"a_b \_c\_ \\ \&lt; & \~d\~"),
            (
                "(see https://example.com/a_b).",
                "(see <https://example.com/a_b>).",
            ),
            ("http://<host>", r"http://\<host>"),
            ("a\u{202e}b\0\tc\rd", "a(U+202E)b(U+0000) c d"),
        ] {
            assert_eq!(escape(text), expected);
        }
    }

    #[test]
    fn nothing_becomes_a_code_block_or_heading() {
        assert_eq!(
            comment("A.\n\n    b();\n```\n# C", 80),
            [
                "/// A.",
                "///",
                "/// b();",
                "///",
                r"/// \`\`\`",
                "///",
                r"/// \# C"
            ]
        );
    }

    #[test]
    fn wrapping_starts_no_list() {
        assert_eq!(
            comment("aaaaaa - bbbb 1. c", 11),
            ["/// aaaaaa", r"/// \- bbbb", r"/// 1\. c"]
        );
    }

    #[test]
    fn lists_are_kept_and_broken_sentences_joined() {
        assert_eq!(
            comment("It is\none of:\n0: Idle or asleep\n• Busy\nDone.", 20),
            [
                "/// It is one of:",
                "///",
                "/// - 0: Idle or",
                "///   asleep",
                "/// - Busy",
                "///",
                "/// Done."
            ]
        );
    }
}
