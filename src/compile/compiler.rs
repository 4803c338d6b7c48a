//! The state of the lowering step, which gives expressions their literals and integers on demand.
//!
//! An expression is encoded only on the sides that its uses need, so its stand-in may overshoot where that
//! can only hurt.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cnf::{Cnf, Int, IntEncoding};
use super::ledger::Ledger;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::{Id, IdVec};
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;
use crate::base::stop::Stop;
use crate::model::{Domain, ExprId, Exprs, Node};
use crate::presolve::Fact;
use crate::presolve::interval::{deep, interval};
use crate::sat::{Cost, Lit};

/// How a stand-in relates to its expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sides {
    /// It is at least the expression. A literal is then implied by its formula.
    pub(super) upper: bool,
    /// It is at most the expression. A literal then implies its formula.
    pub(super) lower: bool,
}

impl Sides {
    pub(super) const NONE: Self = Self { upper: false, lower: false };
    pub(super) const UPPER: Self = Self { upper: true, lower: false };
    pub(super) const LOWER: Self = Self { upper: false, lower: true };
    pub(super) const BOTH: Self = Self { upper: true, lower: true };

    /// What an operand needs, so that its product with `factor` has these sides.
    pub(super) fn times(self, factor: Cost) -> Self {
        if factor < 0 { Self { upper: self.lower, lower: self.upper } } else { self }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { upper: self.upper || other.upper, lower: self.lower || other.lower }
    }

    pub(super) fn without(self, other: Self) -> Self {
        Self { upper: self.upper && !other.upper, lower: self.lower && !other.lower }
    }

    /// 1 for the upper side and -1 for the lower, as far as they are set.
    pub(super) fn signs(self) -> impl Iterator<Item = Cost> {
        self.upper.then_some(1).into_iter().chain(self.lower.then_some(-1))
    }

    /// What a stand-in needs so that its being in `set` puts the expression, which lies in `range`, there too.
    pub(super) fn for_membership(set: &Domain, (min, max): (Cost, Cost)) -> Self {
        match set.runs() {
            [run] => Self { upper: Cost::from(run.max) < max, lower: Cost::from(run.min) > min },
            _ => Self::BOTH,
        }
    }
}

/// With `auto`, no wider domain gets the order encoding.
const WIDEST_ORDER: u128 = 16_384;
/// With `auto`, the width is halved until the variables' order literals are at most this many.
const ORDER_LITERALS: u128 = 1_000_000;

/// Asked often whether a compilation may go on.
pub(crate) trait Pace {
    /// `size` is the formula's so far, in clauses.
    fn go_on(&self, size: u64) -> Result<(), Failure>;
}

impl Pace for Stop {
    fn go_on(&self, _size: u64) -> Result<(), Failure> {
        self.check()
    }
}

