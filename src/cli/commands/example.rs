//! `wsimply example`.

use crate::cli::inputs::closest;
use crate::cli::{exit, terminal};
use crate::diagnostic::Diagnostic;
use crate::lang::EXAMPLES;

pub(in crate::cli) fn run(name: Option<&str>) -> ! {
    let Some(name) = name else { terminal::conclude(&list(), exit::SUCCESS) };
    let name = name.trim_end_matches(".wsy");
    if let Some((_, text)) = EXAMPLES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        terminal::conclude(text, exit::SUCCESS);
    }
    let advice = match closest(name, EXAMPLES.iter().map(|(known, _)| known)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "`wsimply example` lists them".to_owned(),
    };
    terminal::refuse(
        &Diagnostic::error(format!("there is no example `{name}`")).help(advice),
        exit::BAD_INPUT,
    )
}

fn list() -> String {
    let style = terminal::output_style();
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let mut text = String::new();
    for (name, model) in EXAMPLES {
        let summary = model.lines().next().unwrap_or_default().trim_start_matches(['%', ' ']);
        text += &format!("{}  {summary}\n", style.strong(format!("{name:width$}")));
    }
    text + "\nSave one with `wsimply example NAME > NAME.wsy`, and solve it with `wsimply NAME.wsy`.\n"
}
