//! The worker that compiles a model, and then makes way for the team on its formula.

use std::cell::RefCell;
use std::sync::{Mutex, PoisonError};

use super::model::Lowering;
use super::team;
use crate::base::diagnostic::Failure;
use crate::base::limits::{Limit, Limits};
use crate::compile::{Compiled, IntEncoding, Pace};
use crate::encode::Encodings;
use crate::engine::cdcl::Cdcl;
use crate::engine::local::link::Source;
use crate::engine::search::{Halt, Job, Oracle, Point, Search, Translation, Work, hand_over};
use crate::sat::{Answer, Assignment};

/// The effort of a step of the compiler, and of each clause that it makes.
const STEP_WORK: (Work, Work) = (150, 120);
/// Under a time limit and with a solution in hand, a formula is given up past so many clauses, and so many more for
/// each second of the limit. The solvers would take the rest of the time to load it.
const USEFUL: (u64, u64) = (2_000_000, 200_000);
/// Few large models take fewer.
const CLAUSES_AN_EXPRESSION: u64 = 3;
const TOO_LARGE: &str = "the formula is too large to help in the time";
/// The conflicts spent on turning values into an assignment.
const CONFLICTS: u32 = 300;

/// Lets the compiler take turns like any worker.
struct Turns<'s, 'a> {
    /// With the formula's size when it was last asked.
    search: RefCell<(&'s mut Search<'a>, u64)>,
    useful: u64,
}

impl Pace for Turns<'_, '_> {
    fn go_on(&self, size: u64) -> Result<(), Failure> {
        let (search, known) = &mut *self.search.borrow_mut();
        let work = STEP_WORK.0 + STEP_WORK.1 * size.saturating_sub(std::mem::replace(known, size));
        let is_useless = size > self.useful && search.has_solution();
        search.tick(work).ok().filter(|()| !is_useless).ok_or(Failure::Stopped)
    }
}

struct Translator<'a> {
    compiled: &'a Compiled,
    /// The solvers that complete values, while no worker is using them.
    solvers: Mutex<Vec<Cdcl>>,
}

impl Translation for Translator<'_> {
    fn point(&self, assignment: &Assignment) -> Point {
        self.compiled.point(assignment)
    }

    fn assignment(&self, point: &Point, search: &mut Search) -> Result<Option<Assignment>, Halt> {
        if !Cdcl::can_hold(search.formula) {
            return Ok(None);
        }
        let solvers = || self.solvers.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = solvers().pop();
        let mut solver = idle.map_or_else(|| Cdcl::hopeful(search), Ok)?;
        let answer = solver.ask(&self.compiled.settling(point.clone()), Some(CONFLICTS), search)?;
        solvers().push(solver);
        Ok(if let Answer::Sat(found) = answer { Some(found) } else { None })
    }
}

/// Whoever names an encoding or lowers a limit wants to hear that the formula does not fit. And without a time limit,
/// only a proof would end the run.
fn must_fit(lowering: Lowering, search: &Search) -> bool {
    let is_lowered = |limit| search.settings.limits.get(limit) < Limits::default().get(limit);
    search.stop().time_limit().is_none()
        || lowering.request.integers != IntEncoding::Auto
        || search.settings.encodings != Encodings::default()
        || [Limit::Clauses, Limit::Variables, Limit::Domain].into_iter().any(is_lowered)
}

pub(super) fn run(source: &Source, lowering: Lowering, search: &mut Search) -> Result<(), Halt> {
    if let Some(compiled) = lowering.done {
        return start_team(source, compiled, lowering, search);
    }
    let limit = search.stop().time_limit().map(|(_, limit)| limit.as_secs());
    let useful = limit.map_or(u64::MAX, |seconds| USEFUL.0.saturating_add(USEFUL.1.saturating_mul(seconds)));
    if source.size() as u64 > useful / CLAUSES_AN_EXPRESSION && search.has_solution() {
        return search.leave(TOO_LARGE);
    }
    let (limits, turns) = (&search.settings.limits, Turns { search: RefCell::new((search, 0)), useful });
    match Compiled::lower(lowering.model, source.problem.clone(), lowering.request, limits, &turns) {
        Ok(compiled) => start_team(source, &compiled.without_expressions(), lowering, search),
        Err(Failure::Stopped) => search.tick(0).and_then(|()| search.leave(TOO_LARGE)),
        Err(failure) => {
            let halt = search.fail(failure);
            search.lose_formula(!must_fit(lowering, search));
            Err(halt)
        }
    }
}

fn start_team(
    source: &Source,
    compiled: &Compiled,
    lowering: Lowering,
    search: &mut Search,
) -> Result<(), Halt> {
    let hint = if source.hint.is_empty() { Vec::new() } else { compiled.settling(source.hint.to_vec()) };
    let job = Job::new(compiled.formula(), search.settings, search.stop());
    let translator = Translator { compiled, solvers: Mutex::default() };
    hand_over(
        search,
        compiled.formula(),
        compiled.ceiling,
        &hint,
        &translator,
        team::workers(&job, Some((source, compiled))),
    )?;
    // They have all met a size limit.
    search.lose_formula(!must_fit(lowering, search));
    Ok(())
}
