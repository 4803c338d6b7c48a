//! Ways to choose the decisions that a move may change.

use std::cmp::Reverse;

use fastrand::Rng;

use crate::base::ids::{Id, IdVec, id_type};
use crate::engine::search::{Halt, Search};
use crate::sat::{Assignment, Chains, Cost, Formula, Lit, Soft, Term, Var};

id_type! {
    /// The decisions come first, and then each variable that belongs to none.
    NodeId
}
id_type!(ScopeId);

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Random,
    /// What constraints connect to a violated soft constraint, nearest first.
    Around,
    /// Whole constraints, along a walk from a violated soft constraint.
    Constraints,
    /// A few runs of decisions that were declared together.
    Runs,
    /// Those with a few of the values.
    Values,
    /// Those with values near one another, such as times.
    Window,
    /// Those on which the relaxation disagrees most with the solution. See Danna, Rothberg and Le Pape, "Exploring
    /// Relaxation Induced Neighborhoods to Improve MIP Solutions".
    Disputed,
    /// Such ones, as far as constraints connect them to one of them.
    DisputedAround,
}

impl Kind {
    pub(super) const ALL: &[Self] =
        &[Self::Random, Self::Around, Self::Constraints, Self::Runs, Self::Values, Self::Window];
    pub(super) const BY_RELAXATION: [Self; 2] = [Self::Disputed, Self::DisputedAround];
}

/// A chain with this many values is a time, if guarded rows compare it with others.
const MANY_VALUES: usize = 20;
/// What a decision on which the relaxation agrees counts for, and one in how many of those is freed in passing.
const SLIGHT_DOUBT: f32 = 0.01;
const UNDISPUTED: u8 = 16;
/// Few of a constraint's decisions are disputed, so many are looked at.
const DISPUTED_REACH: usize = 30;

pub(super) struct Neighbourhoods<'a> {
    chains: &'a Chains,
    decisions: Vec<Term>,
    owners: IdVec<Var, NodeId>,
    scopes: IdVec<ScopeId, Vec<NodeId>>,
    scopes_of: IdVec<NodeId, Vec<ScopeId>>,
    /// The guards of rows between two decisions with many values.
    precedences: Vec<(Lit, [NodeId; 2])>,
    is_time: IdVec<NodeId, bool>,
    is_free: IdVec<NodeId, bool>,
    freed: Vec<NodeId>,
    /// How many more decisions to free.
    wanted: usize,
}

impl<'a> Neighbourhoods<'a> {
    pub(super) fn new(formula: &'a Formula, search: &mut Search) -> Result<Self, Halt> {
        let chains = &formula.chains;
        let mut decisions = formula.decisions.clone();
        if decisions.is_empty() {
            decisions = formula
                .clauses
                .vars()
                .map(|var| Term::Lit(Soft { lit: var.positive(), weight: 1 }))
                .collect();
        }
        let mut owners: IdVec<Var, NodeId> =
            (0..=formula.clauses.variables()).map(|var| NodeId::new(decisions.len() + var)).collect();
        let whole = chains.ids().map(|chain| Term::Chain { chain, factor: 1 });
        let nodes = whole
            .map(|term| (None, term))
            .chain(decisions.iter().cloned().enumerate().map(|(at, term)| (Some(NodeId::new(at)), term)));
        for (node, term) in nodes {
            let mut lits: Vec<Lit> = term.group(chains).levels.iter().map(|level| level.lit).collect();
            if let Term::Chain { chain, .. } = term {
                lits.extend(&chains[chain].equal);
            }
            let node = node.unwrap_or(owners[lits[0].var()]);
            lits.iter().for_each(|lit| owners[lit.var()] = node);
        }
        let node_count = decisions.len() + owners.len();
        let mut this = Self {
            chains,
            decisions,
            owners,
            scopes: IdVec::default(),
            scopes_of: IdVec::filled(Vec::new(), node_count),
            precedences: Vec::new(),
            is_time: IdVec::filled(false, node_count),
            is_free: IdVec::filled(false, node_count),
            freed: Vec::new(),
            wanted: 0,
        };
        for clause in formula.clauses.iter() {
            this.add_scope(clause.iter().copied());
            search.tick(60)?;
        }
        for row in &formula.rows {
            this.add_scope(row.terms.iter().flat_map(|term| term.anchors(chains)).chain([row.guard]));
            if let [Term::Chain { chain: a, .. }, Term::Chain { chain: b, .. }] = row.terms[..]
                && row.guard != Lit::TRUE
                && [a, b].iter().all(|&chain| chains[chain].values.len() >= MANY_VALUES)
            {
                let ends = [a, b].map(|chain| this.owners[chains[chain].above[0].var()]);
                ends.iter().for_each(|&end| this.is_time[end] = true);
                this.precedences.push((row.guard, ends));
            }
            search.tick(100 * row.terms.len() as u64)?;
        }
        Ok(this)
    }

