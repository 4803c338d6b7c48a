//! Gives each `_` the least weight that the priority statements allow, and finds the least scale at which
//! the stated weights leave room for them.
//!
//! The statements form a graph whose edges say "at least so much more than". Stated weights are its sources.
//! Every `_` is at least 1, so a cycle is either one of equals or a conflict, and one pass in topological order
//! gives the least weights at a scale. Each is a convex function of the scale, and the pass also yields its
//! tangent. A stated weight that comes out too small thus tells the next scale worth trying, as in Newton's
//! method, or that none will do.

use crate::base::ids::{IdVec, id_type};
use crate::base::source::Span;

id_type!(WeightId);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Stated(i64),
    Ranked,
    /// The sum of what its edges lead to. Sharing these keeps `multiLevel` linear.
    Total,
}

/// The weight that owns this edge is at least `factor * lower + margin`.
#[derive(Clone, Copy)]
struct Edge {
    lower: WeightId,
    factor: i64,
    margin: i64,
    statement: Span,
}

/// `slope * scale + offset`. Neither is negative, and both saturate far above any 64-bit weight.
#[derive(Clone, Copy, Default)]
struct Line {
    slope: i128,
    offset: i128,
}

impl Line {
    fn at(self, scale: i64) -> i128 {
        self.slope.saturating_mul(scale.into()).saturating_add(self.offset)
    }

    fn plus(self, other: Self) -> Self {
        Self {
            slope: self.slope.saturating_add(other.slope),
            offset: self.offset.saturating_add(other.offset),
        }
    }

    fn through(self, edge: Edge) -> Self {
        let times = |value: i128| value.saturating_mul(edge.factor.into());
        Self { slope: times(self.slope), offset: times(self.offset).saturating_add(edge.margin.into()) }
    }
}

/// Why there are no weights, with the statements to blame.
pub(super) enum Impossible {
    /// Some weight would have to exceed itself.
    Cycle(Vec<Span>),
    /// The statements ask more of these stated weights than any scale gives.
    Stated(Vec<Span>, Vec<WeightId>),
    Overflow(Span),
}

pub(super) struct Weights {
    pub(super) scale: i64,
    /// A statement that the next smaller scale does not meet.
    pub(super) scaled_for: Option<Span>,
    lines: IdVec<WeightId, Line>,
}

impl Weights {
    /// Of a weight that was written `_`.
    pub(super) fn value(&self, weight: WeightId) -> i64 {
        self.lines[weight].at(self.scale) as i64
    }
}

#[derive(Default)]
pub(super) struct Priorities {
    kinds: IdVec<WeightId, Kind>,
    edges: IdVec<WeightId, Vec<Edge>>,
}

impl Priorities {
    /// `None` stands for `_`.
    pub(super) fn weight(&mut self, stated: Option<i64>) -> WeightId {
        self.add(stated.map_or(Kind::Ranked, Kind::Stated), Vec::new())
    }

    fn add(&mut self, kind: Kind, edges: Vec<Edge>) -> WeightId {
        self.edges.push(edges);
        self.kinds.push(kind)
    }

    pub(super) fn same(&mut self, weights: &[WeightId], statement: Span) {
        for pair in weights.windows(2) {
            self.multiple(pair[0], pair[1], 1, statement);
            self.multiple(pair[1], pair[0], 1, statement);
        }
    }

    pub(super) fn decreasing(&mut self, weights: &[WeightId], statement: Span) {
        for pair in weights.windows(2) {
            self.edges[pair[0]].push(Edge { lower: pair[1], factor: 1, margin: 1, statement });
        }
    }

    pub(super) fn multiple(&mut self, higher: WeightId, lower: WeightId, factor: i64, statement: Span) {
        self.edges[higher].push(Edge { lower, factor, margin: 0, statement });
    }

    pub(super) fn levels(&mut self, levels: &[Vec<WeightId>], statement: Span) {
        let mut later = None;
        for pair in levels.windows(2).rev() {
            let parts =
                pair[1].iter().chain(&later).map(|&lower| Edge { lower, factor: 1, margin: 0, statement });
            let total = self.add(Kind::Total, parts.collect());
            pair[0].iter().for_each(|&higher| self.decreasing(&[higher, total], statement));
            later = Some(total);
        }
    }

    /// The edges that decide a weight's value. Those of a stated weight are only checked.
    fn inputs(&self, weight: WeightId) -> &[Edge] {
        if let Kind::Stated(_) = self.kinds[weight] { &[] } else { &self.edges[weight] }
    }

    pub(super) fn solve(&self) -> Result<Weights, Impossible> {
        let components = self.components();
        self.refuse_cycles(&components)?;
        let (mut scale, mut scaled_for) = (1, None);
        loop {
            let (lines, reasons) = self.least_weights(&components, scale)?;
            let tried = scale;
            for (weight, kind) in self.kinds.entries() {
                let &Kind::Stated(stated) = kind else { continue };
                for &edge in &self.edges[weight] {
                    let need = lines[edge.lower].through(edge);
                    if need.at(tried) <= lines[weight].at(tried) {
                        continue;
                    }
                    let gain = i128::from(stated) - need.slope;
                    if gain <= 0 {
                        return Err(self.blame(weight, edge, &reasons));
                    }
                    let enough = i64::try_from((need.offset - 1) / gain + 1)
                        .or(Err(Impossible::Overflow(edge.statement)))?;
                    if enough > scale {
                        (scale, scaled_for) = (enough, Some(edge.statement));
                    }
                }
            }
            if scale == tried {
                return Ok(Weights { scale, scaled_for, lines });
            }
        }
    }

