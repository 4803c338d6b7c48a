//! Branch and bound for pure packing: every hard constraint only says that some wishes exclude each other.
//!
//! That is the maximum weight clique problem. The bound covers the candidates with sets of rivals, of which
//! each yields at most one, splitting weights among sets. See Tomita and Seki, "An Efficient Branch-and-Bound
//! Algorithm for Finding a Maximum Clique".

use rustc_hash::FxHashMap;

use crate::engine::search::{Halt, Search};
use crate::sat::{Assignment, Cost, Formula, Lit, Soft, Term, Var};

const MOST_WISHES: usize = 2000;

#[derive(Clone)]
struct Bits(Vec<u64>);

impl Bits {
    fn empty(size: usize) -> Self {
        Self(vec![0; size.div_ceil(64)])
    }

    fn insert(&mut self, at: usize) {
        self.0[at / 64] |= 1 << (at % 64);
    }

    fn remove(&mut self, at: usize) {
        self.0[at / 64] &= !(1 << (at % 64));
    }

    fn first(&self) -> Option<usize> {
        self.0
            .iter()
            .position(|&word| word != 0)
            .map(|word| 64 * word + self.0[word].trailing_zeros() as usize)
    }

    fn keep(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word &= other);
    }

    fn discard(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word &= !other);
    }
}

pub(crate) struct Packing {
    /// A wish is granted when its literal is false.
    wishes: Vec<Soft>,
    rivals: Vec<Bits>,
}

impl Packing {
    /// `None` unless the formula is of this kind.
    pub(crate) fn of(formula: &Formula) -> Option<Self> {
        let as_soft = |term: &Term| if let Term::Lit(soft) = term { Some(*soft) } else { None };
        let wishes: Vec<Soft> = formula.objective.terms.iter().map(as_soft).collect::<Option<_>>()?;
        let places: FxHashMap<Var, usize> =
            wishes.iter().enumerate().map(|(at, wish)| (wish.lit.var(), at)).collect();
        if wishes.len() > MOST_WISHES
            || places.len() < wishes.len()
            || wishes.iter().map(|wish| wish.weight).sum::<Cost>() > 1 << 60
        {
            return None;
        }
        let place =
            |refused: Lit| places.get(&refused.var()).copied().filter(|&at| wishes[at].lit == refused);
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for clause in formula.clauses.iter() {
            let &[a, b] = clause else { return None };
            sets.push(vec![place(a)?, place(b).filter(|_| a != b)?]);
        }
        for row in &formula.rows {
            let member = |term| {
                as_soft(term)
                    .filter(|soft| soft.weight == row.bound && row.guard == Lit::TRUE)
                    .and_then(|soft| place(!soft.lit))
            };
            let set: Vec<usize> = row.terms.iter().map(member).collect::<Option<_>>()?;
            (set.iter().collect::<rustc_hash::FxHashSet<_>>().len() == set.len()).then(|| sets.push(set))?;
        }
        let graph = |rank: &[usize]| {
            let mut rivals = vec![Bits::empty(wishes.len()); wishes.len()];
            for set in &sets {
                set.iter()
                    .flat_map(|a| set.iter().map(move |b| (a, b)))
                    .filter(|(a, b)| a != b)
                    .for_each(|(&a, &b)| rivals[rank[a]].insert(rank[b]));
            }
            rivals
        };
        let mut order: Vec<usize> = (0..wishes.len()).collect();
        let degrees: Vec<u32> =
            graph(&order).iter().map(|bits| bits.0.iter().map(|word| word.count_ones()).sum()).collect();
        order.sort_by_key(|&at| (degrees[at], std::cmp::Reverse(wishes[at].weight)));
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &at)| rank[at] = position);
        Some(Self { rivals: graph(&rank), wishes: order.iter().map(|&at| wishes[at]).collect() })
    }

    pub(crate) fn run(&self, search: &mut Search) -> Result<(), Halt> {
        let mut all = Bits::empty(self.wishes.len());
        (0..self.wishes.len()).for_each(|at| all.insert(at));
        let cost = self.wishes.iter().map(|wish| wish.weight).sum();
        Tree { packing: self, granted: Vec::new(), left: vec![0; self.wishes.len()], share: search.share }
            .expand(all, cost, (0.0, 1.0), search)?;
        Err(search.exhausted())
    }
}

struct Tree<'a> {
    packing: &'a Packing,
    granted: Vec<usize>,
    /// The weight of each candidate that no set covers yet.
    left: Vec<i64>,
    share: f64,
}

impl Tree<'_> {
    /// The candidates in the order in which they get covered, each with the most that it and those before can gain.
    fn cover(&mut self, candidates: &Bits) -> Vec<(usize, i64)> {
        let (mut open, mut joinable, mut set) = (candidates.clone(), candidates.clone(), Vec::new());
        while let Some(at) = joinable.first() {
            joinable.remove(at);
            self.left[at] = self.packing.wishes[at].weight as i64;
        }
        let (mut covered, mut total) = (Vec::new(), 0);
        loop {
            joinable.0.copy_from_slice(&open.0);
            while let Some(at) = joinable.first() {
                joinable.keep(&self.packing.rivals[at]);
                set.push(at);
            }
            let Some(least) = set.iter().map(|&at| self.left[at]).min() else { return covered };
            total += least;
            for at in set.drain(..) {
                self.left[at] -= least;
                if self.left[at] == 0 {
                    open.remove(at);
                    covered.push((at, total));
                }
            }
        }
    }

    /// `cost` is what granting nothing more would cost, and `stretch` this node's part of the whole tree.
    fn expand(
        &mut self,
        mut candidates: Bits,
        cost: Cost,
        stretch: (f64, f64),
        search: &mut Search,
    ) -> Result<(), Halt> {
        let Packing { wishes, rivals } = self.packing;
        search.counters.nodes += 1;
        let mut upper = search.upper();
        if cost < upper && candidates.first().is_none() {
            let mut values: FxHashMap<Var, bool> =
                wishes.iter().map(|wish| (wish.lit.var(), wish.lit.is_positive())).collect();
            values
                .extend(self.granted.iter().map(|&at| (wishes[at].lit.var(), !wishes[at].lit.is_positive())));
            return search.offer(&Assignment::from_fn(search.formula.clauses.variables(), |var| {
                values.get(&var) == Some(&true)
            }));
        }
        let covered = self.cover(&candidates);
        let splitting = if wishes.first().map(|wish| wish.weight) == wishes.last().map(|wish| wish.weight) {
            1
        } else {
            4
        };
        search.tick(200 + splitting * (covered.len() * (12 + 2 * candidates.0.len())) as u64)?;
        let promising = covered.iter().filter(|&&(_, gain)| cost - Cost::from(gain) < upper).count();
        for (done, &(at, gain)) in covered.iter().rev().enumerate() {
            if cost - Cost::from(gain) >= upper {
                break;
            }
            let part = stretch.1 / promising as f64;
            let start = stretch.0 + part * done as f64;
            search.share = self.share * search.outlook(start);
            candidates.remove(at);
            let mut compatible = candidates.clone();
            compatible.discard(&rivals[at]);
            self.granted.push(at);
            self.expand(compatible, cost - wishes[at].weight, (start, part), search)?;
            self.granted.pop();
            upper = search.upper();
        }
        Ok(())
    }
}
