//! Random small models, and their solutions by brute force through the evaluator.

use fastrand::Rng;

use crate::model::{
    Automaton, Cell, Domain, ExprId, Exprs, Model, Objective, Origin, Output, Sense, Task, Values,
};
use crate::sat::Cost;

struct Generator {
    random: Rng,
    exprs: Exprs,
    numbers: Vec<ExprId>,
    booleans: Vec<ExprId>,
    /// Stretches constants, so that domains are sparse and wide.
    stretch: i64,
}

impl Generator {
    fn pick(&mut self, from: fn(&Self) -> &[ExprId]) -> ExprId {
        let at = self.random.usize(..from(self).len());
        from(self)[at]
    }

    fn constant(&mut self) -> i64 {
        self.random.i64(-3..=5) * if self.random.bool() { self.stretch } else { 1 }
    }

    fn set(&mut self) -> Domain {
        let least = self.constant();
        if self.random.bool() {
            return Domain::range(least, least + self.random.i64(0..5));
        }
        Domain::from_values(
            (0..self.random.usize(1..4)).map(|_| self.constant()).chain([least]).collect::<Vec<_>>(),
        )
    }

    fn numbers(&mut self, depth: u32, count: std::ops::Range<usize>) -> Vec<ExprId> {
        (0..self.random.usize(count)).map(|_| self.number(depth)).collect()
    }

    fn number(&mut self, depth: u32) -> ExprId {
        if depth == 0 || self.random.u8(..4) == 0 {
            let constant = self.constant();
            return if self.random.u8(..5) == 0 {
                self.exprs.constant(constant)
            } else {
                self.pick(|this| &this.numbers)
            };
        }
        let items = self.numbers(depth - 1, 2..5);
        let (a, b) = (items[0], items[1]);
        let made = match self.random.u8(..13) {
            0..=3 => {
                let terms: Vec<_> = items.iter().map(|&item| (self.random.i64(-2..=3), item)).collect();
                let constant = self.constant();
                self.exprs.linear(terms[self.random.usize(..2)..].to_vec(), constant)
            }
            4 => self.exprs.mul(a, b),
            5 => self.exprs.div(a, b),
            6 => self.exprs.rem(a, b),
            7 => self.exprs.abs(a),
            8 => Ok(self.exprs.min(items)),
            9 => Ok(self.exprs.max(items)),
            10 => {
                let condition = self.boolean(depth - 1);
                Ok(self.exprs.ite(condition, a, b))
            }
            11 => {
                let index = self.number(depth - 1);
                let constants = (0..4).map(|_| self.constant()).collect::<Vec<_>>();
                let constants = constants.into_iter().map(|value| self.exprs.constant(value)).collect();
                Ok(self.exprs.element(index, if self.random.bool() { items } else { constants }))
            }
            _ => Ok(self.boolean(depth - 1)),
        };
        let made = made.unwrap_or(a);
        // Some expressions are used again, which takes other paths through the compiler.
        self.numbers.extend((self.random.u8(..4) == 0).then_some(made));
        made
    }

    fn boolean(&mut self, depth: u32) -> ExprId {
        if depth == 0 {
            return self.pick(|this| &this.booleans);
        }
        let (a, b) = (self.number(depth - 1), self.number(depth - 1));
        let items: Vec<ExprId> = (0..3).map(|_| self.boolean(depth - 1)).collect();
        let made = match self.random.u8(..16) {
            0..=2 => self.exprs.le(a, b),
            3 | 4 => self.exprs.eq(a, b),
            5 | 6 => {
                let set = self.set();
                self.exprs.member(a, &set)
            }
            7 => self.exprs.and(items[1..].to_vec()),
            8 => self.exprs.or(items),
            9 => self.exprs.eq(items[0], items[1]),
            10 => self.exprs.ite(items[0], items[1], items[2]),
            11 => self.exprs.element(a, items),
            12 => {
                let items = self.numbers(depth - 1, 3..5);
                self.exprs.all_different(items)
            }
            13 => {
                let cells = self.numbers(depth - 1, 1..4);
                let rows = (0..5 * cells.len()).map(|_| self.constant()).collect();
                self.exprs.table(cells, rows)
            }
            14 => {
                let successors = self.numbers(0, 2..5);
                self.exprs.circuit(successors, self.random.i64(-1..2))
            }
            _ => self.cumulative(),
        };
        let made = if self.random.bool() { self.exprs.not(made) } else { made };
        self.booleans.extend((self.random.u8(..4) == 0).then_some(made));
        made
    }

