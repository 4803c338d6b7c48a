//! Random chains of float builtins, written as MiniZinc prints them, against exact arithmetic.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_rational::BigRational as Ratio;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{answers, product};
use crate::base::testing::seeds;
use crate::solve::Status;

/// A float as it is written, with its value under each assignment of the integers.
#[derive(Clone)]
struct Float {
    text: String,
    values: Vec<Ratio>,
}

struct Chain {
    random: Rng,
    assignments: Vec<Vec<i64>>,
    is_solution: Vec<bool>,
    floats: Vec<Float>,
    declarations: String,
    constraints: Vec<String>,
}

fn whole(value: i64) -> Ratio {
    Ratio::from_integer(value.into())
}

fn printed(value: &Ratio) -> String {
    format!("{:.15e}", value.to_f64().unwrap())
}

impl Chain {
    /// `i` is an index, `j` is around 0, and `k` is too large for a table of reciprocals.
    fn new(seed: u64) -> Self {
        let assignments = product([vec![0, 1, 2, 3], vec![-2, -1, 0, 1], vec![-30, 0, 7], vec![0, 1]]);
        let mut chain = Self {
            random: Rng::with_seed(seed),
            is_solution: vec![true; assignments.len()],
            assignments,
            floats: Vec::new(),
            declarations: "var 0..3: i :: output_var; var -2..1: j :: output_var;
                var {-30, 0, 7}: k :: output_var; var bool: b :: output_var; var bool: c;\n"
                .into(),
            constraints: vec!["bool_not(b, c)".into()],
        };
        for (column, name) in ["i", "j", "k"].into_iter().enumerate() {
            let values = chain.assignments.iter().map(|row| Some(whole(row[column]))).collect();
            chain.define(&[format!("int2float({name}, @)")], values);
        }
        chain
    }

    fn constant(&mut self) -> Float {
        let value = whole(self.random.i64(-6..12)) / whole([1, 2, 3, 7, 10][self.random.usize(..5)]);
        Float { text: printed(&value), values: vec![value; self.assignments.len()] }
    }

    fn operand(&mut self) -> Float {
        match self.random.u8(..5) {
            0 => self.constant(),
            1 | 2 => self.floats[self.floats.len() - 1].clone(),
            _ => self.random.choice(&self.floats).unwrap().clone(),
        }
    }

    /// `@` in the calls is the new float. An assignment that gives it no value is no solution.
    fn define(&mut self, calls: &[String], values: Vec<Option<Ratio>>) {
        let text = format!("f{}", self.floats.len());
        self.is_solution.iter_mut().zip(&values).for_each(|(holds, value)| *holds &= value.is_some());
        let values: Vec<_> = values.into_iter().map(Option::unwrap_or_default).collect();
        let [min, max] = [values.iter().min(), values.iter().max()].map(|end| printed(end.unwrap()));
        let domain = if self.random.bool() { format!("{min}..{max}") } else { "float".into() };
        self.declarations += &format!("var {domain}: {text};\n");
        self.constraints.extend(calls.iter().map(|call| call.replace('@', &text)));
        self.floats.push(Float { text, values });
    }

