//! Phrases that the messages of several stages share.

use std::fmt::{Display, Write};

use crate::base::diagnostic::Diagnostic;
use crate::model::{Enumeration, folded};

/// More errors than this in one run would bury the first.
pub(super) const MOST_ERRORS: usize = 20;

/// "did you mean ...?", if one of the known names is a likely reading of `typed`.
pub(super) fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed = typed.to_lowercase();
    let length = typed.chars().count();
    let tolerance = if length > 100 { 0 } else { (length + 1) / 3 };
    let (_, nearest) = known
        .into_iter()
        .filter(|name| name.chars().count().abs_diff(length) <= tolerance)
        .map(|name| match name.to_lowercase() {
            folded if tolerance == 0 => (usize::from(folded != typed), name),
            folded => (strsim::osa_distance(&typed, &folded), name),
        })
        .filter(|&(distance, _)| distance <= tolerance)
        .min()?;
    Some(format!("did you mean `{nearest}`?"))
}

/// `1 row`, `2 rows`.
pub(super) fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

/// `a`, `a or b`, `a, b or c`.
pub(super) fn one_of(choices: &[String]) -> String {
    match choices {
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        _ => choices.concat(),
    }
}

/// `pre[3,1]`, or the name alone when there are no indices.
pub(super) fn indexed(name: &str, indices: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = name.to_owned();
    for index in indices {
        write!(text, "{}{index}", if text.len() == name.len() { '[' } else { ',' }).ok();
    }
    if text.len() > name.len() { text + "]" } else { text }
}

/// The error for a name that an enum lacks, with the nearest that it has. The caller adds the place.
pub(super) fn no_member(text: &str, names: &Enumeration) -> Diagnostic {
    const MOST_LISTED: usize = 8;
    let listed = || {
        let members: Vec<_> = names.members().take(MOST_LISTED).map(quoted).collect();
        match names.len() as usize {
            0 => "it has none".to_owned(),
            1..=MOST_LISTED => format!("write {}", one_of(&members)),
            count => format!("its {count} members start with {}", members.join(", ")),
        }
    };
    // A first name for a whole one is the likeliest slip after a wrong letter.
    let begun = || {
        let start = folded(text);
        let mut begun =
            names.members().filter(|member| !start.is_empty() && folded(member).starts_with(&start));
        begun.next().filter(|_| begun.next().is_none()).map(|member| format!("did you mean `{member}`?"))
    };
    Diagnostic::error(format!("{} is not a member of `{}`", quoted(text), names.name))
        .help(did_you_mean(text, names.members()).or_else(begun).unwrap_or_else(listed))
}

/// Text of the user's in backquotes, cut short where it would swamp the message.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take_while(|&letter| letter != '\n').take(40).collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
}
