//! Tables and numbers, as the docs print them.

/// Prints a table whose first `labels` columns are text, and whose others are figures.
pub fn table<const N: usize>(header: [&str; N], labels: usize, rows: &[[String; N]]) {
    println!("| {} |", header.join(" | "));
    println!("|{}{}", "---|".repeat(labels), "--:|".repeat(N - labels));
    for row in rows {
        println!("| {} |", row.join(" | "));
    }
    println!();
}

/// As in `12,345`.
pub fn number(value: u64) -> String {
    match value / 1000 {
        0 => value.to_string(),
        thousands => format!("{},{:03}", number(thousands), value % 1000),
    }
}

/// A limit, marked if `figure` passes it.
pub fn limit(figure: u64, limit: u64) -> String {
    let mark = if figure > limit { " (missed)" } else { "" };
    format!("{}{mark}", number(limit))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_figure_above_its_limit_is_marked() {
        assert_eq!(super::limit(1_002_003, 1_002_003), "1,002,003");
        assert_eq!(super::limit(1000, 999), "999 (missed)");
    }
}