    fn cumulative(&mut self) -> ExprId {
        let amount = |this: &mut Self| {
            let (free, most) = (this.number(0), this.exprs.constant(3));
            let capped = this.exprs.min([free, most]);
            let fixed = this.exprs.constant(this.random.i64(0..4));
            if this.random.u8(..3) == 0 { this.exprs.max([capped, ExprId::FALSE]) } else { fixed }
        };
        let tasks = (0..3)
            .map(|_| Task { start: self.number(0), duration: amount(self), usage: amount(self) })
            .collect();
        let capacity = amount(self);
        self.exprs.cumulative(tasks, capacity)
    }

    /// It may stand only where it is wanted true.
    fn regular(&mut self) -> ExprId {
        let items = self.numbers(0, 2..4);
        let random = &mut self.random;
        let mut leaving =
            || (-2..4).map(|symbol| (symbol, random.usize(..4))).filter(|&(_, next)| next < 3).collect();
        let transitions = vec![leaving(), leaving(), leaving()];
        self.exprs
            .regular(items, Automaton { start: 0, accepting: vec![random.bool(), true, false], transitions })
    }
}

pub(crate) fn random_model(seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    let stretch = [1, 1, 1, 1, 7, 7, 1000, 1 << 28, 1 << 59][random.usize(..9)];
    let mut this = Generator { random, exprs: Exprs::default(), numbers: vec![], booleans: vec![], stretch };
    for _ in 0..this.random.usize(2..5) {
        let domain = this.set();
        this.numbers.push(this.exprs.variable(domain));
    }
    this.booleans = (0..2).map(|_| this.exprs.boolean_variable()).collect();
    let variables = [this.numbers.clone(), this.booleans.clone()].concat();
    let mut model = Model::default();
    for _ in 0..this.random.usize(1..6) {
        let depth = this.random.u32(1..4);
        let formula = match this.random.u8(..12) {
            0 => {
                let (escape, global) = (this.boolean(0), this.regular());
                let formula = if this.random.bool() { global } else { this.exprs.or([escape, global]) };
                model.require(formula, Origin::default());
                continue;
            }
            1 | 2 => {
                let (defined, definition) =
                    (variables[this.random.usize(..variables.len())], this.number(depth));
                this.exprs.eq(defined, definition)
            }
            _ => this.boolean(depth),
        };
        match this.random.u8(..5) {
            0 | 1 => model.require(formula, Origin::default()),
            2 => model.wish(formula, this.number(2), Origin::default()),
            _ => model.wish(formula, this.exprs.constant(this.random.i64(0..9) * stretch), Origin::default()),
        };
    }
    for _ in 0..this.random.usize(..5).saturating_sub(2) {
        let sense = if this.random.bool() { Sense::Minimize } else { Sense::Maximize };
        model.objectives.push(Objective { sense, expr: this.number(2), origin: Origin::default() });
    }
    with_outputs(Model { exprs: this.exprs, ..model })
}

