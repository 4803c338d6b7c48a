//! A formula that no longer asks *which* member of some groups holds, only whether one does: a timetable without rooms.
//!
//! Each constraint keeps what is true of every member. Where members compete for seats, Hall's condition takes the
//! seats' place. The idea is that of Lach and Lübbecke, "Curriculum Based Course Timetabling: New Solutions to Udine
//! Benchmark Instances". Every solution has an image that costs no more, so the projection's bounds hold for the whole.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::base::ids::{Id, IdVec, id_type};
use crate::sat::{
    Assignment, Chain, ChainId, Clauses, Cost, Formula, Lit, Objective, Restriction, Row, Sink, Soft, Term,
    Var,
};

id_type!(GroupId);
id_type!(SeatId);

/// Hall's condition is stated for at most so many sets of the seats that compete with one another.
const MOST_SETS: usize = 64;

/// What a projection forgets.
pub(crate) enum Detail {
    /// Which of these positive literals is true. The sets are disjoint.
    Members(Vec<Vec<Lit>>),
    /// Which value these integers have, other than their least.
    Values(Vec<ChainId>),
}

struct Group {
    /// Positive literals, of which at most one is true.
    members: Vec<Lit>,
    /// True exactly when one is.
    any: Lit,
}

/// A literal that is true only if one of these seats is taken on its account.
type Claim = (Lit, Vec<SeatId>);

pub(crate) struct Projection {
    /// Its objective's offset is what its costs fall short of the whole's by.
    pub(crate) rest: Restriction,
    groups: IdVec<GroupId, Group>,
    /// The part of the rows and clauses that it keeps in full.
    pub(crate) fidelity: f64,
    /// How many rows stand for seats.
    pub(crate) hall_rows: usize,
}

struct Projector<'a> {
    whole: &'a Formula,
    formula: Formula,
    groups: IdVec<GroupId, Group>,
    owners: IdVec<Var, Option<GroupId>>,
    /// The members, and the order literals that tell them apart.
    is_forgotten: IdVec<Var, bool>,
    /// The constraints that were kept in full, and the others.
    tally: [usize; 2],
}

/// The weighted literals of a row, less its integers.
fn literals(terms: &[Term]) -> impl Iterator<Item = &Soft> {
    terms.iter().flat_map(|term| match term {
        Term::Lit(soft) => std::slice::from_ref(soft),
        Term::Choice(options) => options,
        Term::Chain { .. } | Term::Binary { .. } => &[],
    })
}

/// Those of the disjoint sets of positive literals that the formula lets have one true member at most.
fn exclusive(whole: &Formula, sets: Vec<Vec<Lit>>) -> Vec<Vec<Lit>> {
    let mut places = IdVec::<Lit, Option<u32>>::filled(None, 2 * whole.clauses.variables() + 2);
    (0..).zip(&sets).for_each(|(at, set)| set.iter().for_each(|&lit| places[lit] = Some(at)));
    let mut is_exclusive = vec![false; sets.len()];
    let mut note = |lits: &mut dyn Iterator<Item = Lit>| {
        let mut met: SmallVec<[(u32, Lit); 8]> = lits.filter_map(|lit| Some((places[lit]?, lit))).collect();
        met.sort_unstable();
        met.dedup();
        for own in met.chunk_by(|a, b| a.0 == b.0) {
            is_exclusive[own[0].0 as usize] |= own.len() == sets[own[0].0 as usize].len();
        }
    };
    for row in whole.rows.iter().filter(|row| row.guard == Lit::TRUE) {
        note(&mut literals(&row.terms).filter(|soft| 2 * soft.weight > row.bound).map(|soft| soft.lit));
    }
    whole
        .clauses
        .iter()
        .filter(|clause| clause.len() == 2)
        .for_each(|pair| note(&mut pair.iter().map(|&lit| !lit)));
    for rung in whole.chains.iter().filter(|chain| chain.above.len() > 1).flat_map(|chain| &chain.above) {
        places[rung.var().positive()].into_iter().for_each(|at| is_exclusive[at as usize] = false);
    }
    sets.into_iter()
        .zip(is_exclusive)
        .filter(|(set, is_exclusive)| *is_exclusive || set.len() == 1)
        .map(|set| set.0)
        .collect()
}

