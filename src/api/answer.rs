//! What a search found.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::problem::shown;
use super::{Array, Axis, Change, Error, Problem, Score, Value, Violation};
use crate::base::diagnostic::{Diagnostic, WriteFailure};
use crate::model::Shown;
use crate::report::html::{self, History};
use crate::report::{self, Circumstances, Saved, Style};
use crate::solve::{self, Outcome, Solution};

/// How far a search got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a solution, and no better one. Every solution of a problem with nothing to optimise is optimal.
    Optimal,
    /// There is a solution, but a better one may exist.
    Feasible,
    /// There is no solution.
    Unsatisfiable,
    /// No solution was found, and one may exist.
    Unknown,
}

/// The result of a search. Its solution has been checked against the problem.
///
/// It displays as the command line's text output for a model.
#[derive(Clone)]
pub struct Answer {
    pub(super) problem: Problem,
    pub(super) outcome: Outcome,
    pub(super) warnings: Vec<String>,
    pub(super) history: Arc<History>,
    pub(super) is_listed: bool,
}

impl Answer {
    pub(super) fn new(problem: &Problem, outcome: Outcome) -> Self {
        let (warnings, history, is_listed) = Default::default();
        Self { problem: problem.clone(), outcome, warnings, history, is_listed }
    }

    /// What is known before any search: nothing.
    pub fn unknown(problem: &Problem) -> Self {
        Self::new(problem, Outcome::default())
    }

