//! A table, from a sheet under its headings, from a list of objects, or from a list of rows.

use super::values::{Content, Given, Holds, Reader};
use super::{Datum, DatumKind};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::wording::{counted, did_you_mean, quoted};
use crate::model::folded_heading;
use crate::sheets::{Row, Sheet};

pub(super) const STRAY: &str = "in a file of text, a cell that holds the separator needs quotes around it";
/// The headings are looked for in so many rows, the titles included.
const MOST_TITLES: usize = 100;

/// How a column is found.
#[derive(Clone, Copy)]
pub(in crate::lang) struct Heading<'r> {
    pub(in crate::lang) name: &'r str,
    pub(in crate::lang) in_sheet: &'r str,
    pub(in crate::lang) is_optional: bool,
}

pub(in crate::lang) struct Column<'r> {
    pub(in crate::lang) heading: Heading<'r>,
    pub(in crate::lang) holds: Holds<'r>,
    /// With where the model states it.
    pub(in crate::lang) default: Option<(Content, Span)>,
}

/// Hears of a row: where it stands, and what it has for each column.
type Visit<'v, 'r, 'a> =
    &'v mut dyn FnMut(&mut Reader<'r, 'a>, Span, &[Option<Given<'r, 'a>>]) -> Result<(), Diagnostic>;

impl<'r, 'a> Reader<'r, 'a> {
    /// The cells, column by column.
    pub(in crate::lang) fn table(
        &mut self,
        value: &'r Datum<'a>,
        columns: &[Column],
    ) -> Result<Vec<Vec<(Content, Span)>>, Vec<Diagnostic>> {
        let headings: Vec<_> = columns.iter().map(|column| column.heading).collect();
        let mut cells = vec![Vec::new(); columns.len()];
        let read = self.for_each_row(value, &headings, &mut |this, place, row| {
            for ((column, &given), cells) in columns.iter().zip(row).zip(&mut cells) {
                let cell = this.table_cell(column, given, place);
                cells.extend(this.note(cell)?);
            }
            Ok(())
        });
        self.conclude(read).map(|()| cells)
    }

    fn table_cell(
        &self,
        column: &Column,
        given: Option<Given<'r, 'a>>,
        row: Span,
    ) -> Result<(Content, Span), Diagnostic> {
        let content = given.map(|given| self.content(given, column.holds)).transpose()?.flatten();
        let Heading { name, in_sheet, .. } = column.heading;
        let lacking = |name| {
            Diagnostic::error(format!("the column {} needs a value", quoted(name)))
                .help("fill it in, or declare the column with a default, as in `int weight = 1`")
        };
        match (content, &column.default, given) {
            (Some(content), _, Some(given)) => Ok((content, given.span())),
            (_, Some(default), _) => Ok(default.clone()),
            (_, _, Some(given)) => {
                match Self::emptiness(given, column.holds) {
                    Some(content) => Ok((content, given.span())),
                    None => Err(self
                        .placed(given, lacking(if let Given::Cell(..) = given { in_sheet } else { name }))),
                }
            }
            (_, _, None) => {
                let error = lacking(name).at(row);
                Err(Diagnostic {
                    message: format!("in this row of `{}`, {}", self.name, error.message),
                    ..error
                })
            }
        }
    }

