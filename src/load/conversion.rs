//! Which format a converted file is to have.

use super::format::{ending, is_packed};
use crate::base::diagnostic::Diagnostic;
use crate::convert::Format;

/// The one that was chosen, or else the one that the name's ending asks for.
pub(crate) fn conversion_format(name: &str, chosen: Option<Format>) -> Result<Format, Diagnostic> {
    if is_packed(name) {
        let error = Diagnostic::error(format!("wsimply does not write archives such as {name}"));
        return Err(error.help("use `-o -`, and pipe it to a compressor"));
    }
    chosen.or_else(|| Format::ALL.iter().copied().find(|format| format.name() == ending(name))).ok_or_else(
        || {
            Diagnostic::error(format!("cannot tell which format {name} should have"))
                .help("end it in .wcnf, .cnf, .opb, .lp or .smt2, or use --to")
        },
    )
}
