//! A sceptical reader of traces. It holds each claim against brute force, knows only the soft constraints that have
//! been introduced to it, and accepts a lower bound only if the steps before it add up to that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use fastrand::Rng;

use super::optimise;
use crate::base::diagnostic::Failure;
use crate::base::ids::Id;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::engine::search::softs::merged_softs;
use crate::engine::search::{
    Algorithm, BlockedCopy, Cap, CoverOptimisation, Event, Job, Listener, Rule, Settings,
};
use crate::sat::{Assignment, Clauses, Cost, Formula, Lit, Sink, Soft, Term, Var};

/// Each core multiplies the worlds by its blocking variables. The reader gives up past this many.
const MOST_WORLDS: usize = 20_000;
const INFINITE: Cost = Cost::MAX;

#[derive(Debug)]
enum Heard {
    Solution(Cost),
    Bound(Cost),
    Step(Event),
}

#[derive(Default)]
struct Log(Mutex<Vec<Heard>>);

impl Listener for Log {
    fn solution(&self, _: &Assignment, cost: Cost) -> Result<Cost, Failure> {
        self.0.lock().unwrap().push(Heard::Solution(cost));
        Ok(cost)
    }

    fn lower_bound(&self, bound: Cost) {
        self.0.lock().unwrap().push(Heard::Bound(bound));
    }

    fn wants_events(&self) -> bool {
        true
    }

    fn event(&self, event: Event) {
        self.0.lock().unwrap().push(Heard::Step(event));
    }
}

/// A solution, with values for the literals that the algorithm has defined.
#[derive(Clone)]
struct World {
    solution: usize,
    cost: Cost,
    values: BTreeMap<Var, bool>,
}

impl World {
    fn holds(&self, lit: Lit) -> bool {
        *self.values.get(&lit.var()).expect("a literal that was introduced") == lit.is_positive()
    }

    fn set(&mut self, lit: Lit, value: bool) {
        self.values.insert(lit.var(), value == lit.is_positive());
    }

    fn count(&self, lits: &[Lit]) -> usize {
        lits.iter().filter(|&&lit| self.holds(lit)).count()
    }

    fn pays(&self, lits: &[Lit], weights: &BTreeMap<Lit, Cost>) -> Cost {
        lits.iter().filter(|&&lit| self.holds(lit)).map(|lit| weights[lit]).sum()
    }

    fn keeps(&self, lits: &[Lit], caps: &[Cap], weights: &BTreeMap<Lit, Cost>) -> bool {
        self.count(lits) == 0 && caps.iter().all(|cap| self.pays(&cap.lits, weights) <= cap.bound)
    }

    fn satisfies(&self, clauses: &[Vec<Lit>]) -> bool {
        clauses.iter().all(|clause| self.count(clause) > 0)
    }
}

/// A node on the way to the current one.
#[derive(Clone, Default)]
struct Node {
    lits: Vec<Lit>,
    paid: Cost,
    /// What the conflicts since the last estimate add.
    conflicts: Cost,
}

#[derive(Default)]
struct Reader {
    /// Those that keep all that has been hardened.
    worlds: Vec<World>,
    stated: BTreeMap<Lit, Cost>,
    /// The weights that are left, with those of the new soft constraints.
    left: BTreeMap<Lit, Cost>,
    upper: Cost,
    /// The lower bound that the steps so far amount to.
    shown: Cost,
    paid: Cost,
    /// What the latest core or exclusive set takes off its members.
    due: (Vec<Lit>, Cost),
    cores: Vec<Vec<Lit>>,
    covers: Vec<Cap>,
    path: Vec<Node>,
}

impl Reader {
    fn new(formula: &Formula) -> Self {
        let variables = formula.clauses.variables();
        let world = |solution: usize| {
            let assignment = Assignment::from_fn(variables, |var| (solution << 1 >> var.index()) & 1 == 1);
            let values = (0..=variables).map(Var::new).map(|var| (var, assignment.holds(var.positive())));
            formula.is_satisfied_by(&assignment).then(|| World {
                solution,
                cost: formula.cost(&assignment),
                values: values.collect(),
            })
        };
        let stated: BTreeMap<_, _> =
            merged_softs(formula).iter().map(|soft| (soft.lit, soft.weight)).collect();
        let (worlds, upper) =
            ((0..1 << variables).filter_map(world).collect(), stated.values().sum::<Cost>() + 1);
        Self { worlds, left: stated.clone(), stated, upper, path: vec![Node::default()], ..Self::default() }
    }

