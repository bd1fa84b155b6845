//! Aligned columns.

use textwrap::core::display_width;

/// A wider cell pushes the rest of its own row aside, and not the whole column.
const WIDEST: usize = 48;

/// Lays out `rows`, whose cells are already escaped. A column that is empty throughout is left out.
pub(crate) fn render<const N: usize>(header: [&str; N], rows: &[[String; N]]) -> String {
    let columns: Vec<(usize, usize)> = (0..N)
        .filter(|&column| rows.is_empty() || rows.iter().any(|row| !row[column].is_empty()))
        .map(|column| {
            let widths = rows.iter().map(|row| display_width(&row[column]));
            let widths = widths.filter(|&width| width <= WIDEST);
            (column, widths.fold(header[column].len(), usize::max))
        })
        .collect();
    let mut table = String::new();
    for row in [header.map(str::to_owned)].iter().chain(rows) {
        for &(column, width) in &columns {
            let padding = width.saturating_sub(display_width(&row[column])) + 2;
            table.push_str(&row[column]);
            table.extend(std::iter::repeat_n(' ', padding));
        }
        table.truncate(table.trim_end_matches(' ').len());
        table.push('\n');
    }
    table
}
