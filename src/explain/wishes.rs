//! The soft constraints that a label names, as a person types it.

use crate::base::diagnostic::Diagnostic;
use crate::model::{ConstraintId, Model, folded};

fn plain(label: &str) -> String {
    label.trim_start_matches('#').replace(|letter: char| letter.is_whitespace() || letter == '"', "")
}

/// Whether `wanted` is the label, its name alone, or the label with `_` for some of its indices.
fn names(wanted: &str, label: &str) -> bool {
    let parts = |text| str::split(text, ['[', ',', ']']);
    let is_slice = parts(wanted).count() == parts(label).count()
        && parts(wanted).zip(parts(label)).all(|(wanted, own)| wanted == own || wanted == "_");
    is_slice || label.split('[').next() == Some(wanted)
}

/// Letter case counts only where it has to.
pub(super) fn labelled(model: &Model, label: &str) -> Result<Vec<ConstraintId>, Diagnostic> {
    let labels = || {
        model.constraints.entries().filter_map(|(id, each)| Some((id, each, each.origin.label.as_deref()?)))
    };
    let find = |spelling: fn(&str) -> String| -> Vec<_> {
        let wanted = spelling(label);
        labels().filter(|(.., own)| names(&wanted, &spelling(own))).collect()
    };
    let named = Some(find(plain))
        .filter(|named| !named.is_empty())
        .unwrap_or_else(|| find(|label| folded(&plain(label))));
    let wishes: Vec<_> =
        named.iter().filter(|(_, each, _)| each.weight.is_some()).map(|&(id, ..)| id).collect();
    if !wishes.is_empty() {
        return Ok(wishes);
    }
    if let Some((_, hard, _)) = named.first() {
        return Err(Diagnostic::error(format!("`{label}` is a hard constraint, so it is never given up"))
            .at(hard.origin.span));
    }
    let (softs, wanted) = (labels().filter(|(_, each, _)| each.weight.is_some()), plain(label));
    let advice = match softs.map(|(.., own)| own).min_by_key(|own| strsim::damerau_levenshtein(own, &wanted))
    {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "a label stands before its constraint: `#name: formula @ {weight};`".to_owned(),
    };
    Err(Diagnostic::error(format!("no soft constraint has the label `{label}`")).help(advice))
}