    fn always(&self, claim: impl Fn(&World) -> bool) -> bool {
        self.worlds.iter().all(claim)
    }

    fn here(&self) -> impl Iterator<Item = &World> {
        self.worlds
            .iter()
            .filter(|world| self.path.iter().all(|node| world.count(&node.lits) == node.lits.len()))
    }

    fn least_here(&self) -> Cost {
        self.here().map(|world| world.cost).min().unwrap_or(INFINITE)
    }

    fn node(&mut self, depth: usize) -> &mut Node {
        assert_eq!(depth + 1, self.path.len(), "a step is at the depth of the last branch");
        &mut self.path[depth]
    }

    /// Whether the best that is still wanted survives the restriction.
    fn restrict(&mut self, keeps: impl Fn(&World) -> bool) -> bool {
        let best = |this: &Self| this.least_here().min(this.upper);
        let before = best(self);
        self.worlds.retain(keeps);
        best(self) == before
    }

    /// Whether every solution that is still wanted survives it.
    fn restrict_harmlessly(&mut self, keeps: impl Fn(&World) -> bool) -> bool {
        let wanted = |this: &Self| -> BTreeSet<usize> {
            this.worlds.iter().filter(|world| world.cost < this.upper).map(|world| world.solution).collect()
        };
        let before = wanted(self);
        self.worlds.retain(keeps);
        wanted(self) == before
    }

    fn define(&mut self, soft: Soft, is_violated: impl Fn(&World) -> bool) -> bool {
        self.worlds.iter_mut().for_each(|world| world.set(soft.lit, is_violated(world)));
        self.left.insert(soft.lit, soft.weight).is_none()
    }

    fn block(&mut self, copies: &[BlockedCopy], weight: Cost) {
        let choose = |world: &World, chosen: Lit| {
            let mut world = world.clone();
            for &BlockedCopy { original, blocker, copy } in copies {
                world.set(blocker, blocker == chosen);
                world.set(copy, world.holds(original) && blocker != chosen);
            }
            world
        };
        let choices = |world| copies.iter().map(move |copy| choose(world, copy.blocker));
        self.worlds = self.worlds.iter().flat_map(choices).collect();
        self.left.extend(copies.iter().map(|copy| (copy.copy, weight)));
    }

    fn lightest(&self, lits: &[Lit]) -> Option<Cost> {
        lits.iter().map(|lit| self.left[lit]).min()
    }

    fn cheapest_hitting_set(&self) -> Cost {
        let softs: Vec<Lit> = self.stated.keys().copied().collect();
        let subset =
            |bits: usize| (0..softs.len()).filter(move |at| (bits >> at) & 1 == 1).map(|at| softs[at]);
        let hits = |&bits: &usize| self.cores.iter().all(|core| subset(bits).any(|lit| core.contains(&lit)));
        let costs =
            (0..1 << softs.len()).filter(hits).map(|bits| subset(bits).map(|lit| self.stated[&lit]).sum());
        costs.min().unwrap_or(INFINITE)
    }

