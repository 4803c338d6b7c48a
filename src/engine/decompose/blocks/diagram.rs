//! A block as a layered graph. Each path keeps the block's local rules, and adds up a few totals on its way.

use super::curve::Curve;

/// Every total of a block, each in its own bits.
pub(super) type Packed = u128;

/// The most entries of the table of costs to go. Beyond it, the widest total is only priced, like the others.
const MOST_ENTRIES: usize = 2_000_000;

/// A sum along the path, counted from its least value.
#[derive(Clone)]
pub(super) struct Total {
    pub(super) shift: u32,
    /// Enough for twice the greatest value. The highest is the guard, which shows at once when a limit is passed.
    bits: u32,
    /// For each value. Infinite where it is not allowed.
    pub(super) costs: Vec<f32>,
    /// The least and the greatest value that is allowed.
    pub(super) allowed: (u32, u32),
}

impl Total {
    /// It takes the bits from `shift` on, and moves that past them.
    pub(super) fn new(curve: &Curve, shift: &mut u32) -> Option<Self> {
        let costs: Vec<f32> = curve
            .points
            .iter()
            .map(|&(cost, harm)| if harm > 0.0 { f32::INFINITY } else { cost as f32 })
            .collect();
        let allowed = (
            costs.iter().position(|cost| cost.is_finite())? as u32,
            costs.iter().rposition(|cost| cost.is_finite())? as u32,
        );
        let (own, bits) = (*shift, costs.len().next_power_of_two().ilog2() + 1);
        *shift += bits;
        (*shift <= Packed::BITS).then_some(Self { shift: own, bits, costs, allowed })
    }

    #[inline]
    pub(super) fn read(&self, packed: Packed) -> u32 {
        (packed >> self.shift) as u32 & ((1 << self.bits) - 1)
    }

    fn guard(&self) -> u32 {
        1 << (self.bits - 1)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Arc {
    pub(super) adds: Packed,
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) cost: f32,
    /// Its place among the values of its layer's decision.
    pub(super) choice: u8,
}

/// An arc as the search for a path reads it.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) to: u32,
    /// Its place among the values of all layers.
    pub(super) option: u32,
    pub(super) cost: f32,
    /// What it adds: to the exact total, and to all, by its place among the diagram's additions.
    pub(super) rise: u16,
    pub(super) adds: u16,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// Added to the totals so far, the first sets no guard and the second all, unless a limit can no longer be met.
    tests: [Packed; 2],
    /// The values of the exact total with which a path can pass, and where their entries begin.
    pub(super) low: u32,
    pub(super) width: u32,
    pub(super) entries: u32,
    pub(super) first_step: u32,
}

pub(super) struct Diagram {
    /// Layer by layer. The first is the start, and the end is the last but one.
    pub(super) nodes: Vec<Node>,
    pub(super) steps: Vec<Step>,
    pub(super) additions: Vec<Packed>,
    /// Where each layer's values begin among those of all, and lastly their number.
    pub(super) options: Vec<u32>,
    /// The same for the block's own layers, in which decisions that only links read multiply the choices.
    pub(super) wide_options: Vec<u32>,
    pub(super) totals: Vec<Total>,
    /// The total that the search counts exactly: the one with the narrowest limits for its range.
    pub(super) exact: Option<usize>,
    guards: Packed,
    /// Its costs are small enough to be held without rounding.
    pub(super) is_exact: bool,
}

/// The least and the greatest that paths add to a total, for each node. The least is the greater where there is no path.
type Reach = Vec<(u32, u32)>;

const UNREACHED: (u32, u32) = (u32::MAX, 0);

/// Along these arcs, each as where it comes from, where it leads and what it adds.
fn reach(nodes: usize, start: usize, arcs: impl Iterator<Item = (u32, u32, u32)>) -> Reach {
    let mut reach = vec![UNREACHED; nodes];
    reach[start] = (0, 0);
    for (from, to, amount) in arcs {
        let (known, next) = (reach[from as usize], &mut reach[to as usize]);
        if known != UNREACHED {
            *next = (next.0.min(known.0 + amount), next.1.max(known.1 + amount));
        }
    }
    reach
}

impl Diagram {
    /// The arcs of each layer are in the order of their states, which are numbered within it. `None` without a path.
    pub(super) fn new(
        layers: Vec<Vec<Arc>>,
        totals: Vec<Total>,
        widths: impl Iterator<Item = usize>,
    ) -> Option<Self> {
        let mut options = vec![0];
        widths.for_each(|width| options.push(options[options.len() - 1] + width as u32));
        let (mut additions, mut arcs, mut first) =
            (indexmap::IndexSet::<Packed, rustc_hash::FxBuildHasher>::default(), Vec::new(), 0);
        for (layer, own) in layers.iter().enumerate() {
            let next = first + own.last()?.from + 1;
            for arc in own {
                let adds = u16::try_from(additions.insert_full(arc.adds).0).ok()?;
                let option = options[layer] + u32::from(arc.choice);
                arcs.push((
                    first + arc.from,
                    Step { to: next + arc.to, option, cost: arc.cost, rise: 0, adds },
                ));
            }
            first = next;
        }
        let tightness = |total: &Total| {
            (total.allowed.0 > 0, total.costs.len() - (total.allowed.1 - total.allowed.0) as usize)
        };
        let exact = (0..totals.len()).max_by_key(|&at| tightness(&totals[at]));
        let guards = totals.iter().map(|total| Packed::from(total.guard()) << total.shift).sum();
        let empty = Self {
            nodes: Vec::new(),
            steps: Vec::new(),
            additions: additions.into_iter().collect(),
            wide_options: options.clone(),
            options,
            totals,
            exact,
            guards,
            is_exact: false,
        };
        empty.with_arcs(arcs, first as usize + 1)
    }

