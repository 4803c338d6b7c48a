//! Rows of text in aligned columns.

use super::Style;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Right,
}

/// An indented table under a heading for each column. A column with nothing in it is left out.
pub(super) fn table<const N: usize>(
    columns: [(&str, Align); N],
    rows: &[[String; N]],
    style: Style,
) -> String {
    let widths: [usize; N] =
        std::array::from_fn(|column| match rows.iter().map(|row| row[column].chars().count()).max() {
            None | Some(0) => 0,
            Some(widest) => widest.max(columns[column].0.chars().count()),
        });
    let line = |cells: [&str; N]| {
        let mut line = String::new();
        for ((cell, (_, align)), width) in
            cells.iter().zip(columns).zip(widths).filter(|&(_, width)| width > 0)
        {
            line +=
                &if align == Align::Left { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") };
        }
        line.trim_end().to_owned()
    };
    let mut text = style.faint(line(columns.map(|(heading, _)| heading))) + "\n";
    for row in rows {
        text += &line(row.each_ref().map(String::as_str));
        text.push('\n');
    }
    text
}