/// Variables with interchangeable values, but for a wish now and then that singles one out.
pub(crate) fn random_colouring(seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    let mut model = Model::default();
    let variables: Vec<ExprId> = (0..5).map(|_| model.exprs.variable(Domain::range(1, 3))).collect();
    for _ in 0..random.usize(2..9) {
        let exprs = &mut model.exprs;
        let (a, b) = (variables[random.usize(..5)], variables[random.usize(..5)]);
        let formula = match random.u8(..8) {
            0 => exprs.member(a, &Domain::from_values([random.i64(1..4)])),
            1 | 2 => {
                let (most, values) = (exprs.constant(random.i64(1..4)), 1..random.i64(3..9).min(4));
                let counts = values.map(|value| {
                    let takers: Vec<_> = variables
                        .iter()
                        .map(|&var| exprs.member(var, &Domain::range(value, value)))
                        .collect();
                    let count = exprs.sum(takers).expect("small");
                    exprs.le(count, most)
                });
                let counts: Vec<_> = counts.collect();
                exprs.and(counts)
            }
            3 => exprs.eq(a, b),
            // A variable as a number, beside memberships that treat two of its values alike.
            4 if random.u8(..3) == 0 => {
                let [one, two] = [1, 2].map(|value| exprs.member(a, &Domain::range(value, value)));
                let total = exprs.linear([(1, a), (3, one), (3, two)], 0).expect("small");
                exprs.member(total, &Domain::range(5, 5))
            }
            _ => exprs.ne(a, b),
        };
        let weight = exprs.constant(random.i64(1..6));
        if random.u8(..4) == 0 {
            model.require(formula, Origin::default())
        } else {
            model.wish(formula, weight, Origin::default())
        };
    }
    with_outputs(model)
}

pub(crate) fn with_outputs(mut model: Model) -> Model {
    let cells: Vec<Cell> = model.exprs.variables().map(|var| Cell::Int(model.exprs.var_expr(var))).collect();
    model.outputs.push(Output {
        name: "x".into(),
        ranges: vec![(1, cells.len() as i64)],
        cells,
        naming: Default::default(),
    });
    model
}

/// The best rank (the signed objectives, then the cost) and the solutions that have it, in order.
pub(crate) fn optima(model: &Model) -> Option<(Vec<Cost>, Vec<Vec<i64>>)> {
    let mut candidates: Vec<Vec<i64>> = vec![Vec::new()];
    for var in model.exprs.variables() {
        let extended = |start: &Vec<i64>| {
            model
                .exprs
                .domain(var)
                .values()
                .map(|value| [start.as_slice(), &[value]].concat())
                .collect::<Vec<_>>()
        };
        candidates = candidates.iter().flat_map(extended).collect();
    }
    let mut ranked = Vec::new();
    for values in candidates {
        let evaluation = model.evaluate(&Values::from(values.clone())).expect("within the domains");
        let signed = model
            .objectives
            .iter()
            .zip(&evaluation.objectives)
            .map(|(goal, &value)| goal.sense.sign() * Cost::from(value));
        ranked.extend(
            evaluation
                .broken
                .is_empty()
                .then(|| (signed.chain([evaluation.cost]).collect::<Vec<_>>(), values)),
        );
    }
    let best = ranked.iter().map(|(rank, _)| rank.clone()).min()?;
    let solutions = ranked.into_iter().filter(|(rank, _)| *rank == best).map(|(_, values)| values).collect();
    Some((best, solutions))
}