    fn add_scope(&mut self, lits: impl Iterator<Item = Lit>) {
        let mut nodes: Vec<NodeId> =
            lits.filter(|lit| !lit.is_constant()).map(|lit| self.owners[lit.var()]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        if nodes.len() > 1 && self.scopes.last() != Some(&nodes) {
            let scope = ScopeId::new(self.scopes.len());
            nodes.iter().for_each(|&node| self.scopes_of[node].push(scope));
            self.scopes.push(nodes);
        }
    }

    pub(super) fn has_precedences(&self) -> bool {
        !self.precedences.is_empty()
    }

    fn release(&mut self, node: NodeId) {
        if self.wanted > 0 && !std::mem::replace(&mut self.is_free[node], true) {
            self.freed.push(node);
            self.wanted -= usize::from(node.index() < self.decisions.len());
        }
    }

    /// Chooses the decisions to free. `target` is a violated soft literal.
    pub(super) fn free(
        &mut self,
        kind: Kind,
        fraction: f64,
        target: Lit,
        current: &Assignment,
        random: &mut Rng,
        search: &mut Search,
    ) -> Result<(), Halt> {
        self.freed.drain(..).for_each(|node| self.is_free[node] = false);
        let count = self.decisions.len();
        self.wanted = ((fraction * count as f64) as usize + 2).min(count);
        let mut order: Vec<usize> = (0..count).collect();
        let value = |at: usize| self.decisions[at].value(self.chains, current);
        let salt = random.u64(..);
        let scramble = |number: u64| Rng::with_seed(number ^ salt).u64(..);
        match kind {
            Kind::Around | Kind::Constraints => {
                let reach = if matches!(kind, Kind::Constraints) { usize::MAX } else { 2 };
                self.spread(self.owners[target.var()], reach, |_, _| true, random);
                random.shuffle(&mut order);
            }
            Kind::Disputed | Kind::DisputedAround => {
                let doubts = self.doubts(current, search)?;
                let urge =
                    |at: usize, random: &mut Rng| (doubts[NodeId::new(at)] + SLIGHT_DOUBT) * random.f32();
                order.sort_by_cached_key(|&at| Reverse(urge(at, random).to_bits()));
                if let (Kind::DisputedAround, Some(&start)) = (kind, order.first()) {
                    let is_wanted = |node: NodeId, random: &mut Rng| {
                        doubts[node] > 2.0 * SLIGHT_DOUBT
                            || node.index() >= count
                            || random.u8(..UNDISPUTED) == 0
                    };
                    self.spread(NodeId::new(start), DISPUTED_REACH, is_wanted, random);
                }
            }
            Kind::Random => random.shuffle(&mut order),
            Kind::Runs => {
                let (length, shift) =
                    (self.wanted.div_ceil(random.usize(1..5)).max(1), random.usize(..count.max(1)));
                order.sort_by_cached_key(|&at| scramble(((at + shift) % count / length) as u64));
            }
            Kind::Values => order.sort_by_cached_key(|&at| (scramble(value(at) as u64), scramble(at as u64))),
            Kind::Window => {
                let centre: Cost = random.choice(0..count).map_or(0, value);
                order.sort_by_cached_key(|&at| ((value(at) - centre).abs(), scramble(at as u64)));
            }
        }
        order.into_iter().for_each(|at| self.release(NodeId::new(at)));
        search.tick(60 * (count + self.freed.len()) as u64)
    }

    /// How far the relaxation's values are from the solution's, from 0 to 1.
    fn doubts(&self, current: &Assignment, search: &mut Search) -> Result<IdVec<NodeId, f32>, Halt> {
        let (leanings, mut doubts) =
            (search.leanings(), IdVec::<NodeId, f32>::filled(0.0, self.is_free.len()));
        for &(lit, value) in leanings.iter() {
            let doubt = &mut doubts[self.owners[lit.var()]];
            *doubt = doubt.max(if current.holds(lit) { 1.0 - value } else { value });
        }
        search.tick(10 * leanings.len() as u64).map(|()| doubts)
    }

    /// Frees nodes that constraints connect to the start. It looks at `reach` of them in each constraint.
    fn spread(
        &mut self,
        start: NodeId,
        reach: usize,
        is_wanted: impl Fn(NodeId, &mut Rng) -> bool,
        random: &mut Rng,
    ) {
        self.release(start);
        for _ in 0..30 * self.wanted {
            if self.wanted == 0 {
                break;
            }
            // The earlier of two picks, to stay near the start.
            let from = self.freed[random.usize(..self.freed.len()).min(random.usize(..self.freed.len()))];
            let Some(&scope) = random.choice(&self.scopes_of[from]) else { continue };
            let (size, first) = (self.scopes[scope].len(), random.usize(..self.scopes[scope].len()));
            for step in 0..size.min(reach) {
                let node = self.scopes[scope][(first + step) % size];
                if is_wanted(node, random) {
                    self.release(node);
                }
            }
        }
    }

    /// Adds the literals that hold the other decisions as they are.
    pub(super) fn keep_the_rest(&self, keeps_order: bool, current: &Assignment, kept: &mut Vec<Lit>) {
        if keeps_order {
            let held = self
                .precedences
                .iter()
                .filter(|(guard, ends)| current.holds(*guard) && ends.iter().all(|&end| !self.is_free[end]));
            kept.extend(held.map(|&(guard, _)| guard));
        }
        for (node, decision) in
            self.decisions.iter().enumerate().map(|(at, decision)| (NodeId::new(at), decision))
        {
            match decision {
                _ if self.is_free[node] || (keeps_order && self.is_time[node]) => {}
                Term::Lit(soft) => kept.push(current.lit(soft.lit.var())),
                Term::Binary { number, .. } => kept.extend(number.lits().map(|bit| current.lit(bit.var()))),
                Term::Choice(options) => {
                    kept.extend(options.iter().map(|option| current.lit(option.lit.var())))
                }
                Term::Chain { chain, .. } => {
                    let above = &self.chains[*chain].above;
                    let height = above.partition_point(|&lit| current.holds(lit));
                    kept.extend(
                        above[height.saturating_sub(1)..above.len().min(height + 1)]
                            .iter()
                            .map(|lit| current.lit(lit.var())),
                    );
                }
            }
        }
    }
}
