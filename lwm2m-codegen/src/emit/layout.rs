//! Prints items through prettyplease, then lays them out as rustfmt would.
//!
//! Tokens carry no blank lines, and prettyplease spaces an attribute's arguments token by token
//! (`- 140..= - 44`). So those parts cross it as numbered markers and are put back afterwards.

use proc_macro2::TokenStream;
use quote::quote;

// rustfmt's defaults, so that `cargo fmt` does not make a checked-in file stale.
pub(super) const MAX_WIDTH: usize = 100;
const ATTRIBUTE_ARGUMENTS_WIDTH: usize = 70;
const DERIVE_ARGUMENTS_WIDTH: usize = 85;
const STRUCT_LITERAL_WIDTH: usize = 18;
pub(super) const INDENT: &str = "    ";

#[derive(Default)]
pub(super) struct Layout {
    preambles: Vec<Vec<String>>,
}

impl Layout {
    /// A marker for the lines above an item or member. A blank line sets them off from what
    /// precedes them.
    pub(super) fn preamble(&mut self, lines: Vec<String>) -> TokenStream {
        let marker = self.preambles.len().to_string();
        self.preambles.push(lines);
        quote!(#[doc = #marker])
    }

    /// Appends `items` to `source`.
    pub(super) fn print(self, items: TokenStream, source: &mut String) -> syn::Result<()> {
        let printed = prettyplease::unparse(&syn::parse2(items)?);
        let mut lines = printed.lines().peekable();
        while let Some(line) = lines.next() {
            let code = line.trim_start();
            let indent = &line[..line.len() - code.len()];
            let laid_out = if let Some(preamble) = self.marked_by(code) {
                if !source.ends_with("{\n") {
                    source.push('\n');
                }
                preamble.clone()
            } else if code.ends_with(['(', '<']) {
                rebreak(&take_group(code, indent, &mut lines), indent)
            } else if let Some(call) = lines.next_if(|next| next.trim_start().starts_with('.')) {
                rebreak_call(code, call.trim_start(), indent)
            } else {
                split(code, indent)
            };
            for line in laid_out {
                source.extend([indent, &line, "\n"]);
            }
        }
        Ok(())
    }

    fn marked_by(&self, code: &str) -> Option<&Vec<String>> {
        self.preambles
            .get(code.strip_prefix("///")?.parse::<usize>().ok()?)
    }
}

/// The lines of `#[name(arguments)]`.
pub(super) fn attribute(name: &str, arguments: &[String]) -> Vec<String> {
    let joined = arguments.join(", ");
    if joined.chars().count() <= ATTRIBUTE_ARGUMENTS_WIDTH || arguments.len() == 1 {
        return vec![format!("#[{name}({joined})]")];
    }
    let listed = arguments.join(&format!(",\n{INDENT}"));
    format!("#[{name}(\n{INDENT}{listed}\n)]")
        .lines()
        .map(str::to_owned)
        .collect()
}

/// The lines of `#[derive(paths)]`, which rustfmt breaks later than other attributes.
pub(super) fn derive(paths: &[String]) -> Vec<String> {
    let joined = paths.join(", ");
    if joined.len() <= DERIVE_ARGUMENTS_WIDTH {
        return vec![format!("#[derive({joined})]")];
    }
    let mut lines = vec!["#[derive(".to_owned()];
    if INDENT.len() + joined.len() <= MAX_WIDTH {
        lines.push(format!("{INDENT}{joined},"));
    } else {
        lines.extend(paths.iter().map(|path| format!("{INDENT}{path},")));
    }
    lines.push(")]".to_owned());
    lines
}

/// The lines from an opening bracket to the one that closes it, without `indent`.
fn take_group<'a>(
    first: &'a str,
    indent: &str,
    lines: impl Iterator<Item = &'a str>,
) -> Vec<&'a str> {
    let mut group = vec![first];
    for line in lines {
        let line = line.strip_prefix(indent).unwrap_or(line);
        group.push(line);
        if !line.starts_with(' ') {
            break;
        }
    }
    group
}

/// Mends a signature or field that prettyplease, whose margin is narrower, broke too early.
fn rebreak(broken: &[&str], indent: &str) -> Vec<String> {
    let joined = join(broken);
    if broken[0].ends_with('<') || indent.len() + joined.len() <= MAX_WIDTH {
        return split(&joined, indent);
    }
    // One parameter to a line, and each of them whole.
    let mut mended = Vec::new();
    let mut lines = broken.iter().copied();
    while let Some(line) = lines.next() {
        mended.push(match line.strip_prefix(INDENT) {
            Some(start) if start.ends_with('<') => {
                format!("{INDENT}{}", join(&take_group(start, INDENT, &mut lines)))
            }
            _ => line.to_owned(),
        });
    }
    mended
}

/// Mends `name: name.into(),`, which prettyplease broke at the dot.
fn rebreak_call(receiver: &str, call: &str, indent: &str) -> Vec<String> {
    let width = indent.len() + receiver.len();
    if width < MAX_WIDTH && width + call.len() > MAX_WIDTH {
        return vec![receiver.to_owned(), format!("{INDENT}{call}")];
    }
    split(&[receiver, call].concat(), indent)
}

fn join(broken: &[&str]) -> String {
    let mut joined = String::new();
    for line in broken.iter().map(|line| line.trim_start()) {
        if joined.ends_with(',') {
            if line.starts_with([')', '>']) {
                joined.pop();
            } else {
                joined.push(' ');
            }
        }
        joined.push_str(line);
    }
    joined
}

/// Splits the code that rustfmt finds too long for one line.
fn split(code: &str, indent: &str) -> Vec<String> {
    let literal = code
        .strip_prefix("Self { ")
        .and_then(|rest| rest.strip_suffix(" }"));
    if let Some(fields) = literal.filter(|fields| fields.len() > STRUCT_LITERAL_WIDTH) {
        let mut lines = vec!["Self {".to_owned()];
        lines.extend(fields.split(", ").map(|field| format!("{INDENT}{field},")));
        lines.push("}".to_owned());
        return lines;
    }
    let width = indent.len() + code.len();
    // rustfmt leaves room for a brace even after a method that has no body.
    if width == MAX_WIDTH
        && code.ends_with(';')
        && let Some(at) = code.find(" -> ")
    {
        return vec![code[..at].to_owned(), code[at + 1..].to_owned()];
    }
    if width > MAX_WIDTH
        && let Some(at) = code.find("= ").or_else(|| code.find(": "))
    {
        return vec![
            code[..=at].to_owned(),
            format!("{INDENT}{}", &code[at + 2..]),
        ];
    }
    vec![code.to_owned()]
}