    /// A builtin with `@` for its result, and that result.
    fn function(&mut self) -> (String, Vec<Option<Ratio>>) {
        let (a, b, c, d) = (self.operand(), self.operand(), self.constant(), self.constant());
        let (kind, degree) = (self.random.u8(..10), self.random.i32(-1..4));
        let (x, y, p, q) = (&a.text, &b.text, &c.text, &d.text);
        let call = match kind {
            0 => format!("float_plus({x}, {y}, @)"),
            1 => format!("float_times({x}, {y}, @)"),
            2 => format!("float_div({x}, {y}, @)"),
            3 => format!("float_abs({x}, @)"),
            4 => format!("float_min({x}, {y}, @)"),
            5 => format!("array_float_maximum(@, [{x}, {y}, {p}])"),
            6 => format!("array_var_float_element(i, [{x}, {p}, {y}], @)"),
            7 => format!("array_float_element(i, [{p}, {q}], @)"),
            8 => format!("float_pow({x}, {degree}.0, @)"),
            _ => format!("float_lin_eq([{p}, -3.0, 1.0], [{x}, @, {y}], {q})"),
        };
        let value = |(at, row): (usize, &Vec<i64>)| {
            let [a, b, c, d] = [&a, &b, &c, &d].map(|float| float.values[at].clone());
            let cell = |cells: &[Ratio]| cells.get((row[0] - 1) as usize).cloned();
            match kind {
                0 => Some(a + b),
                1 => Some(a * b),
                2 => (!b.is_zero()).then(|| a / b),
                3 => Some(a.abs()),
                4 => Some(a.min(b)),
                5 => Some(a.max(b).max(c)),
                6 => cell(&[a, c, b]),
                7 => cell(&[c, d]),
                8 => (degree >= 0 || !a.is_zero()).then(|| a.pow(degree)),
                _ => Some((c * a + b - d) / whole(3)),
            }
        };
        (call, self.assignments.iter().enumerate().map(value).collect())
    }

    fn grow(&mut self) {
        if self.random.u8(..5) > 0 {
            let (call, values) = self.function();
            return self.define(&[call], values);
        }
        let (a, b) = (self.operand(), self.operand());
        let chosen = |(at, row): (usize, &Vec<i64>)| Some([&b, &a][row[3] as usize].values[at].clone());
        let values = self.assignments.iter().enumerate().map(chosen).collect();
        let cases = [format!("float_eq_imp(@, {}, b)", a.text), format!("float_eq_imp({}, @, c)", b.text)];
        self.define(&cases, values);
    }

    fn constrain(&mut self) {
        let (a, at) = (self.operand(), self.random.usize(..self.assignments.len()));
        // A value that it takes, so that the two sides can be equal.
        let (x, pivot) = (&a.text, &a.values[at]);
        let each = |holds: &dyn Fn(usize, &Ratio) -> bool| {
            a.values.iter().enumerate().map(|(at, value)| holds(at, value)).collect::<Vec<_>>()
        };
        let j = |at: usize| whole(self.assignments[at][1]);
        let (p, next) = (printed(pivot), pivot + whole(1));
        let (call, truths) = match self.random.u8(..9) {
            0 => (format!("float_le({x}, {p})"), each(&|_, value| value <= pivot)),
            1 => (
                format!("float_lin_lt([-1.0], [{x}], {})", printed(&-pivot)),
                each(&|_, value| value > pivot),
            ),
            2 => (format!("float_ne({x}, {p})"), each(&|_, value| value != pivot)),
            3 => (
                format!("float_in({x}, {p}, {})", printed(&next)),
                each(&|_, value| pivot <= value && *value <= next),
            ),
            4 => (format!("float_dom({x}, [-1e30, {p}, {p}, 1e30])"), each(&|_, value| value != pivot)),
            5 => (format!("float_floor({x}, j)"), each(&|at, value| value.floor() == j(at))),
            6 => (format!("float_ceil({x}, j)"), each(&|at, value| value.ceil() == j(at))),
            7 => (format!("float_round({x}, j)"), each(&|at, value| value.round() == j(at))),
            _ => {
                let (call, results) = self.function();
                (call.replace('@', x), each(&|at, value| results[at].as_ref() == Some(value)))
            }
        };
        let form = self.random.usize(..3);
        let (name, arguments) = call.trim_end_matches(')').split_once('(').unwrap();
        let (ending, control) = [("", ""), ("_reif", ", b"), ("_imp", ", b")][form];
        self.constraints.push(format!("{name}{ending}({arguments}{control})"));
        for ((holds, truth), row) in self.is_solution.iter_mut().zip(truths).zip(&self.assignments) {
            *holds &= [truth, truth == (row[3] == 1), truth || row[3] == 0][form];
        }
    }

