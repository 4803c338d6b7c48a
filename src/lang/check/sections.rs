//! The order of the five sections, and what may stand in each.

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::syntax::ast::{Item, ItemKind, Section, Statement, StatementKind};

const ORDER: &str = "the sections come in this order: Problem, Data, Domains, Variables, Constraints";

/// The first item that is out of place. Those after it would only repeat the message.
pub(super) fn misplaced(items: &[Item]) -> Option<Diagnostic> {
    let mut current: Option<(Section, Span)> = None;
    for item in items {
        let (home, what) = match item.kind {
            ItemKind::Header(section) => {
                let Some((earlier, span)) = current.replace((section, item.span)) else { continue };
                let message = match section.cmp(&earlier) {
                    std::cmp::Ordering::Greater => continue,
                    std::cmp::Ordering::Equal => format!("there is already a `{section:?}` section"),
                    std::cmp::Ordering::Less => format!("`{section:?}` must come before `{earlier:?}`"),
                };
                let error = Diagnostic::error(message).at(item.span);
                return Some(error.related(span, format!("`{earlier:?}` starts here")).help(ORDER));
            }
            ItemKind::Data(..) | ItemKind::Scalar(..) => (Section::Data, "data"),
            ItemKind::Enum(..) => (Section::Data, "an enum"),
            ItemKind::Table(..) => (Section::Data, "a table"),
            ItemKind::Domain(..) => (Section::Domains, "a domain"),
            ItemKind::Variables(..) => (Section::Variables, "a variable"),
            ItemKind::Statement(Statement { kind: StatementKind::Define(_), .. }) => {
                (Section::Constraints, "a `Define`")
            }
            ItemKind::Statement(Statement { kind: StatementKind::Output(_), .. }) => {
                (Section::Constraints, "an `Output`")
            }
            ItemKind::Statement(_) => (Section::Constraints, "a constraint"),
        };
        let advice = match current.map(|(section, _)| section) {
            Some(section) if section == home => continue,
            Some(Section::Data) if home == Section::Constraints => {
                "data is declared with its type, as in `int n = 8;`, and constraints follow a line `Constraints`".into()
            }
            Some(section) if section > home => ORDER.into(),
            _ => format!("write a line `{home:?}` above it"),
        };
        return Some(
            Diagnostic::error(format!("{what} belongs in the `{home:?}` section")).at(item.span).help(advice),
        );
    }
    None
}
