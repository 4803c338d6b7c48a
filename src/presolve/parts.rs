//! The independent parts of a presolved model: those that share no variable, and whose costs add up.

use std::collections::BTreeMap;

use super::rebuild::Rebuilding;
use super::{Array, Part, Presolved};
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::base::stop::Stop;
use crate::model::{ExprId, Node};
use crate::sat::Cost;

/// A part keeps an array if at least one cell in so many is its own.
const SPARSEST: usize = 16;

/// One part, as a model of its own.
pub(crate) struct Component {
    pub(crate) problem: Presolved,
    /// For each variable of its original model, the place among those of the whole.
    pub(crate) places: Vec<usize>,
}

/// What belongs to a part, in the whole's terms.
#[derive(Default)]
struct Share {
    variables: Vec<usize>,
    facts: Vec<ExprId>,
    terms: Vec<Part>,
}

impl Presolved {
    /// The objective with the sums in it multiplied out. `None` if that takes more than 64 bits for a factor.
    fn terms(&self) -> Option<Vec<Part>> {
        let (mut pending, mut terms) = (BTreeMap::<ExprId, Part>::new(), Vec::new());
        let add = |pending: &mut BTreeMap<ExprId, Part>, part: Part| {
            pending.entry(part.expr).and_modify(|known| known.factor += part.factor).or_insert(part);
        };
        self.statements.targets.first()?.iter().for_each(|&part| add(&mut pending, part));
        while let Some((expr, part)) = pending.pop_last() {
            i64::try_from(part.factor).ok()?;
            match self.exprs.node(expr) {
                Node::Linear(operands, constant) if !self.statements.facts.contains_key(&expr) => {
                    for &(factor, expr) in operands.iter().chain(&[(*constant, ExprId::TRUE)]) {
                        add(&mut pending, Part { factor: part.factor * Cost::from(factor), expr, ..part });
                    }
                }
                _ => terms.extend((part.factor != 0).then_some(part)),
            }
        }
        terms.reverse();
        Some(terms)
    }

    /// The parts with so many terms of the objective, after one for all the rest. None unless there are two such.
    pub(crate) fn components(&self, fewest_terms: usize, stop: &Stop) -> Result<Vec<Component>, Failure> {
        let (exprs, terms) = (&self.exprs, self.terms().filter(|_| self.caps.is_empty()).unwrap_or_default());
        let (mut leaders, mut is_live): (IdVec<ExprId, ExprId>, _) =
            (exprs.ids().collect(), IdVec::filled(false, exprs.len()));
        let open_terms = || terms.iter().map(|term| term.expr).filter(|&expr| exprs.fixed(expr).is_none());
        self.facts.iter().map(|fact| fact.0).chain(open_terms()).for_each(|root| is_live[root] = true);
        for expr in exprs.ids().rev() {
            if is_live[expr] {
                exprs.node(expr).for_each_operand(|operand| {
                    if exprs.fixed(operand).is_none() {
                        is_live[operand] = true;
                        let (a, b) = (leaders.leader(expr), leaders.leader(operand));
                        leaders[a.max(b)] = a.min(b);
                    }
                });
            }
        }
        let mut counts = BTreeMap::<ExprId, usize>::new();
        open_terms().for_each(|expr| *counts.entry(leaders.leader(expr)).or_default() += 1);
        let large: Vec<ExprId> =
            counts.into_iter().filter(|count| count.1 >= fewest_terms).map(|count| count.0).collect();
        if large.len() < 2 {
            return Ok(Vec::new());
        }
        let mut shares: Vec<Share> = (0..=large.len()).map(|_| Share::default()).collect();
        let mut part_of = |expr: ExprId| large.binary_search(&leaders.leader(expr)).map_or(0, |at| at + 1);
        self.variables
            .iter()
            .enumerate()
            .for_each(|(at, variable)| shares[part_of(variable.0)].variables.push(at));
        self.facts.iter().for_each(|fact| shares[part_of(fact.0)].facts.push(fact.0));
        terms.iter().for_each(|&term| shares[part_of(term.expr)].terms.push(term));
        let (mut copier, homes) = (Rebuilding::new(exprs, stop), self.homes());
        shares.iter().map(|share| self.excerpt(share, &homes, &mut copier)).collect()
    }

