//! The figures of a run: one list, under the names that each kind of output expects.

use std::time::Duration;

use serde_json::{Map, Value as Json};

use super::answer::{Answer, Circumstances};
use super::sizes;
use super::style::{Style, grouped, paragraphs};
use super::table::{Align, table};
use crate::solve::Contribution;

enum Amount {
    Count(u64),
    Time(Duration),
}

struct Figure {
    words: &'static str,
    /// MiniZinc's standard name, where it has one.
    minizinc: &'static str,
    amount: Amount,
}

fn figures(answer: Answer, circumstances: &Circumstances) -> Vec<Figure> {
    let count = |words, minizinc, count| Figure { words, minizinc, amount: Amount::Count(count) };
    let time = |words, minizinc, time| Figure { words, minizinc, amount: Amount::Time(time) };
    let statistics = &answer.outcome.statistics;
    let counters = &statistics.counters;
    let mut figures = vec![count("solutions", "nSolutions", statistics.solutions)];
    if !circumstances.abandoned {
        figures.extend([
            count("SAT calls", "satCalls", counters.sat_calls),
            count("conflicts", "failures", counters.conflicts),
            count("cores", "cores", counters.cores),
            count("nodes", "nodes", counters.nodes),
            count("SAT variables", "boolVariables", counters.variables as u64),
            count("SAT clauses", "clauses", counters.clauses as u64),
            time("read time", "initTime", circumstances.read_time),
            time("compile time", "compileTime", statistics.compile_time),
            time("search time", "solveTime", statistics.search_time),
        ]);
    }
    figures.push(time("total time", "totalTime", circumstances.total_time));
    figures
}

/// A line for each figure, after `prefix`.
pub(super) fn lines(answer: Answer, circumstances: &Circumstances, prefix: &str) -> String {
    let line = |figure: &Figure| {
        let amount = match figure.amount {
            Amount::Count(count) => grouped(count),
            Amount::Time(time) => format!("{:.3} s", time.as_secs_f64()),
        };
        format!("{prefix}{:<14} {amount}\n", figure.words)
    };
    figures(answer, circumstances).iter().map(line).collect()
}

pub(super) fn text(answer: Answer, circumstances: &Circumstances, style: Style) -> String {
    let sizes =
        circumstances.sizes.iter().map(|known| sizes::text(answer.sources, answer.input, known, style));
    let search = format!("{}\n{}", style.strong("Search:"), lines(answer, circumstances, "  "));
    paragraphs(sizes.chain([search]).chain(workers_table(answer, style)))
}

/// The members of the default team, the busiest first.
fn workers_table(answer: Answer, style: Style) -> Option<String> {
    let mut workers: Vec<_> = answer.outcome.statistics.counters.workers.iter().collect();
    workers.sort_by_key(|worker| std::cmp::Reverse(worker.time));
    let row = |worker: &Contribution| {
        let time = format!("{:.3} s", worker.time.as_secs_f64());
        [
            worker.name.to_owned(),
            time,
            grouped(worker.solutions),
            grouped(worker.bounds),
            worker.left.unwrap_or_default().to_owned(),
        ]
    };
    let rows: Vec<_> = workers.into_iter().map(row).collect();
    let columns = [
        ("worker", Align::Left),
        ("time", Align::Right),
        ("solutions", Align::Right),
        ("bounds", Align::Right),
        ("left because", Align::Left),
    ];
    (!rows.is_empty()).then(|| format!("{}\n{}", style.strong("Workers:"), table(columns, &rows, style)))
}

pub(super) fn json(answer: Answer, circumstances: &Circumstances) -> Map<String, Json> {
    let entry = |figure: Figure| {
        let amount = match figure.amount {
            Amount::Count(count) => count.into(),
            Amount::Time(time) => (time.as_micros() as f64 / 1e6).into(),
        };
        (figure.words.to_lowercase().replace(' ', "_"), amount)
    };
    let sizes = circumstances
        .sizes
        .iter()
        .map(|known| ("sizes".into(), sizes::object(answer.sources, answer.input, known)));
    figures(answer, circumstances).into_iter().map(entry).chain(sizes).collect()
}

pub(super) fn minizinc(answer: Answer, circumstances: &Circumstances) -> String {
    let mut entries = Vec::new();
    let objective = answer
        .evaluated()
        .and_then(|(model, evaluation)| model.objective_texts(evaluation).into_iter().next());
    entries.extend(objective.map(|value| format!("objective={value}")));
    entries.extend(answer.objective_bound().map(|(_, bound)| format!("objectiveBound={bound}")));
    entries.extend(figures(answer, circumstances).iter().map(|figure| match figure.amount {
        Amount::Count(count) => format!("{}={count}", figure.minizinc),
        Amount::Time(time) => format!("{}={:.6}", figure.minizinc, time.as_secs_f64()),
    }));
    entries.iter().map(|entry| format!("%%%mzn-stat: {entry}\n")).collect::<String>() + "%%%mzn-stat-end\n"
}