/// Only the constraints and costs that these literals are tied to. The rest spoke of the members alone.
fn around(mut formula: Formula, lits: impl Iterator<Item = Lit>) -> Restriction {
    let is_live = formula.tied_to(lits);
    let is_live = |lit: &Lit| is_live[lit.var()];
    let Formula { clauses, chains, rows, objective, .. } = &mut formula;
    let all = std::mem::replace(clauses, Clauses::over(clauses.variables()));
    all.iter().filter(|clause| clause.iter().all(is_live)).for_each(|clause| clauses.add(clause));
    let is_tied = |term: &Term| term.anchors(chains).iter().any(is_live);
    rows.retain(|row| is_live(&row.guard) || row.terms.iter().any(is_tied));
    objective.terms.retain(is_tied);
    Restriction::of(&formula, |lit| (!is_live(&lit)).then_some(!lit.is_positive()))
}

impl Projection {
    /// `None` unless most of the sets are known to be exclusive, or most of the integers have a literal for each value.
    pub(crate) fn of(whole: &Formula, detail: Detail) -> Option<Self> {
        let mut formula = Formula { clauses: Clauses::over(whole.clauses.variables()), ..Formula::default() };
        let mut is_forgotten = IdVec::filled(false, whole.clauses.variables() + 1);
        let (count, groups): (_, IdVec<GroupId, Group>) = match detail {
            Detail::Members(sets) => {
                let group = |members| Group { members, any: formula.clauses.fresh() };
                (sets.len(), exclusive(whole, sets).into_iter().map(group).collect())
            }
            Detail::Values(chains) => {
                let mut listed: Vec<&Chain> = chains.iter().map(|&chain| &whole.chains[chain]).collect();
                listed.retain(|chain| {
                    chain.equal.len() > 2 && chain.equal[1..].iter().all(|lit| lit.is_positive())
                });
                let group = |chain: &Chain| {
                    chain.above[1..].iter().for_each(|rung| is_forgotten[rung.var()] = true);
                    Group { members: chain.equal[1..].to_vec(), any: chain.above[0] }
                };
                (chains.len(), listed.into_iter().map(group).collect())
            }
        };
        let mut owners = IdVec::filled(None, is_forgotten.len());
        for (id, member) in
            groups.entries().flat_map(|(id, group)| group.members.iter().map(move |lit| (id, lit.var())))
        {
            is_forgotten[member] = true;
            owners[member].replace(id).is_none().then_some(())?;
        }
        if 2 * groups.len() <= count
            || groups.iter().any(|group| is_forgotten.get(group.any.var().index()) == Some(&true))
        {
            return None;
        }
        formula.chains = whole.chains.clone();
        for chain in formula.chains.iter_mut() {
            (chain.equal, chain.spelling) = Default::default();
            if chain.above.iter().any(|rung| is_forgotten[rung.var()]) {
                (chain.values, chain.above) = (vec![0, 1], vec![Lit::FALSE]);
            }
        }
        let mut projector = Projector { whole, formula, groups, owners, is_forgotten, tally: [0; 2] };
        projector.project_clauses();
        whole.rows.iter().for_each(|row| projector.project_row(row));
        let (terms, offset, _) = projector.project(&whole.objective.terms);
        projector.formula.objective = Objective { terms, offset };
        let rows = projector.formula.rows.len();
        projector.count_seats();
        let Projector { formula, groups, tally, .. } = projector;
        let hall_rows = formula.rows.len() - rows;
        let mut rest = around(formula, groups.iter().map(|group| group.any));
        rest.formula.objective.offset += offset;
        let fidelity = tally[0] as f64 / (tally[0] + tally[1]).max(1) as f64;
        Some(Self { rest, groups, fidelity, hall_rows })
    }

    /// The literals of the whole that keep empty the groups which are so in a solution of the projection.
    pub(crate) fn outline(&self, solution: &Assignment) -> Vec<Lit> {
        let empty = self.groups.iter().filter(|group| !solution.holds(self.rest.image(group.any)));
        empty.flat_map(|group| &group.members).map(|&lit| !lit).collect()
    }
}

