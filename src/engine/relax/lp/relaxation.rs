//! A formula read as an integer program, with exact coefficients.
//!
//! An integer with a literal for each value is the sum of those. A wide one without is a single column, and
//! whatever is a function of it, an order literal too, is tied to it by the convex hull of that function.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::simplex::ColumnId;
use crate::base::ids::{Id, IdVec};
use crate::base::numbers::gcd;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::{Halt, Search};
use crate::sat::{Chain, ChainId, Chains, Cost, Formula, Lit, Term, Var};

/// An integer without equality literals gets a column for each order literal only up to this many.
const MOST_STEPS: usize = 12;
/// A side of a hull is given about this many of its edges at most.
const MOST_EDGES: usize = 16;
/// A function of a function is read through this many spellings at most, since each can double its terms.
const DEEPEST_SPELLING: u8 = 6;
/// No row or objective may reach further, so that certificates fit in 128 bits.
pub(super) const GREATEST_REACH: Cost = 1 << 48;

#[derive(Clone, Copy, Debug)]
pub(super) enum Column {
    Bit(Lit),
    /// The chain's distance from its least value.
    Integer(ChainId),
}

impl Column {
    /// The least and the greatest value that the solver leaves it.
    pub(super) fn range(self, chains: &Chains, solver: &Cdcl) -> (i64, i64) {
        match self {
            Self::Bit(lit) => solver.value(lit).map_or((0, 1), |value| (value.into(), value.into())),
            Self::Integer(chain) => {
                let Chain { values, above, .. } = &chains[chain];
                let height = above.partition_point(|&lit| solver.is_true(lit));
                let ceiling = height + above[height..].partition_point(|&lit| !solver.is_true(!lit));
                (values[height] - values[0], values[ceiling] - values[0])
            }
        }
    }
}

/// The sum is at most `bound`, or equal to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Inequality {
    pub(super) entries: Vec<(ColumnId, i64)>,
    pub(super) bound: i64,
    pub(super) is_equation: bool,
}

#[derive(Clone, Default)]
struct Affine {
    entries: Vec<(ColumnId, Cost)>,
    constant: Cost,
}

#[derive(Clone, Copy)]
enum Role {
    Unused,
    Column(ColumnId),
    /// The chain's order literal at this place, or its equality literal: a sum of other literals.
    Above(ChainId, usize),
    Equal(ChainId, usize),
    /// The order literal at this place of a chain that is one column.
    Step(ChainId, usize),
}

pub(super) struct Relaxation {
    pub(super) columns: IdVec<ColumnId, Column>,
    pub(super) widths: IdVec<ColumnId, i64>,
    pub(super) costs: IdVec<ColumnId, i64>,
    pub(super) constant: Cost,
    pub(super) inequalities: Vec<Inequality>,
}

struct Reader<'a> {
    formula: &'a Formula,
    solver: &'a Cdcl,
    /// With the literal that the role speaks of.
    roles: IdVec<Var, (Role, Lit)>,
    /// Variables of one owner are tied only by clauses that the columns already express.
    owners: IdVec<Var, Option<ChainId>>,
    /// How many spellings lie between a variable and the columns.
    depths: IdVec<Var, u8>,
    integers: IdVec<ChainId, Option<ColumnId>>,
    program: Relaxation,
    work: u64,
}