    fn accepts(&mut self, heard: &Heard, algorithm: Algorithm) -> bool {
        let stated = &self.stated.clone();
        let event = match heard {
            &Heard::Solution(cost) => {
                self.upper = self.upper.min(cost);
                return true;
            }
            &Heard::Bound(bound) => return bound <= self.shown,
            Heard::Step(event) => event,
        };
        let (is_true, proven) = match event {
            Event::Core { lits, caps, weight } => {
                let is_new = self.cores.iter().flatten().all(|lit| !lits.contains(lit));
                self.cores.push(lits.clone());
                // The others pay for a core with a cover or a hitting set.
                let splits = matches!(
                    algorithm,
                    Algorithm::Auto
                        | Algorithm::Oll
                        | Algorithm::FuMalik
                        | Algorithm::Wpm1
                        | Algorithm::Pmres
                        | Algorithm::Pwbo
                );
                self.paid +=
                    if splits || (algorithm == Algorithm::HittingSet && is_new) { *weight } else { 0 };
                self.due = (lits.clone(), *weight);
                let is_weighed = !caps.is_empty() || self.lightest(lits) == Some(*weight);
                (is_weighed && self.always(|world| !world.keeps(lits, caps, stated)), self.paid)
            }
            Event::Exclusive { lits, weight } => {
                self.paid += weight * (lits.len() as Cost - 1);
                self.due = (lits.clone(), *weight);
                (
                    self.lightest(lits) == Some(*weight)
                        && self.always(|world| world.count(lits) + 1 >= lits.len()),
                    self.paid,
                )
            }
            Event::Split { weight, left } => {
                let expected: Vec<_> =
                    self.due.0.iter().map(|&lit| Soft { lit, weight: self.left[&lit] - weight }).collect();
                self.left.extend(left.iter().map(|soft| (soft.lit, soft.weight)));
                (*weight == self.due.1 && *left == expected, 0)
            }
            Event::Blocked { copies, weight } => {
                self.block(copies, *weight);
                (*weight == self.due.1 && copies.iter().map(|copy| &copy.original).eq(&self.due.0), 0)
            }
            Event::Symmetry { pairs } => {
                (self.restrict_harmlessly(|world| pairs.iter().all(|pair| world.count(pair) < 2)), 0)
            }
            Event::Counter { soft, lits, most } => (self.define(*soft, |world| world.count(lits) > *most), 0),
            Event::Resolvent { soft, first, later } => {
                (self.define(*soft, |world| world.holds(*first) && world.count(later) > 0), 0)
            }
            Event::Exceeds { lits, refuted, least, .. } => {
                let lits = lits.clone().unwrap_or_else(|| stated.keys().copied().collect());
                (least > refuted && self.always(|world| world.pays(&lits, stated) >= *least), *least)
            }
            Event::Cover { lits, bound, .. } => {
                self.covers.retain(|cover| cover.lits.iter().all(|lit| !lits.contains(lit)));
                self.covers.push(Cap { lits: lits.clone(), bound: *bound });
                (
                    self.always(|world| world.pays(lits, stated) >= *bound),
                    self.covers.iter().map(|cover| cover.bound).sum(),
                )
            }
            Event::HittingSet { lits, weight, cores, is_cheapest } => {
                let hits = self.cores.iter().all(|core| core.iter().any(|lit| lits.contains(lit)));
                let is_weighed = *weight == lits.iter().map(|lit| stated[lit]).sum()
                    && (!is_cheapest || *weight == self.cheapest_hitting_set());
                (hits && is_weighed && *cores == self.cores.len(), if *is_cheapest { *weight } else { 0 })
            }
            Event::Hardened { lits, caps, lower, upper } => {
                let is_dear = self.lightest(lits).is_none_or(|weight| lower + weight >= *upper);
                let follows = is_dear && *lower <= self.shown && *upper >= self.upper;
                (follows && self.restrict_harmlessly(|world| world.keeps(lits, caps, stated)), 0)
            }
            Event::Shared { clauses } => (self.restrict(|world| world.satisfies(clauses)), 0),
            Event::Exhausted(_) => (self.always(|world| world.cost >= self.upper), INFINITE),
            &Event::Branch { depth, lit } => {
                self.path.truncate(depth);
                self.path.push(Node { lits: vec![lit], paid: self.path[depth - 1].paid, conflicts: 0 });
                (true, 0)
            }
            Event::Forced { depth, lits, rule } => {
                let mut others =
                    self.here().filter(|world| world.count(lits) < lits.len()).map(|world| world.cost);
                let is_true = match rule {
                    Rule::Hard => others.next().is_none(),
                    Rule::Dear => others.all(|cost| cost >= self.upper),
                    Rule::Dominant => true,
                };
                drop(others);
                let before = self.least_here().min(self.upper);
                self.node(*depth).lits.extend(lits);
                (is_true && self.least_here().min(self.upper) == before, 0)
            }
            Event::Falsified { depth, clauses, weight } => {
                self.node(*depth).paid += weight;
                (self.here().all(|world| world.count(&clauses.concat()) == 0), 0)
            }
            Event::Conflict { depth, clauses, weight, replacement } => {
                let node = self.node(*depth);
                *(if replacement.is_some() { &mut node.paid } else { &mut node.conflicts }) += weight;
                (self.here().all(|world| !world.satisfies(clauses)), 0)
            }
            &Event::Estimate { depth, paid, conflicts } => {
                let node = self.node(depth);
                let adds_up = (node.paid, std::mem::take(&mut node.conflicts)) == (paid, conflicts);
                (
                    adds_up && self.least_here() >= paid + conflicts,
                    if depth == 0 { paid + conflicts } else { 0 },
                )
            }
            &Event::Prune { bound, is_infeasible, .. } => {
                (self.least_here() >= if is_infeasible { INFINITE } else { bound }, 0)
            }
            Event::Note(note) if note.contains("another worker") => (true, self.least_here()),
            Event::Stratum { .. } | Event::Relaxed { .. } | Event::Try { .. } | Event::Note(_) => (true, 0),
        };
        self.shown = self.shown.max(proven);
        is_true
    }
}

