//! What the literals of a formula say, in the names of the model's variables.

use rustc_hash::FxHashMap;

use super::cnf::{Cnf, Int};
use super::compiler::Sides;
use crate::base::ids::IdVec;
use crate::model::{Bounds, Cell, Domain, ExprId, Exprs, Model, Names, Node, VarId, spelling};
use crate::sat::{Lit, Term};

/// Operands nested deeper than this, and items of a list past this many, become an ellipsis.
const DEEPEST: usize = 3;
const LONGEST: usize = 5;
/// Longer words lose their middle, and keep so many characters of their start and of their end.
const ENDS: [usize; 2] = [90, 20];

struct Variable<'a> {
    name: String,
    values: &'a Names,
    is_boolean: bool,
}

/// Each method gives `None` for an expression over a variable that has no name.
pub(super) struct Wording<'a> {
    /// The presolved ones.
    exprs: &'a Exprs,
    variables: FxHashMap<ExprId, Variable<'a>>,
}

impl<'a> Wording<'a> {
    pub(super) fn new(model: &'a Model, exprs: &'a Exprs, images: &IdVec<VarId, ExprId>) -> Self {
        let mut variables = FxHashMap::default();
        for output in &model.outputs {
            for (at, cell) in output.cells.iter().enumerate() {
                let (Cell::Int(expr) | Cell::Bool(expr)) = *cell else { continue };
                let image = model.exprs.as_var(expr).map(|var| images[var]);
                let Some(image) = image.filter(|&image| exprs.fixed(image).is_none()) else { continue };
                variables.entry(image).or_insert_with(|| Variable {
                    name: output.cell_name(at),
                    values: &output.naming.cells,
                    is_boolean: matches!(cell, Cell::Bool(_)),
                });
            }
        }
        Self { exprs, variables }
    }

    /// Gives an expression a name of its own, unless it has short enough words.
    pub(super) fn calling(mut self, expr: ExprId, name: &str) -> Self {
        if self.term(expr, 0).is_none_or(|words| words.len() > ENDS[0]) {
            self.variables.insert(expr, Variable { name: name.into(), values: &None, is_boolean: false });
        }
        self
    }

    /// Operands come first, so a literal that several expressions share goes by the simplest.
    pub(super) fn literals(
        &self,
        cnf: &Cnf,
        stand_ins: impl Iterator<Item = (ExprId, (Int, Sides))>,
    ) -> FxHashMap<Lit, String> {
        let mut names = FxHashMap::default();
        for (expr, (int, sides)) in stand_ins {
            let sides = if self.exprs.as_var(expr).is_some() { Sides::BOTH } else { sides };
            // A stand-in that is tied to its expression on one side only may overshoot on the other.
            let mut say = |lit: Lit, words: Option<String>, is_implied: bool| {
                if let Some(words) = words.filter(|_| !lit.is_constant()).map(shortened) {
                    names.entry(lit).or_insert(if is_implied { words } else { format!("maybe {words}") });
                }
            };
            let (name, is_exact) = (self.term(expr, 0).map(shortened), sides == Sides::BOTH);
            let compared = |relation: &str, value: i64| {
                Some(format!("{} {relation} {}", name.as_ref()?, self.spelt(expr, value)))
            };
            match int {
                Int::Const(_) => {}
                Int::Bit(lit) => {
                    say(lit, self.formula(expr, true, 0), sides.lower);
                    say(!lit, self.formula(expr, false, 0), sides.upper);
                }
                Int::Order(_) | Int::Direct(_) => {
                    // The order of an enum's members seldom means anything, so the first and last are equalities.
                    let is_enum = self.variables.get(&expr).is_some_and(|variable| variable.values.is_some());
                    let mut order = Vec::new();
                    if let Int::Order(chain) = int {
                        let chain = &cnf.formula.chains[chain];
                        for (&value, &lit) in chain.values.iter().zip(&chain.above) {
                            order.push((lit, compared(">", value), sides.lower));
                            order.push((!lit, compared("<=", value), sides.upper));
                        }
                    }
                    let mut equalities = Vec::new();
                    for value in cnf.values(int) {
                        let differences = cnf.differences(int, value).into_iter();
                        if let Some(equal) =
                            differences.map(|lit| !lit).try_fold(Lit::TRUE, |a, b| cnf.known_and(a, b))
                        {
                            equalities.push((equal, compared("=", value), is_exact));
                            equalities.push((!equal, compared("<>", value), is_exact));
                        }
                    }
                    let lists = if is_enum { [equalities, order] } else { [order, equalities] };
                    lists
                        .into_iter()
                        .flatten()
                        .for_each(|(lit, words, is_implied)| say(lit, words, is_implied));
                }
                Int::Binary(_) => {
                    let (bits, least) = cnf.terms(1, int);
                    let counted =
                        name.map(
                            |name| if least == 0 { name } else { format!("({name}, counted from {least})") },
                        );
                    for bit in bits {
                        let Term::Lit(bit) = bit else { continue };
                        for (lit, digit) in [(bit.lit, 1), (!bit.lit, 0)] {
                            let place = bit.weight.max(1).ilog2();
                            say(
                                lit,
                                counted.as_ref().map(|name| format!("bit {place} of {name} = {digit}")),
                                true,
                            );
                        }
                    }
                }
            }
        }
        names
    }

