//! An answer for a person: the status and the cost, then the variables, then what was given up.

use super::answer::{Answer, dearest_first, objectives, proven, ranked_weights, statement};
use super::constraints::{charged, constraints, uncharged};
use super::style::{Style, WIDTH, counted, cropped, grouped, lines, paragraphs};
use super::table::{Align::Left, table};
use super::variables::{Marks, spelt, variables};
use crate::base::source::Sources;
use crate::model::{Cell, Change, Evaluation, Model, Node, Sense, Values, VarId, headings_of, spelling};
use crate::solve::Status;

const MOST_WEIGHTS: usize = 12;
const MOST_CHANGES: usize = 40;
const DOMAIN_WIDTH: usize = 60;

/// The last word on a run. `stopped` says why it ended early.
pub(crate) fn answer(answer: Answer, stopped: Option<&str>, style: Style) -> String {
    let stopped = stopped.map_or(String::new(), |cause| format!("The search stopped {cause}. "));
    let bound = answer.outcome.bound.map(|bound| proven(answer.input, bound.target, bound.value));
    match answer.outcome.status {
        Status::Unsatisfiable => {
            format!("{} the hard constraints cannot all hold\n", style.bad("Unsatisfiable:"))
        }
        Status::Unknown => {
            format!(
                "{} no solution was found\n{stopped}There may still be one.\n",
                style.doubtful("Unknown:")
            )
        }
        Status::Feasible => {
            let bound = bound.map_or(String::new(), |bound| format!("; it is proven that {bound}"));
            let note = format!("{stopped}A better solution may exist{bound}.\n");
            solution(answer, &style.doubtful("Best solution found"), &note, style)
        }
        Status::Optimal => solution(answer, &style.good(title(answer)), "", style),
    }
}

pub(super) fn title(answer: Answer) -> &'static str {
    let is_ranked = |model: &Model| model.has_soft_constraints() || !model.objectives.is_empty();
    if answer.model().is_none_or(is_ranked) { "Optimal solution" } else { "Solution" }
}

/// The answer's solution under a title. `note` stands between its scores and its variables.
pub(super) fn solution(answer: Answer, title: &str, note: &str, style: Style) -> String {
    let Some((model, evaluation)) = answer.evaluated() else {
        let cost = answer.solution().map_or(String::new(), |solution| format!(": cost {}", solution.cost()));
        return format!("{title}{cost}\n{note}");
    };
    let heading = scores(answer.sources, model, evaluation, title, style) + note;
    let (outputs, changes) = (model.shown_outputs(answer.sources, evaluation), model.changes(evaluation));
    let values = if outputs.is_empty() {
        let marks = changes.iter().flatten().map(|change| (change.output, change.cell)).collect();
        variables(&model.shown_variables(evaluation), &marks, style)
    } else {
        variables(&outputs, &Marks::default(), style)
    };
    let changes =
        changes.map_or(String::new(), |changes| changed(model, &changes, outputs.is_empty(), style));
    paragraphs([heading, values, changes, given_up(answer.sources, model, evaluation, style), weights(model)])
}

fn changed(model: &Model, changes: &[Change], are_marked: bool, style: Style) -> String {
    if changes.is_empty() {
        return "Nothing has changed.\n".to_owned();
    }
    let marked = if are_marked { ", marked *" } else { "" };
    format!(
        "{} {}{marked}\n{}",
        style.strong("Changed:"),
        counted(changes.len(), "cell"),
        change_table(model, changes, style)
    )
}

pub(super) fn change_table(model: &Model, changes: &[Change], style: Style) -> String {
    let row = |change: &Change| {
        [
            cropped(&model.outputs[change.output].cell_name(change.cell), DOMAIN_WIDTH),
            spelt(&change.from),
            spelt(&change.to),
        ]
    };
    let rows: Vec<_> = changes.iter().take(MOST_CHANGES).map(row).collect();
    let rest = match changes.len() - rows.len() {
        0 => String::new(),
        rest => format!("  and {} more (--json lists them all)\n", grouped(rest)),
    };
    table([("variable", Left), ("from", Left), ("to", Left)], &rows, style) + &rest
}

