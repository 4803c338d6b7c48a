use super::any_value;
use super::state::State;
use crate::compile::testing::random_model;
use crate::compile::{IntEncoding, Request, Target, compile};
use crate::ids::IdVec;
use crate::limits::Limits;
use crate::model::{ExprId, Node};
use crate::sat::Cost;
use crate::stop::Stop;
use crate::testing::seeds;

#[test]
fn changes_and_undoing_keep_the_cost_and_the_broken_facts_exact() {
    for seed in seeds(100) {
        let request = Request { minimise: vec![Target::Cost], ..Request::new(IntEncoding::Auto) };
        let compiled = compile(&random_model(seed), &request, &Limits::default(), &Stop::new()).unwrap();
        let problem = compiled.presolved();
        let (mut state, mut random) = (State::new(problem), fastrand::Rng::with_seed(seed));
        for (var, domain) in problem.variables.iter().cycle().take(20) {
            state.change(&[(*var, any_value(domain, &mut random))]);
            if random.bool() {
                state.commit()
            } else {
                state.undo()
            }
            let mut values = IdVec::<ExprId, i64>::default();
            for expr in problem.exprs.ids() {
                let node = problem.exprs.node(expr);
                values.push(if matches!(node, Node::Var(_)) {
                    state.value(expr)
                } else {
                    node.value(|operand| values[operand])
                });
            }
            let cost: Cost =
                problem.objective.iter().map(|&(factor, expr)| factor * Cost::from(values[expr])).sum();
            let broken = problem.facts.iter().filter(|(expr, set)| !set.contains(values[*expr])).count();
            assert_eq!(state.broken, broken, "seed {seed}");
            assert_eq!(state.cost, cost, "seed {seed}");
        }
    }
}