    fn spelt(&self, expr: ExprId, value: i64) -> String {
        self.variables
            .get(&expr)
            .map_or_else(|| value.to_string(), |variable| spelling(variable.values, value).into_owned())
    }

    /// That a Boolean has this value.
    fn formula(&self, expr: ExprId, value: bool, depth: usize) -> Option<String> {
        if let Some(variable) = self.variables.get(&expr) {
            let value = if variable.is_boolean { value.to_string() } else { self.spelt(expr, value.into()) };
            return Some(format!("{} = {value}", variable.name));
        }
        if depth > DEEPEST {
            return Some("…".into());
        }
        let compared = |a: ExprId, relation: &str, b: ExprId| {
            Some(format!("{} {relation} {}", self.term(a, depth + 1)?, self.term(b, depth + 1)?))
        };
        let joined = |items: &[ExprId], word: &str| {
            Some(format!("({})", listed(items, word, |&item| self.formula(item, value, depth + 1))?))
        };
        match (self.exprs.node(expr), value) {
            (&Node::Not(inner), _) => self.formula(inner, !value, depth),
            (Node::And(items), true) | (Node::Or(items), false) => joined(items, " And "),
            (Node::And(items) | Node::Or(items), _) => joined(items, " Or "),
            (&Node::Le(a, b), _) => compared(a, if value { "<=" } else { ">" }, b),
            (&Node::Eq(a, b), _) => compared(a, if value { "=" } else { "<>" }, b),
            (Node::In(operand, set), true) => self.membership(*operand, set, depth),
            (Node::In(operand, set), false) => self.membership(*operand, &set.complement(), depth),
            (node, _) if node.is_predicate() => {
                Some(format!("{}{}", if value { "" } else { "Not " }, self.term(expr, depth)?))
            }
            _ => Some(format!("{} = {}", self.term(expr, depth)?, u8::from(value))),
        }
    }

    fn membership(&self, operand: ExprId, set: &Domain, depth: usize) -> Option<String> {
        let (bounds, spelt) = (self.exprs.bounds(operand), |value| self.spelt(operand, value));
        let (inside, outside) = (set.within(bounds), set.complement().within(bounds));
        let run = |run: &Bounds| {
            Some(run.fixed().map_or_else(|| format!("{}..{}", spelt(run.min), spelt(run.max)), spelt))
        };
        let relation = match (inside.runs(), outside.runs()) {
            ([only], _) if only.min == only.max => format!("= {}", spelt(only.min)),
            (_, [only]) if only.min == only.max => format!("<> {}", spelt(only.min)),
            ([low], _) if low.min == bounds.min => format!("<= {}", spelt(low.max)),
            ([high], _) if high.max == bounds.max => format!(">= {}", spelt(high.min)),
            (runs, _) => format!("In [{}]", listed(runs, ", ", run)?),
        };
        Some(format!("{} {relation}", self.term(operand, depth + 1)?))
    }