    fn view(&self) -> report::Answer<'_> {
        let (sources, input) = (self.problem.sources(), self.problem.content().input());
        report::Answer { sources, input, outcome: &self.outcome }
    }

    fn circumstances(&self) -> Circumstances {
        let statistics = &self.outcome.statistics;
        Circumstances {
            total_time: statistics.compile_time + statistics.search_time,
            ..Circumstances::default()
        }
    }

    fn outputs(&self) -> Vec<Shown> {
        let evaluated = self.view().evaluated();
        evaluated
            .map_or(Vec::new(), |(model, solution)| model.shown_outputs(self.problem.sources(), solution))
    }

    /// How far the search got.
    pub fn status(&self) -> Status {
        match self.outcome.status {
            solve::Status::Optimal => Status::Optimal,
            solve::Status::Feasible => Status::Feasible,
            solve::Status::Unsatisfiable => Status::Unsatisfiable,
            solve::Status::Unknown => Status::Unknown,
        }
    }

    /// Whether the search ended by itself. After [`Problem::optima`], no optimum is then missing.
    pub fn is_complete(&self) -> bool {
        self.outcome.complete
    }

    /// Whether [`Problem::optima`] hands it to its observer as one of the list, and not as the best so far.
    pub fn is_listed(&self) -> bool {
        self.is_listed
    }

    /// How many solutions have been found, each better than the last.
    pub fn solutions_found(&self) -> u64 {
        self.outcome.statistics.solutions
    }

    /// The sum of the solution's charges, or `None` without a solution.
    pub fn cost(&self) -> Option<i128> {
        self.view().solution().map(Solution::cost)
    }

    /// A proven bound on the cost. `None` while an earlier objective is open, or if there is no solution.
    pub fn lower_bound(&self) -> Option<i128> {
        self.view().lower_bound()
    }

    /// The solution's values of the problem's objectives, in their order.
    ///
    /// A FlatZinc objective that is a fraction gives an integer that ranks solutions as it does.
    pub fn objectives(&self) -> &[i64] {
        self.view().evaluated().map_or(&[], |(_, evaluation)| &evaluation.objectives)
    }

    /// The value of a FlatZinc objective that is a fraction. `None` for any other, and without a solution.
    pub fn float_objective(&self) -> Option<f64> {
        let (model, evaluation) = self.view().evaluated()?;
        Score::of(model, evaluation).float_objective
    }

    /// The solution's cells of the variable or output `name` in row-major order: one cell, unless it is an array.
    ///
    /// The variables of a WCNF or CNF file are the one array `x`. So are those of an OPB file if they are all
    /// called `x1`, `x2` and so on. Otherwise each has its own name.
    pub fn values(&self, name: &str) -> Option<Vec<Value>> {
        Some(self.array(name)?.cells)
    }

    /// The same with the headings of each dimension.
    pub fn array(&self, name: &str) -> Option<Array> {
        let view = self.view();
        if let (solve::Input::Clauses(wcnf), Solution::Clauses { assignment, .. }) =
            (view.input, view.solution()?)
        {
            let cells = wcnf.hard().vars().map(|var| Value::Bool(assignment.holds(var.positive())));
            let axis =
                || Axis { name: None, headings: (1..).take(wcnf.variables()).map(Value::Int).collect() };
            return (name == "x").then(|| Array { axes: vec![axis()], cells: cells.collect() });
        }
        let (model, evaluation) = view.evaluated()?;
        let variable =
            model.outputs.iter().find(|output| output.name == name).map(|output| output.shown(evaluation));
        variable.or_else(|| self.outputs().into_iter().find(|output| output.name == name)).map(Array::of)
    }

    /// The names of the solution's variables, in the model's order.
    pub fn variable_names(&self) -> Vec<String> {
        match (self.view().solution(), self.problem.content().model()) {
            (None, _) => Vec::new(),
            (_, None) => vec!["x".to_owned()],
            (_, Some(model)) => model.outputs.iter().map(|variable| variable.name.clone()).collect(),
        }
    }

    /// The names of the solution's `Output` statements, in the model's order.
    pub fn output_names(&self) -> Vec<String> {
        self.outputs().into_iter().map(|output| output.name).collect()
    }

    /// The soft constraints of a model that the solution gives up, dearest first.
    pub fn violated(&self) -> Vec<Violation> {
        let Some((model, evaluation)) = self.view().evaluated() else { return Vec::new() };
        Violation::list(self.problem.sources(), model, &report::dearest_first(evaluation))
    }

    /// The cells that differ from [`Options::near`](super::Options::near).
    pub fn changes(&self) -> Vec<Change> {
        let Some((model, evaluation)) = self.view().evaluated() else { return Vec::new() };
        Change::list(model, model.changes(evaluation).unwrap_or_default())
    }

    /// About the start, and about outputs that could not be computed, as the command line would show them.
    pub fn warnings(&self) -> Vec<String> {
        let faults: Vec<_> = self.outputs().into_iter().filter_map(|output| output.fault).collect();
        [self.warnings.clone(), shown(self.problem.sources(), &faults)].concat()
    }

    /// The line that `wsimply --json` prints.
    pub fn to_json(&self) -> String {
        report::json::answer(self.view(), &self.circumstances())
    }

    /// The page that `wsimply --report` writes.
    pub fn to_html(&self) -> String {
        let title = Path::new(self.problem.name()).file_name().unwrap_or_default().to_string_lossy();
        html::page(&title, self.view(), &self.circumstances(), &self.history)
    }

    /// Writes `.xlsx`, `.csv`, `.tsv` or `.json` as `wsimply -o` does, or the report as `.html`.
    ///
    /// The file is whole or unchanged afterwards, and is never one that the problem was read from. Sheets need a
    /// solution of a model.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let name = path.as_ref().to_string_lossy();
        let bytes = if name.to_lowercase().ends_with(".html") {
            Ok(self.to_html().into_bytes())
        } else {
            let saved = Saved::by_name(&name).map_err(|error| self.problem.error(error))?;
            if saved != Saved::Json {
                self.problem.model_for("a sheet")?;
            }
            let unsolved = || {
                Error::output(Diagnostic::error(format!("there is no solution, so {name} is not written")))
            };
            saved.bytes(self.view(), &self.circumstances()).ok_or_else(unsolved)?
        };
        self.problem.write_file(path.as_ref(), |sink| {
            bytes.and_then(|bytes| sink.write_all(&bytes)).map_err(WriteFailure::Io)
        })
    }

    /// A text from which [`Problem::restore`] makes this answer again, without a search.
    ///
    /// Later releases read it too. It leaves out the warnings about the start, and the report's plot of bounds
    /// over time.
    pub fn store(&self) -> String {
        self.problem.content().stored(&self.outcome, self.problem.checksum())
    }

    /// The better solution and the better bound of two answers to one problem. If those meet, it is optimal.
    pub fn merge(&self, other: &Self) -> Result<Self, Error> {
        if self.problem.checksum() != other.problem.checksum() {
            return Err(self.problem.error(Diagnostic::error("these are answers to two different problems")));
        }
        let outcome = self.problem.content().merged(&self.outcome, &other.outcome);
        Ok(Self { warnings: self.warnings.clone(), ..Self::new(&self.problem, outcome) })
    }
}

impl Problem {
    /// The answer that [`Answer::store`] wrote for a problem of the same inputs.
    ///
    /// Its solution is checked again. Its bound and its claim of a proof are taken on trust.
    pub fn restore(&self, stored: &str) -> Result<Answer, Error> {
        let outcome = self.content().restored(stored, self.checksum()).map_err(|error| self.error(error))?;
        Ok(Answer::new(self, outcome))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&report::text::answer(self.view(), None, Style::Plain))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("Answer");
        fields
            .field("status", &self.status())
            .field("objectives", &self.objectives())
            .field("cost", &self.cost());
        fields.finish_non_exhaustive()
    }
}
