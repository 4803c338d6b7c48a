//! Which datum a sheet or a whole file is: the one that its name says.

use super::{DataSource, Datum, DatumKind, Entry, Input, data_names, json};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{FileId, Sources};
use crate::lang::program::{Declaration, DeclarationKind, Enumerated, Program};
use crate::lang::wording::{did_you_mean, quoted};
use crate::model::folded_heading;
use crate::sheets::{Book, Tab, stem};

pub(super) fn entry<'a>(name: &str, tab: &'a Tab) -> Result<Entry<'a>, Diagnostic> {
    let sheet = tab.sheet.as_ref().map_err(Clone::clone)?;
    Ok(Entry {
        name: name.to_owned().into(),
        span: sheet.span,
        value: Datum { span: sheet.span, kind: DatumKind::Sheet(sheet) },
    })
}

pub(super) fn holds(book: &Book, value: &Datum) -> bool {
    let DatumKind::Sheet(sheet) = value.kind else { return false };
    book.tabs.iter().any(|tab| tab.sheet.as_ref().is_ok_and(|own| std::ptr::eq(own, sheet)))
}

/// The only sheet that holds anything, or the first if none does.
pub(super) fn only_tab(book: &Book) -> Option<&Tab> {
    let mut filled =
        book.tabs.iter().filter(|tab| !tab.sheet.as_ref().is_ok_and(|sheet| sheet.rows.is_empty()));
    let first = filled.next();
    first.or(book.tabs.first()).filter(|_| filled.next().is_none())
}

/// Of `enum Staff from staff` and `table staff`, a sheet is the table. Members that the model lists stay as they are.
fn called<'p>(name: &str, program: &'p Program) -> Option<&'p Declaration> {
    let wanted = folded_heading(name);
    let fits = |declared: &&Declaration| {
        declared.takes_data()
            && !matches!(declared.kind, DeclarationKind::Enum(Enumerated::Listed(_)))
            && folded_heading(&declared.name.text) == wanted
    };
    program
        .declarations
        .iter()
        .filter(fits)
        .min_by_key(|declared| (!declared.needs_data(), &*declared.name.text != name))
}

pub(super) fn entries<'a>(
    book: &'a Book,
    program: &Program,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Entry<'a>>, Failure> {
    let mut found: Vec<_> =
        book.tabs.iter().filter_map(|tab| Some((called(&tab.name, program)?, tab))).collect();
    if found.is_empty() {
        found.extend(called(stem(&book.file), program).zip(only_tab(book)));
    }
    if found.is_empty() {
        let mut warning = Diagnostic::warning(match book.is_workbook {
            true => format!("no sheet of {} is named after data of the model, so it is ignored", book.file),
            false => format!(
                "the model declares no data {}, so {} is ignored",
                quoted(stem(&book.file)),
                book.file
            ),
        });
        warning.help.extend(book.tabs.iter().find_map(|tab| did_you_mean(&tab.name, data_names(program))));
        warnings.push(warning.help(format!("`NAME={}` says which data it is", book.file)));
    }
    found.into_iter().map(|(declared, tab)| Ok(entry(&declared.name.text, tab)?)).collect()
}

/// A file that is one list is the datum of its stem.
pub(super) fn of_json<'a>(
    input: Input<'a>,
    sources: &Sources,
    program: &Program,
) -> Result<Vec<Entry<'a>>, Failure> {
    match called(stem(&sources.file(input.file).name), program) {
        Some(declared) if input.text.trim_start().starts_with('[') => {
            Ok(vec![json::whole(input, &declared.name.text)?])
        }
        _ => json::entries(input),
    }
}

pub(super) fn named<'a>(
    name: &str,
    source: &'a DataSource,
    program: &Program,
    input: impl Fn(&FileId) -> Result<Input<'a>, Failure>,
) -> Result<Entry<'a>, Failure> {
    if data_names(program).all(|known| known != name) {
        let mut error = Diagnostic::error(format!("the model declares no data {}", quoted(name)));
        error.help.extend(did_you_mean(name, data_names(program)));
        return Err(error.into());
    }
    match source {
        DataSource::Json(file) => json::whole(input(file)?, name),
        DataSource::Sheets(book) => {
            let tab = book.tabs.iter().find(|tab| folded_heading(&tab.name) == folded_heading(name));
            let error = || {
                Diagnostic::error(format!("{} has several sheets, and none is called `{name}`", book.file))
            };
            Ok(entry(name, tab.or(only_tab(book)).ok_or_else(error)?)?)
        }
        _ => Err(Diagnostic::error(format!(
            "`{name}=FILE` takes a sheet or JSON: a `.dzn` file names its own values"
        ))
        .into()),
    }
}