/// Few enough variables for brute force. Most clauses are positive and most soft constraints negative, so they clash.
fn small_formula(random: &mut Rng) -> Formula {
    let (variables, heaviest) = (random.usize(2..=7), [1, 4, 12][random.usize(..3)]);
    let any_lit =
        |random: &mut Rng| Var::new(random.usize(1..=variables)).positive().being(random.u8(..5) > 0);
    let mut formula = Formula { clauses: Clauses::over(variables), ..Formula::default() };
    for _ in 0..random.usize(..=2 * variables) {
        let length = [1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4][random.usize(..12)];
        formula.clauses.add(&Vec::from_iter((0..length).map(|_| any_lit(random))));
    }
    // Where few can be kept together, cores overlap.
    let crowd = Vec::from_iter(formula.clauses.vars().map(Var::positive).take(random.usize(..=5)));
    for (at, &lit) in crowd.iter().enumerate() {
        crowd[..at]
            .iter()
            .filter(|_| random.u8(..5) > 0)
            .for_each(|&other| formula.clauses.add(&[lit, other]));
        formula.objective.terms.push(Term::Lit(Soft { lit, weight: random.i128(1..=heaviest) }));
    }
    for _ in 0..random.usize(1..=6) {
        let soft = Soft { lit: any_lit(random), weight: random.i128(1..=heaviest) };
        formula.objective.terms.push(Term::Lit(soft));
    }
    formula
}

#[test]
fn every_step_is_true_and_every_bound_follows_from_the_steps_before_it() {
    let mut kinds = BTreeSet::new();
    for seed in seeds(150) {
        let mut random = Rng::with_seed(seed);
        let formula = small_formula(&mut random);
        let cover_optimisation = CoverOptimisation::ALL[random.usize(..CoverOptimisation::ALL.len())];
        let (stratify, harden) = (random.u8(..4) > 0, random.u8(..4) > 0);
        for &algorithm in Algorithm::ALL {
            let settings =
                Settings { algorithm, stratify, harden, cover_optimisation, ..Settings::default() };
            let (log, stop) = (Log::default(), Stop::new());
            optimise(&Job { listener: &log, ..Job::new(&formula, &settings, &stop) }).unwrap();
            let (trace, mut reader) = (log.0.into_inner().unwrap(), Reader::new(&formula));
            for (at, heard) in trace.iter().enumerate() {
                if reader.worlds.len() > MOST_WORLDS {
                    break;
                }
                assert!(
                    reader.accepts(heard, algorithm),
                    "seed {seed}, {algorithm:?}: the last of {:?}",
                    &trace[..=at]
                );
                if let Heard::Step(event) = heard {
                    kinds.insert(
                        format!("{event:?}")
                            .chars()
                            .take_while(char::is_ascii_alphabetic)
                            .collect::<String>(),
                    );
                }
            }
        }
    }
    let expected = "Blocked Branch Conflict Core Counter Cover Estimate Exceeds Exclusive Exhausted Falsified Forced \
                    Hardened HittingSet Prune Resolvent Split Symmetry";
    assert!(expected.split(' ').all(|kind| kinds.contains(kind)), "only {kinds:?} were met");
}
