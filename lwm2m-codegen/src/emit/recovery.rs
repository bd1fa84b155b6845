//! Reads a generated doc comment back into the definition's text.
//!
//! So an export has the text although the source holds it once. Where the comment does not give it
//! back, the generator adds an attribute that does.

use super::prose::list_item;

/// What a generated doc comment says.
#[derive(Default)]
pub(crate) struct Recovered {
    pub(crate) name: String,
    pub(crate) range: String,
    pub(crate) description: String,
}

impl Recovered {
    /// `None` unless the generator wrote the comment, for the object with this ID.
    pub(crate) fn object(comment: &str, id: u16) -> Option<Self> {
        let lines = plain_lines(comment);
        let (summary, rest) = lines.split_first()?;
        let (name, version) = summary.rsplit_once(&format!("(object {id}, version "))?;
        let is_number = |text: &str| text.chars().all(|c| c.is_ascii_digit() || c == '.');
        is_number(version.strip_suffix(").")?).then(|| Self {
            name: name.trim_end().to_owned(),
            range: String::new(),
            description: rest.join("\n"),
        })
    }

    /// `None` unless the generator wrote the comment, for the resource with this ID.
    pub(crate) fn resource(comment: &str, id: u16) -> Option<Self> {
        const LABELS: [&str; 2] = ["Range:", "Range (not enforced):"];
        let lines = plain_lines(comment);
        let (summary, rest) = lines.split_first()?;
        let (name, facts) = summary.split_once(&format!("(resource {id}, "))?;
        let (_, facts) = facts.split_once(").")?;
        let short = LABELS.iter().find_map(|label| facts.split_once(label));
        let long = rest
            .iter()
            .rposition(|line| LABELS.contains(&line.as_str()));
        let (range, description) = match (short, long) {
            (Some((_, range)), _) => (range.strip_suffix('.')?.trim().to_owned(), rest),
            (None, Some(at)) => (rest[at + 1..].join("\n"), &rest[..at]),
            (None, None) => (String::new(), rest),
        };
        Some(Self {
            name: name.trim_end().to_owned(),
            range,
            description: description.join("\n"),
        })
    }
}

/// One line of plain text for each paragraph and list item.
fn plain_lines(comment: &str) -> Vec<String> {
    let blocks = comment.trim().split("\n\n");
    let lines = blocks.flat_map(|block| match block.strip_prefix("- ") {
        Some(list) => list.split("\n- ").map(item).collect(),
        None => vec![unescape(block)],
    });
    lines.collect()
}

/// A line such as `0: Idle` was an item with no bullet.
fn item(markdown: &str) -> String {
    let text = unescape(markdown);
    match list_item(&text) {
        Some(_) => text,
        None => format!("- {text}"),
    }
}

/// Markdown from `prose::escape` as one line of plain text.
fn unescape(markdown: &str) -> String {
    let joined = markdown.split_whitespace().collect::<Vec<_>>().join(" ");
    let (mut text, mut chars) = (String::new(), joined.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => text.extend(chars.next()),
            '<' => text.extend(chars.by_ref().take_while(|&c| c != '>')),
            _ => text.push(c),
        }
    }
    text
}
