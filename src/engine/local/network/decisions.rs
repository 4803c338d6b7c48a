//! Recovers what a model really decides, and where that stands in its arrays.
//!
//! Booleans of which at most one holds are one decision. Its value is 0 for none, or else the place of the true one
//! along the axes that they span, counted from 1. So `x[e, d, s]` comes out as `shift[e, d]` would.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{GateId, Input};
use crate::base::ids::{IdVec, id_type};
use crate::model::{Domain, ExprId, Node};
use crate::presolve::{Array, Presolved};

id_type!(GridId);

/// Decisions laid out along axes, in row-major order. A cell is empty where presolve has settled it.
#[derive(Clone)]
pub(in crate::engine) struct Grid {
    pub(in crate::engine) shape: Vec<usize>,
    pub(in crate::engine) cells: Vec<Option<GateId>>,
}

impl Grid {
    pub(in crate::engine) fn stride(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().product()
    }

    pub(in crate::engine) fn index(&self, cell: usize, axis: usize) -> usize {
        cell / self.stride(axis) % self.shape[axis]
    }
}

#[derive(Clone, Default)]
pub(in crate::engine) struct Decisions {
    pub(in crate::engine) domains: IdVec<GateId, Domain>,
    pub(in crate::engine) places: IdVec<GateId, (GridId, u32)>,
    /// Every decision is in one. Those of no array share the last.
    pub(in crate::engine) grids: IdVec<GridId, Grid>,
    /// For each of the problem's variables, unless it is computed.
    pub(in crate::engine) inputs: Vec<Option<Input>>,
    /// The facts that hold whatever is decided.
    pub(super) absorbed: Vec<ExprId>,
}

/// Booleans of which at most one is true, by their places among the problem's variables.
struct Group {
    members: Vec<usize>,
    may_be_empty: bool,
}

/// A set of an array's axes, one bit each.
type Axes = u64;

/// A cell's row-major position along the axes outside the set, and along those in it.
fn split(shape: &[usize], mut cell: usize, axes: Axes) -> (usize, usize) {
    let (mut positions, mut strides) = ([0; 2], [1; 2]);
    for (axis, &length) in shape.iter().enumerate().rev() {
        let side = (axes >> axis & 1) as usize;
        positions[side] += cell % length * strides[side];
        strides[side] *= length;
        cell /= length;
    }
    (positions[0], positions[1])
}

/// An array, and the axes that a group spans in it.
type Direction = Option<(usize, Axes)>;

/// For each direction, how many of the model's sums begin with a whole group that lies in it, and go on.
fn wholes(problem: &Presolved, candidates: &[(ExprId, Direction, Group)]) -> FxHashMap<Direction, usize> {
    let mut wholes: FxHashMap<Direction, usize> =
        candidates.iter().map(|candidate| (candidate.1, 0)).collect();
    let mut firsts = FxHashMap::<ExprId, Vec<(Direction, &Group)>>::default();
    for (_, direction, group) in candidates.iter().filter(|_| wholes.len() > 1) {
        firsts.entry(problem.variables[group.members[0]].0).or_default().push((*direction, group));
    }
    for (expr, _) in &problem.facts {
        let Node::Linear(terms, _) = problem.exprs.node(*expr) else { continue };
        let has =
            |&member: &usize| terms.binary_search_by_key(&problem.variables[member].0, |term| term.1).is_ok();
        for (direction, group) in terms.first().and_then(|term| firsts.get(&term.1)).into_iter().flatten() {
            let is_whole = group.members.len() < terms.len() && group.members.iter().all(has);
            *wholes.entry(*direction).or_default() += usize::from(is_whole);
        }
    }
    wholes
}

/// The axes along which the cells differ.
fn spanned(shape: &[usize], cells: &[usize]) -> Axes {
    let (mut axes, mut stride) = (0, 1);
    for (axis, &length) in shape.iter().enumerate().rev() {
        axes |=
            Axes::from(cells.iter().any(|cell| cell / stride % length != cells[0] / stride % length)) << axis;
        stride *= length;
    }
    axes
}

