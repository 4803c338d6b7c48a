//! A solution that a run wrote or a person edited, as values for a model's variables.

use super::scope::{Pool, Scope};
use super::values::{Content, Given, Holds, Reader, Rigour};
use super::{DataSource, Entry, Input, Shape, by_name, dzn, json, tabs};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::lang::wording::{MOST_ERRORS, did_you_mean, quoted};
use crate::model::{Cell, Model, Output, Partial, folded_heading};
use crate::sheets::{Book, Row, SINGLE_VALUES, distinct_names};

/// Reads our JSON answer (the last, if there are several), a bare JSON object of variables, `.dzn`, or sheets.
///
/// A value outside its variable's domain is passed on, for [`Model::evaluate`] to find: it makes a wrong solution,
/// and not a wrong file.
pub(crate) fn read_solution(
    sources: &Sources,
    source: &DataSource,
    model: &Model,
    rigour: Rigour,
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Partial, Failure> {
    let input = |file| Input::new(sources, file, limits, stop);
    let (file, entries, single_values) = match source {
        DataSource::Json(file) => {
            (&sources.file(*file).name, json::solution_entries(input(*file)?)?, &[][..])
        }
        DataSource::Dzn(file) | DataSource::Define(file) => {
            (&sources.file(*file).name, dzn::entries(input(*file)?)?, &[][..])
        }
        DataSource::Sheets(book) => (&book.file, sheets(book, model)?, single_values(book, model)),
        DataSource::Named(_, source) | DataSource::Replacing(_, source) => {
            return read_solution(sources, source, model, rigour, limits, stop, warnings);
        }
    };
    let mut errors = Vec::new();
    let pool = Pool::new(by_name(entries, &mut errors));
    let scope = Scope { sources, pool: &pool, model: &|_| None };
    let mut values: Partial = model.exprs.variables().map(|_| None).collect();
    let mut is_read = false;
    for output in &model.outputs {
        let mut reader = Reader::new(scope, &output.name, rigour);
        let holds = Holds::single(
            matches!(output.cells.first(), Some(Cell::Bool(_))),
            output.naming.cells.as_deref(),
        );
        let (axes, row) = (output.axes(), single_values.iter().find(|row| *row.cells[0].text == output.name));
        let contents = match (pool.entries.get(output.name.as_str()), row.filter(|_| axes.is_empty())) {
            (Some(entry), _) => reader
                .array(&entry.value, Shape { axes: &axes, holds })
                .map(|slots| slots.into_iter().map(|slot| slot.and_then(|(content, _)| content)).collect()),
            (_, Some(row)) => {
                let given = Given::Cell(row, row.first_column() + 1);
                let content =
                    reader.content(given, holds).map(|content| content.or(Reader::emptiness(given, holds)));
                content.map(|content| vec![content]).map_err(|error| vec![error])
            }
            _ => continue,
        };
        is_read = true;
        warnings.append(&mut reader.warnings);
        match contents {
            Ok(contents) => assign(model, output, contents, &mut values),
            Err(found) => errors.extend(found),
        }
    }
    for entry in pool
        .entries
        .values()
        .filter(|entry| model.outputs.iter().all(|output| output.name != entry.name))
        .take(MOST_ERRORS)
    {
        let mut warning =
            Diagnostic::warning(format!("the model has no variable {}", quoted(&entry.name))).at(entry.span);
        warning.help.extend(did_you_mean(&entry.name, model.outputs.iter().map(|output| &*output.name)));
        warnings.push(warning);
    }
    if !is_read && !model.outputs.is_empty() {
        let error = Diagnostic::error(format!("{file} gives no value for any variable of the model"));
        errors.push(error.help("`-o FILE.xlsx` and `-o FILE.json` write solutions that can be read back"));
    }
    errors.truncate(MOST_ERRORS);
    if errors.is_empty() { Ok(values) } else { Err(Failure::Input(errors)) }
}

fn assign(model: &Model, output: &Output, contents: Vec<Option<Content>>, values: &mut Partial) {
    for (cell, content) in output.cells.iter().zip(contents) {
        if let (Cell::Int(expr) | Cell::Bool(expr), Some(Content::Number(value))) = (cell, content)
            && let Some(var) = model.exprs.as_var(*expr)
        {
            values[var] = Some(value);
        }
    }
}

/// The sheet of each array. A file of one sheet that is named after none is the first, which `-o` writes there.
fn sheets<'a>(book: &'a Book, model: &Model) -> Result<Vec<Entry<'a>>, Diagnostic> {
    let arrays: Vec<_> =
        model.outputs.iter().filter(|output| !output.ranges.is_empty()).map(|output| &*output.name).collect();
    let written = distinct_names(arrays.iter().copied());
    let tab = |name: &str| {
        let is_other = |own: &String| written.contains(own) || own == SINGLE_VALUES;
        let by_spelling = || {
            book.tabs
                .iter()
                .find(|tab| !is_other(&tab.name) && folded_heading(&tab.name) == folded_heading(name))
        };
        book.tabs.iter().find(|tab| tab.name == name).or_else(by_spelling)
    };
    let mut found: Vec<_> =
        arrays.iter().zip(&written).filter_map(|(name, written)| Some((*name, tab(written)?))).collect();
    if found.is_empty() && model.outputs.first().is_some_and(|first| !first.ranges.is_empty()) {
        found.extend(arrays.first().copied().zip(tabs::only_tab(book)));
    }
    found.into_iter().map(|(name, tab)| tabs::entry(name, tab)).collect()
}

/// The rows that each hold a name and its value.
fn single_values<'a>(book: &'a Book, model: &Model) -> &'a [Row] {
    let is_first = model.outputs.first().is_some_and(|first| first.ranges.is_empty());
    let tab =
        book.tabs.iter().find(|tab| tab.name == SINGLE_VALUES).or(tabs::only_tab(book).filter(|_| is_first));
    let rows = tab.and_then(|tab| tab.sheet.as_ref().ok()).map_or(&[][..], |sheet| &sheet.rows);
    let is_heading = |row: &Row| row.cells.iter().map(|cell| &*cell.text).eq(["name", "value"]);
    &rows[usize::from(rows.first().is_some_and(is_heading))..]
}