    /// The strongly connected components, each after those that it reads. This is Tarjan's algorithm, with a
    /// stack of its own because a chain of priorities may be long.
    fn components(&self) -> Vec<Vec<WeightId>> {
        const UNSEEN: usize = 0;
        const DONE: usize = usize::MAX;
        let mut low: IdVec<WeightId, usize> = IdVec::filled(UNSEEN, self.kinds.len());
        let (mut components, mut open, mut path) = (Vec::new(), Vec::new(), Vec::new());
        for root in self.kinds.ids() {
            path.extend((low[root] == UNSEEN).then_some((root, 0, 0)));
            while let Some((weight, next, height)) = path.last_mut() {
                let weight = *weight;
                if low[weight] == UNSEEN {
                    open.push(weight);
                    (low[weight], *height) = (open.len(), open.len());
                }
                match self.inputs(weight).get(*next) {
                    Some(edge) if low[edge.lower] == UNSEEN => path.push((edge.lower, 0, 0)),
                    Some(edge) => (low[weight], *next) = (low[weight].min(low[edge.lower]), *next + 1),
                    None => {
                        if low[weight] == *height {
                            let component = open.split_off(*height - 1);
                            component.iter().for_each(|&member| low[member] = DONE);
                            components.push(component);
                        }
                        path.pop();
                    }
                }
            }
        }
        components
    }

    fn refuse_cycles(&self, components: &[Vec<WeightId>]) -> Result<(), Impossible> {
        let mut home: IdVec<WeightId, usize> = IdVec::filled(0, self.kinds.len());
        for (index, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| home[member] = index);
        }
        for weight in self.kinds.ids() {
            let mut strict = self.inputs(weight).iter().filter(|edge| edge.factor > 1 || edge.margin > 0);
            if let Some(&edge) = strict.find(|edge| home[edge.lower] == home[weight]) {
                return Err(Impossible::Cycle(self.shortest_cycle(weight, edge)));
            }
        }
        Ok(())
    }

    fn shortest_cycle(&self, start: WeightId, first: Edge) -> Vec<Span> {
        let mut reached_by: IdVec<WeightId, Option<(WeightId, Span)>> = IdVec::filled(None, self.kinds.len());
        let mut queue = std::collections::VecDeque::from([(start, first)]);
        while let Some((from, edge)) = queue.pop_front() {
            if reached_by[edge.lower].is_none() {
                reached_by[edge.lower] = Some((from, edge.statement));
                queue.extend(self.inputs(edge.lower).iter().map(|&next| (edge.lower, next)));
            }
        }
        let (mut statements, mut at) = (Vec::new(), start);
        while let Some((from, statement)) = reached_by[at].take() {
            statements.push(statement);
            at = from;
        }
        statements
    }

    /// Each weight's tangent at `scale`, and the edge that forces it.
    fn least_weights(
        &self,
        components: &[Vec<WeightId>],
        scale: i64,
    ) -> Result<(IdVec<WeightId, Line>, Reasons), Impossible> {
        let mut lines = IdVec::filled(Line::default(), self.kinds.len());
        let mut reasons = IdVec::filled(None, self.kinds.len());
        for members in components {
            let inputs = members
                .iter()
                .flat_map(|&member| self.inputs(member))
                .map(|&edge| (lines[edge.lower].through(edge), edge));
            let (line, reason) = match self.kinds[members[0]] {
                Kind::Stated(stated) => (Line { slope: stated.into(), offset: 0 }, None),
                Kind::Total => (inputs.fold(Line::default(), |sum, (line, _)| sum.plus(line)), None),
                Kind::Ranked => match inputs.max_by_key(|(line, _)| (line.at(scale), line.slope)) {
                    Some((line, edge)) if line.at(scale) > i64::MAX.into() => {
                        return Err(Impossible::Overflow(edge.statement));
                    }
                    Some((line, edge)) if line.at(scale) >= 1 => (line, Some(edge)),
                    _ => (Line { slope: 0, offset: 1 }, None),
                },
            };
            for &member in members {
                (lines[member], reasons[member]) = (line, reason);
            }
        }
        Ok((lines, reasons))
    }

    /// Follows what forced the edge's lower end back to the stated weights.
    fn blame(&self, stated: WeightId, edge: Edge, reasons: &Reasons) -> Impossible {
        let mut seen: IdVec<WeightId, bool> = IdVec::filled(false, self.kinds.len());
        let (mut statements, mut weights, mut todo) = (Vec::new(), vec![stated], vec![edge]);
        while let Some(edge) = todo.pop() {
            statements.push(edge.statement);
            match self.kinds[edge.lower] {
                _ if std::mem::replace(&mut seen[edge.lower], true) => {}
                Kind::Stated(_) => weights.extend((edge.lower != stated).then_some(edge.lower)),
                Kind::Ranked => todo.extend(reasons[edge.lower]),
                Kind::Total => todo.extend(&self.edges[edge.lower]),
            }
        }
        Impossible::Stated(statements, weights)
    }
}

type Reasons = IdVec<WeightId, Option<Edge>>;
