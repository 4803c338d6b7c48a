//! The one file that touches CaDiCaL.
//!
//! The `cadical` crate builds and links the library. Its Rust wrapper has no options, freezing or phases, so
//! the C interface is called here. CaDiCaL aborts on a query in the wrong state, so [`Solver::solve`] reads
//! the model or the core at once and nothing else can.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};

use ::cadical as _;

use super::{Assignment, Lit, Sink, Var};
use crate::base::ids::Id;

unsafe extern "C" {
    fn ccadical_init() -> *mut c_void;
    fn ccadical_release(solver: *mut c_void);
    fn ccadical_add(solver: *mut c_void, lit: c_int);
    fn ccadical_assume(solver: *mut c_void, lit: c_int);
    fn ccadical_solve(solver: *mut c_void) -> c_int;
    fn ccadical_val(solver: *mut c_void, lit: c_int) -> c_int;
    fn ccadical_failed(solver: *mut c_void, lit: c_int) -> c_int;
    fn ccadical_freeze(solver: *mut c_void, lit: c_int);
    fn ccadical_reserve(solver: *mut c_void, variables: c_int);
    fn ccadical_set_option(solver: *mut c_void, name: *const c_char, value: c_int);
    fn ccadical_limit(solver: *mut c_void, name: *const c_char, value: c_int);
    fn ccadical_set_terminate(
        solver: *mut c_void,
        state: *mut c_void,
        callback: Option<extern "C" fn(*mut c_void) -> c_int>,
    );
    fn ccadical_set_learn(
        solver: *mut c_void,
        state: *mut c_void,
        longest: c_int,
        callback: Option<extern "C" fn(*mut c_void, *const c_int)>,
    );
    fn wsimply_phase(solver: *mut c_void, lit: c_int);
    fn wsimply_unphase(solver: *mut c_void, lit: c_int);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Sat(Assignment),
    /// Assumptions that cannot all hold. Empty if the clauses alone are unsatisfiable.
    Unsat(Vec<Lit>),
    /// The conflict limit or the monitor ended the call.
    Unknown,
}

/// Watches one call of the solver from inside.
pub(crate) trait Monitor {
    /// Asked every few steps.
    fn should_stop(&mut self) -> bool;

    fn learnt(&mut self, _clause: &[Lit]) {}
}

impl Monitor for crate::base::stop::Stop {
    fn should_stop(&mut self) -> bool {
        self.is_stopped()
    }
}

struct Call<'a> {
    monitor: &'a mut dyn Monitor,
    clause: Vec<Lit>,
}

pub(crate) struct Solver {
    raw: *mut c_void,
    variables: usize,
    clauses: usize,
    /// A literal in no clause, assumed in every call once there are preferences. Without an assumption, CaDiCaL
    /// first tries its "lucky" assignments, such as all false, and those ignore them.
    idle_assumption: Option<Lit>,
}

// SAFETY: a CaDiCaL instance has no thread-local state, and every call takes `&mut self`.
unsafe impl Send for Solver {}

impl Solver {
    /// A solver with no clauses yet over the variables 1 to `variables`.
    pub(crate) fn new(variables: usize, seed: u64) -> Self {
        // SAFETY: no precondition.
        let mut solver =
            Self { raw: unsafe { ccadical_init() }, variables, clauses: 0, idle_assumption: None };
        solver.configure(c"seed", (seed % 2_000_000_000) as c_int);
        solver.configure(c"phase", 0);
        solver.reserve(variables);
        solver
    }

    fn reserve(&mut self, variables: usize) {
        // SAFETY: `raw` is live, and the limit on variables keeps the number in range.
        unsafe { ccadical_reserve(self.raw, variables as c_int) };
    }

    /// CaDiCaL takes options only before its first variable, so this is for `new` alone.
    fn configure(&mut self, option: &CStr, value: c_int) {
        // SAFETY: `raw` is live, and `option` ends in a NUL.
        unsafe { ccadical_set_option(self.raw, option.as_ptr(), value) };
    }

    #[cfg(test)]
    pub(crate) fn with_clauses(clauses: &super::Clauses, seed: u64) -> Self {
        let mut solver = Self::new(clauses.variables(), seed);
        clauses.iter().for_each(|clause| solver.add(clause));
        solver
    }

    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    /// How many clauses have been added.
    pub(crate) fn clauses(&self) -> usize {
        self.clauses
    }

    /// Keeps a variable that later clauses or assumptions will use from being eliminated. Only speed depends on it.
    pub(crate) fn freeze(&mut self, lit: Lit) {
        if !lit.is_constant() {
            // SAFETY: `raw` is live, and the number is not 0.
            unsafe { ccadical_freeze(self.raw, lit.to_dimacs()) };
        }
    }