impl Projector<'_> {
    fn project_clauses(&mut self) {
        // For a clause with one negated member: the members that it has been stated for.
        let mut stated = FxHashMap::<(GroupId, SmallVec<[Lit; 4]>), SmallVec<[Lit; 2]>>::default();
        let is_stray = |lit: &Lit| self.is_forgotten[lit.var()] && self.owners[lit.var()].is_none();
        for clause in self.whole.clauses.iter().filter(|clause| !clause.iter().any(is_stray)) {
            let (mut rest, mut negated) = (SmallVec::<[Lit; 4]>::new(), SmallVec::<[_; 2]>::new());
            for &lit in clause {
                match self.owners[lit.var()] {
                    Some(group) if lit.is_positive() => rest.push(self.groups[group].any),
                    Some(group) => negated.push((group, lit)),
                    None => rest.push(lit),
                }
            }
            rest.sort_unstable();
            rest.dedup();
            match negated[..] {
                [] => {
                    let mut groups: SmallVec<[_; 4]> =
                        clause.iter().filter_map(|lit| self.owners[lit.var()]).collect();
                    let named = groups.len();
                    groups.sort_unstable();
                    groups.dedup();
                    let members: usize = groups.iter().map(|&group| self.groups[group].members.len()).sum();
                    self.tally[usize::from(named < members)] += 1;
                    self.formula.clauses.add(&rest);
                }
                [(group, lit)] => {
                    let members = stated.entry((group, rest.clone())).or_default();
                    members.extend((!members.contains(&lit)).then_some(lit));
                    if members.len() == self.groups[group].members.len() {
                        rest.push(!self.groups[group].any);
                        self.formula.clauses.add(&rest);
                    }
                }
                _ => self.tally[1] += 1,
            }
        }
    }

    /// For each group among the terms, what each of its members adds. A negated member also adds to the constant.
    fn amounts(&self, terms: &[Term]) -> (IndexMap<GroupId, FxHashMap<Lit, Cost>, FxBuildHasher>, Cost) {
        let (mut amounts, mut constant) = (IndexMap::<_, FxHashMap<_, _>, _>::default(), 0);
        for &Soft { lit, weight } in literals(terms) {
            if let Some(group) = self.owners[lit.var()] {
                let (amount, own) = if lit.is_positive() { (weight, 0) } else { (-weight, weight) };
                *amounts.entry(group).or_default().entry(lit.var().positive()).or_default() += amount;
                constant += own;
            }
        }
        (amounts, constant)
    }

    /// Terms and a constant that add up to no more than these, and whether they add up to just as much.
    fn project(&self, terms: &[Term]) -> (Vec<Term>, Cost, bool) {
        let ((amounts, mut constant), mut is_exact) = (self.amounts(terms), true);
        let is_other = |soft: &Soft| !self.is_forgotten[soft.lit.var()];
        let other = |term: &Term| match term {
            Term::Lit(soft) => is_other(soft).then(|| term.clone()),
            Term::Choice(options) => Some(Term::Choice(options.iter().copied().filter(is_other).collect())),
            Term::Chain { chain, .. } => {
                (self.formula.chains[*chain].above[0] != Lit::FALSE).then(|| term.clone())
            }
            Term::Binary { .. } => Some(term.clone()),
        };
        let mut projected: Vec<Term> = terms.iter().filter_map(other).collect();
        for (group, amounts) in amounts {
            let Group { members, any } = &self.groups[group];
            let amounts = members.iter().map(|lit| amounts.get(lit).copied().unwrap_or(0));
            let least = amounts.clone().min().unwrap_or(0);
            is_exact &= amounts.max() == Some(least);
            constant += least.min(0);
            projected.extend(
                (least != 0).then(|| Term::Lit(Soft { lit: any.being(least > 0), weight: least.abs() })),
            );
        }
        (projected, constant, is_exact)
    }

    fn project_row(&mut self, row: &Row) {
        let (terms, constant, is_exact) = self.project(&row.terms);
        let is_guarded_by_member = self.is_forgotten[row.guard.var()];
        self.tally[usize::from(!is_exact || is_guarded_by_member)] += 1;
        if !is_guarded_by_member {
            self.formula.rows.push(Row { guard: row.guard, terms, bound: row.bound - constant });
        }
    }

    /// A seat is a row that limits how many members of different groups hold. Gives each member's, and their capacities.
    fn seats(&self) -> (FxHashMap<Lit, SeatId>, IdVec<SeatId, Cost>) {
        let (mut seats, mut capacities) = (FxHashMap::default(), IdVec::default());
        for row in self.whole.rows.iter().filter(|row| row.guard == Lit::TRUE) {
            let is_member = |soft: &&Soft| soft.lit.is_positive() && self.owners[soft.lit.var()].is_some();
            let members = || literals(&row.terms).filter(is_member);
            let groups: IndexSet<_, FxBuildHasher> =
                members().map(|soft| self.owners[soft.lit.var()]).collect();
            let lightest =
                members().map(|soft| soft.weight).min().filter(|_| groups.len() == members().count());
            if let Some(capacity) = lightest.map(|weight| row.bound / weight) {
                let seat = capacities.push(capacity);
                for soft in members() {
                    let known = seats.entry(soft.lit).or_insert(seat);
                    *known = if capacity < capacities[*known] { seat } else { *known };
                }
            }
        }
        (seats, capacities)
    }

    /// Each group claims one of its members' seats. Unless it pays for a dearer member, it claims one of the cheapest's.
    fn count_seats(&mut self) {
        let ((seats, capacities), (prices, _)) = (self.seats(), self.amounts(&self.whole.objective.terms));
        let (mut all, mut cheap, mut leaders) =
            (Vec::new(), Vec::new(), capacities.ids().collect::<IdVec<_, _>>());
        for (id, Group { members, any }) in self.groups.entries() {
            let price = |lit: &Lit| prices.get(&id).and_then(|prices| prices.get(lit)).copied().unwrap_or(0);
            let seated = |lit: &Lit| Some((*seats.get(lit)?, price(lit)));
            let Some(mut own) = members.iter().map(seated).collect::<Option<Vec<_>>>() else { continue };
            own.sort_unstable();
            for pair in own.windows(2) {
                let (a, b) = (leaders.leader(pair[0].0), leaders.leader(pair[1].0));
                leaders[a] = b;
            }
            let least = members.iter().map(price).min().unwrap_or(0);
            let within =
                |most: Cost| own.iter().filter(|seat| seat.1 <= most).map(|seat| seat.0).collect::<Vec<_>>();
            all.push((*any, within(Cost::MAX)));
            let mut is_cheap = *any;
            if let Some(dearer) = members.iter().map(price).filter(|&price| price > least).min() {
                let is_dear;
                (is_cheap, is_dear) = (self.formula.clauses.fresh(), self.formula.clauses.fresh());
                self.formula.clauses.add(&[!*any, is_cheap, is_dear]);
                self.formula.clauses.add(&[*any, !is_cheap]);
                self.formula.objective.terms.push(Term::Lit(Soft { lit: is_dear, weight: dearer - least }));
            }
            cheap.push((is_cheap, within(least)));
        }
        let families = if cheap == all { vec![all] } else { vec![all, cheap] };
        for mut claims in families {
            claims.sort_by_cached_key(|claim| leaders.leader(claim.1[0]));
            for rivals in claims.chunk_by(|a, b| leaders.leader(a.1[0]) == leaders.leader(b.1[0])) {
                self.formula.rows.extend(hall_rows(rivals, &capacities));
            }
        }
    }
}

/// The claims that lie within a set of seats are no more than it holds. The sets are the claims' own, and their union.
fn hall_rows(claims: &[Claim], capacities: &IdVec<SeatId, Cost>) -> Vec<Row> {
    let mut union: Vec<SeatId> = claims.iter().flat_map(|claim| &claim.1).copied().collect();
    union.sort_unstable();
    union.dedup();
    let sets: IndexSet<&Vec<SeatId>, FxBuildHasher> =
        [&union].into_iter().chain(claims.iter().map(|claim| &claim.1)).collect();
    let row = |set: &Vec<SeatId>| {
        let inside = claims.iter().filter(|claim| claim.1.iter().all(|seat| set.binary_search(seat).is_ok()));
        let terms: Vec<Term> = inside.map(|claim| Term::Lit(Soft { lit: claim.0, weight: 1 })).collect();
        let bound = set.iter().map(|&seat| capacities[seat]).sum();
        (terms.len() as Cost > bound).then_some(Row { guard: Lit::TRUE, terms, bound })
    };
    sets.into_iter().take(MOST_SETS).filter_map(row).collect()
}