    /// For each variable, its arrays with its cell in each.
    fn homes(&self) -> Vec<Vec<(usize, usize)>> {
        let mut homes = vec![Vec::new(); self.variables.len()];
        for (at, array) in self.arrays.iter().enumerate() {
            let places = array
                .cells
                .iter()
                .enumerate()
                .filter_map(|(cell, expr)| Some((cell, self.place_of((*expr)?)?)));
            places.for_each(|(cell, place)| homes[place].push((at, cell)));
        }
        homes
    }

    fn excerpt(
        &self,
        share: &Share,
        homes: &[Vec<(usize, usize)>],
        copier: &mut Rebuilding,
    ) -> Result<Component, Failure> {
        let (mut images, mut cells) = (Vec::new(), BTreeMap::<usize, Vec<(usize, ExprId)>>::new());
        for &place in &share.variables {
            let (expr, domain) = &self.variables[place];
            let image = copier.exprs.variable(domain.clone());
            copier.substitute(*expr, image);
            images.push(image);
            homes[place]
                .iter()
                .for_each(|&(array, cell)| cells.entry(array).or_default().push((cell, image)));
        }
        share.facts.iter().try_for_each(|fact| copier.restate(*fact, &self.statements.facts[fact]))?;
        let terms = share.terms.iter().map(|&term| Ok(Part { expr: copier.image(term.expr)?, ..term }));
        copier.statements.targets = vec![terms.collect::<Result<_, Failure>>()?];
        let (exprs, statements) = copier.take();
        // Axes of one length are mostly the same, and must stay in step.
        let mut kept = BTreeMap::<usize, Vec<usize>>::new();
        for (length, indices) in cells.iter().flat_map(|(&array, cells)| self.arrays[array].indices(cells)) {
            let own = kept.entry(length).or_default();
            own.extend(indices);
            own.sort_unstable();
            own.dedup();
        }
        let arrays =
            cells.into_iter().filter_map(|(array, cells)| self.arrays[array].around(&cells, &kept)).collect();
        Ok(Component {
            problem: Self::new(exprs, statements, images.into(), arrays),
            places: share.variables.clone(),
        })
    }
}

impl Array {
    /// Each axis's length, with these cells' indices along it.
    fn indices(&self, cells: &[(usize, ExprId)]) -> impl Iterator<Item = (usize, Vec<usize>)> {
        self.shape.iter().scan(self.cells.len(), move |stride, &length| {
            *stride /= length;
            Some((length, cells.iter().map(|cell| cell.0 / *stride % length).collect()))
        })
    }

    /// The array of these cells, with only the indices that are `kept` for axes of each length. `None` if it is mostly
    /// empty.
    fn around(&self, cells: &[(usize, ExprId)], kept: &BTreeMap<usize, Vec<usize>>) -> Option<Self> {
        let (mut positions, mut shape) = (vec![0; cells.len()], Vec::new());
        for (length, indices) in self.indices(cells) {
            let kept = kept.get(&length)?;
            for (position, index) in positions.iter_mut().zip(indices) {
                *position = *position * kept.len() + kept.partition_point(|&other| other < index);
            }
            shape.push(kept.len());
        }
        let size = Some(shape.iter().product::<usize>())
            .filter(|&size| size > 1 && size <= SPARSEST * cells.len())?;
        let mut array = Self { shape, cells: vec![None; size] };
        positions.into_iter().zip(cells).for_each(|(position, cell)| array.cells[position] = Some(cell.1));
        Some(array)
    }
}