    pub(super) fn for_each_row(
        &mut self,
        value: &'r Datum<'a>,
        headings: &[Heading],
        visit: Visit<'_, 'r, 'a>,
    ) -> Result<(), Diagnostic> {
        let mut value = self.scope.resolved(value)?;
        if let DatumKind::Shaped(parts) = &value.kind {
            value = parts.last().unwrap_or(value);
        }
        let rows = match &value.kind {
            DatumKind::Sheet(sheet) => return self.rows_of_sheet(sheet, headings, visit),
            DatumKind::List(rows) => rows,
            _ => {
                let error =
                    Diagnostic::error(format!("`{}` is a table, so it needs a list of rows", self.name));
                return Err(error.at(value.span).help("a row is a list of its cells, or in JSON an object"));
            }
        };
        let by_position = |cells: &'r [Datum<'a>]| -> Vec<_> {
            (0..headings.len()).map(|at| cells.get(at).map(Given::Datum)).collect()
        };
        if rows.first().is_some_and(|first| !first.is_array()) && rows.len().is_multiple_of(headings.len()) {
            return rows
                .chunks(headings.len())
                .try_for_each(|cells| visit(self, cells[0].span, &by_position(cells)));
        }
        for row in rows {
            let cells = match &row.kind {
                DatumKind::List(cells) if cells.len() <= headings.len() => by_position(cells),
                DatumKind::Keyed(pairs) => self.by_key(pairs, headings)?,
                _ => {
                    let columns = counted(headings.len(), "column", "columns");
                    return Err(Diagnostic::error(format!(
                        "this is no row of `{}`, which has {columns}",
                        self.name
                    ))
                    .at(row.span));
                }
            };
            visit(self, row.span, &cells)?;
        }
        Ok(())
    }

    fn by_key(
        &mut self,
        pairs: &'r [[Datum<'a>; 2]],
        headings: &[Heading],
    ) -> Result<Vec<Option<Given<'r, 'a>>>, Diagnostic> {
        let (mut cells, mut others) = (vec![None; headings.len()], Vec::new());
        for [key, value] in pairs {
            let text = Given::Datum(key).spelling().unwrap_or_default();
            match headings.iter().position(|heading| heading.name == text) {
                Some(at) if cells[at].replace(Given::Datum(value)).is_some() => {
                    return Err(self.scope.complaint(key, "is given twice"));
                }
                Some(_) => {}
                None => others.push((text, key.span)),
            }
        }
        for (heading, _) in headings.iter().zip(&cells).filter(|(_, cell)| cell.is_none()) {
            self.warn_of_slip(heading.name, others.iter().map(|(text, span)| (&**text, *span)));
        }
        Ok(cells)
    }

    /// A column that takes its default may be there under a misspelt name.
    fn warn_of_slip<'t>(&mut self, wanted: &str, mut others: impl Iterator<Item = (&'t str, Span)>) {
        if !self.warnings.is_empty() {
            return;
        }
        let slip = others.find_map(|(text, span)| Some((text, span, did_you_mean(text, [wanted])?)));
        self.warnings.extend(slip.map(|(text, span, advice)| {
            Diagnostic::warning(format!(
                "`{}` has no column {}, so it is passed over",
                self.name,
                quoted(text)
            ))
            .at(span)
            .help(advice)
        }));
    }

    fn rows_of_sheet(
        &mut self,
        sheet: &'r Sheet,
        headings: &[Heading],
        visit: Visit<'_, 'r, 'a>,
    ) -> Result<(), Diagnostic> {
        let wanted: Vec<_> = headings.iter().map(|heading| folded_heading(heading.in_sheet)).collect();
        let found = |row: &Row| {
            let texts: Vec<_> = row.cells.iter().map(|cell| folded_heading(&cell.text)).collect();
            wanted.iter().filter(|heading| texts.contains(heading)).count()
        };
        let candidates = sheet.rows.iter().take(MOST_TITLES).enumerate().rev();
        let Some((at, top)) =
            candidates.max_by_key(|(_, row)| (found(row), (found(row) == 0).then_some(row.cells.len())))
        else {
            let error = Diagnostic::error(format!("the sheet for `{}` is empty", self.name)).at(sheet.span);
            return Err(error.help("even a table without rows needs its headings"));
        };
        let mut columns = Vec::new();
        for (heading, folded) in headings.iter().zip(&wanted) {
            let column = self.column(top, heading, folded, &wanted, found(top) > 0);
            columns.push(self.note(column)?.flatten());
        }
        if !self.errors.is_empty() {
            return Ok(());
        }
        let mut cells = Vec::new();
        for row in &sheet.rows[at + 1..] {
            if top.fields.is_some_and(|fields| row.last_column() >= fields) {
                let error = Diagnostic::error("this row has more cells than there are headings").help(STRAY);
                self.note::<()>(Err(self.placed(Given::Cell(row, row.last_column()), error)))?;
            } else if columns.iter().flatten().any(|&column| row.cell(column).is_some()) {
                cells.clear();
                cells.extend(columns.iter().map(|column| column.map(|column| Given::Cell(row, column))));
                visit(self, row.span, &cells)?;
            }
        }
        Ok(())
    }

    /// `None` if the sheet lacks it, as it may when the column has a default and others are there.
    fn column(
        &mut self,
        top: &Row,
        heading: &Heading,
        folded: &str,
        all: &[String],
        has_others: bool,
    ) -> Result<Option<u32>, Diagnostic> {
        let mut matching = top.cells.iter().filter(|cell| folded_heading(&cell.text) == folded);
        let others = || top.cells.iter().filter(|cell| !all.contains(&folded_heading(&cell.text)));
        match (matching.next(), matching.next()) {
            (Some(only), None) => Ok(Some(only.column)),
            (Some(first), Some(second)) => {
                let error = Diagnostic::error(format!("the heading {} stands twice", quoted(&second.text)));
                Err(self.placed(Given::Cell(top, second.column), error).related(first.span, "first here"))
            }
            _ if heading.is_optional && has_others => {
                self.warn_of_slip(heading.in_sheet, others().map(|cell| (&*cell.text, cell.span)));
                Ok(None)
            }
            _ => {
                let message =
                    format!("the sheet for `{}` has no column {}", self.name, quoted(heading.in_sheet));
                let nearest = others()
                    .find(|cell| did_you_mean(&cell.text, [heading.in_sheet, heading.name]).is_some());
                let advice = match nearest {
                    Some(cell) => format!(
                        "did you mean {}? The model can say `from \"{}\"`",
                        quoted(&cell.text),
                        cell.text
                    ),
                    None => {
                        "add it, or name the heading in the model, as in `int hours from \"Weekly hours\"`"
                            .to_owned()
                    }
                };
                Err(Diagnostic::error(message).at(top.span).help(advice))
            }
        }
    }
}