    /// From now on, a decision on this variable makes `lit` true. Unless it is frozen, CaDiCaL may eliminate the
    /// variable and never decide on it.
    pub(crate) fn prefer(&mut self, lit: Lit) {
        if self.idle_assumption.is_none() {
            self.idle_assumption = Some(self.fresh());
        }
        if !lit.is_constant() {
            // CaDiCaL ignores a preference for a variable that it has not met.
            self.reserve(lit.var().index());
            // SAFETY: `raw` is live, and the number is not 0.
            unsafe { wsimply_phase(self.raw, lit.to_dimacs()) };
        }
    }

    /// Undoes [`Solver::prefer`].
    pub(crate) fn forget_preference(&mut self, var: Var) {
        if var.index() > 0 {
            // SAFETY: `raw` is live, and the number is not 0.
            unsafe { wsimply_unphase(self.raw, var.positive().to_dimacs()) };
        }
    }

    pub(crate) fn solve(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        monitor: &mut dyn Monitor,
    ) -> Answer {
        if assumptions.contains(&Lit::FALSE) {
            return Answer::Unsat(vec![Lit::FALSE]);
        }
        let assumed = || assumptions.iter().copied().filter(|&lit| lit != Lit::TRUE);
        let mut call = Call { monitor, clause: Vec::new() };
        let state = (&raw mut call).cast::<c_void>();
        // SAFETY: `raw` is live, no number is 0, and `state` is unregistered before `call` goes away.
        // Values are read only after "satisfiable" (10), and failed assumptions only after "unsatisfiable" (20).
        unsafe {
            assumed().chain(self.idle_assumption).for_each(|lit| ccadical_assume(self.raw, lit.to_dimacs()));
            if let Some(conflicts) = conflicts {
                ccadical_limit(
                    self.raw,
                    c"conflicts".as_ptr(),
                    c_int::try_from(conflicts).unwrap_or(c_int::MAX),
                );
            }
            ccadical_set_terminate(self.raw, state, Some(should_stop));
            ccadical_set_learn(self.raw, state, c_int::MAX, Some(learnt));
            let answer = match ccadical_solve(self.raw) {
                10 => Answer::Sat(Assignment::from_fn(self.variables, |var| {
                    ccadical_val(self.raw, var.positive().to_dimacs()) > 0
                })),
                20 => Answer::Unsat(
                    assumed().filter(|lit| ccadical_failed(self.raw, lit.to_dimacs()) != 0).collect(),
                ),
                _ => Answer::Unknown,
            };
            ccadical_set_terminate(self.raw, std::ptr::null_mut(), None);
            ccadical_set_learn(self.raw, std::ptr::null_mut(), 0, None);
            answer
        }
    }
}

extern "C" fn should_stop(state: *mut c_void) -> c_int {
    // SAFETY: `state` is the `Call` of the running `solve`, which does not touch it meanwhile.
    let call = unsafe { &mut *state.cast::<Call>() };
    c_int::from(call.monitor.should_stop())
}

extern "C" fn learnt(state: *mut c_void, numbers: *const c_int) {
    // SAFETY: `state` is as in `should_stop`, and CaDiCaL ends `numbers` with a 0.
    let (call, numbers) = unsafe { (&mut *state.cast::<Call>(), (0..).map(|at| *numbers.add(at))) };
    call.clause.clear();
    call.clause.extend(numbers.take_while(|&number| number != 0).map(Lit::from_dimacs));
    call.monitor.learnt(&call.clause);
}

impl Sink for Solver {
    fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Var::new(self.variables).positive()
    }

    fn add(&mut self, clause: &[Lit]) {
        if clause.contains(&Lit::TRUE) {
            return;
        }
        self.clauses += 1;
        // SAFETY: `raw` is live, and only the closing number is 0.
        unsafe {
            for lit in clause.iter().filter(|&&lit| lit != Lit::FALSE) {
                ccadical_add(self.raw, lit.to_dimacs());
            }
            ccadical_add(self.raw, 0);
        }
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        // SAFETY: `raw` is live, and is not used again.
        unsafe { ccadical_release(self.raw) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::stop::Stop;

    #[test]
    fn a_core_holds_only_the_assumptions_at_fault() {
        let mut solver = Solver::new(0, 0);
        let [a, b, c] = [(); 3].map(|()| solver.fresh());
        solver.add(&[!a, !c, Lit::FALSE]);
        assert_eq!(solver.solve(&[a, b, Lit::TRUE, c], None, &mut Stop::new()), Answer::Unsat(vec![a, c]));
    }

    #[test]
    fn preferences_hold_with_and_without_assumptions() {
        for assumes in [true, false] {
            let mut solver = Solver::new(0, 0);
            let [a, b, c, d, in_no_clause] = [(); 5].map(|()| solver.fresh());
            solver.add(&[a, b, c, d]);
            let wanted = [a, !b, c, d, in_no_clause];
            wanted.iter().for_each(|&lit| solver.prefer(lit));
            let answer = solver.solve(assumes.then_some(d).as_slice(), None, &mut Stop::new());
            assert!(matches!(answer, Answer::Sat(found) if wanted.iter().all(|&lit| found.holds(lit))));
        }
    }
}
