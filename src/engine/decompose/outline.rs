//! Solves the model without one axis of its largest array, such as a timetable's rooms, and then fills that in.
//!
//! Cores often prove the optimum of such an outline in a second, where the whole defeats them. That bounds the whole,
//! and neighbourhoods that keep the outline come close to the bound.

use crate::compile::Compiled;
use crate::engine::cdcl::Cdcl;
use crate::engine::improve::lns;
use crate::engine::local::link::Source;
use crate::engine::maxsat::oll;
use crate::engine::relax::projection::{Detail, Projection};
use crate::engine::search::{Halt, Job, Lead, Search, Work, nested};
use crate::sat::{ChainId, Formula, Lit};

/// An outline that loses more of the constraints than it keeps says little about the whole.
const LEAST_FIDELITY: f64 = 0.5;

/// The ways to leave an axis out of the largest array: each of its own if it has Booleans, or else its values.
fn details(source: &Source, compiled: &Compiled) -> Vec<Detail> {
    let arrays = source.problem.arrays.iter().filter(|array| array.shape.len() > 1);
    let Some(array) = arrays.max_by_key(|array| array.cells.len()) else { return Vec::new() };
    let chains: Vec<ChainId> = array.cells.iter().filter_map(|&cell| compiled.chain(cell?)).collect();
    if !chains.is_empty() {
        return vec![Detail::Values(chains)];
    }
    let mut met = rustc_hash::FxHashSet::default();
    let cells = array.cells.iter().map(|&cell| compiled.boolean(cell?).filter(|&lit| met.insert(lit)));
    let cells: Vec<Option<Lit>> = cells.collect();
    let along = |axis: usize| {
        let (length, stride) = (array.shape[axis], array.shape[axis + 1..].iter().product::<usize>());
        let line =
            |first: usize| (0..length).filter_map(|step| cells[first + step * stride]).collect::<Vec<_>>();
        let firsts = (0..cells.len()).filter(|cell| cell / stride % length == 0);
        Detail::Members(firsts.map(line).filter(|line| !line.is_empty()).collect())
    };
    (0..array.shape.len()).filter(|&axis| array.shape.len() > 2 && array.shape[axis] > 1).map(along).collect()
}

/// The most faithful of those along whose axis things compete for seats.
fn projection(
    source: &Source,
    compiled: &Compiled,
    formula: &Formula,
    search: &mut Search,
) -> Result<Option<Projection>, Halt> {
    let mut best = None::<Projection>;
    for detail in details(source, compiled) {
        let found = Projection::of(formula, detail)
            .filter(|found| found.hall_rows > 0 && found.fidelity > LEAST_FIDELITY);
        search.tick(100 * formula.clauses.literals() as Work)?;
        best = best.into_iter().chain(found).max_by(|a, b| a.fidelity.total_cmp(&b.fidelity));
    }
    Ok(best)
}

pub(in crate::engine) fn run(source: &Source, compiled: &Compiled, search: &mut Search) -> Result<(), Halt> {
    let mut lead = Lead::new(search);
    let Some(projection) = projection(source, compiled, search.formula, search)? else {
        return search.leave("no array has an axis of shared places, such as rooms");
    };
    let formula = &projection.rest.formula;
    if !Cdcl::can_hold(formula) {
        return search.leave("the weights need more than 60 bits");
    }
    let (job, offset) = (Job::new(formula, search.settings, search.stop()), formula.objective.offset);
    let outcome = nested(&job, oll::on_rows, search, |lower, search| {
        lead.report(lower + offset > search.lower(), search);
        search.raise_lower(lower + offset)
    })?;
    match outcome.best {
        None if outcome.complete => Err(search.exhausted()),
        // Where another worker has proven far more, most of the cost lies along the axis that is left out.
        Some((best, cost)) if 2 * (cost + offset + 1) >= search.lower() => {
            lns::fill_in((source, compiled), &projection.outline(&best), lead, search)?;
            search.leave("it has filled its outline in")
        }
        _ => search.leave("most of the cost lies along the axis that it leaves out"),
    }
}