/// Two people over four days with two shifts: an integer for each day, or Booleans with the axes in either order.
pub(crate) fn random_roster(seed: u64) -> Model {
    const SHAPE: (usize, usize) = (2, 4);
    let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
    let (are_integers, is_day_first) = (random.bool(), random.bool());
    let (mut shown, mut on) = (Vec::new(), vec![vec![[ExprId::FALSE; 2]; SHAPE.1]; SHAPE.0]);
    for at in 0..SHAPE.0 * SHAPE.1 {
        let (person, day) =
            if is_day_first { (at % SHAPE.0, at / SHAPE.0) } else { (at / SHAPE.1, at % SHAPE.1) };
        if are_integers {
            let shift = model.exprs.variable(Domain::range(0, 2));
            on[person][day] = [1, 2].map(|value| model.exprs.member(shift, &Domain::range(value, value)));
            shown.push(Cell::Int(shift));
        } else {
            on[person][day] = [(); 2].map(|()| model.exprs.boolean_variable());
            shown.extend(on[person][day].map(Cell::Bool));
            let count = model.exprs.sum(on[person][day]).unwrap();
            let is_single = model.exprs.le(count, ExprId::TRUE);
            model.require(is_single, Origin::default());
        }
    }
    let lengths = if is_day_first { [SHAPE.1, SHAPE.0] } else { [SHAPE.0, SHAPE.1] };
    let ranges =
        lengths.into_iter().chain((!are_integers).then_some(2)).map(|length| (1, length as i64)).collect();
    model.outputs.push(Output { name: "on".into(), ranges, cells: shown, naming: Default::default() });
    // Hard, or soft with a weight or by degree.
    let mut bound = |model: &mut Model, terms: Vec<(i64, ExprId)>, most: i64, may_be_hard: bool| {
        let excess = model.exprs.linear(terms, -most).unwrap();
        let (holds, weight) = (model.exprs.le(excess, ExprId::FALSE), model.exprs.constant(random.i64(1..9)));
        match random.u8(..3) {
            0 if may_be_hard => model.require(holds, Origin::default()),
            1 => model.wish(holds, excess, Origin::default()),
            _ => model.wish(holds, weight, Origin::default()),
        }
    };
    for days in &on {
        let works: Vec<ExprId> = days.iter().map(|&shifts| model.exprs.or(shifts)).collect();
        for (day, pair) in days.windows(2).enumerate() {
            let rotation = model.exprs.and([pair[0][1], pair[1][0]]);
            let allowed = model.exprs.not(rotation);
            model.require(allowed, Origin::default());
            bound(&mut model, vec![(1, works[day]), (-1, works[day + 1])], 0, false);
        }
        let hours = || days.iter().flat_map(|shifts| [(2, shifts[0]), (3, shifts[1])]);
        bound(&mut model, hours().collect(), 8, true);
        bound(&mut model, hours().map(|(hours, on)| (-hours, on)).collect(), -4, true);
        bound(&mut model, days.iter().map(|shifts| (1, shifts[1])).collect(), 1, true);
        let pairs = works.windows(2).map(|pair| (1, model.exprs.and([pair[0], pair[1]]))).collect();
        bound(&mut model, pairs, 1, true);
    }
    for day in 0..SHAPE.1 {
        bound(&mut model, on.iter().map(|days| (-1, days[day][0])).collect(), -1, day == 0);
    }
    model
}

/// Five starts that differ or share a resource, with little room to spare and a wish for each. The rule may be soft.
pub(crate) fn random_schedule(seed: u64) -> Model {
    let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
    let (mut tasks, most) = (Vec::new(), random.i64(1..3));
    for _ in 0..5 {
        let first = random.i64(0..3);
        let var = model.exprs.variable(Domain::from_values(
            (first..first + 4).filter(|&value| value == first || random.u8(..6) > 0),
        ));
        let start = model.exprs.linear([(1, var)], random.i64(-1..1).max(seed as i64 % 2 - 1)).unwrap();
        let [duration, usage] = [(); 2].map(|()| model.exprs.constant(random.i64(1..=most)));
        tasks.push(crate::model::Task { start, duration, usage });
        let (wanted, weight) = (random.i64(0..5), model.exprs.constant(random.i64(1..6)));
        let is_liked = model.exprs.member(start, &Domain::range(wanted, wanted + 1));
        model.wish(is_liked, weight, Origin::default());
    }
    let rule = if random.bool() {
        model.exprs.all_different(tasks.iter().map(|task| task.start).collect())
    } else {
        let capacity = model.exprs.constant(most);
        model.exprs.cumulative(tasks, capacity)
    };
    let weight = model.exprs.constant(7);
    if random.u8(..3) == 0 {
        model.wish(rule, weight, Origin::default())
    } else {
        model.require(rule, Origin::default())
    };
    with_outputs(model)
}