    fn text(&mut self, goal: &str) -> String {
        self.random.shuffle(&mut self.constraints);
        let constraints: String =
            self.constraints.iter().map(|call| format!("constraint {call};\n")).collect();
        format!("{}{constraints}{goal};", self.declarations)
    }

    /// Each solution as it is shown, with its number among the assignments.
    fn solutions(&self) -> Vec<(String, usize)> {
        let rows = self.assignments.iter().enumerate().filter(|&(at, _)| self.is_solution[at]);
        let shown =
            |row: &[i64]| format!("i = {}; j = {}; k = {}; b = {};", row[0], row[1], row[2], row[3] == 1);
        rows.map(|(at, row)| (shown(row), at)).collect()
    }
}

#[test]
fn floats_of_integers_have_the_solutions_and_optima_of_exact_arithmetic() {
    let (mut count, mut decided) = (0, 0);
    for seed in seeds(250) {
        let mut chain = Chain::new(seed);
        (0..=seed % 3).for_each(|_| chain.grow());
        chain.constrain();
        let (solutions, last) = (chain.solutions(), chain.floats[chain.floats.len() - 1].clone());
        let is_maximised = chain.random.bool();
        let sense = if is_maximised { "maximize" } else { "minimize" };
        let goal = format!("var float: goal :: output_var = {}; solve {sense} goal", last.text);
        let texts = [chain.text("solve satisfy"), chain.text(&goal)];
        count += 1;
        let [Ok((all, listed)), Ok((optimum, best))] =
            [answers(&texts[0], 2, true), answers(&texts[1], 2, false)]
        else {
            continue;
        };
        let expected: BTreeSet<_> = solutions.iter().map(|(shown, _)| shown).collect();
        let found: BTreeSet<_> = listed.iter().collect();
        assert!(
            if all.complete { found == expected } else { found.is_subset(&expected) },
            "seed {seed}:\n{}",
            texts[0]
        );
        let values = solutions.iter().map(|&(_, at)| &last.values[at]);
        let extreme = if is_maximised { values.max() } else { values.min() };
        let with_goal = |(shown, at): &(String, usize)| {
            (Some(&last.values[*at]) == extreme)
                .then(|| format!("{shown} goal = {:?};", last.values[*at].to_f64().unwrap()))
        };
        let is_right = match optimum.status {
            Status::Optimal => solutions.iter().filter_map(with_goal).any(|line| Some(&line) == best.last()),
            Status::Unsatisfiable => solutions.is_empty(),
            _ => true,
        };
        assert!(is_right, "seed {seed}: {best:?}, not {extreme:?}, in\n{}", texts[1]);
        decided += usize::from(all.complete && optimum.complete);
    }
    assert!(100 * decided >= 95 * count, "only {decided} of {count} were decided");
}

/// The status and the last solution, with the digits `a` and `b` also as the floats `x` and `y`.
#[track_caller]
fn with_digits(items: &str) -> (Status, String) {
    let text = format!(
        "var 0..9: a :: output_var; var 0..9: b; var float: x; var float: y;
        constraint int2float(a, x); constraint int2float(b, y); {items};"
    );
    let (outcome, mut shown) = answers(&text, 2, false).unwrap();
    (outcome.status, shown.pop().unwrap_or_default())
}