/// The cells of an array that hold a variable, each with that one's place among the problem's.
fn variables_of(problem: &Presolved, array: &Array) -> impl Iterator<Item = (usize, usize)> {
    array.cells.iter().enumerate().filter_map(|(cell, expr)| Some((cell, problem.place_of((*expr)?)?)))
}

impl Decisions {
    /// `uses` counts each expression's parents. The variables that `is_computed` names are no decisions.
    pub(super) fn of(
        problem: &Presolved,
        uses: &IdVec<ExprId, u32>,
        is_computed: impl Fn(ExprId) -> bool,
    ) -> Self {
        let mut is_taken: Vec<bool> =
            problem.variables.iter().map(|variable| is_computed(variable.0)).collect();
        let mut this = Self { inputs: vec![None; is_taken.len()], ..Self::default() };
        let mut arrays: Vec<&Array> = problem.arrays.iter().collect();
        arrays.sort_by_key(|array| Reverse((array.shape.len(), array.cells.len())));
        let mut groups = this.gather(problem, &arrays, uses, &mut is_taken);
        let group_of: FxHashMap<usize, usize> = (groups.iter().enumerate())
            .flat_map(|(at, group)| group.members.iter().map(move |&member| (member, at)))
            .collect();
        for array in arrays {
            this.lay_out(problem, array, &group_of, &mut groups, &mut is_taken);
        }
        let mut rest = Vec::new();
        for group in groups.iter().filter(|group| !group.members.is_empty()) {
            rest.push(Some(this.choice(group, 1..)));
        }
        for variable in (0..is_taken.len()).filter(|&variable| !is_taken[variable]) {
            rest.push(Some(this.number(problem, variable)));
        }
        this.add_grid(vec![rest.len()], rest);
        this
    }

    /// Disjoint groups. Those along the axes on which most of an array is grouped come first. Among them, those that
    /// must have a member, then those whose sum the model reads, and then those that other sums hold whole.
    fn gather(
        &mut self,
        problem: &Presolved,
        arrays: &[&Array],
        uses: &IdVec<ExprId, u32>,
        is_taken: &mut [bool],
    ) -> Vec<Group> {
        let as_group = |(expr, set): &(ExprId, Domain)| {
            let Node::Linear(terms, 0) = problem.exprs.node(*expr) else { return None };
            let member = |&(factor, operand): &(i64, ExprId)| {
                problem
                    .place_of(operand)
                    .filter(|&at| factor == 1 && problem.variables[at].1 == Domain::range(0, 1))
            };
            set.bounds().filter(|bounds| bounds.max == 1)?;
            let members = terms.iter().map(member).collect::<Option<_>>()?;
            Some((*expr, Group { members, may_be_empty: set.contains(0) }))
        };
        let candidates: Vec<(ExprId, Group)> = problem.facts.iter().filter_map(as_group).collect();
        let mut homes = vec![None; is_taken.len()];
        for (at, array) in arrays.iter().enumerate().rev() {
            variables_of(problem, array).for_each(|(cell, variable)| homes[variable] = Some((at, cell)));
        }
        let direction = |group: &Group| {
            let array = homes[group.members[0]]?.0;
            let cell = |&member: &usize| homes[member].filter(|home| home.0 == array).map(|home| home.1);
            Some((
                array,
                spanned(&arrays[array].shape, &group.members.iter().map(cell).collect::<Option<Vec<_>>>()?),
            ))
        };
        let mut candidates: Vec<_> =
            candidates.into_iter().map(|(expr, group)| (expr, direction(&group), group)).collect();
        let (mut covered, mut most) = (FxHashMap::<_, usize>::default(), FxHashMap::<_, usize>::default());
        for (_, direction, group) in &candidates {
            let count = covered.entry(*direction).or_default();
            *count += group.members.len();
            let most = most.entry(direction.map(|direction| direction.0)).or_default();
            *most = (*most).max(*count);
        }
        let wholes = wholes(problem, &candidates);
        candidates.sort_by_key(|(expr, direction, group)| {
            let is_stray = 3 * covered[direction] < 2 * most[&direction.map(|direction| direction.0)];
            let is_unread = group.may_be_empty && uses[*expr] == 0;
            (
                is_stray,
                group.may_be_empty,
                is_unread,
                Reverse(wholes[direction]),
                Reverse(covered[direction]),
                *direction,
            )
        });
        let mut groups = Vec::new();
        for (expr, _, group) in candidates {
            if group.members.iter().all(|&member| !is_taken[member]) {
                group.members.iter().for_each(|&member| is_taken[member] = true);
                self.absorbed.push(expr);
                groups.push(group);
            }
        }
        groups
    }

