//! The loop that WPM1 and PMRES share. A core pays its least weight into the lower bound. That much weight leaves
//! each of its soft constraints and goes to new ones, which allow one violation in the core for free.
//!
//! Stratification and hardening are from Ansótegui, Bonet, Gabàs and Levy, "Improving SAT-Based Weighted MaxSAT
//! Solvers".

use super::workspace::Workspace;
use crate::engine::maxsat::stratify::next_stratum;
use crate::engine::search::softs::{lightest, take_core};
use crate::engine::search::{Event, Halt, Search, Verdict};
use crate::sat::{Cost, Lit, Sink, Soft};

pub(super) trait Reformulation {
    /// Returns the new soft constraints, which get `weight`. The weights in `core` are what is left to the old ones.
    fn relax(
        &mut self,
        core: &[Soft],
        weight: Cost,
        workspace: &mut Workspace,
        search: &mut Search,
    ) -> Result<Vec<Lit>, Halt>;
}

#[derive(Clone, Copy)]
pub(super) struct Refinements {
    pub(super) stratify: bool,
    pub(super) harden: bool,
}

impl Refinements {
    pub(super) fn as_set(search: &Search) -> Self {
        Self { stratify: search.settings.stratify, harden: search.settings.harden }
    }
}

pub(super) fn run(
    mut rule: impl Reformulation,
    refinements: Refinements,
    search: &mut Search,
) -> Result<(), Halt> {
    let mut workspace = Workspace::new(search)?;
    let mut softs = search.softs();
    let mut lower = 0;
    let mut stratum = if refinements.stratify { decrease(Cost::MAX, &softs, search) } else { 0 };
    loop {
        let kept: Vec<Lit> =
            softs.iter().filter(|soft| soft.weight >= stratum).map(|soft| !soft.lit).collect();
        match workspace.solve(&kept, search)? {
            Verdict::Sat(_) => {
                search.note(format_args!("those that take part can all hold"));
                if refinements.harden {
                    harden(&mut softs, lower, &mut workspace, search);
                }
                stratum = decrease(stratum, &softs, search);
            }
            Verdict::Core(failed) => {
                let mut core = take_core(&mut softs, &failed);
                let weight = lightest(&core).expect("a core is not empty");
                search.report_core(core.iter().map(|soft| soft.lit), [], weight);
                lower += weight;
                search.raise_lower(lower)?;
                core.iter_mut().for_each(|soft| soft.weight -= weight);
                search.event(|| Event::Split { weight, left: core.clone() });
                for lit in rule.relax(&core, weight, &mut workspace, search)? {
                    workspace.keep(lit);
                    softs.push(Soft { lit, weight });
                }
                softs.extend(core.into_iter().filter(|soft| soft.weight > 0));
            }
        }
    }
}

fn decrease(stratum: Cost, softs: &[Soft], search: &Search) -> Cost {
    let Some(weight) = next_stratum(softs.iter().map(|soft| soft.weight), stratum) else { return 0 };
    search.event(|| Event::Stratum {
        weight,
        softs: softs.iter().filter(|soft| soft.weight >= weight).count(),
    });
    weight
}

/// Makes hard what weighs more than the gap between the bounds.
fn harden(softs: &mut Vec<Soft>, lower: Cost, workspace: &mut Workspace, search: &mut Search) {
    let upper = search.upper();
    let lits: Vec<Lit> =
        softs.extract_if(.., |soft| soft.weight > upper - lower).map(|soft| soft.lit).collect();
    if !lits.is_empty() {
        search.event(|| Event::Hardened { lits: lits.clone(), caps: Vec::new(), lower, upper });
    }
    lits.iter().for_each(|&lit| workspace.sink(search).add(&[!lit]));
}