/// Three people with two cells each and now and then a total, who are alike but for a rule that may single one out.
pub(crate) fn random_crew(seed: u64) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    let (most, is_person_first) = (random.i64(1..3), random.bool());
    let cells = [(); 6].map(|()| model.exprs.variable(Domain::range(0, most)));
    let of =
        |person: usize, day: usize| cells[if is_person_first { 2 * person + day } else { 3 * day + person }];
    let show = |model: &mut Model, ranges: Vec<(i64, i64)>, cells: &[ExprId]| {
        let cells = cells.iter().map(|&cell| Cell::Int(cell)).collect();
        model.outputs.push(Output { name: "x".into(), ranges, cells, naming: Default::default() });
    };
    show(&mut model, if is_person_first { vec![(1, 3), (1, 2)] } else { vec![(1, 2), (1, 3)] }, &cells);
    let own = [(); 3].map(|()| model.exprs.boolean_variable());
    show(&mut model, vec![(1, 3)], &own);
    for _ in 0..random.usize(3..7) {
        let (kind, day, factor, limit) =
            (random.u8(..8), random.usize(..2), random.i64(-2..3), random.i64(0..4));
        let (exprs, mut rules) = (&mut model.exprs, Vec::new());
        let (bound, column) = (exprs.constant(limit), [0, 1, 2].map(|person| of(person, day)));
        let odd_one = random.usize(..24);
        for (person, &flag) in own.iter().enumerate() {
            let (a, b) = (of(person, day), of(person, 1 - day));
            let load = exprs.linear([(1 + i64::from(person == odd_one), a), (factor, b)], 0).unwrap();
            let [fits, rises] = [exprs.le(load, bound), exprs.lt(a, b)];
            rules.extend(match kind {
                0 => Some(fits),
                1 => Some(exprs.not(fits)),
                2 => Some(exprs.eq(flag, fits)),
                3 => Some(exprs.or([flag, rises])),
                _ => None,
            });
        }
        let shares =
            column.iter().enumerate().map(|(person, &cell)| (1 + i64::from(person == odd_one), cell));
        let (cover, extras) = (exprs.linear(shares, 0).unwrap(), exprs.sum(own).unwrap());
        let tasks = column.map(|start| Task { start, duration: ExprId::TRUE, usage: ExprId::TRUE });
        rules.extend(match kind {
            4 | 5 => Some(exprs.eq(cover, bound)),
            6 => Some(exprs.eq(extras, bound)),
            7 if day == 0 => Some(exprs.all_different(column.to_vec())),
            7 => Some(exprs.cumulative(tasks.to_vec(), bound)),
            _ => None,
        });
        let (is_hard, weight) = (random.u8(..4) == 0, random.i64(1..6));
        for (person, rule) in rules.into_iter().enumerate() {
            let weight = model.exprs.constant(weight + i64::from(person + 3 == odd_one));
            if is_hard {
                model.require(rule, Origin::default())
            } else {
                model.wish(rule, weight, Origin::default())
            };
        }
    }
    model
}

/// Three courses and three rooms, with at most one of some rows and columns, and wishes that read those in full or in part.
pub(crate) fn random_rooms(seed: u64) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    let held = [(); 9].map(|()| model.exprs.boolean_variable());
    let line = |at: usize| [0, 1, 2].map(|step| held[if at < 3 { 3 * at + step } else { 3 * step + at - 3 }]);
    for _ in 0..random.usize(1..5) {
        let members: Vec<ExprId> = (0..random.usize(1..3)).flat_map(|_| line(random.usize(..6))).collect();
        let (count, two) = (model.exprs.sum(members).unwrap(), model.exprs.constant(2));
        let rule = match random.u8(..4) {
            0 => model.exprs.lt(count, two),
            1 => model.exprs.member(count, &Domain::range(0, random.i64(1..3))),
            _ => model.exprs.le(count, ExprId::TRUE),
        };
        model.require(rule, Origin::default());
    }
    for _ in 0..random.usize(3..9) {
        let mut terms = Vec::new();
        for _ in 0..random.usize(1..3) {
            let factor = random.i64(-2..4);
            terms
                .extend(line(random.usize(..6)).map(|cell| (factor + i64::from(random.u8(..10) == 0), cell)));
        }
        let (exprs, limit) = (&mut model.exprs, random.i64(-1..4));
        let formula = if random.bool() {
            exprs.or(terms.iter().filter(|term| term.0 != 0).map(|term| term.1))
        } else {
            let total = exprs.linear(terms, 0).unwrap();
            exprs.member(total, &Domain::range(limit, limit + 1))
        };
        let formula = if random.u8(..3) == 0 { exprs.not(formula) } else { formula };
        let weight = exprs.constant(random.i64(1..6));
        model.wish(formula, weight, Origin::default());
    }
    with_outputs(model)
}
