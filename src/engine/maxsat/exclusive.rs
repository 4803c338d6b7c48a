//! Finds sets of soft constraints of which at most one can be kept, by propagation alone.
//!
//! Such a set of k pays for k - 1 at once, where cores would need k - 1 steps and a counter. See Ignatiev,
//! Morgado and Marques-Silva, "RC2: an Efficient MaxSAT Solver".

use rustc_hash::FxHashMap;

use crate::base::ids::Id;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::{Event, Halt, Search, Work};
use crate::sat::{Cost, Lit, Sink, Soft};

/// For the probing, and again for the search for cliques.
const BUDGET: Work = 150_000_000;
/// Of an integer's steps that a probe passes, only so many are looked at.
const MOST_STEPS: usize = 64;

/// The soft literals that a search has made false for good. They may make others exclude each other.
#[derive(Default)]
pub(super) struct Hardened {
    pub(super) lits: Vec<Lit>,
    /// How many of them the last probing knew.
    probed: usize,
}

impl Hardened {
    /// Whether it is worth probing again, with so many soft literals left.
    pub(super) fn has_grown(&self, softs: usize) -> bool {
        self.lits.len() > 2 * self.probed + softs / 4
    }
}

/// Soft literals of which at most one is false. `weight` is to be taken off each.
pub(super) struct Exclusive {
    pub(super) lits: Vec<Lit>,
    pub(super) weight: Cost,
}

impl Exclusive {
    /// What all but one cost.
    pub(super) fn bound(&self) -> Cost {
        self.weight * (self.lits.len() as Cost - 1)
    }

    /// The soft constraint that takes their place: that one of them is kept.
    pub(super) fn replacement(&self, sink: &mut impl Sink, search: &Search) -> Soft {
        let soft = Soft { lit: sink.fresh(), weight: self.weight };
        search.event(|| Event::Counter { soft, lits: self.lits.clone(), most: self.lits.len() - 1 });
        sink.add(&self.lits.iter().map(|&lit| !lit).chain([soft.lit]).collect::<Vec<_>>());
        soft
    }
}

/// The soft literals that are always true, and the sets.
pub(super) fn find(
    mut softs: Vec<Soft>,
    hardened: &mut Hardened,
    search: &mut Search,
) -> Result<(Vec<Lit>, Vec<Exclusive>), Halt> {
    if !Cdcl::can_hold(search.formula) {
        return Ok((Vec::new(), Vec::new()));
    }
    hardened.probed = hardened.lits.len();
    let (neighbours, certain) = conflict_graph(&mut softs, &hardened.lits, search)?;
    let (deadline, mut sets) = (search.spent() + BUDGET, Vec::new());
    let mut seeds: Vec<usize> = (0..neighbours.len()).filter(|&at| !neighbours[at].is_empty()).collect();
    seeds.sort_by_key(|&at| (std::cmp::Reverse(softs[at].weight), neighbours[at].len()));
    let mut votes = vec![0u32; neighbours.len()];
    for seed in seeds {
        while softs[seed].weight > 0 && search.spent() < deadline {
            let clique = grow_clique(seed, &softs, &neighbours, &mut votes, search)?;
            if clique.len() < 2 {
                break;
            }
            let weight = clique.iter().map(|&at| softs[at as usize].weight).min().unwrap_or(0);
            clique.iter().for_each(|&at| softs[at as usize].weight -= weight);
            sets.push(Exclusive { lits: clique.iter().map(|&at| softs[at as usize].lit).collect(), weight });
        }
    }
    Ok((certain, sets))
}

/// For each soft literal, by position, those that cannot be false together with it. The certain ones lose their weight.
fn conflict_graph(
    softs: &mut [Soft],
    hardened: &[Lit],
    search: &mut Search,
) -> Result<(Vec<Vec<u32>>, Vec<Lit>), Halt> {
    let formula = search.formula;
    let mut prober = Cdcl::new(formula, search)?;
    let is_known = |lit: Lit| lit.var().index() <= formula.clauses.variables();
    hardened.iter().filter(|&&lit| is_known(lit)).for_each(|&lit| prober.add(&[!lit]));
    let known = softs.iter().zip(0..).filter(|(soft, _)| is_known(soft.lit));
    let places: FxHashMap<Lit, u32> = known.map(|(soft, at)| (soft.lit, at)).collect();
    let (mut neighbours, mut certain, deadline) =
        (vec![Vec::new(); softs.len()], Vec::new(), search.spent() + BUDGET);
    for (at, Soft { lit, weight }) in
        softs.iter_mut().enumerate().filter(|(_, soft)| is_known(soft.lit) && soft.weight > 0)
    {
        let lit = *lit;
        if !prober.settle() {
            return Err(search.contradicted());
        }
        if prober.is_true(!lit) {
            continue;
        }
        if prober.is_true(lit) || !prober.probe(!lit) {
            certain.push(lit);
            *weight = 0;
            continue;
        }
        let consequences = prober.latest();
        let passed = |top: &Lit| {
            prober
                .ladder_of(*top)
                .map_or(&[][..], |(ladder, rungs)| &rungs[..prober.span(ladder).0.min(MOST_STEPS)])
        };
        let implied = consequences.iter().chain(consequences.iter().flat_map(passed));
        for &other in implied
            .filter(|&&other| other != lit && !prober.is_at_root(other))
            .filter_map(|other| places.get(other))
        {
            neighbours[at].push(other);
            neighbours[other as usize].push(at as u32);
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
    Ok((neighbours, certain))
}

/// Greedily adds the candidate that keeps the most others in play.
fn grow_clique(
    seed: usize,
    softs: &[Soft],
    neighbours: &[Vec<u32>],
    votes: &mut [u32],
    search: &mut Search,
) -> Result<Vec<u32>, Halt> {
    let weight = |at: u32| softs[at as usize].weight;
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
    Ok(clique)
}
