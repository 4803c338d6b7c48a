use fastrand::Rng;

use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::with_outputs;
use crate::compile::{Compiled, IntEncoding, Request, Target, compile};
use crate::encode::to_cnf;
use crate::model::{Domain, ExprId, Model, Objective, Origin, Sense, Values};
use crate::sat::{Answer, Solver};

/// Two variables, and a cost that is looked up by their distance unless that is past the penalties.
fn spread(domains: [Domain; 2], penalties: &[i64]) -> (Model, ExprId) {
    let mut model = Model::default();
    let exprs = &mut model.exprs;
    let [a, b] = domains.map(|domain| exprs.variable(domain));
    let difference = exprs.sub(a, b).unwrap();
    let gap = exprs.abs(difference).unwrap();
    let (index, reach) = (exprs.linear([(1, gap)], -1).unwrap(), penalties.len() as i64);
    let cells = penalties.iter().map(|&penalty| exprs.constant(penalty)).collect();
    let penalty = exprs.element(index, cells);
    let [is_far, is_in_range] =
        [(reach + 1, i64::MAX), (1, reach)].map(|(min, max)| exprs.member(gap, &Domain::range(min, max)));
    let is_chargeable = exprs.or([is_far, is_in_range]);
    model.require(is_chargeable, Origin::default());
    model.wish(is_far, penalty, Origin::default());
    (with_outputs(model), penalty)
}

fn tables(compiled: &Compiled) -> usize {
    compiled.ledger.accounts.values().filter_map(|spent| spent.encodings.get("pair table")).sum()
}

#[test]
fn a_cost_by_distance_takes_fewer_clauses_than_there_are_pairs() {
    let (model, _) = spread([(); 2].map(|()| Domain::range(1, 30)), &[16, 8, 4, 2, 1]);
    let request = Request { minimise: vec![Target::Cost], ..Request::new(IntEncoding::Auto) };
    let compiled = compile(&model, &request, &Limits::default(), &Stop::new()).unwrap();
    assert_eq!(tables(&compiled), 2);
    assert!(compiled.formula().rows.is_empty() && compiled.formula().clauses.len() < 30 * 30 / 2);
}

#[test]
fn a_capped_table_admits_exactly_the_pairs_within_the_cap() {
    let (limits, stop, mut tabulated) = (Limits::default(), Stop::new(), 0);
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let domains =
            [(); 2].map(|()| Domain::from_values((-3..6).filter(|&v| v == 0 || random.u8(..4) > 0)));
        let penalties: Vec<i64> = (0..random.usize(2..6)).map(|_| random.i64(-2..7)).collect();
        let (mut model, penalty) = spread(domains.clone(), &penalties);
        model.objectives.push(Objective { sense: Sense::Maximize, expr: penalty, origin: Origin::default() });
        let (target, at, cap) = match random.bool() {
            true => (Target::Objective(0), 0, random.i128(-6..2)),
            false => (Target::Cost, 1, random.i128(0..6)),
        };
        let integers = [IntEncoding::Auto, IntEncoding::Direct, IntEncoding::Binary][seed as usize % 3];
        let request = Request { caps: vec![(target, cap)], keep_solutions: true, ..Request::new(integers) };
        let compiled = compile(&model, &request, &limits, &stop).unwrap();
        tabulated += usize::from(tables(&compiled) > 1);
        let clauses = to_cnf(compiled.formula(), &Default::default(), &limits, &stop).unwrap();
        let mut solver = Solver::with_clauses(&clauses, 0);
        let is_admitted = |values: &Values| {
            let evaluation = model.evaluate(values).unwrap();
            evaluation.broken.is_empty() && model.rank(&evaluation)[at] <= cap
        };
        for pair in domains[0].values().flat_map(|a| domains[1].values().map(move |b| vec![a, b])) {
            let values = Values::from(pair);
            match solver.solve(&compiled.hint(&values), None, &mut Stop::new()) {
                Answer::Sat(found) => assert!(is_admitted(&compiled.decode(&found)), "seed {seed}"),
                _ => assert!(!is_admitted(&values), "seed {seed}"),
            }
        }
    }
    assert!(tabulated >= 40, "{tabulated}");
}