    fn term(&self, expr: ExprId, depth: usize) -> Option<String> {
        if let Some(variable) = self.variables.get(&expr) {
            return Some(variable.name.clone());
        }
        let operand = |operand: &ExprId| self.term(*operand, depth + 1);
        let factor = |expr: &ExprId| {
            let is_compound = matches!(
                self.exprs.node(*expr),
                Node::Linear(..) | Node::Mul(..) | Node::Div(..) | Node::Mod(..)
            );
            let words = operand(expr)?;
            Some(if is_compound && !self.variables.contains_key(expr) { format!("({words})") } else { words })
        };
        let call =
            |name: &str, items: &[ExprId]| Some(format!("{name}([{}])", listed(items, ", ", operand)?));
        match self.exprs.node(expr) {
            Node::Const(value) => Some(value.to_string()),
            Node::Var(_) => None,
            _ if depth > DEEPEST => Some("…".into()),
            Node::Linear(terms, constant) => {
                let summand = |&(coefficient, expr): &(i64, ExprId)| match coefficient {
                    1 => factor(&expr),
                    -1 => Some(format!("-{}", factor(&expr)?)),
                    _ => Some(format!("{coefficient} * {}", factor(&expr)?)),
                };
                let constant = if *constant == 0 { String::new() } else { format!(" + {constant}") };
                Some((listed(terms, " + ", summand)? + &constant).replace(" + -", " - "))
            }
            Node::Mul(a, b) => Some(format!("{} * {}", factor(a)?, factor(b)?)),
            Node::Div(a, b) => Some(format!("{} Div {}", factor(a)?, factor(b)?)),
            Node::Mod(a, b) => Some(format!("{} Mod {}", factor(a)?, factor(b)?)),
            Node::Abs(inner) => Some(format!("Abs({})", operand(inner)?)),
            Node::Min(items) => call("Min", items),
            Node::Max(items) => call("Max", items),
            Node::Ite(condition, a, b) => Some(format!(
                "If_Then_Else({})({})({})",
                self.formula(*condition, true, depth + 1)?,
                operand(a)?,
                operand(b)?
            )),
            Node::Element(index, cells) => {
                Some(format!("[{}][{} + 1]", listed(cells, ", ", operand)?, operand(index)?))
            }
            Node::AllDifferent(items) => call("AllDifferent", items),
            Node::Table(items, _) => call("Table", items),
            Node::Circuit(items, _) => call("Circuit", items),
            Node::Regular(items, _) => call("Regular", items),
            Node::Cumulative(tasks, _) => {
                Some(format!("Cumulative({})", listed(tasks, ", ", |task| operand(&task.start))?))
            }
            Node::And(_) | Node::Or(_) => self.formula(expr, true, depth),
            Node::Not(_) | Node::Le(..) | Node::Eq(..) | Node::In(..) => {
                Some(format!("({})", self.formula(expr, true, depth)?))
            }
        }
    }
}

fn shortened(words: String) -> String {
    let ([start, end], length) = (ENDS, words.chars().count());
    if length <= start + end {
        return words;
    }
    words.chars().take(start).chain(['…']).chain(words.chars().skip(length - end)).collect()
}

fn listed<T>(items: &[T], separator: &str, words: impl Fn(&T) -> Option<String>) -> Option<String> {
    let rest = (items.len() > LONGEST).then(|| Some("…".to_owned()));
    Some(items.iter().take(LONGEST).map(words).chain(rest).collect::<Option<Vec<_>>>()?.join(separator))
}