pub(super) struct Compiler<'a> {
    pub(super) exprs: Exprs,
    pub(super) facts: BTreeMap<ExprId, Fact>,
    pub(super) cnf: Cnf,
    pub(super) ledger: Ledger,
    /// How many expressions that matter have each as an operand.
    pub(super) uses: IdVec<ExprId, u32>,
    /// Each stand-in, with the sides encoded so far.
    pub(super) stand_ins: IdVec<ExprId, Option<(Int, Sides)>>,
    /// The memberships whose stand-in is a variable of their own.
    pub(super) own_literals: FxHashSet<ExprId>,
    pub(super) known_values: FxHashMap<ExprId, Domain>,
    /// Domains up to this size are listed value by value.
    pub(super) listable: u128,
    encoding: IntEncoding,
    limits: &'a Limits,
    pace: &'a dyn Pace,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(
        exprs: Exprs,
        facts: BTreeMap<ExprId, Fact>,
        uses: IdVec<ExprId, u32>,
        encoding: IntEncoding,
        limits: &'a Limits,
        pace: &'a dyn Pace,
    ) -> Self {
        let mut compiler = Self {
            exprs,
            facts,
            cnf: Cnf::default(),
            ledger: Ledger::default(),
            uses,
            stand_ins: IdVec::default(),
            own_literals: FxHashSet::default(),
            known_values: FxHashMap::default(),
            listable: WIDEST_ORDER,
            encoding,
            limits,
            pace,
        };
        let variables = compiler.exprs.variables().map(|var| compiler.exprs.var_expr(var));
        let sizes: Vec<u128> = variables.map(|expr| compiler.declared_values(expr).size()).collect();
        let literals = |width: u128| sizes.iter().filter(|&&size| size <= width).sum::<u128>();
        while compiler.listable > 256 && literals(compiler.listable) > ORDER_LITERALS {
            compiler.listable /= 2;
        }
        compiler
    }

    pub(super) fn known_stand_in(&self, expr: ExprId) -> Option<(Int, Sides)> {
        self.stand_ins.get(expr.index()).copied().flatten()
    }

    pub(super) fn is_shared(&self, expr: ExprId) -> bool {
        self.uses.get(expr.index()).is_some_and(|&uses| uses > 1)
    }

    /// What the expression's bounds, fact and declaration allow.
    pub(super) fn declared_values(&self, expr: ExprId) -> Domain {
        let stated = self.facts.get(&expr).map(|fact| &fact.set);
        match stated.or(self.exprs.as_var(expr).map(|var| self.exprs.domain(var))) {
            Some(set) => set.within(self.exprs.bounds(expr)),
            None => self.exprs.bounds(expr).into(),
        }
    }

    /// The expression's range by its operands alone, whatever is promised of it.
    pub(super) fn natural_range(&self, expr: ExprId) -> (Cost, Cost) {
        interval(self.exprs.node(expr), |operand| self.exprs.bounds(operand))
    }

    /// Charges what `work` adds to the statement at `source`.
    pub(super) fn on_account<T>(&mut self, source: Option<Span>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.ledger.switch(source, &self.cnf.formula);
        let result = work(self);
        self.ledger.switch(outer, &self.cnf.formula);
        result
    }

    pub(super) fn refuse(&self, diagnostic: Diagnostic) -> Failure {
        self.ledger.current().into_iter().fold(diagnostic, Diagnostic::at).into()
    }

    /// Checks that it may go on, and that the limits leave room for about so many more clauses.
    pub(super) fn reserve(&self, clauses: u128) -> Result<(), Failure> {
        let formula = &self.cnf.formula;
        // A row takes the memory of several clauses before it is encoded at all.
        let total = (formula.clauses.len() + 8 * formula.rows.len()) as u128 + clauses;
        self.pace.go_on((formula.clauses.len() + 8 * formula.rows.len()) as u64)?;
        let what = match self.ledger.current() {
            Some(_) => "the encoding of this statement",
            None => "the encoding of the variables",
        };
        let checked = self.limits.check(Limit::Clauses, total, what);
        let checked = checked
            .and_then(|()| self.limits.check(Limit::Variables, formula.clauses.variables() as u128, what));
        checked.map_err(|refusal| self.refuse(refusal))
    }

    pub(super) fn new_int(&mut self, domain: &Domain) -> Result<Int, Failure> {
        self.new_int_listing(domain, self.listable)
    }

    /// Unless an encoding was asked for, it is binary with more values than `widest`.
    pub(super) fn new_int_listing(&mut self, domain: &Domain, widest: u128) -> Result<Int, Failure> {
        let encoding = match self.encoding {
            IntEncoding::Auto if domain.size() > widest.max(4 * domain.runs().len() as u128) => {
                IntEncoding::Binary
            }
            IntEncoding::Auto => IntEncoding::Order,
            forced => forced,
        };
        if encoding == IntEncoding::Binary {
            self.reserve(400 * domain.runs().len() as u128)?;
        } else {
            let what =
                format_args!("an integer of {} values in the {} encoding", domain.size(), encoding.name());
            if domain.size() > self.limits.get(Limit::Domain).into() {
                return Err(self.refuse(self.limits.refusal(Limit::Domain, &what.to_string())));
            }
            self.reserve(domain.size())?;
        }
        if domain.size() > 2 {
            self.ledger.chose(encoding.name());
        }
        Ok(self.cnf.new_int(domain, encoding))
    }

    /// The integer that stands for an expression.
    pub(super) fn int(&mut self, expr: ExprId, sides: Sides) -> Result<Int, Failure> {
        match self.exprs.fixed(expr) {
            Some(value) => Ok(Int::Const(value)),
            None => self.stand_in(expr, sides),
        }
    }

    /// Like [`Compiler::int`], but it ties even a fixed expression to its operands.
    fn stand_in(&mut self, expr: ExprId, sides: Sides) -> Result<Int, Failure> {
        let known = self.known_stand_in(expr);
        let done = known.map_or(Sides::NONE, |(_, done)| done);
        let missing = sides.without(done);
        if let Some((int, _)) = known.filter(|_| missing == Sides::NONE) {
            return Ok(int);
        }
        self.reserve(0)?;
        let known = known.map(|(int, _)| int);
        // What a statement of its own defines is that statement's cost, whoever needs it first.
        let stated =
            self.facts.get(&expr).map(|fact| fact.source).filter(|&source| source != Span::default());
        let (int, added) = self.on_account(stated.or(self.ledger.current()), |this| {
            deep(|| {
                if this.is_logical(expr) {
                    this.define_literal(expr, known, missing)
                } else {
                    this.define_int(expr, known, missing)
                }
            })
        })?;
        self.stand_ins.resize(self.exprs.len(), None);
        self.stand_ins[expr] = Some((int, done.and(added)));
        Ok(int)
    }

    /// Whether the expression is encoded as a formula, and not as a number.
    pub(super) fn is_logical(&self, expr: ExprId) -> bool {
        let is_boolean = |operand: &ExprId| self.exprs.bounds(*operand).is_boolean();
        match self.exprs.node(expr) {
            Node::Ite(_, a, b) => is_boolean(a) && is_boolean(b),
            Node::Element(_, cells) => cells.iter().all(is_boolean),
            node => node.is_predicate(),
        }
    }

    /// Enforces every fact. Parents go first, so that a sum knows by its turn whether it has an integer.
    pub(super) fn enforce_facts(&mut self) -> Result<(), Failure> {
        let exprs: Vec<ExprId> = self.facts.keys().copied().collect();
        let (logical, numeric): (Vec<_>, Vec<_>) = exprs.into_iter().partition(|&expr| self.is_logical(expr));
        for expr in logical.into_iter().chain(numeric.into_iter().rev()) {
            let Fact { set, source } = self.facts[&expr].clone();
            self.on_account(Some(source), |this| this.enforce(expr, &set))?;
        }
        Ok(())
    }

    /// Whether a fact on the expression is best stated over its inputs' values.
    fn is_tabulated(&mut self, expr: ExprId) -> bool {
        self.table_inputs(expr, 1).is_some()
            || (self.known_stand_in(expr).is_none() && self.has_no_better_encoding(expr))
    }

    fn enforce(&mut self, expr: ExprId, set: &Domain) -> Result<(), Failure> {
        self.reserve(0)?;
        let is_sum = matches!(self.exprs.node(expr), Node::Linear(..));
        match self.exprs.as_var(expr) {
            Some(_) => Ok(()),
            _ if self.is_logical(expr) => match (set.contains(0), set.contains(1)) {
                (true, true) => Ok(()),
                (false, false) => self.require(Lit::TRUE, ExprId::FALSE, true),
                (_, value) => self.encode(Lit::TRUE, expr, value),
            },
            _ if is_sum && (self.known_stand_in(expr).is_none() || self.table_inputs(expr, 1).is_some()) => {
                let sum = self.expand_operands(expr)?;
                self.relate(Lit::TRUE, &sum, set)
            }
            _ if self.is_tabulated(expr) && self.restrict_by_table(Lit::TRUE, expr, set)? => Ok(()),
            // A stand-in of its own has only the values that the fact allows.
            _ => self.stand_in(expr, Sides::for_membership(set, self.natural_range(expr))).map(drop),
        }
    }
}