    /// Makes a grid of an array, less the axes that most of its groups span. A group that is placed is emptied.
    fn lay_out(
        &mut self,
        problem: &Presolved,
        array: &Array,
        group_of: &FxHashMap<usize, usize>,
        groups: &mut [Group],
        is_taken: &mut [bool],
    ) {
        let variables = || variables_of(problem, array);
        let cell_of: FxHashMap<usize, usize> = variables().map(|(cell, variable)| (variable, cell)).collect();
        let cells_of = |group: &Group| {
            let cells: Option<Vec<usize>> =
                group.members.iter().map(|member| cell_of.get(member).copied()).collect();
            cells.filter(|cells| !cells.is_empty())
        };
        let mut own: Vec<usize> =
            variables().filter_map(|(_, variable)| group_of.get(&variable).copied()).collect();
        own.sort_unstable();
        own.dedup();
        let own: Vec<(usize, Vec<usize>)> =
            own.into_iter().filter_map(|at| Some((at, cells_of(&groups[at])?))).collect();
        let mut spans: Vec<Axes> = own.iter().map(|(_, cells)| spanned(&array.shape, cells)).collect();
        spans.sort_unstable();
        let folded =
            spans.chunk_by(|a, b| a == b).max_by_key(|alike| alike.len()).map_or(0, |alike| alike[0]);
        let kept = array.shape.iter().enumerate().filter(|&(axis, _)| folded >> axis & 1 == 0);
        let shape: Vec<usize> = kept.map(|(_, &length)| length).collect();
        let mut cells = vec![None; shape.iter().product()];
        let option = |cell: usize| split(&array.shape, cell, folded).1 as i64 + 1;
        for (at, members) in own {
            let home = split(&array.shape, members[0], folded).0;
            if cells[home].is_none() && spanned(&array.shape, &members) & !folded == 0 {
                cells[home] = Some(self.choice(&groups[at], members.iter().map(|&cell| option(cell))));
                groups[at].members.clear();
            }
        }
        for (cell, variable) in variables() {
            let home = split(&array.shape, cell, folded).0;
            if cells[home].is_none() && !std::mem::replace(&mut is_taken[variable], true) {
                // Presolve may have left a group only this one member.
                cells[home] = Some(if folded != 0 && problem.variables[variable].1 == Domain::range(0, 1) {
                    self.choice(
                        &Group { members: vec![variable], may_be_empty: true },
                        [option(cell)].into_iter(),
                    )
                } else {
                    self.number(problem, variable)
                });
            }
        }
        self.add_grid(shape, cells);
    }

    fn choice(&mut self, group: &Group, options: impl Iterator<Item = i64> + Clone) -> GateId {
        let values = options.clone().take(group.members.len()).chain(group.may_be_empty.then_some(0));
        let gate = self.domains.push(Domain::from_values(values));
        for (&member, option) in group.members.iter().zip(options) {
            self.inputs[member] = Some(Input::Is(gate, option));
        }
        gate
    }

    fn number(&mut self, problem: &Presolved, variable: usize) -> GateId {
        let gate = self.domains.push(problem.variables[variable].1.clone());
        self.inputs[variable] = Some(Input::Value(gate));
        gate
    }

    fn add_grid(&mut self, mut shape: Vec<usize>, cells: Vec<Option<GateId>>) {
        if cells.iter().any(Option::is_some) {
            shape.retain(|&length| length > 1);
            let id = self.grids.push(Grid { shape, cells });
            self.places.resize(self.domains.len(), (id, 0));
            for (cell, gate) in self.grids[id].cells.iter().enumerate() {
                gate.iter().for_each(|&gate| self.places[gate] = (id, cell as u32));
            }
        }
    }
}