#[test]
fn rounded_constants_are_the_fractions_that_were_meant() {
    for (items, shown) in [
        ("constraint float_lin_eq([0.3333333333333333], [x], 2.0); solve satisfy", "a = 6;"),
        ("constraint float_lin_lt([0.3333333333333333], [x], 2.0); solve maximize a", "a = 5;"),
        (
            "constraint float_lin_le([1e-20, 1.0], [x, y], 3.0); constraint int_le(3, b); solve maximize a",
            "a = 0;",
        ),
        (
            "constraint float_lin_le([1e300], [x], 3e300); constraint float_le(y, 1e300); solve maximize a",
            "a = 3;",
        ),
        ("constraint float_lin_eq([3.141592653589793], [x], 9.424777960769379); solve satisfy", "a = 3;"),
        (
            "var 1.000000000000014..1.000000000000014: due :: output_var;
            constraint float_lin_eq([1.0, -1.1], [due, 110.0], -120.0); solve maximize a",
            "a = 9; due = 1.0;",
        ),
        (
            "var float: gain :: output_var; constraint int_lin_le([1, 1], [a, b], 10);
            constraint float_lin_eq([0.5, 1.25, -1.0], [x, y, gain], -0.0); solve maximize gain",
            "a = 1; gain = 11.75;",
        ),
        (
            "var float: p; array [1..2] of var float: ps :: output_array([1..2]) = [p, 0.1];
            constraint array_float_element(a, [1.5, 2.25, 0.5, 4.0], p); solve minimize p",
            "a = 3; ps = array1d(1..2, [0.5, 0.1]);",
        ),
        (
            "var {0.5, 1.5, 2.25}: g :: output_var; constraint float_times(g, x, 4.5); solve minimize a",
            "a = 2; g = 2.25;",
        ),
        (
            "var float: p; constraint float_pow(1.05, x, p); constraint float_le(1.2, p); solve minimize a",
            "a = 4;",
        ),
    ] {
        assert_eq!(with_digits(items), (Status::Optimal, shown.into()), "{items}");
    }
}

#[test]
fn a_float_in_doubt_allows_only_the_claims_that_do_not_depend_on_it() {
    let roots = "[1.414213562373095, 1.732050807568877], [x, y]";
    let goal = |factors| {
        format!(
            "var float: z; constraint int_lin_le([1, 1], [a, b], 10);
            constraint float_lin_eq([{factors}, -1.0], [x, y, z], 0.0); solve maximize z"
        )
    };
    let claims = |items: &str| with_digits(items).0;
    assert_eq!(with_digits(&format!("constraint float_lin_le({roots}, 10.0); solve maximize a")).1, "a = 7;");
    assert_eq!(claims(&format!("constraint float_lin_le({roots}, 10.0); solve maximize a")), Status::Optimal);
    assert_eq!(
        claims(&format!("constraint float_lin_eq({roots}, 10.0); solve satisfy")),
        Status::Unsatisfiable
    );
    assert_eq!(
        with_digits(&goal("1.414213562373095, 1.732050807568877")),
        (Status::Optimal, "a = 1;".into())
    );
    assert_eq!(claims(&goal("1.0, 1.00000000000001")), Status::Feasible);
    assert_eq!(
        with_digits("constraint float_le(1.00000000000001, x); solve minimize a"),
        (Status::Feasible, "a = 2;".into())
    );
    let lookup = "var 1.5..9.989999999999998: p; constraint array_float_element(a, [1.5, 9.99, 7.1], p)";
    assert_eq!(with_digits(&format!("{lookup}; solve maximize p")), (Status::Feasible, "a = 3;".into()));
    assert_eq!(claims(&format!("{lookup}; solve minimize p")), Status::Optimal);
    assert_eq!(claims("constraint float_eq(1.00000000000001, x); solve satisfy"), Status::Unknown);
}

#[test]
fn thirty_years_of_interest_are_rounded_and_not_refused() {
    let year = |year: usize| {
        format!(
            "var float: s{year}; constraint float_lin_eq([1.035, 1.0, -1.0], [s{}, x, s{year}], 0.0);",
            year - 1
        )
    };
    let years: String = (1..=30).map(year).collect();
    // 100 grows to 280.7, and each 1 paid in yearly to 51.6.
    let items = format!("float: s0 = 100.0; {years} constraint float_le(436.0, s30); solve minimize a");
    assert_eq!(with_digits(&items), (Status::Optimal, "a = 4;".into()));
}
