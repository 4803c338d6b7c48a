//! Finds sets of soft constraints of which at most one can be kept, by propagation alone.
//!
//! Such a set of k pays for k - 1 at once, where cores would need k - 1 steps and a counter. See Ignatiev,
//! Morgado and Marques-Silva, "RC2: an Efficient MaxSAT Solver".

use super::{EAGER_STEPS, Oll};
use crate::cdcl::Cdcl;
use crate::ids::Id;
use crate::sat::{Cost, Lit, Sink, Soft};
use crate::search::{Event, Halt, Oracle, Search, Work};

/// For the probing, and again for the search for cliques.
const BUDGET: Work = 150_000_000;

impl<O: Oracle> Oll<O> {
    /// For each soft literal, by position, those that cannot be false together with it.
    fn conflict_graph(&mut self, search: &mut Search) -> Result<Vec<Vec<u32>>, Halt> {
        let formula = search.formula;
        let mut prober = Cdcl::new(formula, search)?;
        let is_known = |lit: Lit| lit.var().index() <= formula.clauses.variables();
        self.hardened.iter().filter(|&&lit| is_known(lit)).for_each(|&lit| prober.add(&[!lit]));
        let (lits, deadline): (Vec<Lit>, _) = (self.softs.keys().copied().collect(), search.spent() + BUDGET);
        let (mut neighbours, mut certain) = (vec![Vec::new(); lits.len()], Vec::new());
        for (at, &lit) in
            lits.iter().enumerate().filter(|&(at, &lit)| is_known(lit) && self.softs[at].weight > 0)
        {
            if !prober.settle() {
                return Err(search.contradicted());
            }
            if prober.is_true(!lit) {
                continue;
            }
            if prober.is_true(lit) || !prober.probe(!lit) {
                certain.push(lit);
                continue;
            }
            let consequences = prober.latest();
            let passed = |top: &Lit| {
                prober
                    .ladder_of(*top)
                    .map_or(&[][..], |(ladder, rungs)| &rungs[..prober.span(ladder).0.min(EAGER_STEPS)])
            };
            for other in consequences
                .iter()
                .chain(consequences.iter().flat_map(passed))
                .filter(|&&other| other != lit && !prober.is_at_root(other))
                .filter_map(|other| self.softs.get_index_of(other))
            {
                neighbours[at].push(other as u32);
                neighbours[other].push(at as u32);
            }
            let work = 20 * consequences.len() as Work;
            search.tick(work + prober.take_work())?;
            if search.spent() > deadline {
                break;
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        certain.into_iter().try_for_each(|lit| self.split_weights(vec![lit], search).map(drop))?;
        Ok(neighbours)
    }

    pub(super) fn relax_exclusive_sets(&mut self, search: &mut Search) -> Result<(), Halt> {
        if !Cdcl::can_hold(search.formula) {
            return Ok(());
        }
        let neighbours = self.conflict_graph(search)?;
        let deadline = search.spent() + BUDGET;
        let mut seeds: Vec<usize> = (0..neighbours.len()).filter(|&at| !neighbours[at].is_empty()).collect();
        seeds.sort_by_key(|&at| (std::cmp::Reverse(self.softs[at].weight), neighbours[at].len()));
        let mut votes = vec![0u32; neighbours.len()];
        for seed in seeds {
            while self.softs[seed].weight > 0 && search.spent() < deadline {
                let clique = self.grow_clique(seed, &neighbours, &mut votes, search)?;
                if clique.len() < 2 {
                    break;
                }
                self.relax_clique(&clique, search)?;
            }
        }
        Ok(())
    }

    /// Greedily adds the candidate that keeps the most others in play.
    fn grow_clique(
        &self,
        seed: usize,
        neighbours: &[Vec<u32>],
        votes: &mut [u32],
        search: &mut Search,
    ) -> Result<Vec<Lit>, Halt> {
        let weight = |at: u32| self.softs[at as usize].weight;
        // A much lighter member would waste the seed's weight on a small step.
        let mut candidates: Vec<u32> =
            neighbours[seed].iter().copied().filter(|&at| 8 * weight(at) > weight(seed as u32)).collect();
        let voters = || candidates.iter().flat_map(|&at| &neighbours[at as usize]);
        candidates.iter().for_each(|&at| votes[at as usize] = 0);
        voters().for_each(|&at| votes[at as usize] = votes[at as usize].wrapping_add(1));
        search.tick(100 + 2 * voters().count() as Work)?;
        let mut clique = vec![seed as u32];
        while let Some(&next) = candidates
            .iter()
            .max_by_key(|&&at| (Cost::from(votes[at as usize] + 1) * weight(at), std::cmp::Reverse(at)))
        {
            clique.push(next);
            search.tick(20 * candidates.len() as Work)?;
            for gone in candidates.extract_if(.., |at| neighbours[next as usize].binary_search(at).is_err()) {
                neighbours[gone as usize]
                    .iter()
                    .for_each(|&at| votes[at as usize] = votes[at as usize].wrapping_sub(1));
            }
        }
        Ok(clique
            .into_iter()
            .filter_map(|at| self.softs.get_index(at as usize))
            .map(|(&lit, _)| lit)
            .collect())
    }

    fn relax_clique(&mut self, lits: &[Lit], search: &mut Search) -> Result<(), Halt> {
        let weight = lits.iter().map(|lit| self.softs[lit].weight).min().unwrap_or(0);
        let bound = weight * (lits.len() as Cost - 1);
        search.event(|| Event::Exclusive { lits: lits.to_vec(), weight });
        self.charge(lits, weight, search);
        let none_kept = self.oracle.fresh();
        let soft = Soft { lit: none_kept, weight };
        search.event(|| Event::Counter { soft, lits: lits.to_vec(), most: lits.len() - 1 });
        self.oracle.add(&lits.iter().map(|&lit| !lit).chain([none_kept]).collect::<Vec<_>>());
        self.add_soft(soft);
        self.lower += bound;
        search.raise_lower(self.lower)
    }
}