impl Relaxation {
    /// `None` if the objective cannot be expressed. The solver is at its root.
    pub(super) fn new(formula: &Formula, solver: &Cdcl, search: &mut Search) -> Result<Option<Self>, Halt> {
        let vars = formula.clauses.variables() + 1;
        let mut reader = Reader {
            formula,
            solver,
            work: 0,
            roles: (0..vars).map(|var| (Role::Unused, Var::new(var).positive())).collect(),
            owners: IdVec::filled(None, vars),
            depths: IdVec::filled(0, vars),
            integers: IdVec::filled(None, formula.chains.len()),
            program: Self {
                columns: IdVec::default(),
                widths: IdVec::default(),
                costs: IdVec::default(),
                constant: 0,
                inequalities: Vec::new(),
            },
        };
        formula.chains.entries().for_each(|(id, chain)| reader.assign_roles(id, chain));
        let Some(objective) = reader.sum(&formula.objective.terms).and_then(|sum| reader.checked(sum)) else {
            return Ok(None);
        };
        for chain in formula.chains.iter().filter(|chain| chain.spelling.is_empty() && chain.equal.len() > 2)
        {
            let mut sum = Affine::default();
            let all = chain.equal.iter().try_for_each(|&lit| reader.add_lit(&mut sum, 1, lit));
            reader.add_inequality(all.map(|()| sum), 1, true);
        }
        for row in &formula.rows {
            let excess = row.terms.iter().map(|term| term.most(&formula.chains)).sum::<Cost>() - row.bound;
            let sum = reader
                .sum(&row.in_bits().terms)
                .and_then(|mut sum| reader.add_lit(&mut sum, excess, row.guard).map(|()| sum));
            let size = sum.as_ref().map_or(0, |sum| sum.entries.len());
            reader.add_inequality(sum, row.bound + excess, false);
            search.tick(200 + 50 * size as u64)?;
        }
        for clause in formula.clauses.iter().filter(|clause| !clause.iter().any(|&lit| solver.is_true(lit))) {
            let owner = clause.first().and_then(|lit| reader.owners[lit.var()]);
            let mut sum = Affine::default();
            if owner.is_none() || clause.iter().any(|lit| reader.owners[lit.var()] != owner) {
                let all = clause.iter().try_for_each(|&lit| reader.add_lit(&mut sum, -1, lit));
                search.tick(200 + 50 * sum.entries.len() as u64 + std::mem::take(&mut reader.work))?;
                reader.add_inequality(all.map(|()| sum), -1, false);
            }
        }
        let mut program = reader.program;
        program.join_opposites();
        objective.entries.iter().for_each(|&(column, cost)| program.costs[column] = cost as i64);
        program.constant = objective.constant;
        Ok(Some(program))
    }

    /// Makes one equation of each two inequalities that say so.
    fn join_opposites(&mut self) {
        let mut kept = IndexSet::<Inequality, FxBuildHasher>::default();
        for inequality in std::mem::take(&mut self.inequalities) {
            let entries = inequality.entries.iter().map(|&(column, factor)| (column, -factor)).collect();
            let is_equation = inequality.is_equation
                || kept.swap_remove(&Inequality { entries, bound: -inequality.bound, is_equation: false });
            kept.insert(Inequality { is_equation, ..inequality });
        }
        self.inequalities = kept.into_iter().collect();
    }
}

