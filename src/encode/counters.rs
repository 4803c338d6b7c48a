//! Trees of unary counters whose outputs are made only when asked for. The incremental totalizer and the
//! watchdogs are built from them.

use super::ladder::implied_by_any;
use super::tree::{deeper, join_smallest};
use crate::base::ids::{Id, IdVec, id_type};
use crate::sat::{Assignment, Lit, Sink};

id_type!(CounterId);

#[derive(Clone, Debug)]
enum Kind {
    /// Each literal implies the one before it.
    Sorted(Vec<Lit>),
    /// Counts 1 if any of the literals is true.
    Any(Vec<Lit>),
    Sum {
        left: CounterId,
        right: CounterId,
        outputs: Vec<Option<Lit>>,
    },
    Half {
        of: CounterId,
        round_up: bool,
    },
    /// Counts by how much another counter exceeds `floor`.
    Excess {
        of: CounterId,
        floor: usize,
    },
}

#[derive(Clone, Debug)]
struct Counter {
    most: usize,
    kind: Kind,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Counters(IdVec<CounterId, Counter>);

impl Counters {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn most(&self, counter: CounterId) -> usize {
        self.0[counter].most
    }

    pub(super) fn sorted(&mut self, lits: Vec<Lit>) -> CounterId {
        self.0.push(Counter { most: lits.len(), kind: Kind::Sorted(lits) })
    }

    pub(super) fn any(&mut self, lits: Vec<Lit>) -> CounterId {
        self.0.push(Counter { most: lits.len().min(1), kind: Kind::Any(lits) })
    }

    pub(super) fn half(&mut self, of: CounterId, round_up: bool) -> CounterId {
        let most = (self.most(of) + usize::from(round_up)) / 2;
        self.0.push(Counter { most, kind: Kind::Half { of, round_up } })
    }

    pub(super) fn excess(&mut self, of: CounterId, floor: usize) -> CounterId {
        self.0.push(Counter { most: self.most(of).saturating_sub(floor), kind: Kind::Excess { of, floor } })
    }

    pub(super) fn add(&mut self, left: CounterId, right: CounterId) -> CounterId {
        match (self.most(left), self.most(right)) {
            (0, _) => right,
            (_, 0) => left,
            (a, b) => {
                self.0.push(Counter { most: a + b, kind: Kind::Sum { left, right, outputs: Vec::new() } })
            }
        }
    }

    pub(super) fn total(&mut self, parts: &[CounterId]) -> CounterId {
        let leaves: Vec<_> = parts.iter().map(|&part| (self.most(part), part)).collect();
        let roots = join_smallest(leaves, 1, |left, right| {
            let sum = self.add(left, right);
            Some((self.most(sum), sum))
        });
        roots.and_then(|mut roots| roots.pop()).map_or_else(|| self.sorted(Vec::new()), |root| root.1)
    }

    /// Moves another set of counters into this one, and returns the new id of its `root`.
    pub(super) fn adopt(&mut self, mut other: Self, root: CounterId) -> CounterId {
        let offset = self.len();
        let moved = |id: CounterId| CounterId::new(id.index() + offset);
        for counter in other.0.iter_mut() {
            let kind = match std::mem::replace(&mut counter.kind, Kind::Sorted(Vec::new())) {
                Kind::Sum { left, right, outputs } => {
                    Kind::Sum { left: moved(left), right: moved(right), outputs }
                }
                Kind::Half { of, round_up } => Kind::Half { of: moved(of), round_up },
                Kind::Excess { of, floor } => Kind::Excess { of: moved(of), floor },
                leaf => leaf,
            };
            self.0.push(Counter { most: counter.most, kind });
        }
        moved(root)
    }

    /// A literal that is forced true when the counter reaches `count`.
    pub(super) fn reaches(&mut self, sink: &mut dyn Sink, counter: CounterId, count: usize) -> Lit {
        if count == 0 || count > self.most(counter) {
            return Lit::TRUE.being(count == 0);
        }
        match &mut self.0[counter].kind {
            Kind::Sorted(lits) => lits[count - 1],
            Kind::Any(lits) => {
                *lits = vec![implied_by_any(sink, lits)];
                lits[0]
            }
            &mut Kind::Half { of, round_up } => self.reaches(sink, of, 2 * count - usize::from(round_up)),
            &mut Kind::Excess { of, floor } => deeper(|| self.reaches(sink, of, count + floor)),
            Kind::Sum { left, right, outputs } => {
                if let Some(&Some(output)) = outputs.get(count - 1) {
                    return output;
                }
                let (left, right, output) = (*left, *right, sink.fresh());
                outputs.resize(outputs.len().max(count), None);
                outputs[count - 1] = Some(output);
                deeper(|| {
                    for share in count.saturating_sub(self.most(right))..=count.min(self.most(left)) {
                        let (a, b) =
                            (self.reaches(sink, left, share), self.reaches(sink, right, count - share));
                        sink.add(&[!a, !b, output]);
                    }
                });
                output
            }
        }
    }

    /// What the counter's inputs add up to. Its outputs may say more, since nothing forces them false.
    pub(super) fn value(&self, counter: CounterId, assignment: &Assignment) -> usize {
        let value = |part| deeper(|| self.value(part, assignment));
        match self.0[counter].kind {
            Kind::Sorted(ref lits) => lits.iter().filter(|&&lit| assignment.holds(lit)).count(),
            Kind::Any(ref lits) => usize::from(assignment.satisfies(lits)),
            Kind::Sum { left, right, .. } => value(left) + value(right),
            Kind::Half { of, round_up } => (value(of) + usize::from(round_up)) / 2,
            Kind::Excess { of, floor } => value(of).saturating_sub(floor),
        }
    }

    /// About how many clauses lie behind one output, built or not.
    pub(super) fn clauses(&self, root: CounterId, count: usize) -> u64 {
        let mut clauses = 0;
        let mut needed = vec![(root, count, count)];
        while let Some((counter, low, high)) = needed.pop() {
            let (low, high) = (low.max(1), high.min(self.most(counter)));
            match self.0[counter].kind {
                _ if low > high => {}
                Kind::Sorted(_) => {}
                Kind::Any(ref lits) => clauses += lits.len() as u64,
                Kind::Half { of, .. } => needed.push((of, 2 * low - 1, 2 * high)),
                Kind::Excess { of, floor } => needed.push((of, low + floor, high + floor)),
                Kind::Sum { left, right, .. } => {
                    let (a, b) = (self.most(left), self.most(right));
                    clauses += (low..=high).map(|n| (n.min(a) + 1 - n.saturating_sub(b)) as u64).sum::<u64>();
                    needed
                        .extend([(left, low.saturating_sub(b), high), (right, low.saturating_sub(a), high)]);
                }
            }
        }
        clauses
    }
}
