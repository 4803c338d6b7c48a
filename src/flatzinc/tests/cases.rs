//! Random small FlatZinc files, over domains with negatives, zero and holes.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::product;
use super::specification::{Value, holds};

/// The most assignments that a case may have, before any variable loses its bounds.
const SPACE: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Bool,
    Int,
    Set,
}

struct Variable {
    kind: Kind,
    domain: String,
    values: Vec<Value>,
}

enum Argument {
    Fixed(Value),
    Variable(usize),
    Array(Vec<Argument>),
}

pub(super) struct Case {
    pub(super) random: Rng,
    variables: Vec<Variable>,
    constraints: Vec<(String, Vec<Argument>)>,
    written: String,
}

fn braces<'a>(members: impl IntoIterator<Item = &'a i64>) -> String {
    format!("{{{}}}", members.into_iter().map(i64::to_string).collect::<Vec<_>>().join(","))
}

impl Case {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            variables: Vec::new(),
            constraints: Vec::new(),
            written: String::new(),
        }
    }

    /// `b`, `i` and `s` are a Boolean, an integer and a set, and `n` a fixed integer. Capitals are arrays of those,
    /// all of one length, and digits are grids. The rest are the parts of a table and of an automaton.
    pub(super) fn add(&mut self, name: &str, parameters: &str) {
        let length = [0, 1, 2, 2, 2, 3, 3, 3][self.random.usize(..8)];
        let (mut arguments, mut texts) = (Vec::new(), Vec::new());
        for letter in parameters.chars() {
            let (argument, text) = match letter {
                'A'..='Z' => self.array(letter.to_ascii_lowercase(), length),
                '2'..='4' => {
                    let (grid, text) = self.array(['i', 'b', 's'][letter as usize - '2' as usize], 6);
                    (grid, format!("array2d(-1..0, 1..3, {text})"))
                }
                'p' => self.array('i', 2),
                't' => self.array('n', 6 * length),
                'd' => self.array('e', 4),
                _ => self.single(letter),
            };
            arguments.push(argument);
            texts.push(text);
        }
        // The annotation is only advice, so it may name any variable.
        let defined = texts.iter().rfind(|text| text.starts_with('v')).filter(|_| self.random.bool());
        let note = defined.map_or(String::new(), |variable| format!(" :: defines_var({variable})"));
        self.written += &format!("constraint {name}({}){note};\n", texts.join(", "));
        self.constraints.push((name.into(), arguments));
    }

    fn array(&mut self, letter: char, length: usize) -> (Argument, String) {
        let (cells, texts): (_, Vec<_>) = (0..length).map(|_| self.single(letter)).unzip();
        (Argument::Array(cells), format!("[{}]", texts.join(",")))
    }

    /// Mostly 0, 1 and 2, where constraints are likeliest to hold.
    fn number(&mut self) -> i64 {
        if self.random.bool() { self.random.i64(0..=2) } else { self.random.i64(-4..=4) }
    }

    fn numbers(&mut self, count: usize) -> BTreeSet<i64> {
        (0..count).map(|_| self.number()).collect()
    }

    fn single(&mut self, letter: char) -> (Argument, String) {
        let kind =
            [('b', Kind::Bool), ('i', Kind::Int), ('s', Kind::Set)].into_iter().find(|kind| kind.0 == letter);
        if let Some(at) = kind.and_then(|(_, kind)| self.variable(kind)) {
            return (Argument::Variable(at), format!("v{at}"));
        }
        let value = match letter {
            'b' => Value::Int(self.random.i64(0..=1)),
            'e' => Value::Int(self.random.i64(0..=2)),
            'q' => Value::Int(self.random.i64(1..=2)),
            'a' => Value::Set([0, 2].into()),
            's' | 'f' => {
                let count = self.random.usize(..4);
                Value::Set(self.numbers(count))
            }
            _ => Value::Int(self.number()),
        };
        let text = match &value {
            Value::Set(members) => braces(members),
            _ if letter == 'b' => (value.int() == 1).to_string(),
            _ => value.int().to_string(),
        };
        (Argument::Fixed(value), text)
    }

    /// A new variable, one that is in use already, or none.
    fn variable(&mut self, kind: Kind) -> Option<usize> {
        let count = self.random.usize(1..=if kind == Kind::Set { 3 } else { 8 });
        let universe = self.numbers(count);
        let (domain, values): (_, Vec<_>) = match kind {
            Kind::Bool => ("bool".into(), vec![Value::Int(0), Value::Int(1)]),
            Kind::Int => (braces(&universe), universe.iter().map(|&value| Value::Int(value)).collect()),
            Kind::Set => {
                let subsets = product(universe.iter().map(|&member| vec![None, Some(member)]));
                let subsets =
                    subsets.into_iter().map(|subset| Value::Set(subset.into_iter().flatten().collect()));
                (format!("set of {}", braces(&universe)), subsets.collect())
            }
        };
        let space = self.variables.iter().map(|variable| variable.values.len()).product::<usize>();
        if self.random.u8(..4) > 0 && space * values.len() <= SPACE {
            self.variables.push(Variable { kind, domain, values });
            return Some(self.variables.len() - 1);
        }
        self.existing(kind).filter(|_| self.random.bool())
    }

    fn existing(&mut self, kind: Kind) -> Option<usize> {
        let candidates: Vec<_> =
            (0..self.variables.len()).filter(|&at| self.variables[at].kind == kind).collect();
        self.random.choice(candidates)
    }

    pub(super) fn any_integer(&mut self) -> Option<usize> {
        self.existing(Kind::Int)
    }

    /// Declares an integer without bounds. Brute force then looks at it only within `window` of 0.
    pub(super) fn unbind(&mut self, at: usize, window: i64) {
        let values = (-window..=window).map(Value::Int).collect();
        self.variables[at] = Variable { kind: Kind::Int, domain: "int".into(), values };
    }

    pub(super) fn text(&self, goal: &str) -> String {
        let declare =
            |(at, variable): (usize, &Variable)| format!("var {}: v{at} :: output_var;\n", variable.domain);
        let declarations: String = self.variables.iter().enumerate().map(declare).collect();
        format!("{declarations}{}solve {goal};\n", self.written)
    }

    pub(super) fn allows(&self, values: &[Value]) -> bool {
        fn value(argument: &Argument, values: &[Value]) -> Value {
            match argument {
                Argument::Fixed(value) => value.clone(),
                Argument::Variable(at) => values[*at].clone(),
                Argument::Array(cells) => {
                    Value::Array(cells.iter().map(|cell| value(cell, values)).collect())
                }
            }
        }
        self.constraints.iter().all(|(name, arguments)| {
            holds(name, &arguments.iter().map(|argument| value(argument, values)).collect::<Vec<_>>())
        })
    }

    pub(super) fn solutions(&self) -> BTreeSet<Vec<Value>> {
        let all = product(self.variables.iter().map(|variable| variable.values.clone()));
        all.into_iter().filter(|values| self.allows(values)).collect()
    }
}