/// The verdict on values that someone else chose.
pub(crate) fn verdict(
    sources: &Sources,
    model: &Model,
    scored: &Result<Evaluation, String>,
    style: Style,
) -> String {
    let evaluation = match scored {
        Ok(evaluation) => evaluation,
        Err(reason) => return format!("{} {reason}\n", style.bad("Not a solution:")),
    };
    let heading = if evaluation.broken.is_empty() {
        scores(sources, model, evaluation, &style.good("Valid solution"), style)
    } else {
        let broken = counted(evaluation.broken.len(), "hard constraint");
        let list = constraints(sources, model, &uncharged(&evaluation.broken), Some(evaluation), style);
        let scores = scores(sources, model, evaluation, "As it stands", style);
        let has_scores = model.has_soft_constraints() || !model.objectives.is_empty();
        let scores = if has_scores { format!("\n{scores}") } else { String::new() };
        format!("{} it breaks {broken}\n{list}{scores}", style.bad("Not a solution:"))
    };
    paragraphs([heading, given_up(sources, model, evaluation, style), weights(model)])
}

/// What the model makes of the values, or else which of them lies outside its domain.
pub(crate) fn scored(model: &Model, values: &Values) -> Result<Evaluation, String> {
    model.evaluate(values).map_err(|var| outside_domain(model, var, values[var]))
}

/// `x[2, 1] = 9 lies outside its domain [1..5]`.
fn outside_domain(model: &Model, var: VarId, value: i64) -> String {
    let is_it = |cell: &Cell| cell.exprs().iter().any(|&expr| *model.exprs.node(expr) == Node::Var(var));
    let found = model.outputs.iter().find_map(|output| {
        let indices = headings_of(&output.axes(), output.cells.iter().position(is_it)?).join(", ");
        let name =
            if indices.is_empty() { output.name.clone() } else { format!("{}[{indices}]", output.name) };
        Some((name, output.naming.cells.clone()))
    });
    let (name, names) = found.unwrap_or(("a variable".into(), None));
    let runs = model.exprs.domain(var).runs().iter().map(|run| match run.fixed() {
        Some(only) => spelling(&names, only).into_owned(),
        None => format!("{}..{}", spelling(&names, run.min), spelling(&names, run.max)),
    });
    let domain = cropped(&runs.collect::<Vec<_>>().join(", "), DOMAIN_WIDTH);
    cropped(&format!("{name} = {} lies outside its domain [{domain}]", spelling(&names, value)), usize::MAX)
}

fn scores(sources: &Sources, model: &Model, evaluation: &Evaluation, title: &str, style: Style) -> String {
    let mut text = title.to_owned();
    if model.has_soft_constraints() {
        text += &format!(": cost {}", style.strong(evaluation.cost));
    }
    text.push('\n');
    let objectives = objectives(model, evaluation);
    let singles = objectives
        .iter()
        .filter_map(|(_, values)| if let [only] = &values[..] { Some(only.len()) } else { None });
    let width = singles.max().unwrap_or(0);
    for (objective, values) in objectives {
        let mut written = statement(sources, objective.origin.span);
        if written.is_empty() {
            written = if objective.sense == Sense::Minimize { "minimised" } else { "maximised" }.to_owned();
        }
        let values = values.join(", ");
        if values.len() + written.chars().count() + 4 <= WIDTH {
            text += &format!("  {}  {written}\n", style.strong(format!("{values:>width$}")));
        } else {
            text += &format!("  {written}\n");
            text.extend(
                lines(values.split(' '), WIDTH - 4)
                    .into_iter()
                    .map(|line| format!("    {}\n", style.strong(line))),
            );
        }
    }
    text
}

fn given_up(sources: &Sources, model: &Model, evaluation: &Evaluation, style: Style) -> String {
    let softs = model.constraints.iter().filter(|constraint| constraint.weight.is_some()).count();
    match evaluation.violated.len() {
        _ if softs == 0 => String::new(),
        0 => "Every soft constraint holds.\n".to_owned(),
        violated => {
            let list =
                constraints(sources, model, &charged(&dearest_first(evaluation)), Some(evaluation), style);
            let share = format!("{} of {}", grouped(violated), counted(softs, "soft constraint"));
            format!("{} {share}\n{list}", style.strong("Given up:"))
        }
    }
}

fn weights(model: &Model) -> String {
    let mut shown: Vec<_> =
        ranked_weights(model).map(|(label, weight)| format!("{label} = {weight}")).collect();
    if shown.len() > MOST_WEIGHTS {
        let rest = shown.split_off(MOST_WEIGHTS).len();
        shown.push(format!("and {} more (--json lists them all)", grouped(rest)));
    }
    let mut text = String::new();
    if !shown.is_empty() {
        shown.iter_mut().rev().skip(1).for_each(|weight| weight.push(','));
        shown.insert(0, "Weights from the priorities:".into());
        text += &(lines(shown, WIDTH - 2).join("\n  ") + "\n");
    }
    if model.scale != 1 {
        text += &format!("Stated weights count {} times, to make room for the priorities.\n", model.scale);
    }
    text
}
