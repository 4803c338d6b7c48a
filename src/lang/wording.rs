//! Phrases that the messages of several stages share.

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
pub(super) fn indexed(name: &str, indices: &[i64]) -> String {
    if indices.is_empty() {
        return name.to_owned();
    }
    let indices: Vec<_> = indices.iter().map(i64::to_string).collect();
    format!("{name}[{}]", indices.join(","))
}

/// Text of the user's in backquotes, cut short where it would swamp the message.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take_while(|&letter| letter != '\n').take(40).collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
}