impl Reader<'_> {
    /// The first claim stands. A role speaks only of literals that were claimed before, so none leads to itself.
    fn claim(&mut self, lit: Lit, role: Role, owner: Option<ChainId>, depth: u8) {
        let var = lit.var();
        if self.owners[var].is_none() {
            (self.roles[var], self.owners[var], self.depths[var]) = ((role, lit), owner, depth);
        }
    }

    fn assign_roles(&mut self, id: ChainId, chain: &Chain) {
        let mut owner = Some(id);
        let depth = chain.spelling.iter().map(|soft| self.depths[soft.lit.var()] + 1).max().unwrap_or(0);
        if depth > DEEPEST_SPELLING {
            return;
        } else if let Some(first) = chain.spelling.first() {
            owner = self.owners[first.lit.var()].or(owner);
            chain.spelling.iter().for_each(|soft| self.claim(soft.lit, Role::Unused, owner, 0));
            chain
                .equal
                .iter()
                .enumerate()
                .for_each(|(at, &lit)| self.claim(lit, Role::Equal(id, at), owner, depth));
        } else if chain.equal.is_empty() {
            let is_wide = chain.above.len() > MOST_STEPS && self.is_base(chain);
            return chain
                .above
                .iter()
                .enumerate()
                .filter(|_| is_wide)
                .for_each(|(at, &lit)| self.claim(lit, Role::Step(id, at), owner, depth));
        } else if self.is_base(chain) {
            chain.equal.iter().for_each(|&lit| self.claim(lit, Role::Unused, owner, depth));
        } else {
            return;
        }
        chain
            .above
            .iter()
            .enumerate()
            .for_each(|(at, &lit)| self.claim(lit, Role::Above(id, at), owner, depth));
    }

    /// Whether the chain's literals are its own, and not some of another's.
    fn is_base(&self, chain: &Chain) -> bool {
        self.solver.ladder_of(chain.above[0]).is_some_and(|(_, rungs)| rungs == chain.above)
    }

    /// The one column of a wide chain, or of a monotone function of one.
    fn integer(&mut self, id: ChainId) -> Option<ColumnId> {
        let formula = self.formula;
        let chain = &formula.chains[id];
        if self.integers[id].is_none() && chain.above.len() > 1 {
            let base = self.owners[chain.above[0].var()].filter(|&base| {
                formula.chains[base].equal.is_empty() && formula.chains[base].spelling.is_empty()
            })?;
            let places: FxHashMap<Lit, usize> =
                formula.chains[base].above.iter().enumerate().map(|(at, &lit)| (lit, at)).collect();
            let rises = places.contains_key(&chain.above[0]);
            let steps: Vec<usize> = chain
                .above
                .iter()
                .map(|&lit| places.get(&lit.being(rises)).copied())
                .collect::<Option<_>>()?;
            let column = self.new_column(Column::Integer(id), chain.width() as i64);
            self.integers[id] = Some(column);
            let value = |height: usize| chain.values[steps.partition_point(|&step| (height > step) == rises)];
            if base != id {
                self.tie(column, base, |height| Cost::from(value(height)) - Cost::from(chain.values[0]));
            }
        }
        self.integers[id]
    }

    /// Holds a column within the convex hull of a function, given by height, of a wide chain.
    fn tie(&mut self, column: ColumnId, base: ChainId, function: impl Fn(usize) -> Cost) {
        let (Some(argument), values) = (self.integer(base), &self.formula.chains[base].values) else {
            return;
        };
        self.work += 10 * values.len() as u64;
        for sign in [1, -1] {
            let mut hull: Vec<(Cost, Cost)> = Vec::new();
            for (height, &value) in values.iter().enumerate() {
                let (x, y) = (Cost::from(value) - Cost::from(values[0]), sign * function(height));
                while matches!(hull[..], [.., (x0, y0), (x1, y1)] if (y1 - y0) * (x - x0) >= (y - y0) * (x1 - x0))
                {
                    hull.pop();
                }
                hull.push((x, y));
            }
            for edge in hull.windows(2).step_by(1 + hull.len() / MOST_EDGES) {
                let (run, rise) = (edge[1].0 - edge[0].0, edge[1].1 - edge[0].1);
                let common = gcd(run, rise.abs());
                let (run, rise) = (run / common, rise / common);
                let sum = Affine { entries: vec![(argument, rise), (column, -sign * run)], constant: 0 };
                self.add_inequality(Some(sum), rise * edge[0].0 - run * edge[0].1, false);
            }
        }
    }

    fn new_column(&mut self, column: Column, width: i64) -> ColumnId {
        self.program.widths.push(width);
        self.program.costs.push(0);
        self.program.columns.push(column)
    }

    fn add_lit(&mut self, sum: &mut Affine, factor: Cost, lit: Lit) -> Option<()> {
        if let Some(value) = self.solver.value(lit) {
            sum.constant += factor * Cost::from(value);
            return Some(());
        }
        let (role, named) = self.roles[lit.var()];
        if named != lit {
            sum.constant += factor;
            return self.add_lit(sum, -factor, named);
        }
        let (chain, reaches): (_, Box<dyn Fn(Cost) -> bool>) = match role {
            Role::Step(chain, at) => {
                let column = self.new_column(Column::Bit(lit), 1);
                self.roles[lit.var()].0 = Role::Column(column);
                self.tie(column, chain, |height| Cost::from(height > at));
                return self.add_lit(sum, factor, lit);
            }
            Role::Unused => {
                self.roles[lit.var()].0 = Role::Column(self.new_column(Column::Bit(lit), 1));
                return self.add_lit(sum, factor, lit);
            }
            Role::Column(column) => {
                sum.entries.push((column, factor));
                return Some(());
            }
            Role::Above(chain, at) | Role::Equal(chain, at) => {
                let chain = &self.formula.chains[chain];
                let step = Cost::from(chain.values[at]) - Cost::from(chain.values[0]);
                (
                    chain,
                    if matches!(role, Role::Above(..)) {
                        Box::new(move |to| to > step)
                    } else {
                        Box::new(move |to| to == step)
                    },
                )
            }
        };
        // The least value has no literal in a spelling, so it is counted as "none of the others".
        let at_least = Cost::from(reaches(0));
        sum.constant += factor * at_least;
        let mut others =
            spelled(chain).map(|(distance, lit)| (Cost::from(reaches(distance)) - at_least, lit));
        others.try_for_each(
            |(sign, lit)| if sign == 0 { Some(()) } else { self.add_lit(sum, factor * sign, lit) },
        )
    }

    fn sum(&mut self, terms: &[Term]) -> Option<Affine> {
        let (mut sum, formula) = (Affine::default(), self.formula);
        for term in terms {
            let &Term::Chain { chain: id, factor } = term else {
                term.group(&formula.chains)
                    .summands()
                    .try_for_each(|soft| self.add_lit(&mut sum, soft.weight, soft.lit))?;
                continue;
            };
            let chain = &formula.chains[id];
            sum.constant -= factor.min(0) * chain.width();
            if !chain.equal.is_empty() || !chain.spelling.is_empty() {
                spelled(chain)
                    .try_for_each(|(distance, lit)| self.add_lit(&mut sum, factor * distance, lit))?;
            } else if let Some(column) = self.integer(id) {
                sum.entries.push((column, factor));
            } else {
                let steps = Term::Chain { chain: id, factor: 1 }.group(&formula.chains);
                steps
                    .summands()
                    .try_for_each(|step| self.add_lit(&mut sum, factor * step.weight, step.lit))?;
            }
        }
        Some(sum)
    }

    /// With each column once, if its numbers are small enough.
    fn checked(&self, mut sum: Affine) -> Option<Affine> {
        sum.entries.sort_unstable_by_key(|entry| entry.0);
        let merged = sum
            .entries
            .chunk_by(|a, b| a.0 == b.0)
            .map(|alike| (alike[0].0, alike.iter().map(|entry| entry.1).sum::<Cost>()));
        sum.entries = merged.filter(|entry| entry.1 != 0).collect();
        let reach = sum
            .entries
            .iter()
            .map(|&(column, factor)| factor.abs().saturating_mul(self.program.widths[column].into()));
        (reach.fold(0, Cost::saturating_add) < GREATEST_REACH).then_some(sum)
    }

    fn add_inequality(&mut self, sum: Option<Affine>, bound: Cost, is_equation: bool) {
        let Some(Affine { entries, constant }) = sum.and_then(|sum| self.checked(sum)) else { return };
        let most: Cost = entries
            .iter()
            .map(|&(column, factor)| factor.max(0) * Cost::from(self.program.widths[column]))
            .sum();
        let bound = bound - constant;
        if !entries.is_empty() && (is_equation || most > bound) && bound.abs() < GREATEST_REACH {
            let entries = entries.into_iter().map(|(column, factor)| (column, factor as i64)).collect();
            self.program.inequalities.push(Inequality { entries, bound: bound as i64, is_equation });
        }
    }
}

/// Literals of which at most one is true, each with the chain's distance from its least value in that case.
fn spelled(chain: &Chain) -> impl Iterator<Item = (Cost, Lit)> {
    let own = chain.values.iter().zip(&chain.equal).skip(1).filter(|_| chain.spelling.is_empty());
    let own = own.map(|(&value, &lit)| (Cost::from(value) - Cost::from(chain.values[0]), lit));
    own.chain(chain.spelling.iter().map(|soft| (soft.weight, soft.lit)))
}