    pub(super) fn widen(&mut self, widths: impl Iterator<Item = usize>) {
        for (layer, width) in widths.enumerate() {
            self.wide_options[layer + 1] = self.wide_options[layer] + width as u32;
        }
    }

    /// For each of its options, the cheapest of the block's that it stands for.
    pub(super) fn cheapest_options<T: PartialOrd>(&self, prices: &[T]) -> Vec<u32> {
        let mut cheapest = Vec::with_capacity(self.options[self.layers()] as usize);
        for (own, wide) in self.options.windows(2).zip(self.wide_options.windows(2)) {
            let run = (wide[1] - wide[0]) / (own[1] - own[0]);
            let cheaper = |a: u32, b: u32| if prices[b as usize] < prices[a as usize] { b } else { a };
            cheapest.extend(
                (wide[0]..wide[1])
                    .step_by(run as usize)
                    .map(|first| (first + 1..first + run).fold(first, cheaper)),
            );
        }
        cheapest
    }

    pub(super) fn layers(&self) -> usize {
        self.options.len() - 1
    }

    pub(super) fn end(&self) -> usize {
        self.nodes.len() - 2
    }

    #[inline]
    pub(super) fn steps_from(&self, node: usize) -> &[Step] {
        &self.steps[self.nodes[node].first_step as usize..self.nodes[node + 1].first_step as usize]
    }

    /// False if a path that comes to the node with these totals can no longer keep their limits.
    #[inline]
    pub(super) fn admits(&self, node: u32, totals: Packed) -> bool {
        let [most, least] = self.nodes[node as usize].tests;
        ((totals + most) | !(totals + least)) & self.guards == 0
    }

    /// With these arcs, less those that no path within the limits can take.
    fn with_arcs(self, mut arcs: Vec<(u32, Step)>, count: usize) -> Option<Self> {
        let amount = |total: Option<&Total>, step: &Step| {
            total.map_or(0, |total| total.read(self.additions[step.adds as usize]))
        };
        let to_go = |arcs: &[(u32, Step)], count: usize, total| {
            reach(
                count,
                count - 1,
                arcs.iter().rev().map(|(from, step)| (step.to, *from, amount(total, step))),
            )
        };
        let exact = self.exact.map(|at| &self.totals[at]);
        let (come, left) = (
            reach(count, 0, arcs.iter().map(|(from, step)| (*from, step.to, amount(exact, step)))),
            to_go(&arcs, count, exact),
        );
        let (least, most) = exact.map_or((0, 0), |total| total.allowed);
        let (mut nodes, mut names) = (Vec::new(), vec![None; count]);
        for (name, (come, left)) in names.iter_mut().zip(come.into_iter().zip(left)) {
            let low = come.0.max(least.saturating_sub(left.1));
            if let Some(high) =
                most.checked_sub(left.0).map(|room| room.min(come.1)).filter(|&high| high >= low)
            {
                *name = Some(nodes.len() as u32);
                nodes.push(Node { low, width: high - low + 1, ..Node::default() });
            }
        }
        names[0].and(names[count - 1])?;
        if nodes.iter().map(|node| node.width as usize).sum::<usize>() > MOST_ENTRIES && exact.is_some() {
            return Self { exact: None, ..self }.with_arcs(arcs, count);
        }
        arcs.retain_mut(|(from, step)| {
            step.rise = amount(exact, step) as u16;
            names[*from as usize].zip(names[step.to as usize]).map(|ends| (*from, step.to) = ends).is_some()
        });
        for total in &self.totals {
            let lefts = to_go(&arcs, nodes.len(), Some(total));
            for (node, left) in nodes.iter_mut().zip(lefts) {
                let too_many = (total.allowed.1 + 1).saturating_sub(left.0);
                let enough = total.allowed.0.saturating_sub(left.1);
                for (test, threshold) in node.tests.iter_mut().zip([too_many, enough]) {
                    *test += Packed::from(total.guard() - threshold) << total.shift;
                }
            }
        }
        nodes.push(Node::default());
        let (mut entries, mut first_step) = (0, 0);
        for (at, node) in (0..).zip(&mut nodes) {
            first_step += arcs[first_step..].iter().take_while(|arc| arc.0 < at).count();
            (node.entries, node.first_step) = (entries, first_step as u32);
            entries += node.width;
        }
        let steps = arcs.into_iter().map(|(_, step)| step).collect();
        Some(Self { nodes, steps, ..self })
    }
}
