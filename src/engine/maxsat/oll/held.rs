//! The cores of the earlier objectives, for the search on a later one.
//!
//! One row holds an earlier objective at its optimum, and clause learning would have to count its way through that
//! row again for every core. Its own cores and counters say the same in a form that propagates. They are found anew,
//! because those of the earlier search hold only for solutions that are better than its optimum.

use super::{Oll, from_a_solution};
use crate::base::diagnostic::Failure;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::{CoverOptimisation, Halt, Job, Listener, Search, Settings, nested};
use crate::sat::{Assignment, Cost, Objective, Sink};

/// Takes no solution for a gain, so that nothing is ruled out for being only as good.
struct Unmoved;

impl Listener for Unmoved {
    fn solution(&self, _: &Assignment, _: Cost) -> Result<Cost, Failure> {
        Ok(Cost::MAX)
    }
}

pub(crate) fn on_rows(search: &mut Search) -> Result<(), Halt> {
    let mut solver = Cdcl::plainly_ordered(search)?;
    let mut earlier = search.formula.clone();
    let settings = Settings { cover_optimisation: CoverOptimisation::None, ..search.settings.clone() };
    for row in &search.formula.held {
        earlier.objective = Objective { terms: row.terms.clone(), offset: 0 };
        let job = Job {
            cutoff: Some(row.bound + 1),
            listener: &Unmoved,
            ..Job::new(&earlier, &settings, search.stop())
        };
        let mut state = Oll::new(solver);
        nested(&job, |search| state.hold_at(row.bound, search), search, |_, _| Ok(()))?;
        solver = state.oracle;
    }
    from_a_solution(solver, search)
}

impl Oll<Cdcl> {
    /// Once the cores account for all that a solution may cost, whatever is still soft must hold.
    fn hold_at(&mut self, most: Cost, search: &mut Search) -> Result<(), Halt> {
        self.climb(most.min(search.upper() - 1), search)?;
        self.relax_delayed(search)?;
        for (&lit, _) in self.softs.iter().filter(|(_, entry)| entry.weight > most - self.lower) {
            self.oracle.add(&[!lit]);
        }
        Ok(())
    }
}
