use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::{optima, random_colouring, random_crew};
use crate::compile::{IntEncoding, Request, Target, compile};
use crate::encode::to_cnf;
use crate::model::Values;
use crate::sat::{Answer, Solver};

#[test]
fn every_best_solution_has_an_image_that_is_left_and_as_good() {
    let (limits, stop, mut broken) = (Limits::default(), Stop::new(), [0, 0]);
    for (seed, model) in
        seeds(200).flat_map(|seed| [(seed, random_crew(seed)), (seed, random_colouring(seed))])
    {
        let Some((_, best)) = optima(&model) else { continue };
        let integers = [IntEncoding::Auto, IntEncoding::Direct, IntEncoding::Binary][seed as usize % 3];
        let request = Request { minimise: vec![Target::Cost], orders_slices: true, ..Request::new(integers) };
        let compiled = compile(&model, &request, &limits, &stop).unwrap();
        broken[usize::from(model.outputs.len() > 1)] += usize::from(compiled.breaks_symmetries());
        let clauses = to_cnf(compiled.formula(), &Default::default(), &limits, &stop).unwrap();
        let mut solver = Solver::with_clauses(&clauses, 0);
        for values in best.iter().step_by(best.len().div_ceil(40)) {
            let hint = compiled.hint(&Values::from(values.clone()));
            let Answer::Sat(image) = solver.solve(&hint, None, &mut Stop::new()) else {
                panic!("seed {seed}")
            };
            assert!(best.contains(&compiled.decode(&image).to_vec()), "seed {seed}");
        }
    }
    assert!(broken.iter().all(|&count| count >= 40), "{broken:?}");
}
